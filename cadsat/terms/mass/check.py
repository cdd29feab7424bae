"""The limits on the mass and on its centre."""

from __future__ import annotations

import math

from cadsat.verifier.budgets import check_mass
from cadsat.verifier.review import Review
from cadsat.verifier.scene import Scene


def check(scene: Scene, review: Review) -> None:
    check_mass(scene, scene.mass, review)
    center_mm = scene.mass_in_state.center_of_mass_mm
    review.objectives["com_offset_mm"] = math.dist(
        center_mm, scene.satellite.center_of_mass_target_mm
    )
