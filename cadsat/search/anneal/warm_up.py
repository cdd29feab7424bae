"""Compiles or loads the annealer's kernels, by a run on a toy."""

from __future__ import annotations

import threading
from functools import cache

from cadsat.model.parts import Component, Module
from cadsat.model.satellite import Satellite
from cadsat.search.anneal.run import Run, anneal
from cadsat.search.clock import Clock
from cadsat.search.compile.build import build_problem
from cadsat.search.kernel.problem import MOI, POI
from cadsat.search.pareto.space import Space
from cadsat.search.subproblem import Subproblem

_LOCK = threading.Lock()


def warm_up() -> None:
    with _LOCK:
        _run_toy()


def toy() -> Satellite:
    stack = Module("stack", (0, 0, 0), (9, 9, 9), wall_mm=(1, 1, 0), mass_kg=1)
    return Satellite("toy", (stack,), (Component("part", (1, 1, 1), 1),))


@cache
def _run_toy() -> None:
    problem = build_problem(toy())
    anneal(problem, Run(Subproblem(), 100, (0,), space=Space.of(problem, (MOI, POI))), Clock())
