"""`cadsat optimize`: verified layouts, and nothing else."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from cadsat.cli import common, searching


@click.command("optimize")
@common.project_argument
@common.folder_option
@searching.search_options
def command(project: Path, folder: Path, **options: Any) -> None:
    """Search, verify, and write layout.json and front.json.

    Ctrl-C ends the search and keeps the best valid layout so far.
    """
    result = searching.search(project, folder, options)
    searching.print_outcome(result, result.save(folder, warn=common.warn), folder)
