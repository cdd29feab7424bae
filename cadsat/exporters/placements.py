"""placements.csv: the layout as a table, in the project's frame."""

from __future__ import annotations

from pathlib import Path

from cadsat.exporters.handover import Handover
from cadsat.exporters.text import write_csv

_HEADER = (
    *("name", "module", "x_mm", "y_mm", "z_mm"),
    *("rotation_x_deg", "rotation_y_deg", "rotation_z_deg"),
    *("shape", "length_mm", "width_mm", "height_mm", "mass_kg"),
)


def write(handover: Handover, folder: Path) -> None:
    placed = {at.name: at for at in handover.layout.placements}
    rows = [
        (
            *(at.name, at.module, *at.position_mm, *at.rotation_deg),
            *(component.shape, *component.size_mm, component.mass_kg),
        )
        for component in handover.satellite.components
        if (at := placed.get(component.name))
    ]
    write_csv(folder / "placements.csv", _HEADER, rows)
