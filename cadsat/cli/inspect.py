"""`cadsat inspect`: what a CAD file measures."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

from cadsat.cli.common import PATH, json_option, print_json, print_table, warn


@click.command("inspect")
@click.argument("part", type=PATH)
@click.option("--unit", metavar="mm|cm|m|inch", help="Unit of an STL file.  [default: mm]")
@json_option
def command(part: Path, unit: str | None, as_json: bool) -> None:
    """Measure a STEP or STL file, in its own axes and origin."""
    from cadsat.cad.parts import describe, load_model, warnings_about

    model = load_model(part, unit=unit)
    for message in warnings_about(model):
        warn(message)
    facts = describe(model)
    if as_json:
        print_json(facts)
    else:
        print_table(_rows(facts, unit), "<<")


def _rows(facts: dict[str, Any], unit: str | None) -> list[tuple[str, str]]:
    rows = [
        ("Unit", facts["unit"] or f"none declared, read as {unit or 'mm'}"),
        ("Solids", str(facts["solids"])),
        ("Size", " × ".join(f"{side:.6g}" for side in facts["size_mm"]) + " mm"),
    ]
    if "volume_mm3" in facts:
        first, second, third = (_numbers(row, 11) for row in facts["inertia_per_kg_mm2"])
        rows += [
            ("Volume", f"{facts['volume_mm3']:.7g} mm³"),
            ("Centre of volume", f"{_numbers(facts['center_of_volume_mm'], 11)}  mm"),
            ("Inertia per kg", f"{first}  mm², about that centre;"),
            ("", f"{second}  entry xy is -∫xy dm"),
            ("", third),
        ]
    return rows


def _numbers(values: Iterable[float], width: int) -> str:
    return " ".join(f"{value:z{width}.3f}" for value in values)
