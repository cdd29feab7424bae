"""A layout inside the kernels, with running sums so that a move costs only what it changes."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cadsat.model.mass import M2_PER_MM2
from cadsat.model.space import Array, Vec3
from cadsat.search.compile.build import APART, NO_AXIS, TOGETHER, Indices, Problem, record
from cadsat.search.compile.options import PIN_SLACK_MM
from cadsat.search.kernel.gaps import gap_mm, zone_gap_mm
from cadsat.search.kernel.jit import Record, Table, inline, kernel

# The first four are the objectives, in the order of `OBJECTIVE_KEYS`. The rest are breaches in mm.
MASS_DIFFERENCE, MOI, POI, COM_OFFSET, OFF_CENTER, CROWDING, OVERLAP, LINKS = range(8)
OBJECTIVES, MEASURES = 4, 8
BREACH_MM = 2e-7  # in all; anything less is rounding
WRONG_MODULE_MM = 30.0  # what a breach of `together` or `apart` counts as

SPOT = record(option=int, module=int, position_mm=3, half_mm=3, round_axis=int, radius_mm=float)
# `load_kg` is per unit and less the even load. `focus_mm` is where the members gather.
BAY = record(count=int, load_kg=float, used_mm=float, focus_mm=3)
SUMS = record(
    first_kg_mm=3, second_kg_mm2=6, load_kg=float, load_kg2=float, measures=MEASURES
)  # fmt: skip


class State(NamedTuple):
    spots: Table  # one per component
    bays: Table  # one per module
    members: Indices  # [module, : count]
    sums: Table  # one row


class Solution(NamedTuple):
    """A layout outside the kernels."""

    spots: Table
    measures: Array

    @property
    def valid(self) -> bool:
        return bool((self.measures[OBJECTIVES:] <= BREACH_MM).all())


def spots_at(options: ArrayLike, positions_mm: ArrayLike) -> Table:
    spots = np.zeros(np.shape(options), SPOT)
    spots["option"], spots["position_mm"] = options, positions_mm
    return spots


def measured(problem: Problem, spots: Table) -> Solution:
    state = state_at(problem, spots)
    return Solution(state.spots, state.sums["measures"][0])


def state_at(problem: Problem, spots: Table) -> State:
    """The state with these spots' options and positions, and each focus at its members' centre."""
    members = np.zeros((len(problem.modules), len(spots)), np.int64)
    state = State(spots.copy(), np.zeros(len(members), BAY), members, np.zeros(1, SUMS))
    refresh(problem, state)
    masses = problem.parts["mass_kg"] + 1e-9
    loads = np.bincount(state.spots["module"], masses, len(state.bays))
    shares = masses / loads[state.spots["module"]]
    np.add.at(
        state.bays["focus_mm"], state.spots["module"], state.spots["position_mm"] * shares[:, None]
    )
    return state


def refresh(problem: Problem, state: State) -> None:
    """Derive everything anew from the spots' options and positions."""
    _recount(problem, state, np.arange(len(state.spots)))


@inline
def copy_spots(source: Table, target: Table) -> None:
    for component in range(len(source)):
        target[component] = source[component]


@inline
def position_of(spot: Record) -> Vec3:
    return spot.position_mm[0], spot.position_mm[1], spot.position_mm[2]


@inline
def weigh(problem: Problem, sums: Record, spots: Table, component: int, sign: float) -> None:
    """Add a component to the sums of moments, or with sign -1 take it out."""
    spot = spots[component]
    option = problem.options[spot.option]
    mass = sign * problem.parts[component].mass_kg
    x = spot.position_mm[0] + option.center_of_mass_mm[0]
    y = spot.position_mm[1] + option.center_of_mass_mm[1]
    z = spot.position_mm[2] + option.center_of_mass_mm[2]
    first, second = (x, y, z), (x * x, y * y, z * z, x * y, x * z, y * z)
    for k in range(3):
        sums.first_kg_mm[k] += mass * first[k]
    for k in range(6):
        sums.second_kg_mm2[k] += mass * second[k] + sign * option.second_kg_mm2[k]


@inline
def _burden(problem: Problem, state: State, component: int, sign: float) -> None:
    """Add a component to its module's load and occupancy, or with sign -1 take it out."""
    spot, sums = state.spots[component], state.sums[0]
    module, bay = problem.modules[spot.module], state.bays[spot.module]
    load = bay.load_kg + sign * problem.parts[component].mass_kg / module.units
    sums.load_kg += load - bay.load_kg
    sums.load_kg2 += load * load - bay.load_kg * bay.load_kg
    bay.load_kg = load
    if module.axis != NO_AXIS:
        used = bay.used_mm + sign * 2 * spot.half_mm[module.axis]
        sums.measures[CROWDING] += max(used, module.room_mm) - max(bay.used_mm, module.room_mm)
        bay.used_mm = used


@inline
def leave(problem: Problem, state: State, component: int) -> None:
    """Take a component out of its module. The moments are left to `weigh`."""
    _burden(problem, state, component, -1.0)
    module = state.spots[component].module
    bay = state.bays[module]
    bay.count -= 1
    found = False
    for rank in range(bay.count):
        found = found or state.members[module, rank] == component
        state.members[module, rank] = state.members[module, rank + found]


@inline
def enter(problem: Problem, state: State, component: int, option: int, wish_mm: Vec3) -> None:
    """Mount a component as near to a position as its option allows."""
    spot, chosen = state.spots[component], problem.options[option]
    spot.option, spot.module = option, chosen.module
    spot.round_axis, spot.radius_mm = chosen.round_axis, chosen.radius_mm
    for k in range(3):
        spot.half_mm[k] = chosen.half_mm[k]
        spot.position_mm[k] = min(max(wish_mm[k], chosen.low_mm[k]), chosen.high_mm[k])
    bay = state.bays[chosen.module]
    state.members[chosen.module, bay.count] = component
    bay.count += 1
    _burden(problem, state, component, 1.0)


@inline
def mass_difference_kg(problem: Problem, sums: Record) -> float:
    count = len(problem.modules)
    variance = sums.load_kg2 / count - (sums.load_kg / count) ** 2
    rounding = 1e-12 * problem.whole[0].even_load_kg ** 2  # which the root would blow up
    return math.sqrt(variance) if variance > rounding else 0.0


@inline
def center_of_mass_mm(problem: Problem, sums: Record) -> Vec3:
    per_kg = 1.0 / problem.whole[0].mass_kg
    return sums.first_kg_mm[0] * per_kg, sums.first_kg_mm[1] * per_kg, sums.first_kg_mm[2] * per_kg


@inline
def products_kg_m2(problem: Problem, sums: Record) -> Vec3:
    x, y, _ = center_of_mass_mm(problem, sums)
    first, second = sums.first_kg_mm, sums.second_kg_mm2
    xy, xz, yz = second[3] - x * first[1], second[4] - x * first[2], second[5] - y * first[2]
    return xy * M2_PER_MM2, xz * M2_PER_MM2, yz * M2_PER_MM2


@inline
def appraise(problem: Problem, sums: Record) -> None:
    """Bring the measures that follow from the sums up to date."""
    x, y, z = center_of_mass_mm(problem, sums)
    first, second, tolerance = sums.first_kg_mm, sums.second_kg_mm2, problem.whole[0].tolerance_mm
    xx, yy, zz = second[0] - x * first[0], second[1] - y * first[1], second[2] - z * first[2]
    xy, xz, yz = products_kg_m2(problem, sums)
    sums.measures[MASS_DIFFERENCE] = mass_difference_kg(problem, sums)
    sums.measures[MOI] = math.sqrt((yy + zz) ** 2 + (xx + zz) ** 2 + (xx + yy) ** 2) * M2_PER_MM2
    sums.measures[POI] = math.sqrt(xy * xy + xz * xz + yz * yz)
    sums.measures[COM_OFFSET] = math.sqrt(x * x + y * y + z * z)
    sums.measures[OFF_CENTER] = (
        max(0.0, abs(x) - tolerance[0])
        + max(0.0, abs(y) - tolerance[1])
        + max(0.0, abs(z) - tolerance[2])
    )


@inline
def distance_mm(one: Record, other: Record) -> float:
    squares = 0.0
    for k in range(3):
        squares += (one.position_mm[k] - other.position_mm[k]) ** 2
    return math.sqrt(squares)


@inline
def link_breach_mm(link: Record, one: Record, other: Record) -> float:
    if link.kind == TOGETHER:
        return WRONG_MODULE_MM if one.module != other.module else 0.0
    if link.kind == APART:
        return WRONG_MODULE_MM if one.module == other.module else 0.0
    distance = distance_mm(one, other)
    return float(max(0.0, link.min_mm - distance, distance - link.max_mm))


@inline
def breaches_mm(
    problem: Problem, state: State, component: int, rank: Indices
) -> tuple[float, float]:
    """A component's overlap and its breach of links, with those of a lower `rank` only.

    Ranks make a sum over several components count each pair once.
    """
    spot, part = state.spots[component], problem.parts[component]
    option, module = problem.options[spot.option], problem.modules[spot.module]
    clearance = problem.whole[0].clearance_mm
    overlap = links = 0.0
    for index in range(module.first_near, module.end_near):
        near = problem.near[index]
        for member in range(state.bays[near].count):
            other = state.members[near, member]
            if rank[other] < rank[component]:
                depth = clearance - gap_mm(spot, state.spots[other], clearance)
                if depth > 0 and depth > PIN_SLACK_MM * part.pinned * problem.parts[other].pinned:
                    overlap += depth
    for index in range(option.first_zone, option.end_zone):
        overlap += max(0.0, -zone_gap_mm(spot, problem.zones[index]))
    for index in range(part.first_link, part.end_link):
        link = problem.links[index]
        if rank[link.other] < rank[component]:
            links += link_breach_mm(link, spot, state.spots[link.other])
    return overlap, links


@inline
def weigh_all(problem: Problem, state: State) -> None:
    sums, whole = state.sums[0], problem.whole[0]
    for k in range(3):
        sums.first_kg_mm[k] = whole.first_kg_mm[k]
    for k in range(6):
        sums.second_kg_mm2[k] = whole.second_kg_mm2[k]
    for component in range(len(state.spots)):
        weigh(problem, sums, state.spots, component, 1.0)
    appraise(problem, sums)


@inline
def mount_all(problem: Problem, state: State) -> None:
    """Fill the modules anew from the spots' options and positions."""
    sums = state.sums[0]
    sums.load_kg = sums.load_kg2 = sums.measures[CROWDING] = 0.0
    for index in range(len(state.bays)):
        bay, module = state.bays[index], problem.modules[index]
        bay.count, bay.used_mm = 0, 0.0
        bay.load_kg = module.empty_kg / module.units - problem.whole[0].even_load_kg
        sums.load_kg += bay.load_kg
        sums.load_kg2 += bay.load_kg**2
    for component in range(len(state.spots)):
        spot = state.spots[component]
        enter(problem, state, component, spot.option, position_of(spot))


@inline
def count_breaches(problem: Problem, state: State, rank: Indices) -> None:
    """Of the whole satellite, for which `rank` is 0, 1, 2, ..."""
    measures = state.sums[0].measures
    measures[OVERLAP] = measures[LINKS] = 0.0
    for component in range(len(state.spots)):
        overlap, links = breaches_mm(problem, state, component, rank)
        measures[OVERLAP] += overlap
        measures[LINKS] += links


@kernel
def _recount(problem: Problem, state: State, rank: Indices) -> None:
    mount_all(problem, state)
    weigh_all(problem, state)
    count_breaches(problem, state, rank)
