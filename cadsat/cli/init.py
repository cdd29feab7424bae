"""`cadsat init`"""

from __future__ import annotations

from pathlib import Path

import click

from cadsat.cli.common import PATH


@click.command("init")
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--bus", metavar="SIZE", help="1U, 1.5U, 2U, 3U (the default), 6U, 12U or 16U.")
@click.option("--example", metavar="NAME", help="An example satellite, such as paper-12u.")
@click.option(
    "--from",
    "table",
    metavar="TABLE",
    type=PATH,
    help="Your own mass budget: CSV, XLSX, XLS or ODS.",
)
@click.option(
    "--sheet", "sheets", metavar="NAME", multiple=True, help="With --from: a sheet to read."
)
def command(
    folder: Path, bus: str | None, example: str | None, table: Path | None, sheets: tuple[str, ...]
) -> None:
    """Start a project: one that runs as it is, or one around your own mass budget.

    Writes a commented satellite.toml into DIR, and never overwrites a file.
    """
    from cadsat.files.starter import init_project

    argument = f'"{folder}"' if " " in str(folder) else str(folder)
    if table is not None and example is not None:
        raise click.UsageError("Give --from or --example, not both.")
    if table is not None:
        _from_table(folder, table, bus, sheets)
        click.echo(f"\nNext: cadsat check {argument}")
        return
    if sheets:
        raise click.UsageError("--sheet needs --from.")
    for file in init_project(folder, example=example, bus=bus):
        click.echo(f"Wrote {file}")
    click.echo(f"Next: cadsat run {argument}")


def _from_table(folder: Path, table: Path, bus: str | None, sheets: tuple[str, ...]) -> None:
    from cadsat.model.errors import InputError
    from cadsat.starting import init_from_table

    start = init_from_table(folder, table, bus=bus, sheets=sheets)
    click.echo(f"Wrote {start.project}")
    for title, lines in (("Taken", start.taken), ("Only you know", start.wanted)):
        if lines:
            click.echo("\n  ".join((f"\n{title}:", *lines)))
    if start.questions:
        ask = f"The mass is in doubt. Answer in {start.project}, then run `cadsat check`."
        raise InputError("\n".join((ask, *start.questions)))
