"""The last step of a run: with every option and neighbour fixed, SQP finds the exact positions."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.optimize import minimize

from cadsat.model.mass import M2_PER_MM2
from cadsat.model.space import Array
from cadsat.search.clock import Clock
from cadsat.search.compile.build import DISTANCE, Problem, record
from cadsat.search.goal import Goal
from cadsat.search.kernel.gaps import gap_mm, zone_gap_mm
from cadsat.search.kernel.jit import Table, inline, kernel
from cadsat.search.kernel.state import (
    BREACH_MM,
    COM_OFFSET,
    CROWDING,
    MASS_DIFFERENCE,
    MOI,
    OVERLAP,
    POI,
    Solution,
    State,
    center_of_mass_mm,
    distance_mm,
    measured,
    products_kg_m2,
    state_at,
    weigh_all,
)

# SLSQP is dense: an iteration costs about variables² times terms, and must not outweigh the walk.
MOST_VARIABLES, MOST_WORK, MOST_ITERATIONS = 400, 4e8, 30
STEP_MM = 1e-3  # of the central differences, which are exact on the quadratic terms

# A term is `scale * (quantity - offset)`. The first is minimised and the others stay positive.
MEASURE, SQUARED_MEASURE, CENTER, PRODUCT, GAP, ZONE, SPAN = range(7)
Term = tuple[int, int, int, float, float]
TERM = record(kind=int, one=int, other=int, scale=float, offset=float)
VARIABLE = record(component=int, axis=int)


@inline
def _quantity(problem: Problem, state: State, kind: int, one: int, other: int) -> float:
    if kind == GAP:
        return gap_mm(state.spots[one], state.spots[other], np.inf)
    if kind == ZONE:
        return zone_gap_mm(state.spots[one], problem.zones[other])
    if kind == SPAN:
        return distance_mm(state.spots[one], state.spots[other])
    if kind == CENTER:
        return center_of_mass_mm(problem, state.sums[0])[one]
    if kind == PRODUCT:
        return products_kg_m2(problem, state.sums[0])[one]
    measure: float = state.sums[0].measures[one]
    return measure if kind == MEASURE else measure * measure


@inline
def _add_terms(problem: Problem, state: State, terms: Table, factor: float, row: Array) -> None:
    weigh_all(problem, state)
    for k in range(len(terms)):
        term = terms[k]
        quantity = _quantity(problem, state, term.kind, term.one, term.other)
        row[k] += factor * term.scale * (quantity - term.offset)


@kernel
def _evaluate(
    problem: Problem, state: State, terms: Table, variables: Table, values: Array
) -> None:
    """Row 0 of `values` gets the terms, and each further row their slopes along one variable."""
    _add_terms(problem, state, terms, 1.0, values[0])
    for index in range(len(variables)):
        position, axis = state.spots[variables[index].component].position_mm, variables[index].axis
        middle = position[axis]
        for step in (STEP_MM, -STEP_MM):
            position[axis] = middle + step
            _add_terms(problem, state, terms, 0.5 / step, values[index + 1])
        position[axis] = middle


def polish(problem: Problem, found: Solution, goal: Goal, clock: Clock) -> Solution:
    """The nearest optimum. It can break a rule, so the caller checks."""
    state = state_at(problem, found.spots)
    options = problem.options[state.spots["option"]]
    free = options["high_mm"] > options["low_mm"]
    hopeless = found.measures[OVERLAP] + found.measures[CROWDING] > problem.scale.length_mm / 2
    if hopeless or not (0 < free.sum() <= MOST_VARIABLES and clock.left_s):
        return found
    variables = np.array([*zip(*np.nonzero(free), strict=True)], VARIABLE)
    terms = np.array([*_goal_terms(problem, found, goal), *_rule_terms(problem, state.spots)], TERM)
    positions = state.spots["position_mm"]
    # In these units MOI curves about equally along every variable, which is SLSQP's first guess.
    masses = problem.parts["mass_kg"][variables["component"]] / problem.scale.mass_kg
    unit_mm = np.maximum(masses, 0.01) ** -0.5

    def table(x: Array, slopes: bool) -> Array:
        positions[free] = x * unit_mm
        values = np.zeros((1 + slopes * len(variables), len(terms)))
        _evaluate(problem, state, terms, variables[: len(values) - 1], values)
        return np.asarray(values[1:].T * unit_mm if slopes else values[0])

    def heed_clock(_: Array) -> None:
        if not clock.left_s:
            raise StopIteration

    result = minimize(
        lambda x: table(x, False)[0],
        positions[free] / unit_mm,
        jac=lambda x: table(x, True)[0].copy(),
        bounds=np.column_stack([options[end][free] / unit_mm for end in ("low_mm", "high_mm")]),
        constraints={
            "type": "ineq",
            "fun": lambda x: table(x, False)[1:],
            "jac": lambda x: table(x, True)[1:],
        },
        method="SLSQP",
        callback=heed_clock,
        options={
            "maxiter": min(MOST_ITERATIONS, 1 + int(MOST_WORK / len(variables) ** 2 / len(terms))),
            "ftol": 1e-9 if goal.objective in (MOI, MASS_DIFFERENCE) else 1e-16,
        },
    )
    positions[free] = result.x * unit_mm
    return measured(problem, state.spots) if np.isfinite(result.x).all() else found


def _goal_terms(problem: Problem, found: Solution, goal: Goal) -> Iterator[Term]:
    """The objective, then the limits. Norms are squared, since they have a kink at zero."""
    mass, length, inertia = problem.scale
    as_mm = {MOI: length / inertia, POI: length / inertia, COM_OFFSET: 1.0}
    if goal.objective in (POI, COM_OFFSET):
        yield SQUARED_MEASURE, goal.objective, 0, as_mm[goal.objective] ** 2, 0.0
    else:
        yield MEASURE, MOI, 0, 0.4 / (mass * M2_PER_MM2), found.measures[MOI]
    for measure, scale in as_mm.items():
        limit = goal.limits[measure] * (1 - 1e-7)
        if limit * scale < 1e-3 and measure != MOI:  # too small a ball to find: use a cube in it
            for axis in range(3):
                yield from _within(PRODUCT if measure == POI else CENTER, axis, scale, limit / 2)
        elif np.isfinite(limit):
            yield SQUARED_MEASURE, measure, 0, -scale / (2 * limit + 1e-12), limit**2


def _within(kind: int, axis: int, scale: float, limit: float) -> Iterator[Term]:
    return ((kind, axis, 0, sign * scale, -sign * limit) for sign in (1, -1))


def _rule_terms(problem: Problem, spots: Table) -> Iterator[Term]:
    whole = problem.whole[0]
    for axis, tolerance in enumerate(whole["tolerance_mm"]):
        if np.isfinite(tolerance):
            yield from _within(CENTER, axis, 1.0, max(0.0, tolerance - BREACH_MM))
    for one, other in _neighbours(spots, whole["clearance_mm"] + 0.2 * problem.scale.length_mm):
        if not problem.parts["pinned"][[one, other]].all():
            yield GAP, one, other, 1.0, whole["clearance_mm"]
    for one, (part, option) in enumerate(
        zip(problem.parts, problem.options[spots["option"]], strict=True)
    ):
        for zone in range(option["first_zone"], option["end_zone"]):
            yield ZONE, one, zone, 1.0, 0.0
        for other, kind, least, most in problem.links[
            part["first_link"] : part["end_link"]
        ].tolist():
            for sign, end in ((1.0, least), (-1.0, most)):
                if kind == DISTANCE and one < other and 0 < end < np.inf:
                    yield SPAN, one, other, sign, end


def _neighbours(spots: Table, near_mm: float) -> list[list[int]]:
    """Pairs that are close, and each spot with the next one that it faces along each axis."""
    offsets = spots["position_mm"] - spots["position_mm"][:, None]
    gaps = np.abs(offsets) - spots["half_mm"] - spots["half_mm"][:, None]
    paired = gaps.max(axis=2) < near_mm
    facing = (np.median(gaps, axis=2) < 0) & (spots["module"] == spots["module"][:, None])
    for axis in range(3):
        ahead = np.where(
            facing & (offsets[..., axis] > 0) & (gaps[..., axis] > -1e-3), gaps[..., axis], np.inf
        )
        paired |= np.isfinite(ahead) & (ahead == ahead.min(axis=1, keepdims=True))
    pairs: list[list[int]] = np.argwhere(np.triu(paired | paired.T, 1)).tolist()
    return pairs
