import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks import peers, runs
from benchmarks.figures import draw
from benchmarks.results import JOINT, JOINT_FREE, NSGA, PEERS, Front, Results, hypervolume
from benchmarks.tables import tables
from cadsat.files.layout import read_layout
from cadsat.files.project import read_project
from cadsat.model.errors import DisagreementError
from cadsat.proofs.domains import Domains
from cadsat.search.compile.build import build_problem
from cadsat.search.paper import tabu
from cadsat.search.paper.settings import PaperSettings


@pytest.fixture(scope="module")
def free(geometry):
    return read_project(geometry / "paper-12u" / "satellite.toml")


def test_every_contender_runs_is_verified_and_is_drawn(geometry, free, tmp_path):
    held = read_project(geometry / "paper-12u" / "published-assignment.toml")
    tiny = PaperSettings(neighbours=30, iterations=15, population=12, generations=80)
    fronts = [runs.run_peer(held, tiny, 0, method=method) for method in PEERS]
    fronts += [runs.run_mode(held, tiny, 0), runs.run_joint(held, 1, 0, method=JOINT, jobs=1)]
    assignments = [run(free, tiny, 0) for run in (runs.run_tabu, runs.run_ga)]
    assert all(0.3008 < front.least_moi_kg_m2 < 0.5 for front in fronts[:-1])  # best known: 0.30086
    assert all(max(run.occupancy.values()) <= 0.8 for run in assignments)
    assert all(run.history[-1][0] == pytest.approx(30 * 15, rel=0.05) for run in assignments)

    fronts.append(replace(fronts[-1], method=JOINT_FREE, points=[]))  # as if it ran out of time
    Results(machine="", max_occupancy=0.8, assignments=assignments, fronts=fronts).save(
        tmp_path / "paper.json"
    )
    results = Results.load(tmp_path / "paper.json")
    assert f"| {NSGA} | 1 | {fronts[1].least_moi_kg_m2:.5f} " in tables(results)
    assert f"| {JOINT_FREE} | 1 | not reached " in tables(results)
    assert [path.read_bytes()[1:4] for path in draw(results, tmp_path)] == [b"PNG"] * 5


@pytest.mark.parametrize(
    ("name", "claimed"),
    [("reference-layout", (0.2940, 0.001)), ("published-layout", (0.37762, 0.00681))],
)
def test_a_wrong_figure_or_an_invalid_layout_stops_the_benchmark(geometry, free, name, claimed):
    layout = read_layout(geometry / "paper-12u" / f"{name}.json")
    with pytest.raises(DisagreementError):
        runs.disagreement_kg_m2(free, layout, claimed)


def test_the_ga_and_the_tabu_search_judge_alike(free):
    budget = tabu.budget_of(Domains(free), build_problem(free))
    problem = peers.Assigning(budget)
    genes = np.random.default_rng(0).integers(0, problem.xu + 1, (200, problem.n_var))
    judged = [tabu.judge(budget, modules) for modules in problem.modules(genes)]
    assert np.hstack(problem.evaluate(genes)[::-1]) == pytest.approx(np.array(judged))


def test_a_hypervolume_counts_as_reached_once_no_longer_run_falls_short():
    good, poor = [(0.30, 0.01), (0.32, 0.0)], [(0.34, 0.01), (0.36, 0.0)]
    assert (hypervolume(good), hypervolume(poor)) == pytest.approx((800, 100))
    fronts = [
        Front(method=JOINT, seed=seed, wall_s=limit + 0.5, time_limit_s=limit, points=points)
        for seed, ladder in enumerate([(good, poor, good, good), (good, good, good, poor)])
        for limit, points in enumerate(ladder, 1)
    ]
    results = Results(machine="", max_occupancy=1, fronts=fronts)
    assert results.seconds_to_reach(JOINT, 500) == [3.5, math.inf]
