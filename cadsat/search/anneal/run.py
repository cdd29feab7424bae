"""One independent run of the joint search: find prices for the rules, anneal, polish."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from cadsat.model.space import Array
from cadsat.search.anneal.polish import polish
from cadsat.search.clock import Clock
from cadsat.search.compile.build import Problem
from cadsat.search.goal import Goal, unit_prices
from cadsat.search.kernel.archive import floors, new_archive
from cadsat.search.kernel.jit import Table, new_random
from cadsat.search.kernel.metropolis import AIM, walk
from cadsat.search.kernel.state import (
    COM_OFFSET,
    MEASURES,
    MOI,
    POI,
    Solution,
    measured,
    refresh,
    spots_at,
    state_at,
)
from cadsat.search.kernel.trial import new_trial
from cadsat.search.pareto.front import undominated

LONGEST_WALK = 20_000  # steps between two looks at the clock
OFTEN_OVER = 0.7  # the share of steps over a limit at which its price goes up


class Stage(NamedTuple):
    share: float  # of the run
    hot: float  # temperatures, in a typical component's inertia
    cold: float
    rounds: int
    price_rise: float  # per round


# A price just high enough to keep its rule gives the smoothest landscape. The pilot finds it.
PILOT = Stage(0.10, 0.3, 0.03, 40, 1.15)
MELT = Stage(0.40, 1.0, 0.14, 20, 1.0)
FREEZE = Stage(0.40, 0.14, 0.02, 30, 1.1)
QUENCH = Stage(0.10, 0.02, 0.0005, 10, 1.3)


class Run(NamedTuple):
    goal: Goal
    steps: int
    seed: tuple[int, ...]
    start: Table | None = None  # spots to improve on, without melting them
    archive: bool = False


class Outcome(NamedTuple):
    found: list[Solution]  # the run's own results, valid or not
    archive: list[Solution]
    milestones: list[tuple[int, Array]]  # steps and measures, each time that its best improved
    steps: int


def anneal(problem: Problem, run: Run, clock: Clock) -> Outcome:
    """The same run gives the same outcome, unless the clock hurries it."""
    if not clock.left_s:
        return Outcome([], [], [], 0)
    random = np.random.default_rng(run.seed)
    walker = _Walker(problem, run, random)
    stages = [MELT, FREEZE, QUENCH] if run.start is None else [FREEZE, QUENCH]
    shares_left = PILOT.share + sum(stage.share for stage in stages) + 0.08  # and the polish
    for stage in (PILOT, *stages):
        if stage is MELT and not walker.milestones:
            # Prices that rose in vain freeze the walk in a near miss. Heat it past some of them.
            rise = (walker.aim["prices"] / unit_prices(problem)).max()
            stage = MELT._replace(hot=max(1.0, rise) ** random.random() ** 2)
        walker.cool(stage, clock.share(stage.share / shares_left))
        shares_left -= stage.share
        if stage is PILOT:
            walker.aim["prices"] *= random.uniform(0.4, 1.0, MEASURES)  # the pilot overshoots
            if run.start is not None:
                walker.state = state_at(problem, run.start)
    ends = [measured(problem, walker.state.spots)]
    if math.isfinite(walker.aim["best"][0]):
        ends.insert(0, measured(problem, walker.best))
        if (ends[0].spots["option"] == ends[1].spots["option"]).all():
            ends.pop()
    polished = [polish(problem, end, run.goal, clock) for end in ends]
    kept = undominated(walker.archive.found(), floors(problem))
    archive = [Solution(*map(np.copy, found)) for found in kept]  # frees the rest
    return Outcome(polished + ends, archive, walker.milestones, walker.steps)


class _Walker:
    def __init__(self, problem: Problem, run: Run, random: np.random.Generator) -> None:
        self.problem, self.run, self.steps = problem, run, 0
        self.milestones: list[tuple[int, Array]] = []
        self.rng = new_random(*run.seed)
        self.longest_reach_mm = 2 * problem.scale.length_mm
        self.state = state_at(problem, spots_at(*problem.scattered(random)))
        self.best = self.state.spots.copy()
        self.archive = new_archive(problem, wanted=run.archive)
        self.aim = np.zeros(1, AIM)
        aim, objective = self.aim[0], run.goal.objective
        aim["best"], aim["prices"] = math.inf, unit_prices(problem)
        # MOI sets the temperature scale. For the others the best scale varies, so runs differ.
        keenness = 1.0 if objective == MOI else 30 ** random.uniform(0.2, 1.0)
        aim["weights"][objective] = keenness * aim["prices"][objective]
        aim["limits"] = run.goal.most
        near_zero = floors(problem) * 0.01 ** random.random()
        for measure in (POI, COM_OFFSET):  # a walk cannot hit zero; the polish can
            aim["limits"][measure] = max(aim["limits"][measure], near_zero[measure])

    def cool(self, stage: Stage, clock: Clock) -> None:
        aim = self.aim[0]
        for index in range(stage.rounds):
            temperature = stage.hot * (stage.cold / stage.hot) ** (index / (stage.rounds - 1))
            steps = math.ceil(self.run.steps * stage.share / stage.rounds)
            aim["over"], best_before = 0, aim["best"]
            done = self._walk(temperature, steps, clock.share(1 / (stage.rounds - index)))
            aim["prices"][aim["over"] > OFTEN_OVER * done] *= stage.price_rise
            self.steps += done
            if aim["best"] < best_before:
                self.milestones.append((self.steps, measured(self.problem, self.best).measures))

    def _walk(self, temperature: float, steps: int, clock: Clock) -> int:
        if not clock.left_s:
            return 0
        refresh(self.problem, self.state)  # running sums drift
        trial = new_trial(self.state, self.rng)
        reach_mm = self.longest_reach_mm * math.sqrt(temperature)
        done = 0
        while done < steps and not (done and clock.spent > 0.9):
            # Bursts that grow with the run keep a short time limit however slow a step is.
            longest = 200 + (self.steps + done) // 50 if clock.limited else steps
            burst = min(steps - done, longest, LONGEST_WALK)
            shared = (self.problem, self.state, trial, self.aim, self.best, self.archive)
            walk(*shared, temperature, reach_mm, burst)
            done += burst
        return done
