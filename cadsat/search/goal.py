"""What one search is after."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cadsat.model.errors import DisagreementError
from cadsat.model.layout import OBJECTIVE_KEYS, Bound
from cadsat.model.space import Array
from cadsat.search.compile.build import Problem
from cadsat.search.kernel.state import (
    BREACH_MM,
    COM_OFFSET,
    MASS_DIFFERENCE,
    MEASURES,
    MOI,
    OBJECTIVES,
    POI,
    Solution,
)

Limits = tuple[float, ...]  # one per objective
NO_LIMITS: Limits = (math.inf,) * OBJECTIVES

# Per objective, what rounding leaves of a true zero.
NEGLIGIBLE = (1e-9, 1e-13, 1e-10, 1e-6)


def _tie(value: float, objective: int) -> float:
    """The most that still counts as equal to a value."""
    return float(value * (1 + 1e-9) + NEGLIGIBLE[objective])


def unit_prices(problem: Problem) -> Array:
    """Per measure, the price at which one component's doing costs about one unit of energy."""
    mass, length, inertia = problem.scale
    modules, parts = len(problem.modules), len(problem.parts)
    per_mm = np.array([parts, parts, 3, 3, 1]) / length
    return np.array([modules / mass, 1 / inertia, 1 / inertia, *per_mm])


class Goal(NamedTuple):
    objective: int = MOI
    limits: Limits = NO_LIMITS

    @property
    def most(self) -> Array:
        """The most that each measure may be, with room for rounding."""
        limits = np.maximum(np.multiply(self.limits, 1 + 1e-12), NEGLIGIBLE)
        return np.array([*limits, *[BREACH_MM] * (MEASURES - OBJECTIVES)])

    def allowed(self, candidates: Sequence[Solution]) -> list[Solution]:
        """Those that are valid and within the limits."""
        measures = np.array([found.measures for found in candidates]).reshape(-1, MEASURES)
        within = (measures <= self.most).all(axis=1)
        return [candidates[index] for index in np.flatnonzero(within).tolist()]

    def tied_with(self, found: Solution) -> Goal:
        """The least MOI among the layouts as good as this one."""
        limits = [*self.limits]
        limits[self.objective] = min(
            limits[self.objective], _tie(found.measures[self.objective], self.objective)
        )
        return Goal(MOI, tuple(limits))

    def best(self, candidates: Sequence[Solution]) -> Solution | None:
        """The best of the candidates that are allowed. MOI breaks ties, and then the others."""
        allowed = self.allowed(candidates)
        if not allowed:
            return None
        values = np.array([found.measures for found in allowed])
        rows = np.arange(len(allowed))
        for k in (self.objective, MOI, COM_OFFSET, POI, MASS_DIFFERENCE):
            rows = rows[values[rows, k] <= _tie(values[rows, k].min(), k)]
        return allowed[int(rows[0])]

    def nearest(self, problem: Problem, misses: Sequence[Solution]) -> Solution:
        """A valid layout over a limit is nearer than any that breaks a rule."""
        prices, most = unit_prices(problem), self.most
        return min(
            misses, key=lambda miss: (not miss.valid, np.maximum(miss.measures - most, 0) @ prices)
        )

    def bound(self, lower: float | None, best: Solution) -> Bound | None:
        """A lower bound on the objective, as proof of the best layout where the two meet."""
        if lower is None:
            return None
        reached = float(best.measures[self.objective])
        if lower > _tie(reached, self.objective):
            raise DisagreementError(
                f"The bound {lower} is above a layout's {reached}. This is a defect in cadsat."
            )
        proven = reached <= lower * (1 + 1e-6) + NEGLIGIBLE[self.objective]
        return Bound(OBJECTIVE_KEYS[self.objective], float(lower), bool(proven))
