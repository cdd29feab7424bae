"""The joint search against the best known results: `python -m benchmarks.cases [NAME ...]`."""

from __future__ import annotations

import math
import statistics
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import click
import numpy as np

import cadsat

GEOMETRY = Path(__file__).parents[1] / "geometry"


class Case(NamedTuple):
    name: str
    make: Callable[[int], tuple[cadsat.Satellite, float]]  # seed to satellite and reference MOI
    seconds: float
    seeds: int
    limits: dict[str, Any]


def example(
    project: str, reference_kg_m2: float
) -> Callable[[int], tuple[cadsat.Satellite, float]]:
    return lambda _seed: (cadsat.load(GEOMETRY / project), reference_kg_m2)


def discs(count: int) -> tuple[cadsat.Satellite, float]:
    """Equal cylinders on a plate, and the MOI of their hexagonal packing."""
    plate = cadsat.Module("plate", (0, 0, 0), (200, 200, 10), mount="wall", faces=("-z",))
    parts = [
        cadsat.Component(f"Disc {i}", (20, 20, 10), 0.1, shape="cylinder") for i in range(count)
    ]
    lattice = [
        (20 * i + 10 * j, 10 * math.sqrt(3) * j, 0) for i in range(-5, 6) for j in range(-5, 6)
    ]
    places = sorted(lattice, key=lambda place: math.hypot(*place))
    return _planted((plate,), parts, [("plate", place) for place in places[:count]], cadsat.Rules())


def cut_bays(seed: int) -> tuple[cadsat.Satellite, float]:
    """The bays of dense-6u cut anew into 24 blocks, each shrunk to 72 %, and the MOI as cut."""
    random = np.random.default_rng(seed)
    frame = cadsat.load(GEOMETRY / "dense-6u")
    parts, places = [], []
    for module in frame.modules:
        blocks = [(module.cavity.low_mm, module.cavity.high_mm)]
        while len(blocks) < 12:
            blocks.sort(key=lambda block: np.prod(block[1] - block[0]))
            low, high = blocks.pop()
            along = np.arange(3) == np.argmax((high - low) * random.uniform(0.7, 1, 3))
            cut = low + (high - low) * random.uniform(0.3, 0.7)
            blocks += [(low, np.where(along, cut, high)), (np.where(along, cut, low), high)]
        for low, high in blocks:
            size = np.round((high - low) * 0.72 ** (1 / 3))
            mass_kg = round(size.prod() * random.uniform(0.9e-6, 2.6e-6), 3)
            parts.append(cadsat.Component(f"Unit {len(parts)}", tuple(size), mass_kg, rotate="any"))
            places.append((module.name, tuple((low + high) / 2)))
    return _planted(frame.modules, parts, places, frame.rules)


def _planted(
    modules: tuple[cadsat.Module, ...],
    parts: list[cadsat.Component],
    places: list[Any],
    rules: cadsat.Rules,
) -> tuple[cadsat.Satellite, float]:
    satellite = cadsat.Satellite("Planted", modules, tuple(parts), rules=rules)
    placements = (cadsat.Placement(part.name, *at) for part, at in zip(parts, places, strict=True))
    verification = cadsat.verify(satellite, cadsat.Layout(tuple(placements)))
    assert verification.valid, verification.findings
    return satellite, verification.objectives.moi_kg_m2


def _limits(mass_difference_kg: float, poi_kg_m2: float | None = None) -> dict[str, Any]:
    return {"max_mass_difference_kg": mass_difference_kg, "max_poi_kg_m2": poi_kg_m2}


CASES = (
    Case("paper-12u", example("paper-12u", 0.279689), 5, 10, {}),
    Case("paper-12u-0.535", example("paper-12u", 0.294893), 10, 10, _limits(0.535, 0.001)),
    Case("paper-12u-0.1", example("paper-12u", 0.312220), 10, 10, _limits(0.1, 0.001)),
    Case("paper-12u-rules", example("paper-12u/with-rules.toml", 0.307452), 5, 10, {}),
    Case("stack-27u", example("stack-27u", 1.045939), 10, 5, _limits(0.15, 0.005)),
    Case("stack-180", example("stack-180", 14.206035), 20, 3, _limits(0.5)),
    Case("discs-7", example("discs-7", 0.00034163), 2, 10, {}),
    Case("discs-19", lambda _seed: discs(19), 5, 10, {}),
    Case("discs-37", lambda _seed: discs(37), 20, 5, {}),
    Case("dense-6u", example("dense-6u", 0.188572), 5, 10, {}),
    Case("cut-bays", cut_bays, 5, 10, {}),
)


def _run(case: Case, seed: int, keep: Path | None) -> tuple[float, float | None, float]:
    """The excess over the reference and the gap to the bound, in percent, and the wall time."""
    satellite, reference = case.make(seed)
    began = time.perf_counter()
    try:
        layout = cadsat.optimize(
            satellite, minimize="moi", seed=seed, time_limit_s=case.seconds, **case.limits
        ).layout
    except cadsat.NoLayoutError:
        return math.inf, None, time.perf_counter() - began
    assert layout.objectives
    moi = layout.objectives.moi_kg_m2
    if keep:
        cadsat.save_layout(layout, keep / f"{case.name}-{moi:.6f}.json")
    gap = 100 * (1 - layout.bound.lower / moi) if layout.bound else None
    return 100 * (moi / reference - 1), gap, time.perf_counter() - began


@click.command()
@click.argument("names", nargs=-1, type=click.Choice([case.name for case in CASES]))
@click.option("--seeds", type=int, help="In place of each case's own number.")
@click.option("--seconds", type=float, help="In place of each case's own time limit.")
@click.option("--keep", type=click.Path(path_type=Path), help="A folder for the layouts.")
def main(
    names: tuple[str, ...], seeds: int | None, seconds: float | None, keep: Path | None
) -> None:
    """Print a Markdown table of the excess over each case's reference MOI."""
    cadsat.optimize(discs(2)[0], time_limit_s=0.1)  # compile and import before any clock starts
    click.echo(
        "| Case | Time limit | Seeds | Best | Median | Worst | Gap to the bound | Wall time |"
    )
    click.echo("| --- |" + " ---: |" * 7)
    for case in (case for case in CASES if case.name in names or not names):
        case = case._replace(seeds=seeds or case.seeds, seconds=seconds or case.seconds)
        excesses, gaps, times = zip(
            *(_run(case, seed, keep) for seed in range(case.seeds)), strict=True
        )
        spread = [f"{f(excesses):+z.2f} %" for f in (min, statistics.median, max)]
        gap = f"{statistics.median(gaps):.1f} %" if None not in gaps else "none"
        cells = [case.name, f"{case.seconds:g} s", str(case.seeds), *spread, gap]
        click.echo(f"| {' | '.join(cells)} | {statistics.median(times):.1f} s |")


if __name__ == "__main__":
    main()
