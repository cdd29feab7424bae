"""The comparisons of Zhang, Zhou and Liu (2025) on one model: `python -m benchmarks.paper`."""

from __future__ import annotations

import multiprocessing
import os
import platform
import re
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import click

from benchmarks.figures import draw
from benchmarks.results import JOINT, JOINT_FREE, PEERS, Results
from benchmarks.tables import tables
from cadsat.files.project import read_project
from cadsat.search.paper.settings import PaperSettings

ROOT = Path(__file__).parents[1]
CASE = ROOT / "geometry" / "paper-12u"
JOBS = 2  # threads of the joint search, and single-threaded runs side by side


class Plan(NamedTuple):
    settings: PaperSettings
    seeds: int
    peer_seeds: int
    limits_s: tuple[float, ...]  # of the joint search; the last also with the assignment free


FULL = Plan(PaperSettings(), 10, 3, (0.05, 0.1, 0.2, 0.5, 1, 2))
QUICK = Plan(PaperSettings(iterations=20, population=50, generations=100), 2, 1, (0.1, 0.5))


def measure(plan: Plan) -> Results:
    from benchmarks import runs  # Numba and CadQuery are slow to import, and redrawing needs none

    free = read_project(CASE / "satellite.toml")
    held = read_project(CASE / "published-assignment.toml")
    results = Results(machine=_machine(), max_occupancy=free.rules.max_occupancy)
    seeds = range(plan.seeds)

    click.echo("Joint search", err=True)
    for method, satellite, limits_s in (
        (JOINT, held, plan.limits_s),
        (JOINT_FREE, free, plan.limits_s[-1:]),
    ):
        joint = partial(runs.run_joint, satellite, method=method, jobs=JOBS)
        joint(plan.limits_s[-1], 0)  # compiles or loads every kernel
        results.fronts.extend(joint(limit_s, seed) for limit_s in limits_s for seed in seeds)

    click.echo("The paper's method and its peers", err=True)
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for the workers
    with ProcessPoolExecutor(JOBS, multiprocessing.get_context("spawn")) as pool:
        placing = [
            pool.submit(runs.run_peer, held, plan.settings, seed, method=method)
            for method in PEERS
            for seed in range(plan.peer_seeds)
        ] + [pool.submit(runs.run_mode, held, plan.settings, seed) for seed in seeds]
        assigning = [
            pool.submit(run, free, plan.settings, seed)
            for run in (runs.run_ga, runs.run_tabu)
            for seed in seeds
        ]
        for future in placing:
            results.fronts.append(front := future.result())
            click.echo(f"  {front.method}, seed {front.seed}: {front.wall_s:.1f} s", err=True)
        results.assignments.extend(future.result() for future in assigning)
    return results


def _machine() -> str:
    details = Path("/proc/cpuinfo")
    named = details.exists() and re.search(r"model name\s*: (.+)", details.read_text("utf-8"))
    return (
        f"{named[1] if named else platform.processor()}, {os.cpu_count()} cores, "
        f"{platform.system()}, Python {platform.python_version()}, "
        + ", ".join(f"{package} {version(package)}" for package in ("numba", "numpy", "pymoo"))
    )


@click.command()
@click.option("--quick", is_flag=True, help="Tiny budgets, to try it out. Leaves assets/ alone.")
@click.option("--redraw", is_flag=True, help="Take the saved results instead of running again.")
def main(quick: bool, redraw: bool) -> None:
    """Run the paper's comparisons, print their tables and draw their figures into assets/.

    The raw results are kept in exports/benchmarks/.
    """
    folder = ROOT / "exports" / ("benchmarks-quick" if quick else "benchmarks")
    saved = folder / "paper.json"
    if not redraw:
        measure(QUICK if quick else FULL).save(saved)
    elif not saved.exists():
        raise click.UsageError(f"{saved} does not exist. Run once without --redraw.")
    results = Results.load(saved)
    click.echo(tables(results))
    for path in draw(results, folder if quick else ROOT / "assets"):
        click.echo(f"Drew {path}", err=True)


if __name__ == "__main__":
    main()
