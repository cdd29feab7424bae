"""Sends rounds of independent runs to an executor, and keeps what they find."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, wait
from dataclasses import dataclass, field

import numpy as np

from cadsat.model.layout import OBJECTIVE_KEYS, Trace
from cadsat.model.space import Array
from cadsat.search.anneal import Outcome, Run, anneal
from cadsat.search.clock import Clock
from cadsat.search.front import undominated
from cadsat.search.goal import NEGLIGIBLE, Goal
from cadsat.search.harvest import floors
from cadsat.search.problem import Problem
from cadsat.search.state import Found


@dataclass
class Runner:
    problem: Problem
    goal: Goal
    seed: int
    executor: Executor
    on_wait: Callable[[], None]
    results: list[Found] = field(default_factory=list)  # allowed by the goal
    harvest: list[Found] = field(default_factory=list)  # allowed too, and undominated
    nearest_miss: Found | None = None
    steps: int = 0
    _planned: int = 0
    _milestones: list[tuple[int, Array]] = field(default_factory=list)

    def plan(
        self, goal: Goal, steps: int, start: Found | None = None, harvest: bool = False
    ) -> Run:
        """A run with a seed of its own, whichever worker takes it."""
        self._planned += 1
        return Run(goal, steps, (self.seed, self._planned), start and start.spots, harvest)

    def perform(self, runs: Sequence[Run], clock: Clock) -> list[Outcome]:
        """Outcomes count in the order of the runs, so the number of workers changes nothing."""
        futures = [self.executor.submit(anneal, self.problem, run, clock) for run in runs]
        with clock.heeding_interrupts():
            while wait(futures, timeout=0.1).not_done:
                self.on_wait()
        if clock.stop.is_set():
            wait([future for future in futures if not future.cancel()], timeout=2)
            futures = [future for future in futures if _succeeded(future)]
        outcomes = [future.result() for future in futures]
        for outcome in outcomes:
            self._milestones += [(self.steps + at, seen) for at, seen in outcome.milestones]
            self.steps += outcome.steps
            self.keep(outcome.found)
        gathered = [found for outcome in outcomes for found in outcome.harvest]
        self.harvest = undominated(self.harvest + self.goal.allowed(gathered), floors(self.problem))
        return outcomes

    def keep(self, layouts: Sequence[Found]) -> None:
        allowed = self.goal.allowed(layouts)
        self.results += allowed
        self._milestones += [(self.steps, found.measures) for found in allowed]
        if layouts and not allowed:
            misses = [*layouts, *filter(None, [self.nearest_miss])]
            self.nearest_miss = self.goal.nearest(self.problem, misses)

    @property
    def layouts(self) -> list[Found]:
        return self.results + self.harvest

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
