"""A verification in words, the same in the terminal, the picture and the report."""

from __future__ import annotations

import math
from collections.abc import Callable

from cadsat.figures import counted, fixed
from cadsat.model.parts import Module
from cadsat.model.satellite import Satellite
from cadsat.model.verification import Margin, ModuleLoad, Verification
from cadsat.terms import objectives


def inertia_decimals(verification: Verification) -> int:
    """Enough for six figures of the MOI, whether of a 1U or of a microsatellite."""
    moi_kg_m2 = verification.objectives.moi_kg_m2
    return max(2, 5 - math.floor(math.log10(moi_kg_m2))) if moi_kg_m2 > 0 else 6


def objective(key: str, value: float, verification: Verification) -> str:
    decimals = {"kg m²": inertia_decimals(verification), "kg": 4, "mm": 2, "": 0}
    return fixed(value, decimals.get(objectives()[key].unit, 1))


def objective_keys(verification: Verification) -> tuple[str, ...]:
    """With one module there is no mass difference to speak of."""
    keys = verification.objectives.as_dict()
    return tuple(key for key in keys if verification.loads[1:] or key != "mass_difference_kg")


def label_and_unit(key: str) -> tuple[str, str]:
    return objectives()[key].label, objectives()[key].unit


def margin_figures(
    line: Margin, decimals: int, spell: Callable[[float, int], str] = fixed
) -> tuple[str, ...]:
    """Value, limit and margin. A breach always shows in them, and a tolerated miss never does."""
    if line.passed:
        figures = (line.limit if line.margin < 0 else line.value, line.limit, max(line.margin, 0))
    else:
        figures = (line.value, line.limit, line.margin)
        decimals = max(decimals, -math.floor(math.log10(abs(line.margin) or 1)))
    return tuple(spell(figure, decimals) for figure in figures)


def load_figures(load: ModuleLoad) -> tuple[str, ...]:
    """Components, kg, kg per U and occupancy."""
    masses = fixed(load.mass_kg, 3), fixed(load.mass_per_unit_kg, 3)
    return (str(len(load.components)), *masses, f"{fixed(100 * load.occupancy, 1)} %")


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
