"""The joint search: module, order, orientation and position together, in rounds of runs."""

from __future__ import annotations

import itertools
import math
import time
from functools import cache

from cadsat.model.parts import Component, Module
from cadsat.model.satellite import Satellite
from cadsat.proofs import infeasibility
from cadsat.proofs.domains import Domains
from cadsat.proofs.moi_bound import has_moi_bound, least_moi
from cadsat.search.anneal import plans
from cadsat.search.anneal.effort import Effort, effort_for
from cadsat.search.anneal.polish import polish
from cadsat.search.anneal.rounds import Plan, Runner
from cadsat.search.anneal.run import Run, anneal
from cadsat.search.clock import Clock
from cadsat.search.compile.build import Problem
from cadsat.search.compile.convert import from_layout, moments_kg_m2
from cadsat.search.goal import Goal
from cadsat.search.kernel.archive import floors
from cadsat.search.kernel.state import (
    MASS_DIFFERENCE,
    MOI,
    OBJECTIVES,
    Solution,
    measured,
    spots_at,
)
from cadsat.search.pareto.front import as_good_as, choose, front_with
from cadsat.search.request import Answer, Request

MOI_BOUND_EFFORT = 100  # cells of the relaxation per step of the search: about as long again
BALANCE_EFFORT = 5.0  # in CP-SAT's own seconds
AGREEING_RUNS = 6  # that must reach the same best for a search to end before its time limit
FEWEST_STEPS = 2000
# The share of a time limit that the rounds get, before the choice, a proof or the breaking of ties.
FRONT_SHARE, BOUNDED_SHARE, PROVABLE_SHARE, TIED_SHARE = 0.95, 0.75, 0.4, 0.6
ADVICE = "Try a longer --time-limit or another --seed, or loosen a rule."


def search(satellite: Satellite, problem: Problem, request: Request) -> Answer:
    _warm_up()
    return _Search(satellite, problem, request).answer()


@cache
def _warm_up() -> None:
    """Compile or load the kernels on a toy, so that it costs none of the time limit."""
    stack = Module("stack", (0, 0, 0), (9, 9, 9), wall_mm=(1, 1, 0), mass_kg=1)
    domains = Domains(Satellite("toy", (stack,), (Component("part", (1, 1, 1), 1),)))
    anneal(domains.problem, Run(Goal(), 100, (0,), archive=True), Clock())
    least_moi(domains, Goal(), (1, 1, 1), 1, Clock())


class _Search:
    def __init__(self, satellite: Satellite, problem: Problem, request: Request) -> None:
        self.satellite, self.problem, self.request = satellite, problem, request
        self.goal, self.wants_front = request.goal, request.minimize is None
        self.effort = effort_for(problem, front=self.wants_front)
        self.floors = floors(problem)
        self.clock = Clock.after(request.time_limit_s)
        self.runner = Runner(
            problem, self.goal, request.seed, request.executor, self.wants_front, self._report
        )
        self.start = from_layout(satellite, problem, request.start) if request.start else None
        self.lower: float | None = None

    def answer(self) -> Answer:
        with self.clock.heeding_interrupts():
            if self.start:
                self.runner.keep([self.start])
                self._polish(self.start, self.goal, self.clock.share(0.2))
            if self.wants_front:
                self._rounds(
                    plans.along_the_front(self.runner, self.start), self.effort, FRONT_SHARE
                )
            elif self.goal.objective == MOI:
                self._minimise_moi()
            else:
                self._minimise_another()
        if not self.runner.layouts:
            miss = self.runner.nearest_miss
            raise infeasibility.explain(
                self.satellite, self.problem, self.goal, miss, self.clock, ADVICE
            )
        chosen, front = choose(self.runner.layouts, self.request.objective, self.floors)
        if self.wants_front:  # a archived layout still has the walk's small gaps
            chosen = self._polish(chosen, as_good_as(chosen, self.goal, self.floors), self.clock)
            front = front_with(chosen, front, self.floors)
        shown = set(range(OBJECTIVES)) if self.wants_front else {self.goal.objective, MOI}
        shown -= {MASS_DIFFERENCE} if len(self.problem.modules) == 1 else set()
        return Answer(
            chosen=chosen,
            front=front,
            history=self.runner.history(sorted(shown)),
            bound=self.goal.bound(self.lower, chosen),
            interrupted=self.clock.stop.is_set(),
        )

    def _report(self) -> None:
        by_effort = 0.9 * self.runner.steps / self.effort.total
        self.request.progress(min(1.0, self.clock.spent if self.clock.limited else by_effort))

    def _polish(self, found: Solution, goal: Goal, clock: Clock) -> Solution:
        better = goal.best([found, polish(self.problem, found, goal, clock)]) or found
        self.runner.keep([better])
        return better

    def _minimise_moi(self) -> None:
        bounded = has_moi_bound(self.problem)
        plan = plans.toward(self.goal, self.runner, self.start)
        self._rounds(plan, self.effort, BOUNDED_SHARE if bounded else 1)
        if bounded and (best := self.goal.best(self.runner.layouts)):
            effort = MOI_BOUND_EFFORT * self.effort.total * (4 if self.clock.limited else 1)
            moments = moments_kg_m2(self.problem, best)
            self.lower = least_moi(Domains(self.satellite), self.goal, moments, effort, self.clock)

    def _minimise_another(self) -> None:
        """These objectives leave many ties, so a last round seeks the least MOI among them."""
        provable = self.goal.objective == MASS_DIFFERENCE
        half = self.effort._replace(runs=self.effort.runs // 2)
        self._rounds(
            plans.toward(self.goal, self.runner, self.start),
            half,
            PROVABLE_SHARE if provable else TIED_SHARE,
        )
        if provable and self.runner.layouts:
            self._prove_balance()
        if best := self.goal.best(self.runner.layouts):
            tied = self.goal.tied_with(best)
            self._polish(best, tied, self.clock)
            self.runner.perform(
                plans.toward(tied, self.runner, None)(1), half.round_size, half.steps, self.clock
            )

    def _prove_balance(self) -> None:
        """Bound the mass difference, and lay out any better assignment that the proof finds."""
        from cadsat.proofs.balance import least_mass_difference  # OR-Tools is slow to import

        incumbent_kg = min(found.measures[MASS_DIFFERENCE] for found in self.runner.layouts)
        effort, clock = math.inf if self.clock.limited else BALANCE_EFFORT, self.clock.share(0.7)
        self.lower, modules = least_mass_difference(
            Domains(self.satellite), incumbent_kg, effort, clock
        )
        if modules is None:
            return
        held, numbers = self.problem.held_to(modules)
        if held.possible.any(axis=1).all():
            run = Run(
                self.goal._replace(objective=MOI), self.effort.steps // 4, (self.request.seed, 0)
            )
            for found in anneal(held, run, self.clock.share(0.5)).found:
                spots = spots_at(numbers[found.spots["option"]], found.spots["position_mm"])
                self.runner.keep([measured(self.problem, spots)])

    def _rounds(self, plan: Plan, effort: Effort, share_of_time: float) -> None:
        """A quick round, for an early result and the machine's pace, then full ones."""
        runner, own_clock, began = self.runner, self.clock.share(share_of_time), time.time()
        runner.perform(plan(0), 4, max(effort.steps // 32, FEWEST_STEPS), own_clock)
        steps_per_s = runner.steps / max(time.time() - began, 1e-6)
        if not runner.layouts:
            infeasibility.check_possible(self.satellite, self.goal, self.clock.share(0.1))
        for number in itertools.count(1):
            clock = own_clock if runner.layouts else self.clock  # a layout comes before any proof
            spent = runner.steps / effort.total
            if not clock.left_s or self._has_converged(spent):
                return
            steps, size = effort.steps * max(1.0, spent) ** 0.5, effort.round_size
            if clock.limited:
                size = max(size, self.request.workers)
                fewest_runs = size if self.wants_front else self.request.workers
                steps = min(steps, max(FEWEST_STEPS, 2 * steps_per_s * clock.left_s / fewest_runs))
            runner.perform(plan(number), size, int(steps), clock)

    def _has_converged(self, spent: float) -> bool:
        """`spent` is the work so far, as a multiple of the usual effort."""
        if not self.clock.limited:
            return spent >= (0.9 if self.runner.layouts else 3)
        if self.wants_front:
            return bool(self.runner.layouts) and spent >= 4
        bests = self.runner.fresh_bests
        least = min(bests, default=0) * (1 + 1e-5) + 1e-6 * self.floors[self.goal.objective]
        return spent >= 1.5 and sum(best <= least for best in bests) >= AGREEING_RUNS
