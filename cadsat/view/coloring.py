"""Components' colours by subsystem or by temperature, each with its legend."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from cadsat.cad.bodies import PALETTE
from cadsat.figures import fixed
from cadsat.model.errors import InputError
from cadsat.model.satellite import Satellite
from cadsat.model.verification import Verification
from cadsat.view import COLORINGS
from cadsat.view.shapes import hex_color

UNKNOWN_COLOR = "#cdc4b0"  # warmer than the hardware's greys
# From cool to hot, short of the red that marks a fault.
_RAMP = np.array([[58, 104, 180], [112, 190, 208], [238, 226, 140], [240, 160, 60], [200, 84, 24]])
_CONDUCTION_ONLY = "Steady conduction to the frame: no orbit, no radiation."
_NEEDS = {"subsystem": "a subsystem column in its table", "temperature": "a [thermal] section"}


@dataclass(frozen=True)
class Coloring:
    colors: dict[str, str] = field(default_factory=dict)  # by component; none for their own
    legend: tuple[tuple[str, str], ...] = ()  # text and colour
    note: str = ""  # what the colours assume


def colorings(satellite: Satellite, verification: Verification) -> dict[str, Coloring]:
    """Those that the project has, the usual one first."""
    found = {"part": Coloring()}
    if any(component.subsystem for component in satellite.components):
        by_subsystem = {"subsystem": _by_subsystem(satellite)}
        has_models = any(component.model for component in satellite.components)
        found = found | by_subsystem if has_models else by_subsystem | found
    if "temperatures_c" in verification.figures:
        found["temperature"] = _by_temperature(satellite, verification.figures["temperatures_c"])
    return found


def coloring(satellite: Satellite, verification: Verification, name: str | None) -> Coloring:
    found = colorings(satellite, verification)
    if name is not None and name not in COLORINGS:
        raise InputError(f'There is no colouring "{name}". Choose from {", ".join(COLORINGS)}.')
    if name is not None and name not in found:
        raise InputError(f"To colour by {name}, the project needs {_NEEDS[name]}.")
    return found[name or next(iter(found))]


def _by_subsystem(satellite: Satellite) -> Coloring:
    names = dict.fromkeys(each.subsystem for each in satellite.components if each.subsystem)
    legend = {name: hex_color(PALETTE[index % len(PALETTE)]) for index, name in enumerate(names)}
    colors = {each.name: legend.get(each.subsystem, UNKNOWN_COLOR) for each in satellite.components}
    return Coloring(colors, (*legend.items(), *_unknown("No subsystem", colors)))


def _by_temperature(satellite: Satellite, temperatures_c: dict[str, float]) -> Coloring:
    least_c = min(temperatures_c.values(), default=0)
    stops_c = np.linspace(least_c, max([least_c + 1, *temperatures_c.values()]), len(_RAMP))

    def color(temperature_c: float) -> str:
        return hex_color([np.interp(temperature_c, stops_c, channel / 255) for channel in _RAMP.T])

    colors = {each.name: UNKNOWN_COLOR for each in satellite.components}
    colors |= {name: color(temperature_c) for name, temperature_c in temperatures_c.items()}
    scale = [(f"{fixed(stop_c, 1)} °C", color(stop_c)) for stop_c in stops_c if temperatures_c]
    return Coloring(colors, (*scale, *_unknown("No temperature", colors)), _CONDUCTION_ONLY)


def _unknown(label: str, colors: dict[str, str]) -> list[tuple[str, str]]:
    return [(label, UNKNOWN_COLOR)] if UNKNOWN_COLOR in colors.values() else []
