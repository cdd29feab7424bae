"""How much work a satellite deserves. It is counted in steps, so that it is the same everywhere."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cadsat.search.compile.build import NO_AXIS, Problem
from cadsat.search.kernel.moves import CROWD

MOST_WORK = 80e6  # in steps of a stack, which take about half a microsecond


class Effort(NamedTuple):
    steps: int  # of one run
    runs: int

    @property
    def total(self) -> int:
        return self.steps * self.runs

    @property
    def round_size(self) -> int:
        """Runs that go out together. Later rounds start from what earlier ones found."""
        return 16 if self.runs >= 48 else 8 if self.runs >= 16 else 4


def effort_for(problem: Problem, *, front: bool) -> Effort:
    """A front needs many runs; one objective gains more from few long ones."""
    parts = len(problem.parts)
    fewest, most = (24, min(120, 24 + 6 * parts)) if front else (8, 48)
    affordable = MOST_WORK / _step_cost(problem)
    steps = min((6_000 if front else 10_000) * parts**1.4, affordable / fewest)
    return Effort(int(steps), int(min(most, affordable / steps + 0.5)))


def _step_cost(problem: Problem) -> float:
    """Making room in a wall or free module looks at every pair of its members."""
    possible = problem.possible
    members = (possible / possible.sum(axis=1, keepdims=True)).sum(axis=0)
    in_bays = members[problem.modules["axis"] == NO_AXIS]
    costs = np.minimum(in_bays, CROWD) / 2 + in_bays / 10
    zones = len(problem.zones) / len(problem.options)
    return float(1 + in_bays @ costs / len(possible) + zones / 10)
