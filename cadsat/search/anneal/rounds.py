"""Sends rounds of independent runs to an executor, and keeps what they find."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, wait
from dataclasses import dataclass, field

import numpy as np

from cadsat.model.layout import OBJECTIVE_KEYS, Trace
from cadsat.model.space import Array
from cadsat.search.anneal.run import Outcome, Run, anneal
from cadsat.search.clock import Clock
from cadsat.search.compile.build import Problem
from cadsat.search.goal import NEGLIGIBLE, Goal
from cadsat.search.kernel.archive import floors
from cadsat.search.kernel.state import Solution
from cadsat.search.pareto.front import undominated

Supply = Iterator[tuple[Goal, Solution | None]]  # for each run, its goal and perhaps a start
Plan = Callable[[int], Supply]  # by the number of the round


@dataclass
class Runner:
    problem: Problem
    goal: Goal
    seed: int
    executor: Executor
    archives: bool
    on_wait: Callable[[], None]
    results: list[Solution] = field(default_factory=list)  # allowed by the goal
    archive: list[Solution] = field(default_factory=list)  # allowed too, and undominated
    nearest_miss: Solution | None = None
    steps: int = 0
    fresh_bests: list[float] = field(default_factory=list)  # of the runs that had no start
    _numbers: Iterator[int] = field(default_factory=lambda: itertools.count(1))
    _milestones: list[tuple[int, Array]] = field(default_factory=list)

    def perform(self, supply: Supply, count: int, steps: int, clock: Clock) -> None:
        """One round. Each run has a seed of its own and outcomes count in the order of the runs,
        so the number of workers changes nothing.
        """
        runs = [
            Run(goal, steps, (self.seed, next(self._numbers)), start and start.spots, self.archives)
            for goal, start in itertools.islice(supply, count)
        ]
        futures = [self.executor.submit(anneal, self.problem, run, clock) for run in runs]
        with clock.heeding_interrupts():
            while wait(futures, timeout=0.1).not_done:
                self.on_wait()
        if clock.stop.is_set():
            wait([future for future in futures if not future.cancel()], timeout=2)
        gathered = []
        for run, future in zip(runs, futures, strict=True):
            if clock.stop.is_set() and not _succeeded(future):
                continue
            outcome = future.result()
            self._milestones += [(self.steps + at, seen) for at, seen in outcome.milestones]
            self.steps += outcome.steps
            self.keep(outcome.found)
            gathered += self.goal.allowed(outcome.archive)
            if run.start is None and (best := self.goal.best(outcome.found)):
                self.fresh_bests.append(best.measures[self.goal.objective])
        self.archive = undominated(self.archive + gathered, floors(self.problem))

    def keep(self, layouts: Sequence[Solution]) -> None:
        allowed = self.goal.allowed(layouts)
        self.results += allowed
        self._milestones += [(self.steps, found.measures) for found in allowed]
        if layouts and not allowed:
            misses = [*layouts, *filter(None, [self.nearest_miss])]
            self.nearest_miss = self.goal.nearest(self.problem, misses)

    @property
    def layouts(self) -> list[Solution]:
        return self.results + self.archive

    def history(self, objectives: Sequence[int]) -> tuple[Trace, ...]:
        """Each objective's least value so far, with the runs laid end to end."""
        final = [(self.steps, found.measures) for found in self.layouts]
        steps, measures = map(np.array, zip(*self._milestones, *final, strict=True))
        allowed = (measures <= self.goal.most).all(axis=1)
        steps, least = steps[allowed], np.minimum.accumulate(measures[allowed])
        last_at_step = np.diff(steps, append=math.inf) > 0
        steps, least = steps[last_at_step], least[last_at_step]
        traces = []
        for k in objectives:
            shown = -np.diff(least[:, k], prepend=math.inf) > 1e-4 * least[:, k] + NEGLIGIBLE[k]
            shown[-1] = True
            evaluations, best = tuple(steps[shown].tolist()), tuple(least[shown, k].tolist())
            traces.append(Trace("annealing", OBJECTIVE_KEYS[k], evaluations, best))
        return tuple(traces)


def _succeeded(future: Future[Outcome]) -> bool:
    return future.done() and not future.cancelled() and future.exception() is None
