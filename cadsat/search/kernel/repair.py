"""Making room after a move: a module's members keep their order along an axis and push apart.

With `gather` they also close up around the module's focus, which fills the hole that a move left.
"""

from __future__ import annotations

from cadsat.search.compile.build import Problem
from cadsat.search.kernel.gaps import spacing_mm
from cadsat.search.kernel.jit import inline
from cadsat.search.kernel.state import State
from cadsat.search.kernel.trial import Trial, slide


@inline
def sort_members(state: State, module: int, axis: int) -> None:
    """Insertion sort, since they are mostly in order already."""
    for rank in range(1, state.bays[module].count):
        component = state.members[module, rank]
        place = state.spots[component].position_mm[axis]
        while rank and state.spots[state.members[module, rank - 1]].position_mm[axis] > place:
            state.members[module, rank] = state.members[module, rank - 1]
            rank -= 1
        state.members[module, rank] = component


@inline
def settle_stack(problem: Problem, trial: Trial, module: int, gather: bool) -> None:
    """The nearest positions free of overlap, by mass-weighted pooling of adjacent violators."""
    state, axis = trial.state, problem.modules[module].axis
    bay = state.bays[module]
    pools, height = 0, 0.0
    for rank in range(bay.count):
        component = state.members[module, rank]
        spot = state.spots[component]
        option = problem.options[spot.option]
        # Less the height of those below, positions are free of overlap when they do not fall.
        lift = trial.along_mm[rank] = height + spot.half_mm[axis]
        height = lift + spot.half_mm[axis] + problem.whole[0].clearance_mm
        size, mass = 1, problem.parts[component].mass_kg + 1e-9
        moment = mass * ((bay.focus_mm[axis] if gather else spot.position_mm[axis]) - lift)
        low, high = option.low_mm[axis] - lift, option.high_mm[axis] - lift
        at = min(max(moment / mass, low), high)
        while pools and trial.pools[pools - 1].at_mm > at:
            pools -= 1
            under = trial.pools[pools]
            size, mass, moment = (
                size + under.size,
                mass + under.mass_kg,
                moment + under.moment_kg_mm,
            )
            low, high = max(low, under.low_mm), min(high, under.high_mm)
            at = min(max(moment / mass, low), high)
        pool = trial.pools[pools]
        pool.size, pool.mass_kg, pool.moment_kg_mm = size, mass, moment
        pool.low_mm, pool.high_mm, pool.at_mm = low, high, at
        pools += 1
    rank = 0
    for index in range(pools):
        pool = trial.pools[index]
        for _ in range(pool.size):
            slide(
                problem, trial, state.members[module, rank], axis, pool.at_mm + trial.along_mm[rank]
            )
            rank += 1


@inline
def _rest_on_lower(trial: Trial, rank: int, first: int, at_mm: float) -> float:
    for lower in range(first, rank):
        if trial.spacing_mm[rank, lower] > 0:
            at_mm = max(at_mm, trial.along_mm[lower] + trial.spacing_mm[rank, lower])
    return at_mm


@inline
def _hang_from_upper(trial: Trial, rank: int, end: int, at_mm: float) -> float:
    for upper in range(rank + 1, end):
        if trial.spacing_mm[upper, rank] > 0:
            at_mm = min(at_mm, trial.along_mm[upper] - trial.spacing_mm[upper, rank])
    return at_mm


@inline
def settle_bay(problem: Problem, trial: Trial, module: int, axis: int, gather: bool) -> None:
    """Pack a wall or free module outward from its focus, then back in from both ends."""
    state, along = trial.state, trial.along_mm
    count, focus = state.bays[module].count, state.bays[module].focus_mm[axis]
    clearance = problem.whole[0].clearance_mm
    pivot = 0
    for rank in range(count):
        spot = state.spots[state.members[module, rank]]
        along[rank] = spot.position_mm[axis]
        pivot += along[rank] < focus
        for lower in range(rank):
            other = state.spots[state.members[module, lower]]
            trial.spacing_mm[rank, lower] = spacing_mm(spot, other, axis, clearance)
    for rank in range(pivot, count):
        along[rank] = _rest_on_lower(trial, rank, pivot, focus if gather else along[rank])
    for rank in range(count - 1, -1, -1):
        option = problem.options[state.spots[state.members[module, rank]].option]
        wish = focus if gather and rank < pivot else along[rank]
        along[rank] = _hang_from_upper(trial, rank, count, min(wish, option.high_mm[axis]))
    for rank in range(count):
        component = state.members[module, rank]
        option = problem.options[state.spots[component].option]
        along[rank] = _rest_on_lower(trial, rank, 0, max(along[rank], option.low_mm[axis]))
        slide(problem, trial, component, axis, along[rank])
