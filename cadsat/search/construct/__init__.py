"""Finds a valid layout where there is little room to spare, for the search to improve on.

Best fit (`orders`) packs boxes. Basin hopping (`hopping`) packs cylinders, and mends what best fit
leaves: components left over, distance rules and the centre of mass.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from cadsat.search.clock import Clock
from cadsat.search.compile.build import Problem
from cadsat.search.construct.hopping import Hopper
from cadsat.search.construct.orders import Packer
from cadsat.search.construct.task import PLACE, UNPLACED, Task, task_of
from cadsat.search.kernel.jit import Table, new_random
from cadsat.search.kernel.state import Solution, measured, spots_at

WORK_PER_EFFORT = 150_000_000  # about a second
BURST = 3_000_000  # work between two looks at the clock
CANDIDATES = 16  # orders that best fit starts with; half are dropped in each round


def first_layouts(
    problem: Problem, seed: int | tuple[int, ...], effort: float, clock: Clock
) -> list[Solution]:
    """One valid layout, or else the nearest misses. `effort` is in units of about a second's work.

    The same seed and effort give the same layouts, unless the clock cuts them short.
    """
    misses = []
    for places in _Attempt(task_of(problem), seed, clock).layouts(effort * WORK_PER_EFFORT):
        found = measured(problem, spots_at(places["option"], places["position_mm"]))
        if found.valid:
            return [found]
        misses.append(found)
    return misses


class _Attempt:
    def __init__(self, task: Task, seed: int | tuple[int, ...], clock: Clock) -> None:
        self.task, self.clock = task, clock
        self.random = np.random.default_rng(seed)
        self.rng = new_random(int(self.random.integers(1 << 62)))

    def layouts(self, work: float) -> Iterator[Table]:
        task = self.task
        first = task.shapes[task.first_option[:, 0]]
        volumes = task.volumes_mm3 * (1 - first["immovable"])
        round_share = volumes[first["radius_mm"] > 0].sum() / max(volumes.sum(), 1e-300)
        start = np.zeros(len(first), PLACE)
        start["option"] = UNPLACED
        if volumes.any() and round_share < 0.5:
            share = 0.3 if round_share or len(task.links) else 0.8
            start, cost = self._best_fit(share * work)
            work *= 1 - share
            if cost == 0:
                yield start
        yield self._hop(start, work)

    def _best_fit(self, work: float) -> tuple[Table, float]:
        """Successive halving: many policies get a little work, and the better ones more."""
        packer = Packer(self.task)
        candidates = [packer.candidate(self.random) for _ in range(CANDIDATES)]
        per_round = work / CANDIDATES.bit_length()
        while True:
            for candidate in candidates:
                left = per_round / len(candidates)
                while left > 0:
                    left -= packer.improve(candidate, int(min(left, BURST)) + 1, self.rng)
                    if candidate.cost == 0 or not self.clock.left_s:
                        return candidate.places, candidate.cost
            candidates.sort(key=lambda candidate: candidate.cost)
            if len(candidates) == 1:
                return candidates[0].places, candidates[0].cost
            del candidates[len(candidates) // 2 :]

    def _hop(self, start: Table, work: float) -> Table:
        hopper = Hopper(self.task, start)
        while True:
            work -= hopper.improve(BURST, self.rng)
            if work <= 0 or hopper.done or not self.clock.left_s:
                return hopper.best
