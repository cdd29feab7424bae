"""The joint search: module, order, orientation and position together, in rounds of runs."""

from __future__ import annotations

import itertools
import time
from collections.abc import Callable, Iterator

import numpy as np

from cadsat.model.satellite import Satellite
from cadsat.search import reasons
from cadsat.search.anneal import Run, anneal
from cadsat.search.clock import Clock
from cadsat.search.convert import from_layout, moments_kg_m2
from cadsat.search.effort import Effort, effort_for
from cadsat.search.front import (
    choose,
    compromise,
    front_with,
    meets,
    objectives_of,
    questions,
    undominated,
)
from cadsat.search.goal import Goal
from cadsat.search.harvest import floors
from cadsat.search.moi_bound import least_moi
from cadsat.search.polish import polish
from cadsat.search.problem import NO_AXIS, Problem
from cadsat.search.reach import Reach
from cadsat.search.request import Answer, Request
from cadsat.search.runner import Runner
from cadsat.search.state import COM_OFFSET, MASS_DIFFERENCE, MOI, OBJECTIVES, POI, Found, measured

MOI_BOUND_EFFORT = 100  # cells of the relaxation per step of the search: about as long again
BALANCE_EFFORT = 5.0  # in CP-SAT's own seconds
AGREEING_RUNS = 6  # that must reach the same best for a search to end before its time limit
ADVICE = "Try a longer --time-limit or another --seed, or loosen a rule."

Planner = Callable[[int, int], Iterator[Run]]  # (round, steps) to an endless supply of runs


def search(satellite: Satellite, problem: Problem, request: Request) -> Answer:
    anneal(problem, Run(Goal(), 100, (0,), harvest=True), Clock())  # compile outside the time limit
    return _Search(satellite, problem, request).answer()


class _Search:
    def __init__(self, satellite: Satellite, problem: Problem, request: Request) -> None:
        self.satellite, self.problem, self.request = satellite, problem, request
        self.goal = request.goal
        self.effort = effort_for(problem, front=request.minimize is None)
        self.floors = floors(problem)
        self.clock = Clock.after(request.time_limit_s)
        self.runner = Runner(problem, self.goal, request.seed, request.executor, self._report)
        self.start = from_layout(satellite, problem, request.start) if request.start else None
        if self.start:
            self.runner.keep([self.start, polish(problem, self.start, self.goal, self.clock)])
        self.fresh_bests: list[float] = []
        self.lower: float | None = None
        # Steps of the golden ratio cover 0 to 1 more evenly than random draws do.
        first = np.random.default_rng(request.seed).random()
        self.draws = ((first + count * 0.6180339887) % 1 for count in itertools.count())

    def answer(self) -> Answer:
        with self.clock.heeding_interrupts():
            if self.request.minimize is None:
                self._rounds(self._front_runs, self.effort, self.clock.share(0.95))
            else:
                self._minimise()
        if not self.runner.layouts:
            miss = self.runner.nearest_miss
            raise reasons.not_found(self.satellite, self.problem, self.goal, miss, ADVICE)
        chosen, front = self._choose()
        shown = range(OBJECTIVES) if self.request.minimize is None else {self.goal.objective, MOI}
        return Answer(
            chosen=chosen,
            front=front,
            history=self.runner.history([k for k in shown if k or len(self.problem.modules) > 1]),
            bound=self.goal.bound(self.lower, chosen),
            interrupted=self.clock.stop.is_set(),
        )

    def _report(self) -> None:
        done = (
            self.clock.spent if self.clock.limited else 0.9 * self.runner.steps / self.effort.total
        )
        self.request.progress(min(done, 1.0))

    def _minimise(self) -> None:
        objective, clock = self.goal.objective, self.clock
        if objective == MOI:
            bounded = bool((self.problem.modules["axis"] != NO_AXIS).all())
            self._rounds(
                self._runs_toward(self.goal), self.effort, clock.share(0.75 if bounded else 1)
            )
            if bounded and (best := self.goal.best(self.runner.layouts)):
                moments = moments_kg_m2(self.problem, best)
                effort = MOI_BOUND_EFFORT * self.effort.total * (4 if clock.limited else 1)
                self.lower = least_moi(Reach(self.satellite), self.goal, moments, effort, clock)
            return
        half = self.effort._replace(runs=self.effort.runs // 2)
        self._rounds(
            self._runs_toward(self.goal),
            half,
            clock.share(0.4 if objective == MASS_DIFFERENCE else 0.6),
        )
        if objective == MASS_DIFFERENCE and self.runner.layouts:
            self._prove_balance(clock.share(0.7))
        if best := self.goal.best(self.runner.layouts):  # these objectives leave many ties
            tied = self.goal.tied_with(best)
            self.runner.keep([polish(self.problem, best, tied, clock)])
            self._perform(self._runs_toward(tied)(1, half.steps), half.round_size, clock)

    def _prove_balance(self, clock: Clock) -> None:
        from cadsat.search.balance import least_mass_difference  # OR-Tools is slow to import

        incumbent_kg = min(found.measures[MASS_DIFFERENCE] for found in self.runner.layouts)
        effort = np.inf if clock.limited else BALANCE_EFFORT
        self.lower, modules = least_mass_difference(
            Reach(self.satellite), incumbent_kg, effort, clock
        )
        if modules is None:
            return
        held, numbers = self.problem.held_to(modules)
        if (held.first_option[:, 0] < held.first_option[:, -1]).all():
            run = self.runner.plan(self.goal._replace(objective=MOI), self.effort.steps // 4)
            for found in anneal(held, run, self.clock.share(0.5)).found:
                found.spots["option"] = numbers[found.spots["option"]]
                self.runner.keep([measured(self.problem, found.spots)])

    def _rounds(self, planner: Planner, effort: Effort, clock: Clock) -> None:
        """A quick round, for an early result and the machine's pace, then full ones."""
        began = time.time()
        self._perform(planner(0, max(effort.steps // 32, 2000)), 4, clock)
        pace = self.runner.steps / max(time.time() - began, 1e-6)
        if not self.runner.layouts and not clock.stop.is_set():
            proof_clock = Clock(stop=clock.stop)  # bounded by its own effort
            if proofs := reasons.prove_impossible(self.satellite, self.goal, proof_clock):
                raise reasons.impossible(proofs)
        for number in itertools.count(1):
            spent = self.runner.steps / effort.total
            clock = (
                clock if self.runner.layouts else self.clock
            )  # a layout matters more than a proof
            if not clock.left_s or self._has_converged(spent):
                return
            steps, size = effort.steps * max(1.0, spent) ** 0.5, effort.round_size
            if clock.limited:
                size = max(size, self.request.workers)
                fewest = self.request.workers if self.request.minimize is not None else size
                steps = min(steps, max(2000, 2 * pace * clock.left_s / fewest))
            self._perform(planner(number, int(steps)), size, clock)

    def _has_converged(self, spent: float) -> bool:
        if not self.clock.limited:
            return spent >= (0.9 if self.runner.layouts else 3)
        if self.request.minimize is None:
            return bool(self.runner.layouts) and spent >= 4
        least = (
            min(self.fresh_bests, default=0) * (1 + 1e-5) + 1e-6 * self.floors[self.goal.objective]
        )
        return spent >= 1.5 and sum(best <= least for best in self.fresh_bests) >= AGREEING_RUNS

    def _perform(self, supply: Iterator[Run], count: int, clock: Clock) -> None:
        runs = list(itertools.islice(supply, count))
        for run, outcome in zip(runs, self.runner.perform(runs, clock), strict=False):
            if run.start is None and (best := self.goal.best(outcome.found)):
                self.fresh_bests.append(best.measures[self.goal.objective])

    def _runs_toward(self, goal: Goal) -> Planner:
        """Three fresh runs for each that goes on from the best so far."""

        def planner(number: int, steps: int) -> Iterator[Run]:
            start = goal.best(self.runner.layouts) or self.start or self.runner.nearest_miss
            for origin in itertools.cycle([start, None, None, None]):
                yield self.runner.plan(goal, steps, origin)

        return planner

    def _front_runs(self, number: int, steps: int) -> Iterator[Run]:
        """First each objective alone; then the least MOI under limits that people might set."""
        goals = [self.goal._replace(objective=k) for k in (MOI, POI, COM_OFFSET)]
        if len(self.problem.modules) > 1:
            goals.insert(1, self.goal._replace(objective=MASS_DIFFERENCE))
        layouts = undominated(self.runner.layouts, self.floors)
        if number <= 1:
            yield from (self.runner.plan(goal, steps, self.start, harvest=True) for goal in goals)
        if not layouts:
            for start in itertools.cycle([None, self.runner.nearest_miss]):
                yield self.runner.plan(self.goal, steps, start, harvest=True)
        end = goals[number % len(goals)].best(layouts)
        for start in filter(None, (compromise(layouts, self.floors), end)):
            yield self.runner.plan(self._as_good_as(start), steps, start, harvest=True)
        values = objectives_of(layouts, self.floors)
        limits, odds = questions(values)
        # A tight POI limit is the hard case, and its walks pass the looser answers on their way.
        odds /= np.minimum(limits[:, POI], values[0, POI]) ** 0.75
        ladder = np.cumsum(odds) / odds.sum()
        for fresh in itertools.cycle([True, False]):
            asked = limits[np.searchsorted(ladder, next(self.draws))]
            answers = np.flatnonzero(meets(values, asked[None]))
            start = None if fresh or not len(answers) else layouts[answers[0]]
            goal = Goal(MOI, tuple(np.minimum(asked, self.goal.limits)))
            yield self.runner.plan(goal, steps, start, harvest=True)

    def _as_good_as(self, found: Found) -> Goal:
        """The least MOI at no loss in the other objectives."""
        limits = objectives_of([found], self.floors)[0] * (1 + 1e-9)
        limits[MOI] = np.inf
        return Goal(MOI, tuple(np.minimum(limits, self.goal.limits)))

    def _choose(self) -> tuple[Found, list[Found]]:
        """The layout to hand over, and the front around it."""
        layouts = self.runner.layouts
        if self.request.minimize is not None:
            return choose(layouts, self.goal.objective, self.floors)
        rough, front = choose(layouts, None, self.floors)
        goal = self._as_good_as(rough)  # a harvested layout still has the walk's small gaps
        chosen = goal.best([rough, polish(self.problem, rough, goal, self.clock)]) or rough
        return chosen, front_with(chosen, front, self.floors)
