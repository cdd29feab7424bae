"""Where the search may put a component on the rods, and how near another may come."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from cadsat.cad.bodies import geometry_of
from cadsat.cad.geometry import Boxes
from cadsat.cad.hardware import Machined
from cadsat.model.hardware import Hardware, Prism
from cadsat.model.layout import Placement
from cadsat.model.parts import Component, Fixed, Module
from cadsat.model.satellite import Satellite
from cadsat.model.space import (
    AXES,
    ZERO,
    Box,
    Vec3,
    axis_index,
    face_normal,
    rotation_matrix,
    vec3,
)
from cadsat.model.tolerances import LENGTH_MM
from cadsat.mounts.boards.as_built import standing_fixed
from cadsat.mounts.boards.board import MisfitError, board_of
from cadsat.mounts.boards.clashes import Interval, Shape, clashes, joined
from cadsat.mounts.boards.hardware import geometry, holding, spacers
from cadsat.mounts.boards.pattern import rotation_deg
from cadsat.mounts.boards.stack import (
    TYPED_MM,
    Level,
    cut_to_length,
    level_of,
    needs_slot,
)
from cadsat.mounts.seat import FIT_MM, Seat, half_size_mm, pin_of, seats_in_cavity


@dataclass(frozen=True)
class _Taken:
    """What a component takes in one pose, with its centre at zero along the axis."""

    level: Level
    solids: tuple[Shape, ...]  # itself and its carrier
    keep_outs: tuple[Shape, ...]


def standing(satellite: Satellite, module: Module) -> Iterator[Hardware]:
    return holding(module, ())


def seats(satellite: Satellite, module: Module, component: Component) -> Iterator[Seat]:
    """One for each pose and each stretch that is free of fixed items, or each slot."""
    along = axis_index(module.axis)
    for pose in _poses(satellite, module, component):
        taken = _taken(satellite, module, component, pose)
        seat = _fitted(module, pose, taken)
        for low_mm, high_mm in _stretches(satellite, module, pose, taken):
            yield replace(
                seat,
                low_mm=_at(pose.low_mm, along, low_mm),
                high_mm=_at(pose.low_mm, along, high_mm),
            )


def forbidden(
    satellite: Satellite, module: Module, one: tuple[Component, Seat], other: tuple[Component, Seat]
) -> list[Interval]:
    """The open intervals of the other's centre less this one's in which they are too near."""
    if all(pin_of(satellite.pinned, component) for component, _ in (one, other)):
        return []
    mine, theirs = _taken(satellite, module, *one), _taken(satellite, module, *other)
    typed = all(needs_slot(module, component) for component, _ in (one, other))
    groups = (
        (mine.solids, theirs.solids, satellite.rules.clearance_mm),
        (mine.solids, theirs.keep_outs, 0.0),
        (mine.keep_outs, theirs.solids, 0.0),
    )
    return joined(
        [
            span
            for firsts, seconds, clearance_mm in groups
            for first in firsts
            for second in seconds
            for span in clashes(first, second, axis_index(module.axis), clearance_mm, lenient=typed)
        ]
    )


def _poses(satellite: Satellite, module: Module, component: Component) -> Iterator[Seat]:
    if component.mount == "board":
        yield from _board_poses(satellite, module, component)
    elif component.mount is None:
        from cadsat.mounts.boards import carriers

        yield from carriers.poses(satellite, module, component)


def _board_poses(satellite: Satellite, module: Module, component: Component) -> Iterator[Seat]:
    try:
        board = board_of(module, component)
    except MisfitError:
        return
    turn_deg, pin = rotation_deg(module), pin_of(satellite.pinned, component)
    if pin and not (
        np.allclose(rotation_matrix(pin.rotation_deg), rotation_matrix(turn_deg))
        and board.off_rods_mm(module, pin.position_mm) <= board.most_off_rods_mm + LENGTH_MM
    ):
        return
    center_mm = pin.position_mm if pin else board.center_mm(module)
    held = [(axis, float(center_mm[axis])) for axis in range(3) if AXES[axis] != module.axis]
    yield from seats_in_cavity(component, module, [turn_deg], pin, held=held)


def _taken(satellite: Satellite, module: Module, component: Component, pose: Seat) -> _Taken:
    center_mm, turn_deg = _at(pose.low_mm, axis_index(module.axis), 0), pose.rotation_deg
    level = level_of(
        satellite, module, component, Placement(component.name, module.name, center_mm, turn_deg)
    )
    turn = rotation_matrix(turn_deg)
    envelope = Box(center_mm, vec3(np.multiply(half_size_mm(component.size_mm, turn_deg), 2)))
    round_axis = AXES[np.abs(turn[:, 2]).argmax()] if component.shape == "cylinder" else None
    prisms = () if component.model else (Prism(envelope, round_axis),)
    solids = [
        Shape(geometry(module, component) or geometry_of(component), center_mm, turn_deg, prisms)
    ]
    if carrier := level.carrier:
        solids.append(Shape(Machined.of(carrier), carrier.box.center_mm, ZERO, carrier.prisms))
    keep_outs = []
    for face, depth_mm in component.keep_out_mm:
        normal = turn @ face_normal(face)
        size_mm = np.where(normal, depth_mm, envelope.size_mm)
        middle_mm = center_mm + normal * (size_mm + envelope.size_mm) / 2
        keep_outs += [_box(Box(vec3(middle_mm), vec3(size_mm)))] if depth_mm else []
    return _Taken(level, tuple(solids), tuple(keep_outs))


def _fitted(module: Module, pose: Seat, taken: _Taken) -> Seat:
    """The pose with what the search must know of a seat on rods."""
    level = taken.level
    back_mm = np.negative(level.placement.position_mm)
    replaced = [
        term
        for piece in spacers(module, level.low_mm, level.high_mm)
        for density in [piece.material.density_kg_mm3]
        for term in (piece.prisms[0].weighing(-density), piece.cuts[0].weighing(density))
    ]
    terms = (*replaced, *(level.carrier.mass_terms() if level.carrier else ()))
    around = Box.around(shape.box for shape in (*taken.solids, *taken.keep_outs))
    return replace(
        pose,
        room=Box(vec3(around.center_mm + back_mm), around.size_mm)
        if level.carrier or taken.keep_outs
        else None,
        hardware=tuple(term.moved(back_mm) for term in terms),
        avoids_fixed=True,
        faces_mm=(level.low_mm, level.high_mm),
        any_spacer=cut_to_length(module, level.component),
    )


def _stretches(satellite: Satellite, module: Module, pose: Seat, taken: _Taken) -> list[Interval]:
    """The closed intervals that the centre may be in."""
    along, level = axis_index(module.axis), taken.level
    start_mm, end_mm = pose.low_mm[along], pose.high_mm[along]
    if level.carrier:
        box, cavity = level.carrier.box, module.cavity
        start_mm = max(start_mm, cavity.low_mm[along] - box.low_mm[along])
        end_mm = min(end_mm, cavity.high_mm[along] - box.high_mm[along])
    slotted = needs_slot(module, level.component)
    # A pin is the user's choice, and the verifier judges what it runs into.
    pinned = pin_of(satellite.pinned, level.component)
    blocked = [] if pinned else _blocked(satellite, along, taken, lenient=slotted)
    free = []
    edges_mm = [-math.inf, *(edge for span in blocked for edge in span), math.inf]
    for low_mm, high_mm in zip(edges_mm[::2], edges_mm[1::2], strict=True):
        low_mm, high_mm = max(low_mm, start_mm), min(high_mm, end_mm)
        if low_mm <= high_mm:
            free.append((low_mm, high_mm))
        elif low_mm <= high_mm + FIT_MM:  # an exact fit
            free.append((min(max(high_mm, pose.low_mm[along]), pose.high_mm[along]),) * 2)
    if not slotted:
        return free
    # A slot is typed to 0.01 mm, so the board goes to the nearest free place within that.
    nearest = (
        (wanted_mm, min(max(wanted_mm, low_mm), high_mm))
        for wanted_mm in sorted({slot_mm - level.low_mm for slot_mm in module.slots_mm})
        for low_mm, high_mm in free
    )
    return [(at, at) for wanted, at in nearest if abs(at - wanted) <= TYPED_MM]


def _blocked(satellite: Satellite, along: int, taken: _Taken, *, lenient: bool) -> list[Interval]:
    items = [_fixed(item) for item in standing_fixed(satellite)]
    keep_outs = [_box(keep_out.box) for keep_out in satellite.keep_outs]
    pairs = (*product((*items, *keep_outs), taken.solids), *product(items, taken.keep_outs))
    return joined([span for pair in pairs for span in clashes(*pair, along, lenient=lenient)])


def _fixed(item: Fixed) -> Shape:
    prisms = () if item.model else tuple(map(Prism, item.boxes))
    return Shape(geometry_of(item), item.center_mm, ZERO, prisms)


def _box(box: Box) -> Shape:
    return Shape(Boxes((Box(ZERO, box.size_mm),)), box.center_mm, ZERO, (Prism(box),))


def _at(point_mm: Vec3, along: int, height_mm: float) -> Vec3:
    return vec3([height_mm if axis == along else point_mm[axis] for axis in range(3)])
