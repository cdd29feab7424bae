"""basilisk.json: the parameters of a Basilisk spacecraft's hub, under Basilisk's own names."""

from __future__ import annotations

from pathlib import Path

from cadsat.exporters.handover import Handover
from cadsat.exporters.text import write_json


def write(handover: Handover, folder: Path) -> None:
    mass = handover.mass_in_frame
    document = {
        "name": handover.satellite.name,
        "frame": handover.frame_in_words,
        "convention": "Units: kg, m, kg m^2. Entry xy of the tensor is -integral of x y dm.",
        "mHub": mass.mass_kg,
        "r_BcB_B": handover.center_of_mass_m,
        "IHubPntBc_B": mass.inertia_tensor_kg_m2,
    }
    write_json(folder / "basilisk.json", document)
