"""`cadsat init`"""

from __future__ import annotations

from pathlib import Path

import click

from cadsat.cli.common import PATH


@click.command("init")
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--bus", metavar="SIZE", help="1U, 1.5U, 2U, 3U (the default), 6U, 12U or 16U.")
@click.option("--example", metavar="NAME", help="An example satellite, such as paper-12u.")
def command(folder: Path, bus: str | None, example: str | None) -> None:
    """Start a project that runs as it is.

    Writes a commented satellite.toml and a components.csv into DIR, and never overwrites a file.
    """
    from cadsat.files.starter import init_project

    for file in init_project(folder, example=example, bus=bus):
        click.echo(f"Wrote {file}")
    argument = f'"{folder}"' if " " in str(folder) else folder
    click.echo(f"Next: cadsat run {argument}")
