"""Checks a layout on its solids, with fcl and trimesh. Knows no search."""

from __future__ import annotations

import math
import statistics
from dataclasses import replace

from cadsat.cad.bodies import build
from cadsat.model.layout import Layout, Objectives
from cadsat.model.mass import MassProperties
from cadsat.model.satellite import Satellite
from cadsat.model.validation import validate_layout
from cadsat.model.verification import Verification
from cadsat.mounts import hook
from cadsat.terms import hooks
from cadsat.verifier.budgets import (
    center_of_mass_margins,
    check_mass,
    check_occupancy,
    module_loads,
)
from cadsat.verifier.mounting import check_mounting
from cadsat.verifier.relations import check_complete, check_relations
from cadsat.verifier.review import Review
from cadsat.verifier.room import check_room
from cadsat.verifier.scene import Scene
from cadsat.verifier.uncertainty import propagate
from cadsat.verifier.views import check_views
from cadsat.verifier.weighing import weigh


def verify(satellite: Satellite, layout: Layout) -> Verification:
    """Check every rule and measure the layout. Whatever the layout itself records is ignored."""
    validate_layout(satellite, layout)
    scene, review = Scene.of(satellite, layout), Review()
    check_complete(scene, review)
    check_room(scene, review)
    check_mounting(scene, review)
    check_views(scene, review)
    check_relations(scene, review)
    check_occupancy(scene, scene.loads, review)
    for module in satellite.modules:
        if check := hook(module.mount, "check", "check"):
            check(scene, module, review)
    for check in hooks("check", "check", satellite):
        check(scene, review)

    if uncertainty := propagate(scene.estimates):
        margins = center_of_mass_margins(scene, scene.mass, uncertainty.center_of_mass_sigma_mm)
        uncertainty = replace(uncertainty, margins=margins)
    return Verification(
        findings=review.findings,
        margins=review.margins,
        loads=scene.loads,
        objectives=Objectives.of(review.objectives),
        mass_properties=scene.mass,
        uncertainty=uncertainty,
        waived=tuple(review.waived),
        hardware=tuple(scene.hardware),
        unheld=tuple(review.unheld),
        listings=tuple(review.listings),
        figures=review.figures,
    )
