"""mass_properties.json. Its main keys are always in the project's frame."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from cadsat.exporters.handover import Frame, Handover
from cadsat.exporters.text import write_json
from cadsat.model.mass import MassProperties
from cadsat.model.verification import Verification

_FRAME = "The origin and axes of the project file."
_CONVENTION = (
    "The inertia tensor is about the centre of mass. Its off-diagonal entries are minus the "
    "products of inertia: entry xy is -integral of x y dm. "
    "Each row of principal_axes is the axis of one principal moment."
)


def write(handover: Handover, folder: Path) -> None:
    content = {"format": 1, **document(handover.verification)}
    if handover.frame != Frame():
        content["chosen_frame"] = {
            "origin_mm": handover.origin_mm,
            "axes": handover.frame.axes,
            **_figures(handover.mass_in_frame),
        }
    write_json(folder / "mass_properties.json", content)


def document(verification: Verification) -> dict[str, Any]:
    """The mass properties, with their frame, convention and uncertainty, for `json.dumps`."""
    content = _figures(verification.mass_properties) | {"frame": _FRAME, "convention": _CONVENTION}
    if uncertainty := verification.uncertainty:
        content["uncertainty"] = {
            "mass_sigma_kg": uncertainty.mass_sigma_kg,
            "center_of_mass_sigma_mm": uncertainty.center_of_mass_sigma_mm,
            "inertia_sigma_kg_m2": uncertainty.inertia_sigma_kg_m2,
            "holds_at_three_sigma": uncertainty.holds_at_three_sigma,
            "three_sigma_margin_mm": [each.margin for each in uncertainty.margins] or None,
        }
    return content


def _figures(mass: MassProperties) -> dict[str, Any]:
    return {
        "mass_kg": mass.mass_kg,
        "center_of_mass_mm": mass.center_of_mass_mm,
        "inertia_tensor_kg_m2": mass.inertia_tensor_kg_m2,
        "principal_moments_kg_m2": mass.principal_moments_kg_m2,
        "principal_axes": mass.principal_axes,
    }
