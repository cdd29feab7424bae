"""What a layout puts on the rods of one module, from the bottom up."""

from __future__ import annotations

from dataclasses import dataclass

from cadsat.model.hardware import Hardware
from cadsat.model.layout import Layout, Placement
from cadsat.model.parts import Component, Module
from cadsat.model.satellite import Satellite
from cadsat.model.space import axis_index
from cadsat.mounts.boards import carriers
from cadsat.mounts.boards.board import MisfitError, board_of

# How far a spacer or a slot may be missed: two positions, each typed to 0.01 mm.
TYPED_MM = 0.02


@dataclass(frozen=True)
class Level:
    """A board, or a part on its carrier. Its faces are along the satellite's axis."""

    component: Component
    placement: Placement
    low_mm: float
    high_mm: float
    carrier: Hardware | None = None

    @property
    def name(self) -> str:
        return self.component.name


def level_of(satellite: Satellite, module: Module, component: Component, at: Placement) -> Level:
    """Raises MisfitError for a board that cannot go on these rods."""
    along = axis_index(module.axis)
    if component.mount == "board":
        low_mm, high_mm = board_of(module, component).faces_mm
        return Level(component, at, at.position_mm[along] + low_mm, at.position_mm[along] + high_mm)
    carrier = carriers.carrier(satellite, module, component, at)
    plate = carrier.prisms[0].box
    return Level(component, at, float(plate.low_mm[along]), float(plate.high_mm[along]), carrier)


def levels(satellite: Satellite, module: Module, layout: Layout) -> list[Level]:
    """Without what cannot be on the rods, which the verifier reports."""
    found = []
    for at in layout.placements:
        component = satellite.component_named[at.name]
        if at.module == module.name and component.mount != "outside":
            try:
                found.append(level_of(satellite, module, component, at))
            except MisfitError:
                continue
    return sorted(found, key=lambda level: (level.low_mm + level.high_mm, level.name))


def cut_to_length(module: Module, component: Component) -> bool:
    """Whether its spacers may have any length: else two parts could not both be flush."""
    return component.mount != "board" and (component.face or "")[1:] == module.axis


def needs_slot(module: Module, component: Component) -> bool:
    return bool(module.slots_mm) and component.mount == "board" and component.connector != "none"
