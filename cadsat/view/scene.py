"""What the picture and the report draw: plain meshes, placed, coloured and marked."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np
import trimesh
from numpy.typing import ArrayLike, NDArray

from cadsat.cad import bodies
from cadsat.cad.geometry import Geometry
from cadsat.model.layout import Layout
from cadsat.model.parts import Module
from cadsat.model.satellite import Satellite
from cadsat.model.space import Array, Box, Vec3, vec3
from cadsat.model.verification import Verification
from cadsat.view import camera

Kind = Literal["module", "fixed", "component", "hardware", "keep_out", "cone"]

FAULT_COLOR = "#d6342c"
KEEP_OUT_COLOR = "#e08a1e"
CONE_COLOR = "#2a9fd6"

# An exploded view adds these shares to each module's distance from the satellite's centre, and
# to each component's distance from its module's. Columns must part far to stop hiding each other.
MODULE_SPREAD = np.array([1.3, 1.3, 0.6])
COMPONENT_SPREAD = 0.6


@dataclass(frozen=True, eq=False)
class Surface:
    vertices_mm: Array
    triangles: NDArray[np.int64]
    color: str | None = None  # from a CAD file; otherwise the item's

    @property
    def mesh(self) -> trimesh.Trimesh:
        return trimesh.Trimesh(self.vertices_mm, self.triangles, process=False)


@dataclass(frozen=True, eq=False)
class Shape:
    """Surfaces in their own frame, the largest first. Equal shapes are one object."""

    surfaces: tuple[Surface, ...]
    size_mm: Vec3


@dataclass(frozen=True, eq=False)
class Item:
    name: str  # a cone has its component's
    kind: Kind
    shape: Shape
    position_mm: Vec3
    rotation: Array
    color: str
    explode_mm: Vec3  # how far it moves in an exploded view
    see_through: bool = True
    at_fault: bool = False

    @property
    def vertices_mm(self) -> Array:
        own_mm = np.concatenate([surface.vertices_mm for surface in self.shape.surfaces])
        placed_mm: Array = own_mm @ self.rotation.T + self.position_mm
        return placed_mm

    def exploded(self) -> Item:
        # A frame stays in the middle while the parts move out through it, so it turns to glass.
        stays = bool((np.abs(self.explode_mm) < np.divide(self.shape.size_mm, 8)).all())
        return replace(
            self,
            position_mm=vec3(np.add(self.position_mm, self.explode_mm)),
            see_through=self.see_through or (stays and self.kind == "fixed"),
        )


@dataclass(frozen=True)
class Look:
    color: str | None  # None leaves the item and its surfaces their own
    opacity: float
    edge_color: str


def look(item: Item, valid: bool) -> Look:
    """How to paint an item. In an invalid layout all that is not at fault fades to grey."""
    if item.kind == "module":
        return Look("#8fb0d6", 0.06, FAULT_COLOR if item.at_fault else "#8794a3")
    if item.at_fault:
        return Look(FAULT_COLOR, 0.25 if item.see_through else 0.7, "#7d1510")
    if item.kind in ("keep_out", "cone"):
        return Look(None, 0.2, item.color)
    if item.see_through:
        return Look("#7f8a99", 0.09, "#9aa5b2")
    return Look(None, 1.0, "#27323f") if valid else Look("#c3cad3", 0.25, "#8794a3")


def compose(satellite: Satellite, layout: Layout, verification: Verification) -> tuple[Item, ...]:
    """Structure, components, view cones and keep-outs, with those in a finding marked."""
    home = {at.name: satellite.module_named[at.module] for at in layout.placements}
    items = []
    for body in bodies.build(satellite, layout, verification.hardware):
        is_component = body.kind == "component"
        # A module's outer box says more than its walls, of which it may have none.
        shape = _box(body.geometry.size_mm) if body.kind == "module" else _shape(body.geometry)
        item = Item(
            body.name,
            body.kind,
            shape,
            body.position_mm,
            body.rotation,
            shape.surfaces[0].color or _hex(body.color),
            _explode_mm(satellite, body.position_mm, home[body.name] if is_component else None),
            see_through=body.kind == "module",
        )
        if body.kind == "fixed" and _blocks_view(shape, body.position_mm, satellite.envelope):
            item = replace(item, see_through=True)
        items.append(item)
        if is_component and (fov_deg := satellite.component_named[body.name].fov_deg):
            items.append(_view_cone(item, fov_deg, 0.25 * max(satellite.envelope.size_mm)))
    for zone in satellite.keep_outs:
        around = (m for m in satellite.modules if (m.outside.shared_mm(zone.box) > 0).all())
        move_mm = _explode_mm(satellite, zone.center_mm, next(around, None))
        shape = _box(zone.size_mm)
        items.append(
            Item(zone.name, "keep_out", shape, zone.center_mm, np.eye(3), KEEP_OUT_COLOR, move_mm)
        )
    return tuple(replace(item, at_fault=_at_fault(item, verification)) for item in items)


def _at_fault(item: Item, verification: Verification) -> bool:
    if item.kind == "cone":
        return any(
            finding.rule == "field-of-view" and finding.names[0] == item.name
            for finding in verification.findings
        )
    return any(item.name in finding.names for finding in verification.findings)


def _explode_mm(satellite: Satellite, position_mm: Vec3, home: Module | None) -> Vec3:
    centers_mm = np.array([module.center_mm for module in satellite.modules])
    # What has no module, such as a wing, goes with the nearest point among the modules.
    among_mm = np.clip(position_mm, centers_mm.min(axis=0), centers_mm.max(axis=0))
    pivot_mm = home.center_mm if home else among_mm
    with_module_mm = np.subtract(pivot_mm, satellite.envelope.center_mm) * MODULE_SPREAD
    return vec3(with_module_mm + np.subtract(position_mm, pivot_mm) * COMPONENT_SPREAD)


@lru_cache(maxsize=4096)
def _blocks_view(shape: Shape, position_mm: Vec3, envelope: Box) -> bool:
    """Whether a fixed item is a wall, not a frame or a rod, and covers the modules."""
    box = Box(position_mm, shape.size_mm)
    whole_mm2 = _across(envelope.size_mm)
    is_wall = (_filled_share(shape) > 0.7) & (_across(box.size_mm) > 0.1 * whole_mm2)
    covers_side = _across(np.maximum(box.shared_mm(envelope), 0)) > 0.05 * whole_mm2
    return bool((is_wall & (covers_side | _is_in_front(box, envelope))).any())


def _filled_share(shape: Shape) -> Array:
    """Roughly how much of its box a shape covers, as seen along each axis."""
    mesh = trimesh.util.concatenate([surface.mesh for surface in shape.surfaces])
    points_mm, *_ = trimesh.sample.sample_surface(mesh, 20_000, seed=0)
    counts, _ = np.histogramdd(points_mm, bins=32)
    return np.array([counts.any(axis=axis).mean() for axis in range(3)])


def _across(size_mm: ArrayLike) -> Array:
    """A box's area as seen along each axis."""
    area_mm2: Array = np.roll(size_mm, 1) * np.roll(size_mm, 2)
    return area_mm2


def _is_in_front(box: Box, envelope: Box) -> bool:
    """Whether the box meets a line of sight from the inner part of the envelope to the camera."""
    toward = camera.view_axes(camera.elevation_deg(envelope.size_mm))[2]
    reach_mm = np.multiply(envelope.size_mm, 0.4)
    sides_mm = np.array([box.low_mm - reach_mm, box.high_mm + reach_mm])
    enters_mm, leaves_mm = np.sort((sides_mm - envelope.center_mm) / toward, axis=0)
    return bool(max(enters_mm.max(), 0) < leaves_mm.min())


def _view_cone(owner: Item, fov_deg: float, slant_mm: float) -> Item:
    shape = _cone(fov_deg, slant_mm, owner.shape.size_mm[2] / 2)
    return replace(owner, kind="cone", shape=shape, color=CONE_COLOR, see_through=True)


@lru_cache(maxsize=4096)
def _shape(geometry: Geometry) -> Shape:
    by_color = defaultdict(list)
    for mesh, color in zip(geometry.light_meshes, geometry.light_colors, strict=True):
        by_color[_hex(color) if color else None].append(mesh)
    surfaces = [_surface(meshes, color) for color, meshes in by_color.items()]
    surfaces.sort(key=lambda surface: -surface.mesh.area)
    return Shape(tuple(surfaces), geometry.size_mm)


def _surface(meshes: list[trimesh.Trimesh], color: str | None = None) -> Surface:
    joined = trimesh.util.append_faces([m.vertices for m in meshes], [m.faces for m in meshes])
    # Plain arrays, which the studio unpickles without importing trimesh.
    return Surface(np.array(joined[0], np.float64), np.array(joined[1], np.int64), color)


@lru_cache(maxsize=4096)
def _box(size_mm: Vec3) -> Shape:
    return Shape((_surface([trimesh.creation.box(size_mm)]),), size_mm)


@lru_cache(maxsize=4096)
def _cone(fov_deg: float, slant_mm: float, apex_z_mm: float, sides: int = 48) -> Shape:
    """An open cone that looks along +z."""
    half_rad = np.radians(fov_deg / 2)
    radius_mm, depth_mm = slant_mm * np.sin(half_rad), slant_mm * np.cos(half_rad)
    turns = np.linspace(0, 2 * np.pi, sides, endpoint=False)
    rim_mm = np.c_[radius_mm * np.cos(turns), radius_mm * np.sin(turns), [depth_mm] * sides]
    vertices_mm = np.add(np.vstack([rim_mm, np.zeros(3)]), (0, 0, apex_z_mm))
    triangles = np.array([(sides, (side + 1) % sides, side) for side in range(sides)])
    return Shape((Surface(vertices_mm, triangles),), vec3(np.ptp(vertices_mm, axis=0)))


def _hex(color: ArrayLike) -> str:
    return "#" + np.round(np.multiply(color, 255)).astype(np.uint8).tobytes().hex()
