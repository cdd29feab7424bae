"""Where a component may be in a free module."""

from __future__ import annotations

from collections.abc import Iterator

from cadsat.model.parts import Component, Module
from cadsat.model.satellite import Satellite
from cadsat.mounts.seat import Seat, own_z_directions, pin_of, rotations, seats_in_cavity


def seats(satellite: Satellite, module: Module, component: Component) -> Iterator[Seat]:
    pin = pin_of(satellite.pinned, component)
    turns = rotations(component, own_z_directions(component, ("+z",), pin), pin)
    return seats_in_cavity(component, module, turns, pin)
