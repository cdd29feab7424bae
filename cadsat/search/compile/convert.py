"""Between the kernels' spots and the model's layouts."""

from __future__ import annotations

import numpy as np

from cadsat.model.layout import Layout, Objectives, Placement
from cadsat.model.mass import M2_PER_MM2
from cadsat.model.satellite import Satellite
from cadsat.model.space import Vec3, rotation_matrix, vec3
from cadsat.search.compile.build import Problem
from cadsat.search.compile.options import second_moments_kg_mm2
from cadsat.search.kernel.state import OBJECTIVES, Solution, measured, spots_at, state_at


def to_layout(satellite: Satellite, problem: Problem, found: Solution) -> Layout:
    rotations = problem.options["rotation_deg"][found.spots["option"]]
    positions = np.round(found.spots["position_mm"] + problem.whole[0]["origin_mm"], 9)
    rows = zip(satellite.components, found.spots["module"], positions, rotations, strict=True)
    placements = tuple(
        Placement(component.name, satellite.modules[module].name, vec3(position), vec3(rotation))
        for component, module, position, rotation in rows
    )
    return Layout(placements, objectives=Objectives(*found.measures[:OBJECTIVES].tolist()))


def from_layout(satellite: Satellite, problem: Problem, layout: Layout) -> Solution:
    """The nearest thing to an earlier layout that the search can hold. It need not be valid.

    The project may have changed since: a new component starts anywhere, and an old one is left out.
    """
    placed = {placement.name: placement for placement in layout.placements}
    module_names = np.array([module.name for module in satellite.modules])
    spots = spots_at(problem.first_option[:, 0], 0.0)
    for index, component in enumerate(satellite.components):
        if placement := placed.get(component.name):
            options = problem.options_of(index)
            position = placement.position_mm - problem.whole[0]["origin_mm"]
            rotation = rotation_matrix(placement.rotation_deg)
            own = component.closed_form_mass().moved((0, 0, 0), rotation)
            differences = (
                np.clip(position, options["low_mm"], options["high_mm"]) - position,
                options["half_mm"] - np.abs(rotation) @ component.size_mm / 2,
                options["center_of_mass_mm"] - own.center_of_mass_mm,
                1e-3 * (options["second_kg_mm2"] - second_moments_kg_mm2(own.inertia_tensor_kg_m2)),
            )
            misfits = np.abs(np.hstack(differences)).sum(axis=1)
            misfits += 1e9 * (module_names[options["module"]] != placement.module)
            spots["option"][index] += misfits.argmin()
            spots["position_mm"][index] = position
    return measured(problem, spots)


def moments_kg_m2(problem: Problem, found: Solution) -> Vec3:
    """Ixx, Iyy and Izz."""
    sums = state_at(problem, found.spots).sums[0]
    spread = sums["second_kg_mm2"][:3] - sums["first_kg_mm"] ** 2 / problem.whole[0]["mass_kg"]
    return vec3((spread.sum() - spread) * M2_PER_MM2)
