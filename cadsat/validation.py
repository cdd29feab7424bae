"""Whether a satellite makes sense: to the model, to its mounts and to every term."""

from __future__ import annotations

from cadsat.model.satellite import Satellite
from cadsat.model.validation import NOTHING_TO_PLACE, at_place, model_problems, refuse
from cadsat.mounts import hook
from cadsat.terms import hooks


def validate(satellite: Satellite) -> None:
    """Raise InputError with everything that is wrong with the satellite."""
    refuse(satellite_problems(satellite) if satellite.components else [NOTHING_TO_PLACE])


def satellite_problems(satellite: Satellite) -> list[str]:
    """Mounts and terms are asked only about a sound model."""
    if found := model_problems(satellite):
        return found
    for module in satellite.modules:
        if problems := hook(module.mount, "keys", "problems"):
            found += at_place(f'module "{module.name}"', problems(satellite, module))
    return found + [line for problems in hooks("keys", "problems") for line in problems(satellite)]
