"""Figures as text, the same in the picture and in the report."""

from __future__ import annotations

import math
from collections.abc import Iterable

from cadsat.model.layout import OBJECTIVE_KEYS, ObjectiveKey
from cadsat.model.parts import Module
from cadsat.model.satellite import Satellite
from cadsat.model.verification import Verification


def fixed(value: float, decimals: int) -> str:
    """Never "-0.0"."""
    return f"{value:z.{decimals}f}"


def trimmed(value: float, decimals: int = 3) -> str:
    """Without trailing zeros."""
    return fixed(value, decimals).rstrip("0").removesuffix(".")


def listed(values: Iterable[float], between: str = ", ") -> str:
    return between.join(trimmed(value, 2) for value in values)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def inertia_decimals(verification: Verification) -> int:
    """Enough for six figures of the MOI, whether of a 1U or of a microsatellite."""
    moi_kg_m2 = verification.objectives.moi_kg_m2
    return max(2, 5 - math.floor(math.log10(moi_kg_m2))) if moi_kg_m2 > 0 else 6


def objective(key: ObjectiveKey, value: float, verification: Verification) -> str:
    decimals = {"mass_difference_kg": 4, "com_offset_mm": 2}
    return fixed(value, decimals.get(key, inertia_decimals(verification)))


def objective_keys(satellite: Satellite) -> tuple[ObjectiveKey, ...]:
    """With one module there is no mass difference to speak of."""
    several = len(satellite.modules) > 1
    return tuple(key for key in OBJECTIVE_KEYS if several or key != "mass_difference_kg")


def verdict(verification: Verification) -> str:
    if verification.valid:
        return "Valid: every rule holds"
    return f"INVALID: {counted(len(verification.findings), 'finding')}"


def contents(satellite: Satellite) -> str:
    components, modules = len(satellite.components), len(satellite.modules)
    return f"{counted(components, 'component')} in {counted(modules, 'module')}"


def mount(module: Module) -> str:
    if module.mount == "wall":
        return f"on wall {', '.join(module.faces)}"
    return f"stack along {module.axis}" if module.mount == "stack" else "free"


def rule_name(rule: str) -> str:
    special = {"center-of-mass": "Centre of mass", "keep-out": "Keep-out"}
    return special.get(rule, rule.replace("-", " ").capitalize())
