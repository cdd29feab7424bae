"""The functions of the public API that take a layout. Each verifies it first."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from cadsat.exporters import DEFAULT_FORMATS, write_formats
from cadsat.exporters.handover import Frame, Handover
from cadsat.files.layout import read_front, read_layout, write_layout
from cadsat.files.project import read_project
from cadsat.model.errors import InputError
from cadsat.model.layout import Layout
from cadsat.model.satellite import Satellite
from cadsat.model.verification import Verification
from cadsat.validation import validate

if TYPE_CHECKING:
    from cadsat.verifier.comparison import Comparison


def load(project: str | Path) -> Satellite:
    """Read a project file, or the `satellite.toml` of a folder."""
    satellite = read_project(Path(project))
    for message in satellite.warnings:
        warnings.warn(message, stacklevel=2)
    return satellite


def load_layout(path: str | Path) -> Layout:
    return read_layout(Path(path))


def load_front(path: str | Path) -> tuple[Layout, ...]:
    return read_front(Path(path))


def save_layout(layout: Layout, path: str | Path) -> None:
    write_layout(Path(path), layout)


def verify(satellite: Satellite, layout: Layout) -> Verification:
    """Check every rule on the solids, and measure the layout."""
    from cadsat import verifier

    validate(satellite)
    return verifier.verify(satellite, layout)


def export(
    satellite: Satellite,
    layout: Layout,
    folder: str | Path = "exports",
    *,
    formats: Iterable[str] = DEFAULT_FORMATS,
    frame: Frame | None = None,
) -> tuple[Path, ...]:
    """Write the formats and return the files. Raises `InvalidLayoutError` for a broken rule."""
    handover = Handover(satellite, layout, verify(satellite, layout), frame or Frame())
    return write_formats(handover, Path(folder), formats)


def render(
    satellite: Satellite,
    layout: Layout,
    path: str | Path | None = None,
    *,
    explode: bool = False,
    show: bool = False,
) -> None:
    """Write a picture, open a window, or both. A layout that breaks a rule is drawn as such."""
    from cadsat.view import preview

    if path is None and not show:
        raise InputError("There is nothing to do. Give a path for the picture, or show=True.")
    file = None if path is None else Path(path)
    verification = verify(satellite, layout)
    for message in preview.render(
        satellite, layout, verification, file, explode=explode, show=show
    ):
        warnings.warn(message, stacklevel=2)


def report(
    satellite: Satellite, layout: Layout, path: str | Path, *, front: Iterable[Layout] = ()
) -> None:
    """Write one offline page. A layout that breaks a rule is marked as such."""
    from cadsat.view.report import write_report

    verified = [(each, verify(satellite, each)) for each in (layout, *front)]
    write_report(satellite, verified, Path(path))


def compare(satellite: Satellite, before: Layout, after: Layout) -> Comparison:
    """What moved and what changed."""
    from cadsat.verifier import comparison

    return comparison.compare(before, after, (verify(satellite, before), verify(satellite, after)))
