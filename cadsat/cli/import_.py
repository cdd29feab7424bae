"""`cadsat import`: a project from one STEP file of the whole satellite."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from cadsat.cli.common import PATH, warn

if TYPE_CHECKING:
    from cadsat.importer.importing import Imported

_MOST_SHOWN = 10


@click.command("import")
@click.argument("assembly", type=PATH)
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--masses", type=PATH, metavar="TABLE", help="The mass of each part, by name.")
@click.option(
    "--density", "density_g_cm3", type=float, metavar="G_CM3",
    help="For the parts that no row names, in g/cm³.",
)  # fmt: skip
@click.option("--move", multiple=True, metavar="PATTERN", help="Let these parts move too.")
@click.option("--fix", multiple=True, metavar="PATTERN", help="Keep these boards where they are.")
@click.option("--spread", multiple=True, metavar="PATTERN", help="Count these rows, with no part.")
@click.option("--bus", metavar="SIZE", help="The form factor, such as 3U.  [default: by its size]")
@click.option("--waive", metavar="REASON", help="Accept every clash that the file has.")
@click.option("--force", is_flag=True, help="Replace files in DIR that you wrote or edited.")
def command(assembly: Path, folder: Path, **options: Any) -> None:
    """Make a project and its as-built layout from a STEP assembly.

    Without --masses, write a table of its parts to fill in.
    """
    from cadsat.importer.importing import import_assembly

    imported = import_assembly(assembly, folder, **options)
    for message in imported.warnings:
        warn(message)
    if imported.verification:
        _print_project(imported, folder)
    else:
        (table,) = imported.files
        click.echo(f"Wrote {table}. Give each row the mass of one instance, or a density. Then:")
        click.echo(f"  cadsat import {_typed(assembly)} {_typed(folder)} --masses {_typed(table)}")


def _print_project(imported: Imported, folder: Path) -> None:
    from cadsat.importer.importing import AS_BUILT, is_clash

    assert imported.verification
    for names, matter in (
        (imported.rows_without_part, "Rows that name no part, and count only with --spread"),
        (imported.parts_by_density, "Parts that no row names, weighed by their density"),
        (imported.parts_without_mass, "Parts with no row and no --density, which weigh nothing"),
    ):
        if names:
            warn(f"{matter}: {_listed(names)}.")
    click.echo(f"Boards:      {_listed(imported.boards) or 'no stack was found'}")
    if imported.moved:
        click.echo(f"Also moving: {_listed(imported.moved)}")
    click.echo(f"Fixed items: {len(imported.fixed)}")
    click.echo(f"Form factor: {imported.form_factor or 'not recognised; --bus gives its limits'}")
    click.echo(f"Mass:        {imported.verification.mass_properties.mass_kg:.6g} kg")
    if findings := imported.verification.findings:
        click.echo("\nAs built, it breaks rules:")
        for finding in findings:
            click.echo(f"  {finding.message}")
    if between_fixed := imported.verification.figures["fixed_clashes"]:
        click.echo("\nClashes between fixed items, which no layout changes:")
        for clash in between_fixed[:_MOST_SHOWN]:
            click.echo(f"  {' and '.join(clash['names'])} overlap by {clash['depth_mm']:.3g} mm.")
        if more := len(between_fixed[_MOST_SHOWN:]):
            click.echo(f"  `verify` and the report list {more} more, none deeper.")
    if between_fixed or any(map(is_clash, findings)):
        click.echo("The project file offers a [[waiver]] for each clash, as a comment.")
    click.echo(f"\nWrote {len(imported.files)} files to {folder}. Next:")
    click.echo(f"  cadsat report {_typed(folder)} {_typed(folder / AS_BUILT)}")
    if imported.boards or imported.moved:
        click.echo(f"  cadsat run {_typed(folder)} --start {_typed(folder / AS_BUILT)}")


def _listed(names: Sequence[str]) -> str:
    return ", ".join(f'"{name}"' if "," in name else name for name in names)


def _typed(path: Path) -> str:
    return f'"{path}"' if " " in str(path) else str(path)
