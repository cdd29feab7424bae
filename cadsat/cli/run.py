"""`cadsat run`: the whole job."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from cadsat.cli import common, searching
from cadsat.cli.export_options import chosen_frame, export_options
from cadsat.cli.preloading import Preloader


@click.command("run")
@common.project_argument
@common.folder_option
@searching.search_options
@export_options
def command(
    project: Path, folder: Path, formats: tuple[str, ...], origin: str, axes: str, **options: Any
) -> None:
    """Do it all: optimize, verify, export, render and report.

    Ctrl-C ends the search and goes on with the best valid layout so far.
    """
    from cadsat.view import child

    child.prepare()
    frame = chosen_frame(origin, axes)
    preloader = None if options["time_limit_s"] else Preloader()  # a limit is the search's own
    result = searching.search(project, folder, options, preloader)
    files = result.deliver(folder, formats=formats, frame=frame, warn=common.warn)
    searching.print_outcome(result, files, folder)
