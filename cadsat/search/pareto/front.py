"""From thousands of layouts to a front of about a hundred, and from the front to one."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cadsat.model.space import Array
from cadsat.search.compile.build import Indices
from cadsat.search.goal import Goal
from cadsat.search.kernel.jit import kernel
from cadsat.search.kernel.state import COM_OFFSET, MASS_DIFFERENCE, MOI, OBJECTIVES, POI, Solution

FRONT_SIZE = 100
SPREAD_SIZE = 8  # places kept for filling the widest gaps
MOST_REGRET = 0.05
LEEWAY = (1e-9, 2e-7, 1e-9, 0.03)  # per objective, a gain too small to earn a place


def objectives_of(layouts: Sequence[Solution], floors: Array) -> Array:
    """One row per layout, with values under the floors counted as equal."""
    measures = np.array([found.measures[:OBJECTIVES] for found in layouts]).reshape(-1, OBJECTIVES)
    floored: Array = np.maximum(measures, floors)
    return floored


@kernel
def _sift(values: Array, order: Indices) -> int:
    """Move to the start of `order` the rows that no earlier row matches or beats; count them."""
    kept = 0
    for row in order:
        for index in range(kept - 1, -1, -1):
            beaten = True
            for k in range(OBJECTIVES):
                beaten &= values[order[index], k] <= values[row, k] * (1 + LEEWAY[k])
            if beaten:
                break
        else:
            order[kept] = row
            kept += 1
    return kept


def undominated(layouts: Sequence[Solution], floors: Array) -> list[Solution]:
    """The layouts that no other beats in every objective, without repeats, by rising MOI."""
    values = objectives_of(layouts, floors)
    exact = objectives_of(layouts, np.zeros(OBJECTIVES))
    coarse_moi = values[:, MOI].astype(np.float32)  # so that the others decide between equals
    order = np.lexsort((*exact.T, *np.delete(values, MOI, axis=1).T, coarse_moi)).astype(np.int64)
    return [layouts[row] for row in order[: _sift(values, order)]]


def questions(values: Array) -> tuple[Array, Array]:
    """Limits that an engineer might set on this front, one set per row, and the odds of each.

    Most people limit mass difference and POI, and pick round numbers; fewer limit the offset.
    """
    least, loosest = values.min(axis=0), values[values[:, MOI].argmin()]
    ends = least[MASS_DIFFERENCE], loosest[MASS_DIFFERENCE]
    balances = np.unique([*np.linspace(*ends, 40), *np.geomspace(*ends, 12)]) * (1 + 1e-9)
    products = _round_numbers(least[POI], 2.5 * loosest[POI])[-6:]
    offsets = _round_numbers(least[COM_OFFSET], loosest[COM_OFFSET])[::-1][:6:2]
    limits = np.array(
        [*itertools.product(balances, [np.inf], [*products, np.inf], [*offsets, np.inf])]
    )
    odds = np.where(np.isinf(limits[:, COM_OFFSET]), 4.0 * max(1, len(offsets)), 1.0)
    return limits, odds / odds.sum()


def _round_numbers(low: float, high: float) -> list[float]:
    series = (digit * 10.0**power for power in range(-12, 5) for digit in (1, 2, 5))
    return [number for number in series if low <= number < high]


def meets(values: Array, limits: Array) -> NDArray[np.bool_]:
    """[layout, set of limits]"""
    within = (values[:, k, None] <= limits[:, k] for k in range(OBJECTIVES))
    met: NDArray[np.bool_] = np.logical_and.reduce([*within])
    return met


def choose(
    layouts: Sequence[Solution], minimize: int | None, floors: Array
) -> tuple[Solution, list[Solution]]:
    """The best of some valid layouts, or else their compromise; and the front around it."""
    if minimize is None:
        front = _thinned(undominated(layouts, floors), floors)
        return compromise(front, floors), front
    best = Goal(minimize).best(layouts) or layouts[0]
    no_better = [found for found in layouts if found.measures[minimize] >= best.measures[minimize]]
    return best, front_with(best, _thinned(undominated(no_better, floors), floors), floors)


def front_with(chosen: Solution, front: Sequence[Solution], floors: Array) -> list[Solution]:
    """The front with `chosen` in it, in place of any that it beats or that differ by a hair."""
    values, own = objectives_of(front, floors), objectives_of([chosen], floors)
    distinct = (values < own * (1 - 1e-9)).any(axis=1) & (values > own * (1 + 1e-9)).any(axis=1)
    others = [front[index] for index in np.flatnonzero(distinct).tolist()]
    return sorted([chosen, *others], key=lambda found: found.measures[MOI])


def _thinned(layouts: Sequence[Solution], floors: Array) -> list[Solution]:
    """Fewer than `FRONT_SIZE` of a front: the best in each objective, and a good spread."""
    if len(layouts) < FRONT_SIZE:
        return list(layouts)
    values = objectives_of(layouts, floors)
    chosen = {*values.argmin(axis=0).tolist(), _nearest_to_ideal(values, floors)}
    _add_best_answers(values, chosen, FRONT_SIZE - SPREAD_SIZE)
    # The offset is spread over last: the other three are the trade that people look at.
    paper_view = values * (np.arange(OBJECTIVES) != COM_OFFSET)
    for view in (paper_view, values):
        order = np.lexsort((*view.T, view[:, MOI])).astype(np.int64)
        _fill_gaps(view, order[: _sift(view, order)], chosen, FRONT_SIZE - 1)
    return [layouts[index] for index in sorted(chosen)]


def _add_best_answers(values: Array, chosen: set[int], size: int) -> None:
    """Add, one by one, the row that most reduces the MOI lost in answering `questions`."""
    limits, odds = questions(values)
    answers = np.where(meets(values, limits), values[:, MOI, None], 1e20).astype(np.float32)
    candidates = np.unique([*answers.argmin(axis=0), *chosen])
    lost = np.minimum(answers[candidates] / answers.min(axis=0) - 1, MOST_REGRET)
    # Cubed, so that one large loss outweighs many small ones.
    regrets = ((lost * odds / odds.max()) ** 3).astype(np.float32)
    regret = regrets[np.isin(candidates, [*chosen])].min(axis=0)
    while len(chosen) < size:
        best = np.minimum(regrets, regret).sum(axis=1).argmin()
        if not (regrets[best] < regret).any():
            return
        chosen.add(int(candidates[best]))
        regret = np.minimum(regret, regrets[best])


def _fill_gaps(values: Array, rows: Indices, chosen: set[int], size: int) -> None:
    """Add, one by one, the one of `rows` that is farthest from all chosen."""
    points = values / np.maximum(np.ptp(values[rows], axis=0), 1e-300)
    gaps = np.linalg.norm(points[rows, None] - points[[*chosen]], axis=2).min(axis=1)
    while len(chosen) < size and gaps.any():
        chosen.add(farthest := int(rows[gaps.argmax()]))
        gaps = np.minimum(gaps, np.linalg.norm(points[rows] - points[farthest], axis=1))


def as_good_as(found: Solution, asked: Goal, floors: Array) -> Goal:
    """The least MOI at no loss in the other objectives."""
    limits = objectives_of([found], floors)[0] * (1 + 1e-9)
    limits[MOI] = np.inf
    return Goal(MOI, tuple(np.minimum(limits, asked.limits)))


def compromise(layouts: Sequence[Solution], floors: Array) -> Solution:
    return layouts[_nearest_to_ideal(objectives_of(layouts, floors), floors)]


def _nearest_to_ideal(values: Array, floors: Array) -> int:
    """The ideal has the best of each objective. One unit of distance from it is half the least MOI,
    or for the others what the least-MOI layout loses in them, unless that is too little to matter.
    """
    ideal = values.min(axis=0)
    units = np.maximum(values[values[:, MOI].argmin()] - ideal, 30 * floors)
    units[MOI] = ideal[MOI] / 2
    return int(np.linalg.norm((values - ideal) / units, axis=1).argmin())
