"""Scenes as data for the page: each shape and item once, and a pose for each in each layout."""

from __future__ import annotations

import base64
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cadsat.figures import listed, trimmed
from cadsat.model.hardware import Hardware
from cadsat.model.parts import Component
from cadsat.model.satellite import Satellite
from cadsat.view import camera, wording
from cadsat.view.items import CABLE_COLOR, Item, Point, Scene, Shape, look


class PageScenes:
    def __init__(
        self, satellite: Satellite, scenes: Sequence[Scene], hardware: Iterable[Hardware]
    ) -> None:
        self._satellite = satellite
        self._hardware = {piece.name: piece for piece in hardware}
        everything = [item for scene in scenes for item in scene.items]
        self._items = {(item.kind, item.name): item for item in everything}
        self._shapes = _numbered(item.shape for item in everything)
        self._rotations = _numbered(tuple(item.rotation.flat) for item in everything)

    def shared(self) -> dict[str, Any]:
        return {
            "size_mm": self._satellite.envelope.size_mm,
            "azimuth_deg": camera.AZIMUTH_DEG,
            "elevation_deg": camera.elevation_deg(self._satellite.envelope.size_mm),
            "cable_color": CABLE_COLOR,
            "shapes": [_packed(shape) for shape in self._shapes],
            "rotations": list(self._rotations),
            "items": [self._described(item) for item in self._items.values()],
        }

    def posed(self, scene: Scene) -> dict[str, Any]:
        here = {(item.kind, item.name): item for item in scene.items}
        ordered = [here.get(key) for key in self._items]
        return {
            "poses": [self._pose(item) if item else None for item in ordered],
            "faults": [index for index, item in enumerate(ordered) if item and item.at_fault],
            "cables": [list(map(_point, ends)) for ends in scene.cables],
            "spots": [[spot.label, spot.color, _point(spot.point)] for spot in scene.spots],
        }

    def _pose(self, item: Item) -> list[float]:
        """The numbers of its shape and its rotation, its stretch, and its centre as a point."""
        numbers = self._shapes[item.shape], self._rotations[tuple(item.rotation.flat)]
        return [*numbers, _short(item.stretch), *_point(Point(item.position_mm, item.explode_mm))]

    def _described(self, item: Item) -> dict[str, Any]:
        sound, faulty = replace(item, at_fault=False), replace(item, at_fault=True)
        return {
            "name": item.name,
            "kind": item.kind,
            "color": item.color,
            "looks": {
                "valid": asdict(look(sound, valid=True)),
                "faded": asdict(look(sound, valid=False)),
                "fault": asdict(look(faulty, valid=False)),
            },
            "facts": self._facts(item),
        }

    def _facts(self, item: Item) -> list[tuple[str, str]]:
        if item.kind == "component":
            return _component_facts(self._satellite.component_named[item.name])
        if item.kind == "hardware":  # its size differs from layout to layout
            piece = self._hardware[item.name]
            return [("Kind", piece.kind), ("Material", piece.material.name)]
        facts = [
            ("Position", f"{listed(item.position_mm)} mm"),
            ("Size", f"{listed(item.shape.size_mm, ' × ')} mm"),
        ]
        if item.kind == "module":
            module = self._satellite.module_named[item.name]
            facts += [("Own mass", f"{trimmed(module.mass_kg, 4)} kg")]
            facts += [("Mount", wording.mount(module))]
        elif item.kind == "fixed":
            mass_kg = next(each.mass_kg for each in self._satellite.fixed if each.name == item.name)
            facts += [("Mass", f"{trimmed(mass_kg, 4)} kg")]
        return facts


def _component_facts(component: Component) -> list[tuple[str, str]]:
    round_size = "Ø" + listed(component.size_mm[1:], " × ")
    size = round_size if component.shape == "cylinder" else listed(component.size_mm, " × ")
    sigma = f" ± {trimmed(component.mass_sigma_kg, 4)}" if component.mass_sigma_kg else ""
    facts = {
        "Size": f"{size} mm",
        "Mass": f"{trimmed(component.mass_kg, 4)}{sigma} kg",
        "Subsystem": component.subsystem or None,
        "Faces": component.face,
        "Axis": component.axis,
        "Field of view": component.fov_deg and f"{trimmed(component.fov_deg)}°",
        "Model": component.model and component.model.path.name,
    }
    return [(name, text) for name, text in facts.items() if isinstance(text, str)]


def _point(point: Point) -> list[float]:
    """Where it is, then how far it moves in the exploded view."""
    return [*map(_short, point.at_mm), *map(round, point.explode_mm)]


def _short(value: float) -> float:
    rounded = round(float(value), 2)
    return int(rounded) if rounded.is_integer() else rounded


def _numbered(values: Any) -> dict[Any, int]:
    return {value: number for number, value in enumerate(dict.fromkeys(values))}


def _packed(shape: Shape) -> dict[str, Any]:
    """Vertices as 16-bit steps, which is 0.002 mm on a 100 mm part, at a sixth of JSON's size."""
    step_mm = max(float(np.abs(surface.vertices_mm).max()) for surface in shape.surfaces) / 32767
    surfaces = [
        {
            "vertices": _base64(np.round(each.vertices_mm / step_mm), "<i2"),
            "triangles": _base64(each.triangles, "<u4" if len(each.vertices_mm) > 65535 else "<u2"),
            "color": each.color,
        }
        for each in shape.surfaces
    ]
    return {"step_mm": step_mm, "surfaces": surfaces}


def _base64(values: NDArray[Any], dtype: str) -> str:
    return base64.b64encode(values.astype(dtype).tobytes()).decode()
