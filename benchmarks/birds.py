"""BIRDS-4, a 1U that flew: cadsat's stacks beside the flown one and the best of all orders."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import cadsat
from benchmarks.common import Options, birds_4, header, row, spread


def run(options: Options) -> Iterator[str]:
    if not (folder := birds_4()):
        return
    satellite = cadsat.load(folder)
    # The verifier gives a stack's length only to a project that asks for it.
    measuring = replace(satellite, goal=cadsat.Goal(("stack-length",)))

    def figures(name: str, layouts: list[cadsat.Layout]) -> str:
        measured = [cadsat.verify(measuring, layout).objectives for layout in layouts]
        return row(
            name,
            spread((each["moi_kg_m2"] for each in measured), ".6f"),
            spread((each["stack_length_mm"] for each in measured), ".1f"),
        )

    yield header("Stack", "MOI (kg m²)", "Length (mm)")
    yield figures("As flown", [cadsat.load_layout(folder / "as-built.json")])
    yield figures("Least MOI of all orders", [cadsat.load_layout(folder / "reference-layout.json")])
    for name in ("moi", "stack-length"):
        results = (cadsat.optimize(satellite, minimize=name, seed=s) for s in options.seeds(3))
        yield figures(f"`--minimize {name}`", [result.layout for result in results])
