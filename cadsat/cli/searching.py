"""What `optimize` and `run` share: the search options, the progress bar and the outcome."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from cadsat.cli import common
from cadsat.cli.summary import print_summary, shown
from cadsat.model.errors import InputError, NoLayoutError
from cadsat.search.paper.settings import PaperSettings

if TYPE_CHECKING:
    from cadsat.model.layout import Layout
    from cadsat.model.satellite import Satellite
    from cadsat.pipeline import Result


NEAREST_MISS = "nearest-miss.NOT-A-RESULT.json"

_OPTIONS = (
    click.option(
        "--method", type=click.Choice(["joint", "paper"]), default="joint", show_default=True,
        help="Search everything together, or as the paper does: tabu search, then MODE.",
    ),
    click.option(
        "--minimize", type=click.Choice(["moi", "poi", "mass-difference", "com-offset"]),
        help="One objective. Without it: a front, and a compromise from it.",
    ),
    click.option("--max-moi", "max_moi_kg_m2", type=float, metavar="KG_M2", help="Most MOI."),
    click.option("--max-poi", "max_poi_kg_m2", type=float, metavar="KG_M2", help="Most POI."),
    click.option(
        "--max-mass-difference", "max_mass_difference_kg", type=float, metavar="KG",
        help="Most mass difference.",
    ),
    click.option(
        "--max-com-offset", "max_com_offset_mm", type=float, metavar="MM",
        help="Most distance of the centre of mass from its target.",
    ),
    click.option("--start", type=common.PATH, metavar="LAYOUT", help="Begin from this layout."),
    click.option(
        "--seed", type=int, default=0, metavar="N", show_default=True,
        help="Without a time limit, one seed gives one result.",
    ),
    click.option(
        "--time-limit", "time_limit_s", type=float, metavar="SECONDS",
        help="Of search. Without it, the effort follows the satellite's size.",
    ),
    click.option("--jobs", type=int, metavar="N", help="Threads.  [default: one per core]"),
    *(
        click.option(
            f"--{setting.name}", type=type(setting.default),
            help=f"{setting.metadata['meaning']}  [default: {setting.default}]",
        )
        for setting in fields(PaperSettings)
    ),
)  # fmt: skip


def search_options(command: common.Command) -> common.Command:
    return common.with_options(command, _OPTIONS)


def search(project: Path, folder: Path, options: dict[str, Any]) -> Result:
    """Optimize a project. When there is no layout, save the nearest miss and say what it breaks."""
    from cadsat.pipeline import optimize
    from cadsat.storage import staged

    satellite = common.load(project)
    settings = {setting.name: options.pop(setting.name) for setting in fields(PaperSettings)}
    given = {name: value for name, value in settings.items() if value is not None}
    paper = PaperSettings(**given) if given else None
    options["start"] = options["start"] and _read_start(satellite, options["start"])
    with staged(folder):  # a folder that cannot be written should not cost a search
        pass
    try:
        with _progress_bar() as progress:
            result = optimize(satellite, paper=paper, progress=progress, **options)
    except NoLayoutError as error:
        if error.nearest_miss:
            error.args = (f"{error}\n{_save_miss(satellite, error.nearest_miss, folder)}",)
        raise
    if result.interrupted:
        common.warn("Interrupted: this is the best valid layout so far.")
    return result


def print_outcome(result: Result, files: Iterable[Path], folder: Path) -> None:
    from cadsat.model.layout import OBJECTIVE_LABELS

    (folder / NEAREST_MISS).unlink(missing_ok=True)
    print_summary(result.verification)
    layout = result.layout
    if layout.bound and layout.objectives:
        label, unit = OBJECTIVE_LABELS[layout.bound.objective]
        gap = 1 - layout.bound.lower / (layout.objectives[layout.bound.objective] or 1)
        lower = f"lower bound {shown(layout.bound.lower, unit)} {unit}, gap {100 * gap:.2f} %"
        click.echo(f"{label}: {'proved least' if layout.bound.proven else lower}.")
    elif layout.search and not layout.search.minimize and len(result.front) > 1:
        click.echo(f"This is the compromise among {len(result.front)} verified layouts.")
    common.print_written(folder, files)


def _read_start(satellite: Satellite, path: Path) -> Layout:
    from cadsat.files.layout import read_layout

    layout = read_layout(path)
    gone = [each.name for each in layout.placements if each.name not in satellite.component_named]
    if len(gone) == len(layout.placements):
        raise InputError(f"{path}: it places none of this project's components. Give another.")
    if gone:
        common.warn(
            f"{path}: left out, since the project has no such component: {', '.join(gone)}."
        )
    return layout


def _save_miss(satellite: Satellite, layout: Layout, folder: Path) -> str:
    from cadsat.files.layout import write_layout
    from cadsat.verifier import verify

    write_layout(folder / NEAREST_MISS, layout)
    findings = verify(satellite, layout).findings
    lines = [f"  - {finding.rule}: {finding.message}" for finding in findings[:8]]
    saved = f"The nearest miss is in {folder / NEAREST_MISS}, for `verify`, `render` or `report`."
    return "\n".join([saved + " It breaks:" * bool(findings), *lines])


@contextmanager
def _progress_bar() -> Iterator[Callable[[float], None]]:
    bar = click.progressbar(
        length=1000,
        label="Searching",
        file=sys.stderr,
        hidden=not sys.stderr.isatty(),
        show_eta=False,
    )
    with bar:
        yield lambda done: bar.update(max(0, round(1000 * done) - bar.pos))
        bar.update(1000 - bar.pos)
