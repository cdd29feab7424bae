"""Every seat that a component has in a satellite, and why it has none."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import lru_cache

from cadsat.model.errors import InputError
from cadsat.model.parts import Component, Module
from cadsat.model.satellite import Satellite
from cadsat.model.space import FACES, Face, Vec3
from cadsat.model.tolerances import LENGTH_MM
from cadsat.mounts import hook
from cadsat.mounts.seat import Seat, pin_of

Seats = Callable[[Satellite, Module, Component], Iterable[Seat]]


def mounts_seats(satellite: Satellite, module: Module, component: Component) -> Iterable[Seat]:
    seats: Seats = hook(_mount_of(module, component), "seats", "seats")
    return seats(satellite, module, component)


def _mount_of(module: Module, component: Component) -> str:
    return "outside" if component.mount == "outside" else module.mount


def seats_of(
    satellite: Satellite, component: Component, seats: Seats = mounts_seats
) -> Iterator[tuple[int, Seat]]:
    """With the number of its module, in that order."""
    for index, module in _allowed_modules(satellite, component):
        if not component.face or component.face in _open_faces(module, satellite.modules):
            yield from ((index, seat) for seat in seats(satellite, module, component))


def check_fits(satellite: Satellite) -> None:
    """Raise `InputError` for the components that fit in no module, even an empty one."""
    problems = [
        f'"{component.name}" fits nowhere: {_why_not(component, satellite)}'
        for component in satellite.components
        if not any(seats_of(satellite, component))
    ]
    if problems:
        place = f"{satellite.sources[0]}: " if satellite.sources else ""
        raise InputError(place + "\n".join(problems))


@lru_cache(maxsize=1024)
def _open_faces(module: Module, modules: tuple[Module, ...]) -> frozenset[Face]:
    """The sides with no other module beyond."""
    faces = set(FACES)
    for other in modules:
        apart = module.outside.shared_mm(other.outside) <= LENGTH_MM
        if apart.sum() == 1:
            axis = int(apart.argmax())
            faces.discard(FACES[2 * axis + (other.center_mm[axis] < module.center_mm[axis])])
    return frozenset(faces)


def _allowed_modules(satellite: Satellite, component: Component) -> Iterator[tuple[int, Module]]:
    pin = pin_of(satellite.pinned, component)
    for index, module in enumerate(satellite.modules):
        if (not component.modules or module.name in component.modules) and (
            pin is None or pin.module == module.name
        ):
            yield index, module


def _why_not(component: Component, satellite: Satellite) -> str:
    face = component.face
    allowed = [module for _, module in _allowed_modules(satellite, component)]
    exposed = [each for each in allowed if not face or face in _open_faces(each, satellite.modules)]
    if not allowed:
        return "it is pinned in a module that its `modules` leave out. Change one of the two."
    if not exposed:
        return (
            f"every module that it may use has another beyond it on the {face} side. "
            "Change its `face` or `modules`."
        )
    covering = [
        each for each in satellite.components if (each.mount, each.face) == ("outside", face)
    ]
    if covering and component not in covering:
        inside = tuple(each for each in satellite.components if each not in covering)
        if any(seats_of(replace(satellite, components=inside), component)):
            names = ", ".join(each.name for each in covering)
            return f"its view is blocked by what sits outside on {face}: {names}. Change a `face`."
    causes = [
        cause
        for module in exposed
        if (why_not := hook(_mount_of(module, component), "seats", "why_not"))
        and (cause := why_not(satellite, module, component))
    ]
    if causes:
        first, *more = dict.fromkeys(causes)
        return " ".join((first, *(cause[0].upper() + cause[1:] for cause in more)))
    roomiest = max(exposed, key=lambda module: module.cavity.volume_mm3)
    sizes = f"it is {_size(component.size_mm)}, and the cavity of {roomiest.name} is "
    sizes += _size(roomiest.cavity.size_mm)
    if pin_of(satellite.pinned, component):
        return (
            f"{sizes}. Its [[pinned]] position and rotation must keep it in the cavity, on its "
            f"{roomiest.mount} mount, and true to its `face` and `axis`."
        )
    if face and roomiest.mount == "wall":
        return f"{sizes}. It must touch both its {face} face and one of the `faces`."
    turning = "" if component.rotate == "any" or face else " or set `rotate` to any"
    return f"{sizes}. Check its size and unit, allow a larger module{turning}."


def _size(size_mm: Vec3) -> str:
    return " × ".join(f"{length:g}" for length in size_mm) + " mm"
