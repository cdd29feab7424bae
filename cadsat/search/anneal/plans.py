"""Which runs the joint search makes. A plan is an endless supply, from which a round takes some."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from cadsat.search.anneal.rounds import Plan, Runner
from cadsat.search.goal import Goal
from cadsat.search.kernel.archive import floors
from cadsat.search.kernel.state import COM_OFFSET, MASS_DIFFERENCE, MOI, POI, Solution
from cadsat.search.pareto.front import (
    as_good_as,
    compromise,
    meets,
    objectives_of,
    questions,
    undominated,
)

GOLDEN_RATIO = (5**0.5 - 1) / 2


def toward(goal: Goal, runner: Runner, start: Solution | None) -> Plan:
    """Three fresh runs for each that goes on from the best so far."""

    def plan(_round: int) -> Iterator[tuple[Goal, Solution | None]]:
        best = goal.best(runner.layouts) or start or runner.nearest_miss
        return itertools.cycle([(goal, best), *[(goal, None)] * 3])

    return plan


def along_the_front(runner: Runner, start: Solution | None) -> Plan:
    """First each objective alone; then the least MOI under limits that people might set."""
    asked, smallest = runner.goal, floors(runner.problem)
    balance = [MASS_DIFFERENCE] if len(runner.problem.modules) > 1 else []
    ends = [asked._replace(objective=k) for k in (MOI, *balance, POI, COM_OFFSET)]
    # Steps of the golden ratio cover 0 to 1 more evenly than random draws do.
    draws = itertools.count(np.random.default_rng(runner.seed).random(), GOLDEN_RATIO)

    def plan(round_: int) -> Iterator[tuple[Goal, Solution | None]]:
        if round_ <= 1:
            yield from ((goal, start) for goal in ends)
        front = undominated(runner.layouts, smallest)
        if not front:
            yield from itertools.cycle([(asked, None), (asked, runner.nearest_miss)])
        for found in filter(
            None, (compromise(front, smallest), ends[round_ % len(ends)].best(front))
        ):
            yield as_good_as(found, asked, smallest), found
        values = objectives_of(front, smallest)
        limits, odds = questions(values)
        # A tight POI limit is the hard case, and its walks pass the looser answers on their way.
        odds /= np.minimum(limits[:, POI], values[0, POI]) ** 0.75
        ladder = np.cumsum(odds)
        for fresh in itertools.cycle([True, False]):
            question = limits[np.searchsorted(ladder, next(draws) % 1 * ladder[-1])]
            answers = np.flatnonzero(meets(values, question[None]))
            goal = Goal(MOI, tuple(np.minimum(question, asked.limits)))
            yield goal, None if fresh or not len(answers) else front[answers[0]]

    return plan
