"""A verification in a few lines, for every command that ends with a layout."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import click

from cadsat.cli.common import print_table
from cadsat.figures import fixed

if TYPE_CHECKING:
    from cadsat.model.verification import Verification

DECIMALS = {"mm": 3, "kg": 6, "kg m²": 6, "deg": 1, "%": 1}  # anything else is a count


def print_summary(verification: Verification) -> None:
    """The objectives, each module's load and the verdict."""
    from cadsat.view import wording

    objectives = [
        (label, shown(verification.objectives[key], unit), unit)
        for key in wording.objective_keys(verification)
        for label, unit in [wording.label_and_unit(key)]
    ]
    print_table(objectives, "<><")
    click.echo()
    loads = [(load.name, *wording.load_figures(load)) for load in verification.loads]
    print_table([("Module", "Components", "kg", "kg/U", "Occupancy"), *loads], "<>>>>")
    click.echo()
    color = "green" if verification.valid else "red"
    click.secho(wording.verdict(verification), fg=color, bold=True)
    for finding in verification.findings:
        click.echo(f"  {finding.rule}: {finding.message}")
    uncertainty = verification.uncertainty
    if uncertainty and uncertainty.margins:
        holds = "holds" if uncertainty.holds_at_three_sigma else "does NOT hold"
        margin_mm = shown(min(each.margin for each in uncertainty.margins), "mm")
        click.echo(f"At three sigma the centre-of-mass rule {holds}: margin {margin_mm} mm.")


def shown(value: float, unit: str) -> str:
    """A figure with the decimals that suit its unit."""
    decimals = DECIMALS.get(unit, 0)
    if unit == "kg m²" and 1e-9 <= abs(value) < 1e-4:  # a 1U's products of inertia are tiny
        decimals = 2 - math.floor(math.log10(abs(value)))
    return fixed(value, decimals)
