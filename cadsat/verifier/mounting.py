"""How each component sits in its module: containment, mount, orientation and face."""

from __future__ import annotations

import math

import numpy as np

from cadsat.figures import trimmed
from cadsat.model.parts import Module
from cadsat.model.satellite import Satellite
from cadsat.model.space import (
    FACES,
    LOOKING_DEG,
    QUARTER_TURNS_DEG,
    Array,
    Face,
    axis_index,
    face_normal,
    face_sign,
    rotation_matrix,
)
from cadsat.verifier.review import TOLERANCE_DEG, TOLERANCE_MM, Review, measure
from cadsat.verifier.scene import Part, Scene

_QUARTER_TURNS = np.array([rotation_matrix(angles) for angles in QUARTER_TURNS_DEG])
_TURNS_LOOKING = {
    face: _QUARTER_TURNS[_QUARTER_TURNS[:, :, 2] @ face_normal(face) == 1] for face in FACES
}


def check_mounting(scene: Scene, review: Review) -> None:
    pinned = {pin.name for pin in scene.satellite.pinned}
    for part in scene.parts.values():
        gaps_mm = _wall_gaps_mm(part)
        _check_containment(part, gaps_mm, review)
        _check_mount(part, gaps_mm, review)
        if part.module.mount != "boards":
            _check_orientation(part, gaps_mm, part.name in pinned, review)
        if face := part.component.face:
            _check_face(scene.satellite, part, face, gaps_mm[face], review)


def turn_deg(rotation: Array, targets: Array) -> float:
    """The least turn that takes a rotation matrix to one of `targets`."""
    chord = np.sqrt(np.square(targets - rotation).sum(axis=(-2, -1)).min() / 8)
    return math.degrees(2 * math.asin(min(chord, 1)))


def _wall_gaps_mm(part: Part) -> dict[Face, float]:
    """From the envelope to each face of the cavity; negative beyond it."""
    cavity = part.module.cavity
    low, high = part.bounds_mm[0] - cavity.low_mm, cavity.high_mm - part.bounds_mm[1]
    return {face: float((high if face[0] == "+" else low)[axis_index(face)]) for face in FACES}


def _check_containment(part: Part, gaps_mm: dict[Face, float], review: Review) -> None:
    name, module = part.name, part.module.name
    beyond = [
        f"{trimmed(-gap)} mm at {face}" for face, gap in gaps_mm.items() if gap < -TOLERANCE_MM
    ]
    review.add(
        measure("containment", f"{name} in {module}", min(gaps_mm.values()), ">=", 0, "mm"),
        (name, module),
        f"{name} leaves the cavity of {module} by {' and '.join(beyond)}.",
    )


def _check_mount(part: Part, gaps_mm: dict[Face, float], review: Review) -> None:
    module, face = part.module, part.component.face
    if module.mount == "wall":
        wall = min(module.faces, key=lambda each: abs(gaps_mm[each]))
        off_mm, place = abs(gaps_mm[wall]), f"the {wall} wall of {module.name}"
    elif module.mount == "stack" and (not face or face[1] == module.axis):
        offset_mm = part.center_mm - module.center_mm
        offset_mm[axis_index(module.axis)] = 0
        off_mm, place = math.hypot(*offset_mm), f"the axis of {module.name}"
    else:
        return
    review.add(
        measure("mount", f"{part.name} from {place}", off_mm, "<=", 0, "mm"),
        (part.name, module.name),
        f"{part.name} is {trimmed(off_mm)} mm off {place}.",
    )


def _check_orientation(
    part: Part, gaps_mm: dict[Face, float], pinned: bool, review: Review
) -> None:
    component = part.component
    directions, reason = _own_z_directions(part, gaps_mm, pinned)
    if component.rotate == "none" and not pinned:
        directions = tuple(face for face in directions if component.face or face[0] == "+")
        allowed = np.array([rotation_matrix(LOOKING_DEG[face]) for face in directions])
        rotations = " or ".join(str([*LOOKING_DEG[face]]) for face in directions)
        demand = f"with rotate = none its rotation must be {rotations}"
    else:
        allowed = np.concatenate([_TURNS_LOOKING[face] for face in directions])
        demand = f"its own z must point along {' or '.join(directions)}, {reason}"
    off_deg = turn_deg(part.rotation, allowed)
    if off_deg > TOLERANCE_DEG and turn_deg(part.rotation, _QUARTER_TURNS) > TOLERANCE_DEG:
        demand = "a rotation must be made of quarter turns"
    review.add(
        measure("orientation", part.name, off_deg, "<=", 0, "deg"),
        (part.name,),
        f"{part.name} is turned {trimmed(off_deg)}° from the nearest allowed orientation: "
        f"{demand}.",
    )


def _own_z_directions(
    part: Part, gaps_mm: dict[Face, float], pinned: bool
) -> tuple[tuple[Face, ...], str]:
    """Where own z may point, and why."""
    component, module = part.component, part.module

    def along(*axes: str) -> tuple[Face, ...]:
        return tuple(face for face in FACES if face[1] in axes)

    if component.face:
        return (component.face,), "as its face says"
    if component.axis:
        return along(component.axis), "as its axis says"
    if pinned or component.rotate == "any":
        return FACES, ""
    if module.mount == "stack":
        return along(module.axis), f"the axis of {module.name}"
    if module.mount == "wall":
        # Off every wall, any of them will do: the mount has its own finding.
        touched = [face for face in module.faces if abs(gaps_mm[face]) <= TOLERANCE_MM]
        return along(*(face[1] for face in touched or module.faces)), "normal to its wall"
    return ("+z",), "unless rotate = any"


def _check_face(
    satellite: Satellite, part: Part, face: Face, gap_mm: float, review: Review
) -> None:
    name, module = part.name, part.module.name
    review.add(
        measure("face", f"{name} from {face} of {module}", abs(gap_mm), "<=", 0, "mm"),
        (name, module),
        f"{name} is {trimmed(abs(gap_mm))} mm {'short of' if gap_mm > 0 else 'past'} "
        f"the {face} face of {module}.",
        line=part,
    )
    beyond = [other.name for other in satellite.modules if _beyond(other, part.module, face)]
    review.add(
        measure("exposure", f"{name}: beyond {face} of {module}", len(beyond), "<=", 0, "modules"),
        (name, module),
        f"{name} looks along {face} from {module}, which has {', '.join(beyond)} beyond it.",
    )


def _beyond(other: Module, module: Module, face: Face) -> bool:
    axis = axis_index(face)
    if (other.center_mm[axis] - module.center_mm[axis]) * face_sign(face) <= 0:
        return False
    return bool((np.delete(module.outside.shared_mm(other.outside), axis) > TOLERANCE_MM).all())
