"""Fields of view."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial

import fcl

from cadsat.figures import trimmed
from cadsat.model.space import Array
from cadsat.model.tolerances import LENGTH_MM, MODEL_MM
from cadsat.verifier.convex import collide
from cadsat.verifier.review import Review, measure
from cadsat.verifier.scene import Part, Scene
from cadsat.verifier.solids import Solid, threshold

_PRECISION_DEG = 0.02


@dataclass(frozen=True, eq=False)
class _Sight:
    """Cones from one point, along the own +z of a rotation."""

    apex_mm: Array
    rotation: Array

    def reach_mm(self, solid: Solid) -> float:
        """How far ahead of the apex the solid ends."""
        ahead, envelope = self.rotation[:, 2], solid.envelope
        return float((envelope.center_mm - self.apex_mm) @ ahead + envelope.reach_mm(ahead))

    def sees(self, solid: Solid, fov_deg: float, depth_mm: float = LENGTH_MM) -> bool:
        """Whether the solid reaches further than `depth_mm` into the cone of that full angle."""
        if not self._meets(solid, solid.envelope.shrunk(0), fov_deg, depth_mm):
            return False
        depth_mm = max(depth_mm, MODEL_MM)
        return not solid.meshed or self._meets(solid, solid.surface(), fov_deg, depth_mm)

    def _meets(
        self, solid: Solid, shape: fcl.CollisionObject, fov_deg: float, depth_mm: float
    ) -> bool:
        half = math.radians(fov_deg / 2)
        start_mm = depth_mm / math.sin(half)  # the points that deep make a cone that starts here
        ahead_mm = self.reach_mm(solid) - start_mm
        if ahead_mm <= 0:
            return False
        length_mm = 1.5 * ahead_mm  # any cone that passes the solid is as good as an endless one
        center_mm = self.apex_mm + self.rotation[:, 2] * (start_mm + length_mm / 2)
        place = fcl.Transform(self.rotation * (1, -1, -1), center_mm)  # fcl's apex is at own +z
        cone = fcl.Cone(length_mm * math.tan(half), length_mm)
        return collide(fcl.CollisionObject(cone, place), shape)


def check_views(scene: Scene, review: Review) -> None:
    for part in scene.parts.values():
        if fov_deg := part.component.fov_deg:
            _check_view(scene, part, fov_deg, review)


def _check_view(scene: Scene, part: Part, fov_deg: float, review: Review) -> None:
    apex_mm = part.center_mm + part.rotation[:, 2] * part.component.size_mm[2] / 2
    sight = _Sight(apex_mm, part.rotation)
    obstacles = [
        *scene.fixed,
        *(other.solid for other in scene.parts.values() if other is not part),
        *(Solid.box(m.name, m.outside) for m in scene.satellite.modules if m is not part.module),
    ]
    obstacles = [solid for solid in obstacles if sight.reach_mm(solid) > LENGTH_MM]

    depths_mm: dict[str, float] = {}
    for solid in obstacles:
        if sight.sees(solid, fov_deg):
            depth_mm = _depth_mm(sight, solid, fov_deg)
            depths_mm[solid.name] = max(depth_mm, depths_mm.get(solid.name, 0))

    clear_deg, nearest = 180.0, ""
    for solid in obstacles:
        widest_deg = max(clear_deg - _PRECISION_DEG, fov_deg * (not depths_mm), 1e-6)
        if sight.sees(solid, widest_deg):
            least_deg = 0 if depths_mm else fov_deg
            clear_deg = threshold(partial(sight.sees, solid), least_deg, widest_deg, _PRECISION_DEG)
            nearest = solid.name

    note = f"widest clear cone, limited by {nearest}" if nearest else "nothing is in front of it"
    margin = measure("field-of-view", part.name, clear_deg, ">=", fov_deg, "deg", note=note)
    review.record(replace(margin, passed=True), line=part)
    for name, depth_mm in depths_mm.items():
        review.add(
            replace(margin, passed=False),
            (part.name, name),
            f"{name} reaches {trimmed(depth_mm)} mm into the {fov_deg:g}° view of {part.name}.",
            line=part,
        )


def _depth_mm(sight: _Sight, solid: Solid, fov_deg: float) -> float:
    def clear(depth_mm: float) -> bool:
        return not sight.sees(solid, fov_deg, depth_mm)

    return threshold(clear, LENGTH_MM, sight.reach_mm(solid), LENGTH_MM / 10)
