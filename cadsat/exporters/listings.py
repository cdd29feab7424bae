"""A CSV file for each table that a term has for the workshop, such as cables.csv."""

from __future__ import annotations

from pathlib import Path

from cadsat.exporters.handover import Handover
from cadsat.exporters.text import write_csv


def write(handover: Handover, folder: Path) -> None:
    for listing in handover.verification.listings:
        if listing.file:
            rows = ((*row, listing.note) for row in listing.rows)
            write_csv(folder / listing.file, (*listing.header, "note"), rows)
