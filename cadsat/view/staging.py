"""Scenes as data for the page: each shape and item once, and a pose for each in each layout."""

from __future__ import annotations

import base64
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cadsat.figures import listed, trimmed
from cadsat.model.parts import Component
from cadsat.model.satellite import Satellite
from cadsat.model.space import matrix3
from cadsat.view import camera, scene, wording
from cadsat.view.scene import Item, Shape


class Staging:
    def __init__(self, satellite: Satellite, scenes: Sequence[Sequence[Item]]) -> None:
        self._satellite = satellite
        everything = [item for items in scenes for item in items]
        self._items = {(item.kind, item.name): item for item in everything}
        self._shapes = _numbered(item.shape for item in self._items.values())
        self._rotations = _numbered(matrix3(item.rotation) for item in everything)

    def shared(self) -> dict[str, Any]:
        return {
            "size_mm": self._satellite.envelope.size_mm,
            "azimuth_deg": camera.AZIMUTH_DEG,
            "elevation_deg": camera.elevation_deg(self._satellite.envelope.size_mm),
            "shapes": [_packed(shape) for shape in self._shapes],
            "rotations": [np.ravel(rotation).tolist() for rotation in self._rotations],
            "items": [self._described(item) for item in self._items.values()],
        }

    def posed(self, items: Sequence[Item]) -> dict[str, Any]:
        """A pose is a rotation's number, a position and a move in the exploded view."""
        here = {(item.kind, item.name): item for item in items}
        ordered = [here.get(key) for key in self._items]
        return {
            "poses": [self._pose(item) if item else None for item in ordered],
            "faults": [index for index, item in enumerate(ordered) if item and item.at_fault],
        }

    def _pose(self, item: Item) -> list[float]:
        position_mm = [round(value, 2) for value in item.position_mm]
        return [self._rotations[matrix3(item.rotation)], *position_mm, *map(round, item.explode_mm)]

    def _described(self, item: Item) -> dict[str, Any]:
        sound, faulty = replace(item, at_fault=False), replace(item, at_fault=True)
        return {
            "name": item.name,
            "kind": item.kind,
            "shape": self._shapes[item.shape],
            "color": item.color,
            "looks": {
                "valid": asdict(scene.look(sound, valid=True)),
                "faded": asdict(scene.look(sound, valid=False)),
                "fault": asdict(scene.look(faulty, valid=False)),
            },
            "facts": self._facts(item),
        }

    def _facts(self, item: Item) -> list[tuple[str, str]]:
        if item.kind == "component":
            return _component_facts(self._satellite.component_named[item.name])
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
        "Faces": component.face,
        "Axis": component.axis,
        "Field of view": component.fov_deg and f"{trimmed(component.fov_deg)}°",
        "Model": component.model and component.model.path.name,
    }
    return [(name, text) for name, text in facts.items() if isinstance(text, str)]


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
