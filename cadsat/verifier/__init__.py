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
    bodies = build(satellite, layout)
    scene = Scene.of(satellite, layout, bodies)
    estimates = weigh(satellite, bodies)
    mass = MassProperties.total(estimate.mass for estimate in estimates)
    loads = module_loads(scene)

    review = Review()
    check_complete(scene, review)
    check_room(scene, review)
    check_mounting(scene, review)
    check_views(scene, review)
    check_relations(scene, review)
    check_occupancy(scene, loads, review)
    check_mass(scene, mass, review)

    if uncertainty := propagate(estimates):
        margins = center_of_mass_margins(scene, mass, uncertainty.center_of_mass_sigma_mm)
        uncertainty = replace(uncertainty, margins=margins)
    objectives = Objectives(
        mass_difference_kg=statistics.pstdev(load.mass_per_unit_kg for load in loads),
        moi_kg_m2=mass.moi_kg_m2,
        poi_kg_m2=mass.poi_kg_m2,
        com_offset_mm=math.dist(mass.center_of_mass_mm, satellite.center_of_mass_target_mm),
    )
    return Verification(
        findings=review.findings,
        margins=review.margins,
        loads=loads,
        objectives=objectives,
        mass_properties=mass,
        uncertainty=uncertainty,
    )
