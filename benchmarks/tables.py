"""The results as the Markdown tables of docs/benchmarks.md."""

from __future__ import annotations

import math
import statistics
from collections.abc import Callable, Iterable

from benchmarks.results import GENETIC, JOINT, JOINT_FREE, MODE, NSGA, PEERS, TABU, Results

Row = list[str]


def tables(results: Results) -> str:
    speed_up = results.median_wall_s(NSGA) / results.median_wall_s(MODE)
    verified = [run for run in results.fronts if run.method in PEERS]
    return "\n\n".join(
        [
            f"{results.machine}. Each cell is the median, with the worst seed in brackets.",
            *(_markdown(*rows(results)) for rows in (_assigning, _placing, _ladder, _race)),
            f"MODE is {speed_up:.1f} times as fast as NSGA-II. The verifier passed the peers' "
            f"{sum(len(run.points) for run in verified)} final layouts and agreed with them within "
            f"{max(run.disagreement_kg_m2 for run in verified):.1e} kg m^2.",
        ]
    )


def _assigning(results: Results) -> Iterable[Row]:
    yield ["Method", "Seeds", "Mass difference (kg)", "Wall time (s)"]
    for method in (TABU, GENETIC):
        runs = results.assigned_by(method)
        yield [
            method,
            str(len(runs)),
            _cell([run.mass_difference_kg for run in runs], ".4f"),
            _cell([run.wall_s for run in runs], ".3f"),
        ]


def _placing(results: Results) -> Iterable[Row]:
    yield ["Method", "Seeds", "Least MOI", "Hypervolume", "Wall time (s)"]
    for method in (*PEERS, MODE, JOINT, JOINT_FREE):
        runs = results.placed_by(method)
        yield [
            method,
            str(len(runs)),
            _cell([run.least_moi_kg_m2 for run in runs], ".5f"),
            _cell([run.hypervolume for run in runs], ".1f", min),
            _cell([run.wall_s for run in runs], ".1f"),
        ]


def _ladder(results: Results) -> Iterable[Row]:
    yield ["Time limit (s)", "Wall time (s)", "Least MOI", "Hypervolume"]
    for runs in results.ladder(JOINT):
        yield [
            f"{runs[0].time_limit_s:g}",
            _cell([run.wall_s for run in runs], ".2f"),
            _cell([run.least_moi_kg_m2 for run in runs], ".5f"),
            _cell([run.hypervolume for run in runs], ".1f", min),
        ]


def _race(results: Results) -> Iterable[Row]:
    """Against the peer's medians. It may gain little in most of its run, hence the 99 %."""
    yield [
        "Peer",
        "Hypervolume",
        "Whole run (s)",
        "To 99 % (s)",
        "Joint search (s)",
        "Times sooner",
    ]
    for method in PEERS:
        target, own_s = results.median_hypervolume(method), results.median_wall_s(method)
        joint_s = results.seconds_to_reach(JOINT, target)
        sooner = [own_s / seconds if seconds < math.inf else -math.inf for seconds in joint_s]
        nearly_s = statistics.median(run.nearly_done_s for run in results.placed_by(method))
        cells = _cell(joint_s, ".2f"), _cell(sooner, ".0f", min)
        yield [method, f"{target:.1f}", f"{own_s:.1f}", f"{nearly_s:.1f}", *cells]


def _cell(values: list[float], form: str, worst: Callable[[list[float]], float] = max) -> str:
    median, extreme = (
        format(value, form) if math.isfinite(value) else "not reached"
        for value in (statistics.median(values), worst(values))
    )
    return f"{median} ({extreme})"


def _markdown(header: Row, *rows: Row) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))
