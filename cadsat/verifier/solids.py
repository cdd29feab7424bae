"""Overlap and distance between placed solids of any shape."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import fcl
import numpy as np

from cadsat.cad.bodies import Body
from cadsat.cad.geometry import Boxes, Cylinder, Geometry
from cadsat.model.space import ZERO, Array, Box, vec3
from cadsat.model.tolerances import LENGTH_MM, MODEL_MM
from cadsat.verifier.convex import Convex, collide, convex_gap_mm
from cadsat.verifier.surface import surface_of


@dataclass(frozen=True, eq=False)
class Solid:
    """A named solid in its place. Unless it is `meshed`, the envelope is its exact shape."""

    name: str
    envelope: Convex
    geometry: Geometry

    @classmethod
    def box(cls, name: str, box: Box) -> Solid:
        envelope = Convex(np.array(box.size_mm, float), np.array(box.center_mm, float), np.eye(3))
        return cls(name, envelope, Boxes((Box(ZERO, box.size_mm),)))

    @property
    def meshed(self) -> bool:
        return not isinstance(self.geometry, Boxes | Cylinder)

    def shifted(self, step_mm: Array) -> Solid:
        center_mm = self.envelope.center_mm + step_mm
        return replace(self, envelope=replace(self.envelope, center_mm=center_mm))

    def placed(self, tree: fcl.BVHModel) -> fcl.CollisionObject:
        place = fcl.Transform(self.envelope.rotation, self.envelope.center_mm)
        return fcl.CollisionObject(tree, place)

    def surface(self) -> fcl.CollisionObject:
        return self.placed(surface_of(self.geometry).tree)

    def contains(self, point_mm: Array) -> bool:
        """Whether a point of the satellite is in the material of its meshes."""
        own_mm = (point_mm - self.envelope.center_mm) @ self.envelope.rotation
        return surface_of(self.geometry).contains(own_mm)


def solids_of(body: Body) -> list[Solid]:
    """One solid for a component. A fixed item made of boxes has one for each."""
    geometry, position_mm = body.geometry, np.array(body.position_mm, float)
    if body.kind == "fixed" and isinstance(geometry, Boxes):
        return [
            Solid.box(body.name, Box(vec3(position_mm + box.center_mm), box.size_mm))
            for box in geometry.boxes
        ]
    cylinder = isinstance(geometry, Cylinder)
    envelope = Convex(np.array(geometry.size_mm), position_mm, body.rotation, cylinder)
    return [Solid(body.name, envelope, geometry)]


def overlap(one: Solid, other: Solid) -> bool:
    """Whether they share material, by more than the tolerance."""
    if not _envelopes_overlap(one, other):
        return False
    for model, convex in ((other, one.envelope), (one, other.envelope)):
        if model.meshed and not (
            collide(model.surface(), convex.shrunk(MODEL_MM)) or model.contains(convex.center_mm)
        ):
            return False
    return _meshes_overlap(one, other) if one.meshed and other.meshed else True


def _envelopes_overlap(one: Solid, other: Solid) -> bool:
    return collide(one.envelope.shrunk(LENGTH_MM / 2), other.envelope.shrunk(LENGTH_MM / 2))


def _meshes_overlap(one: Solid, other: Solid) -> bool:
    surfaces = []
    for inner, outer in ((one, other), (other, one)):
        tree, own_points_mm = surface_of(inner.geometry).shrunk(MODEL_MM / 2)
        points_mm = own_points_mm @ inner.envelope.rotation.T + inner.envelope.center_mm
        if any(map(outer.contains, points_mm)):
            return True
        surfaces.append(inner.placed(tree))
    return collide(*surfaces)


def overlap_depth_mm(one: Solid, others: Sequence[Solid]) -> float:
    """The shortest move that frees `one`, along an axis or straight away from the first other.

    fcl has no usable depth for meshes, so the move is tried.
    """
    away = one.envelope.center_mm - others[0].envelope.center_mm
    directions = np.vstack([np.eye(3), -np.eye(3), away * (1 - np.eye(3)), away])
    lengths = np.linalg.norm(directions, axis=1, keepdims=True)
    directions = np.unique((directions / lengths.clip(1e-9))[lengths[:, 0] > 1e-9], axis=0)

    def frees(move_mm: float) -> bool:
        """A direction that fails where another works is not tried again."""
        nonlocal directions
        moved = (one.shifted(direction * move_mm) for direction in directions)
        free = [not any(overlap(solid, other) for other in others) for solid in moved]
        directions = directions[free] if any(free) else directions
        return any(free)

    meshed = any(solid.meshed for solid in (one, *others))
    forgiven_mm = MODEL_MM if meshed else LENGTH_MM
    enough_mm = 0.25
    while not frees(enough_mm):
        enough_mm *= 4
    return threshold(frees, 0, enough_mm, LENGTH_MM / 10) + forgiven_mm


def threshold(holds: Callable[[float], bool], low: float, high: float, precision: float) -> float:
    """Where a condition that fails at `low` and holds at `high` turns, by bisection."""
    while high - low > precision:
        middle = (low + high) / 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return (low + high) / 2


def gap_mm(one: Solid, other: Solid, enough_mm: float) -> tuple[float, bool]:
    """The distance between solids that do not overlap, and whether it is of their real shapes.

    Meshes are slow to measure, so their envelopes stand in if these are `enough_mm` apart.
    """
    envelopes_mm = convex_gap_mm(one.envelope, other.envelope)
    if not (one.meshed or other.meshed):
        return envelopes_mm, True
    if envelopes_mm >= enough_mm and not _envelopes_overlap(one, other):
        return envelopes_mm, False
    # Mesh to mesh, fcl is exact. Mesh to primitive, it has the fault that `convex_gap_mm` mends.
    return max(envelopes_mm, fcl.distance(one.surface(), other.surface())), True


def box_gaps_mm(rows: Sequence[Solid], columns: Sequence[Solid]) -> Array:
    """For each pair, the distance between their bounding boxes; negative where these overlap."""
    one, other = (
        np.reshape([solid.envelope.bounds_mm for solid in solids], (-1, 2, 3)).T
        for solids in (rows, columns)
    )
    apart_mm = np.maximum(
        one[:, 0, :, None] - other[:, 1, None, :], other[:, 0, None, :] - one[:, 1, :, None]
    )
    outside_mm = np.sqrt(np.square(apart_mm.clip(0)).sum(axis=0))
    gaps_mm: Array = outside_mm + apart_mm.max(axis=0).clip(max=0)
    return gaps_mm
