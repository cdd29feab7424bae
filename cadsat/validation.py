"""Whether a satellite makes sense: to the model, to its mounts and to every term."""

from __future__ import annotations

from cadsat.model.satellite import Satellite
from cadsat.model.validation import NOTHING_TO_PLACE, at_place, model_problems, refuse
from cadsat.mounts import hook
from cadsat.terms import hooks


def validate(satellite: Satellite) -> None:
    """Raise InputError with everything that is wrong with the satellite."""
    is_empty = not (satellite.components or satellite.fixed)
    refuse([NOTHING_TO_PLACE] if is_empty else satellite_problems(satellite))


def prepared(satellite: Satellite) -> Satellite:
    """Validated, and with what its mounts settle by themselves, as if it had come from a file."""
    validate(satellite)
    for mount in dict.fromkeys(module.mount for module in satellite.modules):
        if settle := hook(mount, "keys", "settle"):
            satellite = settle(satellite)
    return satellite


def satellite_problems(satellite: Satellite) -> list[str]:
    """Mounts and terms are asked only about a sound model."""
    if found := model_problems(satellite):
        return found
    for module in satellite.modules:
        if problems := hook(module.mount, "keys", "problems"):
            found += at_place(f'module "{module.name}"', problems(satellite, module))
    return found + [line for problems in hooks("keys", "problems") for line in problems(satellite)]
