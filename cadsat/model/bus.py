"""A CubeSat's outer envelope and limits, and where mass without a shape weighs."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING

import numpy as np

from cadsat.model.mass import MassProperties, solid_box
from cadsat.model.parts import SpreadMass, spread_over
from cadsat.model.rules import Rules
from cadsat.model.space import FACES, ZERO, Axis, Box, Vec3, face_normal

if TYPE_CHECKING:
    from cadsat.model.satellite import Satellite

RAIL_WIDTH_MM = 8.5
PROTRUSION_MM = 6.5  # beyond the rails, on the four sides
TUNA_CAN_MM: Vec3 = (64.0, 64.0, 36.0)  # a cylinder along z, beyond the rails' ends

_SPECIFICATION = "the CubeSat Design Specification, revision 14.1"


@dataclass(frozen=True)
class Bus:
    """A form factor, in the satellite's axes."""

    units: float
    envelope_mm: Vec3
    max_mass_kg: float
    center_of_mass_tolerance_mm: Vec3  # about `center_mm`, whatever the project's target is
    _: KW_ONLY
    specified: bool = True  # whether that box is a requirement of the specification
    center_mm: Vec3 = ZERO  # the geometric centre
    rail_axis: Axis = "z"
    board_stacks: bool = False  # its bays have rods, panels and decks, and its frame meets them
    frame: tuple[str, ...] = ()  # the fixed items that are the frame; none if it gives limits only
    tuna_cans: tuple[Box, ...] = ()  # the box around each

    @property
    def envelope(self) -> Box:
        return Box(self.center_mm, self.envelope_mm)

    @property
    def rules(self) -> Rules:
        mass = f"guidance of {_SPECIFICATION}; the launch provider decides"
        center = f"requirement of {_SPECIFICATION}"
        if not self.specified:
            mass = "guidance: 2 kg per U; the launch provider decides"
            center = "guidance: as for 12U; the launch provider decides"
        return Rules(
            max_mass_kg=self.max_mass_kg,
            center_of_mass_tolerance_mm=self.center_of_mass_tolerance_mm,
            center_of_mass_target_mm=self.center_mm,
            origins=(
                ("max_mass_kg", mass),
                ("center_of_mass_tolerance_mm", center),
                ("center_of_mass_target_mm", "the geometric centre of the bus"),
            ),
        )


def outer_box(satellite: Satellite) -> Box:
    """The bus's envelope or, without a bus, the box around all modules."""
    return satellite.bus.envelope if satellite.bus else satellite.envelope


def spread_mass(satellite: Satellite, spread: SpreadMass) -> MassProperties:
    """Uniform through the modules or, for skin, over the six outer faces."""
    if not spread.skin:
        return spread_over(tuple(module.outside for module in satellite.modules), spread.mass_kg)
    outer = outer_box(satellite)
    size_mm = np.array(outer.size_mm)
    kg_per_mm2 = spread.mass_kg / (2 * size_mm @ np.roll(size_mm, 1))
    return MassProperties.total(
        solid_box(kg_per_mm2 * size_mm[normal == 0].prod(), size_mm * (normal == 0)).moved(
            outer.center_mm + normal * size_mm / 2
        )
        for normal in map(face_normal, FACES)
    )
