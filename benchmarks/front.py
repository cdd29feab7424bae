"""The joint search against its strongest peer, NSGA-II with cadsat's repair step."""

from __future__ import annotations

import math
import statistics
import time
from collections.abc import Iterator, Sequence
from functools import partial

import cadsat
from benchmarks.common import GEOMETRY, Options, header, row, spread
from benchmarks.peers import NSGA_REPAIRED, Front, run_peer, side_by_side

LIMITS_S = (0.25, 0.5, 1, 2, 4)


def run(options: Options) -> Iterator[str]:
    satellite = cadsat.load(GEOMETRY / "paper-12u" / "published-assignment.toml")
    settings = cadsat.PaperSettings(generations=20) if options.quick else cadsat.PaperSettings()
    limits_s = LIMITS_S[:2] if options.quick else LIMITS_S
    seeds = options.seeds(4)
    run_joint(satellite, 0, limits_s[0])  # compiles or loads every kernel
    peers = side_by_side(partial(run_peer, NSGA_REPAIRED, satellite, settings), seeds)
    ladders = [[run_joint(satellite, seed, limit_s) for limit_s in limits_s] for seed in seeds]

    yield header("Method", "Seeds", "Wall time (s)", "Layouts", "Least MOI (kg m²)", "Hypervolume")
    names = NSGA_REPAIRED, *(f"Joint search, {limit_s:g} s limit" for limit_s in limits_s)
    for name, fronts in zip(names, [peers, *zip(*ladders, strict=True)], strict=True):
        yield row(
            name,
            len(fronts),
            spread((front.wall_s for front in fronts), ".1f"),
            spread((len(front.points) for front in fronts), ".0f", min),
            spread((front.least_moi_kg_m2 for front in fronts), ".5f"),
            spread((front.hypervolume for front in fronts), ".1f", min),
        )
    target = statistics.median(front.hypervolume for front in peers)
    peer_s = statistics.median(front.wall_s for front in peers)
    passing_s = [seconds_to_pass(ladder, target) for ladder in ladders]
    yield ""
    yield header("Peer's hypervolume", "Peer's time (s)", "Passed after (s)", "Times sooner")
    sooner = (peer_s / seconds if seconds < math.inf else -math.inf for seconds in passing_s)
    yield row(
        f"{target:.1f}", f"{peer_s:.1f}", spread(passing_s, ".1f"), spread(sooner, ".0f", min)
    )


def run_joint(satellite: cadsat.Satellite, seed: int, limit_s: float) -> Front:
    """On one thread. The time includes verifying the front, which the peers' does not."""
    began = time.perf_counter()
    try:
        layouts = cadsat.optimize(
            satellite, minimize=["moi", "poi"], seed=seed, time_limit_s=limit_s, jobs=1
        ).front
    except cadsat.NoLayoutError:
        layouts = ()
    figures = (layout.objectives for layout in layouts if layout.objectives)
    return Front(time.perf_counter() - began, [(o.moi_kg_m2, o.poi_kg_m2) for o in figures])


def seconds_to_pass(ladder: Sequence[Front], hypervolume: float) -> float:
    """Of runs by rising time limit. A lucky one does not count if a longer one falls short."""
    since_s = math.inf
    for front in reversed(ladder):
        if front.hypervolume <= hypervolume:
            break
        since_s = front.wall_s
    return since_s
