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

Kind = Literal["module", "fixed", "component", "keep_out", "cone"]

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


@dataclass(frozen=True, eq=False)
class Shape:
    """Surfaces in their own frame. Equal shapes are one object, in any layout."""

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
        return replace(self, position_mm=vec3(np.add(self.position_mm, self.explode_mm)))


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
        return Look(None, 0.09, "#9aa5b2")
    return Look(None, 1.0, "#27323f") if valid else Look("#c3cad3", 0.25, "#8794a3")


def compose(satellite: Satellite, layout: Layout, verification: Verification) -> tuple[Item, ...]:
    """Structure, components, view cones and keep-outs, with those in a finding marked."""
    home = {at.name: satellite.module_named.get(at.module) for at in layout.placements}
    items = []
    for body in bodies.build(satellite, layout):
        is_component = body.kind == "component"
        # A module's outer box says more than its walls, of which it may have none.
        shape = _box(body.geometry.size_mm) if body.kind == "module" else _shape(body.geometry)
        item = Item(
            body.name,
            body.kind,
            shape,
            body.position_mm,
            body.rotation,
            _hex(body.color),
            _explode_mm(satellite, body.position_mm, home[body.name] if is_component else None),
            see_through=not is_component and _blocks_view(shape, satellite.envelope),
        )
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
    pivot_mm = home.center_mm if home else position_mm
    with_module_mm = np.subtract(pivot_mm, satellite.envelope.center_mm) * MODULE_SPREAD
    return vec3(with_module_mm + np.subtract(position_mm, pivot_mm) * COMPONENT_SPREAD)


@lru_cache(maxsize=4096)
def _blocks_view(shape: Shape, envelope: Box) -> bool:
    """Whether a shape is more like a wall than like a frame, a rod or a small bracket."""
    corners_mm = np.concatenate([each.vertices_mm[each.triangles] for each in shape.surfaces])
    # Front and back both count, so half of the projected area bounds the outline's.
    outline_mm2 = np.abs(trimesh.triangles.cross(corners_mm)).sum(axis=0) / 4
    own_mm2, whole_mm2 = (
        np.roll(size_mm, 1) * np.roll(size_mm, 2) for size_mm in (shape.size_mm, envelope.size_mm)
    )
    is_solid = outline_mm2 > 0.75 * own_mm2
    return bool((is_solid & (own_mm2 > 0.1 * whole_mm2)).any())


def _view_cone(owner: Item, fov_deg: float, slant_mm: float) -> Item:
    shape = _cone(fov_deg, slant_mm, owner.shape.size_mm[2] / 2)
    return replace(owner, kind="cone", shape=shape, color=CONE_COLOR, see_through=True)


@lru_cache(maxsize=4096)
def _shape(geometry: Geometry) -> Shape:
    by_color = defaultdict(list)
    for mesh, color in zip(geometry.light_meshes, geometry.light_colors, strict=True):
        by_color[_hex(color) if color else None].append(mesh)
    surfaces = (_surface(meshes, color) for color, meshes in by_color.items())
    return Shape(tuple(surfaces), geometry.size_mm)


def _surface(meshes: list[trimesh.Trimesh], color: str | None = None) -> Surface:
    joined = trimesh.util.append_faces([m.vertices for m in meshes], [m.faces for m in meshes])
    vertices_mm, triangles = map(np.array, joined)  # plain arrays unpickle without trimesh
    return Surface(vertices_mm, triangles, color)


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
