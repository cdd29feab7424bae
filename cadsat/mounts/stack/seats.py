"""Where a component may sit in a stack."""

from __future__ import annotations

from collections.abc import Iterator

from cadsat.model.parts import Component, Module
from cadsat.model.satellite import Satellite
from cadsat.model.space import FACES, axis_index
from cadsat.mounts.holders.causes import STACK_HOLDS_NOTHING
from cadsat.mounts.holders.seats import keeping_out
from cadsat.mounts.seat import Seat, own_z_directions, pin_of, rotations, seats_in_cavity


def seats(satellite: Satellite, module: Module, component: Component) -> Iterator[Seat]:
    if satellite.rules.mounted:
        return iter(())
    pin, along = pin_of(satellite.pinned, component), axis_index(module.axis)
    turns = rotations(component, own_z_directions(component, (FACES[2 * along],), pin), pin)
    on_axis = [(axis, module.center_mm[axis]) for axis in range(3) if axis != along]
    held = [] if leaves_axis(component, module) else on_axis
    return keeping_out(module, component, seats_in_cavity(component, module, turns, pin, held=held))


def why_not(satellite: Satellite, module: Module, component: Component) -> str | None:
    return STACK_HOLDS_NOTHING if satellite.rules.mounted else None


def leaves_axis(component: Component, module: Module) -> bool:
    """Whether a sideways face frees the component from this stack's axis."""
    return component.face is not None and component.face[-1] != module.axis
