"""From thousands of layouts to a front of about a hundred, and from the front to one."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cadsat.model.space import Array
from cadsat.search.goal import Goal
from cadsat.search.jit import kernel
from cadsat.search.problem import Indices
from cadsat.search.state import COM_OFFSET, MASS_DIFFERENCE, MOI, OBJECTIVES, POI, Found

FRONT_SIZE = 100
SPREAD_SIZE = 20  # places kept for filling the widest gaps
MOST_REGRET = 0.05


def objectives_of(layouts: Sequence[Found], floors: Array) -> Array:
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
                beaten &= values[order[index], k] <= values[row, k] * (1 + 1e-9)
            if beaten:
                break
        else:
            order[kept] = row
            kept += 1
    return kept


def undominated(layouts: Sequence[Found], floors: Array) -> list[Found]:
    """The layouts that no other beats in every objective, without repeats, by rising MOI."""
    values = objectives_of(layouts, floors)
    exact = objectives_of(layouts, np.zeros(OBJECTIVES))
    order = np.lexsort((*exact.T, *values.T, values[:, MOI])).astype(np.int64)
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
    layouts: Sequence[Found], minimize: int | None, floors: Array
) -> tuple[Found, list[Found]]:
    """The best of some valid layouts, or else their compromise; and the front around it."""
    if minimize is None:
        front = _thinned(undominated(layouts, floors), floors)
        return compromise(front, floors), front
    best = Goal(minimize).best(layouts) or layouts[0]
    no_better = [found for found in layouts if found.measures[minimize] >= best.measures[minimize]]
    return best, front_with(best, _thinned(undominated(no_better, floors), floors), floors)


def front_with(chosen: Found, front: Sequence[Found], floors: Array) -> list[Found]:
    """The front with `chosen` in it, in place of any that it beats or that differ by a hair."""
    values, own = objectives_of(front, floors), objectives_of([chosen], floors)
    distinct = (values < own * (1 - 1e-9)).any(axis=1) & (values > own * (1 + 1e-9)).any(axis=1)
    others = list(itertools.compress(front, distinct))
    return sorted([chosen, *others], key=lambda found: found.measures[MOI])


def _thinned(layouts: Sequence[Found], floors: Array) -> list[Found]:
    """Fewer than `FRONT_SIZE` of a front: the best in each objective, and a good spread.

    Most places go, one by one, to the layout that most reduces the MOI lost when the front is
    asked `questions`. The rest go to the widest gaps.
    """
    if len(layouts) < FRONT_SIZE:
        return list(layouts)
    values = objectives_of(layouts, floors)
    chosen = {*values.argmin(axis=0), _nearest_to_ideal(values)}
    limits, odds = questions(values)
    answers = np.where(meets(values, limits), values[:, MOI, None], 1e30).astype(np.float32)
    regrets = np.minimum(answers / answers.min(axis=0) - 1, MOST_REGRET) ** 2 * odds.astype("f4")
    candidates = np.unique(regrets.argmin(axis=0))
    regret, regrets = regrets[[*chosen]].min(axis=0), regrets[candidates]
    while len(chosen) < FRONT_SIZE - SPREAD_SIZE and regret.any():
        best = np.minimum(regrets, regret).sum(axis=1).argmin()
        if not (regrets[best] < regret).any():
            break
        chosen.add(candidates[best])
        regret = np.minimum(regret, regrets[best])
    points = _normalised(values)
    gaps = np.linalg.norm(points[:, None] - points[[*chosen]], axis=2).min(axis=1)
    for _ in range(FRONT_SIZE - 1 - len(chosen)):
        chosen.add(farthest := gaps.argmax())
        gaps = np.minimum(gaps, np.linalg.norm(points - points[farthest], axis=1))
    return [layouts[index] for index in sorted(chosen)]


def compromise(layouts: Sequence[Found], floors: Array) -> Found:
    """The layout nearest to the ideal, with each objective scaled to the front's range."""
    return layouts[_nearest_to_ideal(objectives_of(layouts, floors))]


def _nearest_to_ideal(values: Array) -> int:
    return int(np.linalg.norm(_normalised(values), axis=1).argmin())


def _normalised(values: Array) -> Array:
    """From 0 at the best value to 1 at the worst; a range of mere noise counts for less."""
    least = values.min(axis=0)
    points: Array = (values - least) / np.maximum(np.ptp(values, axis=0), 0.01 * least)
    return points
