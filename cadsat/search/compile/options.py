"""The ways in which each component can be mounted: a module, a pose and a box of allowed centres.

This one form covers stacks, walls, free bays, faces and pins.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from cadsat.model.errors import InputError
from cadsat.model.layout import Placement
from cadsat.model.mass import M2_PER_MM2
from cadsat.model.parts import Component, Module
from cadsat.model.satellite import Satellite
from cadsat.model.space import (
    FACES,
    LOOKING_DEG,
    QUARTER_TURNS_DEG,
    Face,
    Matrix3,
    Vec3,
    axis_index,
    face_normal,
    face_sign,
    rotation_matrix,
    vec3,
)

SLACK_MM = 1e-6  # what rounding may cost an exact fit
PIN_SLACK_MM = 9e-4  # a pin is typed to a few decimals, and the verifier forgives this much
NOT_ROUND = -1


class Pose(NamedTuple):
    """A component after a rotation, in satellite axes."""

    rotation_deg: Vec3
    half_mm: Vec3
    round_axis: int  # of a cylinder, else NOT_ROUND
    radius_mm: float  # 0 for a box
    center_of_mass_mm: Vec3  # from the envelope's centre
    second_kg_mm2: tuple[float, ...]  # ∫ xx, yy, zz, xy, xz, yz dm about its centre of mass


class Option(NamedTuple):
    module: int
    pose: Pose
    low_mm: Vec3
    high_mm: Vec3


def second_moments_kg_mm2(inertia_tensor_kg_m2: Matrix3) -> tuple[float, ...]:
    tensor = np.array(inertia_tensor_kg_m2) / M2_PER_MM2
    second = np.trace(tensor) / 2 * np.eye(3) - tensor
    return tuple(second[(0, 1, 2, 0, 0, 1), (0, 1, 2, 1, 2, 2)].tolist())


def mount_options(satellite: Satellite, *, turn_over: bool = False) -> list[list[Option]]:
    """Each component's options, in module order.

    The rules let own z point either way along a mount's line. The search uses one way only;
    a proof must cover both, and asks for `turn_over`.
    """
    pins = {pin.name: pin for pin in satellite.pinned}
    open_faces = [_open_faces(module, satellite) for module in satellite.modules]
    cavities = [(vec3(m.cavity.low_mm), vec3(m.cavity.high_mm)) for m in satellite.modules]
    options: list[list[Option]] = []
    for component in satellite.components:
        pin = pins.get(component.name)
        poses = cache(lambda looks, part=component, pin=pin: _poses(part, looks, pin))
        options.append([])
        for index, module in enumerate(satellite.modules):
            if not _may_use(component, module, pin) or component.face not in open_faces[index]:
                continue
            for wall in module.faces if module.mount == "wall" else (None,):
                for pose in poses(_looks(component, module, wall, pin, turn_over)):
                    centers = _centers(component, module, cavities[index], wall, pose, pin)
                    if centers:
                        options[-1].append(Option(index, pose, *centers))
    return options


def check_fits(satellite: Satellite) -> None:
    """Raise `InputError` for the components that fit in no module, even an empty one."""
    problems = [
        f'"{component.name}" fits nowhere: {_why_not(component, satellite)}'
        for component, options in zip(satellite.components, mount_options(satellite), strict=True)
        if not options
    ]
    if problems:
        place = f"{satellite.sources[0]}: " if satellite.sources else ""
        raise InputError(place + "\n".join(problems))


def _open_faces(module: Module, satellite: Satellite) -> set[Face | None]:
    """The sides with no other module beyond, and None for a component that needs no side."""
    faces: set[Face | None] = {None, *FACES}
    for other in satellite.modules:
        apart = module.outside.shared_mm(other.outside) <= SLACK_MM
        if apart.sum() == 1:
            axis = int(apart.argmax())
            faces.discard(FACES[2 * axis + (other.center_mm[axis] < module.center_mm[axis])])
    return faces


def _may_use(component: Component, module: Module, pin: Placement | None) -> bool:
    allowed = not component.modules or module.name in component.modules
    return allowed and (pin is None or pin.module == module.name)


def _looks(
    component: Component, module: Module, wall: Face | None, pin: Placement | None, turn_over: bool
) -> tuple[Face, ...]:
    """The directions that own +z may take."""
    if component.face:
        return (component.face,)
    if not component.axis and (pin or component.rotate == "any"):
        return FACES
    if not component.axis and module.mount == "free":
        return ("+z",)
    axis = axis_index(component.axis or wall or module.axis)
    positive, negative = FACES[2 * axis : 2 * axis + 2]
    if pin or turn_over:
        return (positive, negative)
    return (negative,) if wall == positive and component.rotate != "none" else (positive,)


@cache
def _turns_looking(face: Face) -> tuple[Vec3, ...]:
    normal = face_normal(face)
    return tuple(turn for turn in QUARTER_TURNS_DEG if rotation_matrix(turn)[:, 2] @ normal > 0.5)


def _poses(component: Component, looks: tuple[Face, ...], pin: Placement | None) -> list[Pose]:
    """The poses that differ in room or in mass properties, each under its plainest rotation."""
    if pin:
        own_z = rotation_matrix(pin.rotation_deg)[:, 2]
        turns = [pin.rotation_deg for face in looks if own_z @ face_normal(face) > 0.5]
    elif component.rotate == "none":
        turns = [LOOKING_DEG[face] for face in looks]
    else:
        turns = [turn for face in looks for turn in _turns_looking(face)]
    own, is_round = component.closed_form_mass(), component.shape == "cylinder"
    distinct: dict[object, Pose] = {}
    for turn in turns:
        rotation = rotation_matrix(turn)
        turned = own.moved((0, 0, 0), rotation)
        pose = Pose(
            turn,
            vec3(np.abs(rotation) @ component.size_mm / 2),
            int(np.abs(rotation[:, 2]).argmax()) if is_round else NOT_ROUND,
            component.size_mm[0] / 2 if is_round else 0.0,
            turned.center_of_mass_mm,
            second_moments_kg_mm2(turned.inertia_tensor_kg_m2),
        )
        distinct.setdefault((*pose[1:-1], *np.round(pose.second_kg_mm2, 9)), pose)
    return list(distinct.values())


def _centers(
    component: Component,
    module: Module,
    cavity_mm: tuple[Vec3, Vec3],
    wall: Face | None,
    pose: Pose,
    pin: Placement | None,
) -> tuple[Vec3, Vec3] | None:
    """The low and high corner of the box of allowed centres, if there are any."""
    low = [end + half for end, half in zip(cavity_mm[0], pose.half_mm, strict=True)]
    high = [end - half for end, half in zip(cavity_mm[1], pose.half_mm, strict=True)]
    held = [
        (axis_index(face), (high if face_sign(face) > 0 else low)[axis_index(face)])
        for face in (component.face, wall)
        if face
    ]
    if module.mount == "stack" and not leaves_axis(component, module):
        held += [(axis, module.center_mm[axis]) for axis in _across(module)]
    slack = PIN_SLACK_MM if pin else SLACK_MM
    for axis, place in [*held, *enumerate(pin.position_mm if pin else ())]:
        if not low[axis] - slack <= place <= high[axis] + slack:
            return None
        low[axis] = high[axis] = place
    if any(start > end + SLACK_MM for start, end in zip(low, high, strict=True)):
        return None
    return (low[0], low[1], low[2]), (
        max(low[0], high[0]),
        max(low[1], high[1]),
        max(low[2], high[2]),
    )


def leaves_axis(component: Component, module: Module) -> bool:
    """Whether a sideways face frees the component from this stack's axis."""
    return component.face is not None and component.face[-1] != module.axis


def _across(module: Module) -> Iterator[int]:
    return (axis for axis in range(3) if axis != axis_index(module.axis))


def _why_not(component: Component, satellite: Satellite) -> str:
    pin = next((pin for pin in satellite.pinned if pin.name == component.name), None)
    allowed = [module for module in satellite.modules if _may_use(component, module, pin)]
    exposed = [module for module in allowed if component.face in _open_faces(module, satellite)]
    if not allowed:
        return "it is pinned in a module that its `modules` leave out. Change one of the two."
    if not exposed:
        return (
            f"every module that it may use has another beyond it on the {component.face} side. "
            "Change its `face` or `modules`."
        )
    roomiest = max(exposed, key=lambda module: module.cavity.volume_mm3)
    sizes = f"it is {_size(component.size_mm)}, and the cavity of {roomiest.name} is "
    sizes += _size(roomiest.cavity.size_mm)
    if pin:
        return (
            f"{sizes}. Its [[pinned]] position and rotation must keep it in the cavity, on its "
            f"{roomiest.mount} mount, and true to its `face` and `axis`."
        )
    if component.face and roomiest.mount == "wall":
        return f"{sizes}. It must touch both its {component.face} face and one of the `faces`."
    turning = "" if component.rotate == "any" or component.face else " or set `rotate` to any"
    return f"{sizes}. Check its size and unit, allow a larger module{turning}."


def _size(size_mm: Vec3) -> str:
    return " × ".join(f"{length:g}" for length in size_mm) + " mm"
