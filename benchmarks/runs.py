"""One timed run of each contender. Reading, compiling and verifying are outside the clock."""

from __future__ import annotations

import gc
import math
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np
from pymoo.algorithms.moo.cmopso import CMOPSO
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize

from benchmarks import peers
from benchmarks.results import (
    GENETIC,
    MODE,
    NSGA,
    NSGA_REPAIRED,
    SWARM,
    TABU,
    Assignment,
    Front,
    Point,
    hypervolume,
)
from cadsat.model.errors import DisagreementError, NoLayoutError
from cadsat.model.layout import Layout
from cadsat.model.satellite import Satellite
from cadsat.proofs.domains import Domains
from cadsat.search.clock import Clock
from cadsat.search.compile.build import Indices, build_problem
from cadsat.search.compile.convert import to_layout
from cadsat.search.goal import NO_LIMITS
from cadsat.search.kernel.state import MOI, POI, measured, spots_at
from cadsat.search.paper import method as paper
from cadsat.search.paper import tabu
from cadsat.search.paper.settings import PaperSettings
from cadsat.search.request import Request
from cadsat.search.solve import solve
from cadsat.verifier import verify

AGREEMENT_KG_M2 = 1e-5  # the verifier weighs meshes, which differ a little from true cylinders
WARM_UP = PaperSettings(iterations=1, generations=1)
PEER_SETUPS = {
    SWARM: (CMOPSO, peers.Placing),
    NSGA: (NSGA2, peers.Placing),
    NSGA_REPAIRED: (NSGA2, peers.PlacingWithRepair),
}


def run_tabu(satellite: Satellite, settings: PaperSettings, seed: int) -> Assignment:
    budget = tabu.budget_of(Domains(satellite), build_problem(satellite))
    paper.assign(budget, WARM_UP, seed, Clock())
    began = _start_clock()
    modules, trace = paper.assign(budget, settings, seed, Clock())
    wall_s = time.perf_counter() - began
    history = [*zip(trace.evaluations, trace.best, strict=True)]
    return _assignment(TABU, seed, wall_s, satellite, modules, history)


def run_ga(satellite: Satellite, settings: PaperSettings, seed: int) -> Assignment:
    """A generation is as large as a neighbourhood of the tabu search, and there are as many."""
    problem = peers.Assigning(tabu.budget_of(Domains(satellite), build_problem(satellite)))
    algorithm = GA(
        settings.neighbours,
        sampling=IntegerRandomSampling(),
        crossover=UniformCrossover(),
        mutation=peers.Reassign(),
    )
    algorithm.mating.eliminate_duplicates = peers.RedrawInvalid(problem)
    history = []

    def note(state: Any) -> None:
        if state.opt[0].feas:
            history.append((state.evaluator.n_eval, float(state.opt[0].f)))

    began = _start_clock()
    best = minimize(problem, algorithm, ("n_gen", settings.iterations), seed=seed, callback=note)
    wall_s = time.perf_counter() - began
    return _assignment(GENETIC, seed, wall_s, satellite, problem.modules(best.X), history)


def run_mode(satellite: Satellite, settings: PaperSettings, seed: int) -> Front:
    problem = build_problem(satellite)
    modules = problem.options["module"][problem.first_option[:, 0]]
    paper.place(problem, modules, WARM_UP, seed, Clock(), lambda _: None)
    began = _start_clock()
    members, (moi, _) = paper.place(problem, modules, settings, seed, Clock(), lambda _: None)
    wall_s = time.perf_counter() - began
    valid = [member for member in members if member.valid]
    _verify_least_moi(satellite, [to_layout(satellite, problem, member) for member in valid])
    generations = [evaluations // settings.population for evaluations in moi.evaluations]
    return Front(
        method=MODE,
        seed=seed,
        wall_s=wall_s,
        points=[member.measures[[MOI, POI]].tolist() for member in valid],
        history=[*zip(generations, moi.best, moi.mean, strict=True)],
    )


def run_peer(satellite: Satellite, settings: PaperSettings, seed: int, *, method: str) -> Front:
    """pymoo's algorithm with its default operators. Its final front goes to the verifier."""
    algorithm, formulation = PEER_SETUPS[method]
    problem = formulation(build_problem(satellite))
    problem.evaluate(problem.xl)
    noted = {*np.geomspace(1, settings.generations, 100).round().astype(int)}
    history, fronts = [], []

    def note(state: Any) -> None:
        if state.n_gen in noted and state.opt[0].feas:
            moi = state.pop.get("F")[state.pop.get("feas"), 0]
            history.append((state.n_gen, float(moi.min()), float(moi.mean())))
            fronts.append((time.perf_counter() - began, state.opt.get("F")))

    began = _start_clock()
    until = "n_gen", settings.generations
    best = minimize(problem, algorithm(settings.population), until, seed=seed, callback=note)
    front = Front(method=method, seed=seed, wall_s=time.perf_counter() - began, points=[])
    if best.X is None:
        return front
    options, positions_mm, _ = problem.decoded(best.X)
    layouts = [
        to_layout(satellite, problem.problem, measured(problem.problem, spots_at(*member)))
        for member in zip(options, positions_mm, strict=True)
    ]
    return replace(
        front,
        points=best.F.tolist(),
        history=history,
        progress=[(seconds, hypervolume(points)) for seconds, points in fronts],
        disagreement_kg_m2=max(
            map(disagreement_kg_m2, [satellite] * len(layouts), layouts, best.F)
        ),
    )


def run_joint(satellite: Satellite, limit_s: float, seed: int, *, method: str, jobs: int) -> Front:
    """The front that `cadsat optimize --time-limit` delivers, seen in MOI and POI alone."""
    began = _start_clock()
    with ThreadPoolExecutor(jobs) as threads:
        request = Request(
            method="joint",
            minimize=None,
            limits=NO_LIMITS,
            start=None,
            seed=seed,
            time_limit_s=limit_s,
            paper=None,
            executor=threads,
            workers=jobs,
            progress=lambda _: None,
        )
        try:
            front = solve(satellite, request).front
        except NoLayoutError:
            front = ()
    wall_s = time.perf_counter() - began
    _verify_least_moi(satellite, front)
    points = [*map(_point, front)]
    return Front(method=method, seed=seed, wall_s=wall_s, points=points, time_limit_s=limit_s)


def disagreement_kg_m2(satellite: Satellite, layout: Layout, claimed: Point) -> float:
    """How far the verifier is from a claimed MOI and POI. Raises if it rejects the claim."""
    verification = verify(satellite, layout)
    true = verification.objectives.moi_kg_m2, verification.objectives.poi_kg_m2
    if not verification.valid or not math.dist(claimed, true) <= AGREEMENT_KG_M2:
        raise DisagreementError(f"Claimed {claimed}, verified {true}: {verification.findings}")
    return math.dist(claimed, true)


def _verify_least_moi(satellite: Satellite, layouts: Sequence[Layout]) -> None:
    for layout in sorted(layouts, key=_point)[:1]:
        disagreement_kg_m2(satellite, layout, _point(layout))


def _point(layout: Layout) -> tuple[float, float]:
    assert layout.objectives
    return layout.objectives.moi_kg_m2, layout.objectives.poi_kg_m2


def _assignment(
    method: str,
    seed: int,
    wall_s: float,
    satellite: Satellite,
    modules: Indices,
    history: list[tuple[int, float]],
) -> Assignment:
    heights_mm = [component.size_mm[peers.Z] for component in satellite.components]
    used_mm = np.bincount(modules, heights_mm, len(satellite.modules)).tolist()
    return Assignment(
        method=method,
        seed=seed,
        wall_s=wall_s,
        mass_difference_kg=history[-1][1],
        occupancy={
            module.name: used / module.cavity.size_mm[peers.Z]
            for module, used in zip(satellite.modules, used_mm, strict=True)
        },
        history=history,
    )


def _start_clock() -> float:
    # pymoo makes much garbage; it should not pay for sweeping Numba's and CadQuery's objects too.
    gc.freeze()
    return time.perf_counter()
