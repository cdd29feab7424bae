"""What all benchmarks share. Each is a module whose `run(options)` yields lines of Markdown."""

from __future__ import annotations

import math
import os
import statistics
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

import click

ROOT = Path(__file__).parents[1]
GEOMETRY = ROOT / "geometry"


class Options(NamedTuple):
    given_seeds: int | None = None
    only: str = ""
    quick: bool = False

    def seeds(self, usual: int) -> range:
        return range(self.given_seeds or (1 if self.quick else usual))


def birds_4() -> Path | None:
    folder = Path(os.environ.get("CADSAT_TEST_DATA", ""), "satellites", "birds-4")
    if folder.is_dir():
        return folder
    click.echo("Skipping BIRDS-4: CADSAT_TEST_DATA has no satellites/birds-4.", err=True)
    return None


def row(*cells: object) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def header(*titles: str) -> str:
    return f"{row(*titles)}\n{row(*['---'] * len(titles))}"


def spread(values: Iterable[float], form: str, worst: Callable[[list[float]], float] = max) -> str:
    """The median, with the worst in brackets if that reads differently."""
    values = list(values)
    median, extreme = (
        format(value, form) if math.isfinite(value) else "none"
        for value in (statistics.median(values), worst(values))
    )
    return median if median == extreme else f"{median} ({extreme})"
