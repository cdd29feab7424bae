"""The Metropolis walk at one temperature: the inner loop of the joint search."""

from __future__ import annotations

from cadsat.search.compile.build import NO_AXIS, Problem, record
from cadsat.search.kernel.archive import Archive, offer
from cadsat.search.kernel.jit import Record, Table, exponential, inline, kernel
from cadsat.search.kernel.moves import NO_OPTION, propose
from cadsat.search.kernel.repair import settle_bay, settle_stack, sort_members
from cadsat.search.kernel.state import (
    CROWDING,
    LINKS,
    MASS_DIFFERENCE,
    MEASURES,
    OBJECTIVES,
    OVERLAP,
    State,
    appraise,
    breaches_mm,
    copy_spots,
    enter,
    leave,
    mass_difference_kg,
    position_of,
    weigh,
)
from cadsat.search.kernel.trial import Trial, conclude, note_moved, note_touched

# The energy is `weights` times the objectives, plus `prices` times each measure's excess over its
# limit. `best` is the least weighted sum seen with no excess; `over` counts the steps in excess.
AIM = record(weights=OBJECTIVES, limits=MEASURES, prices=MEASURES, best=float, over=MEASURES)

# A move is dropped early unless a gain of this much energy in inertia could still save it.
WINDFALL = 2.0


@inline
def _merit(aim: Record, sums: Record) -> float:
    total = 0.0
    for k in range(OBJECTIVES):
        total += aim.weights[k] * sums.measures[k]
    return total


@inline
def _fine(aim: Record, sums: Record, k: int) -> float:
    return float(aim.prices[k] * max(0.0, sums.measures[k] - aim.limits[k]))


@inline
def _fines(aim: Record, sums: Record) -> float:
    total = 0.0
    for k in range(MEASURES):
        total += _fine(aim, sums, k)
    return total


@inline
def _apply_changes(problem: Problem, trial: Trial) -> bool:
    state = trial.state
    for index in range(trial.counts[0].changes):
        wish = trial.changes[index]
        if wish.option == NO_OPTION:
            return False
        spot = state.spots[wish.component]
        note_moved(trial, wish.component)
        note_touched(trial, spot.module)
        leave(problem, state, wish.component)
        enter(problem, state, wish.component, wish.option, position_of(wish))
        note_touched(trial, spot.module)
    return True


@inline
def _make_room(problem: Problem, trial: Trial) -> None:
    counts = trial.counts[0]
    for index in range(counts.touched):
        module = trial.touched[index]
        stack_axis = problem.modules[module].axis
        if stack_axis != NO_AXIS:
            sort_members(trial.state, module, stack_axis)
            settle_stack(problem, trial, module, counts.gather)
        elif counts.axis != NO_AXIS:
            sort_members(trial.state, module, counts.axis)
            settle_bay(problem, trial, module, counts.axis, counts.gather)


@inline
def _add_breaches(problem: Problem, trial: Trial, state: State, sign: float) -> None:
    measures = trial.state.sums[0].measures
    for index in range(trial.counts[0].moved):
        overlap, links = breaches_mm(problem, state, trial.moved[index], trial.rank)
        measures[OVERLAP] += sign * overlap
        measures[LINKS] += sign * links


@inline
def _passes(problem: Problem, now: State, trial: Trial, aim: Record, ceiling: float) -> bool:
    """Make the move, and say whether its energy is under the ceiling. Cheap terms go first."""
    before, after = now.sums[0], trial.state.sums[0]
    if not _apply_changes(problem, trial):
        return False
    after.measures[MASS_DIFFERENCE] = mass_difference_kg(problem, after)
    certain = _merit(aim, after) + _fine(aim, after, MASS_DIFFERENCE) + _fine(aim, after, CROWDING)
    if certain > ceiling + WINDFALL:
        return False
    _make_room(problem, trial)
    for index in range(trial.counts[0].moved):
        weigh(problem, after, now.spots, trial.moved[index], -1.0)
        weigh(problem, after, trial.state.spots, trial.moved[index], 1.0)
    appraise(problem, after)
    after.measures[OVERLAP] = after.measures[LINKS] = 0.0
    if _merit(aim, after) + _fines(aim, after) > ceiling:
        return False
    _add_breaches(problem, trial, trial.state, 1.0)
    if _merit(aim, after) + _fines(aim, after) > ceiling:
        return False
    if before.measures[OVERLAP] + before.measures[LINKS] > 1e-10:
        after.measures[OVERLAP] += before.measures[OVERLAP]
        after.measures[LINKS] += before.measures[LINKS]
        _add_breaches(problem, trial, now, -1.0)
    return _merit(aim, after) + _fines(aim, after) <= ceiling


@kernel
def walk(
    problem: Problem,
    now: State,
    trial: Trial,
    aims: Table,
    best: Table,
    archive: Archive,
    temperature: float,
    reach_mm: float,
    steps: int,
) -> None:
    """Walk `now` on, and keep in `best` the spots of the best state within all limits."""
    aim, sums = aims[0], now.sums[0]
    energy = _merit(aim, sums) + _fines(aim, sums)
    for _ in range(steps):
        propose(problem, trial, reach_mm)
        if _passes(problem, now, trial, aim, energy + temperature * exponential(trial.rng)):
            conclude(trial, trial.state, now)
            merit, fines = _merit(aim, sums), _fines(aim, sums)
            energy = merit + fines
            if fines == 0 and merit < aim.best:
                aim.best = merit
                copy_spots(now.spots, best)
            offer(archive, now)
        else:
            conclude(trial, now, trial.state)
        for k in range(MEASURES):
            aim.over[k] += sums.measures[k] > aim.limits[k]
