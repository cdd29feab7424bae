"""The report's tables, as text. The page lays them out and does no arithmetic on them."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Literal

from cadsat.exporters.assembly_table import steps
from cadsat.figures import fixed, listed, trimmed
from cadsat.model.layout import Layout, SearchRecord
from cadsat.model.satellite import Satellite
from cadsat.model.space import AXES, Matrix3
from cadsat.model.verification import Margin, Verification
from cadsat.view import wording

Style = Literal["text", "index", "number", "share", "status", "code"]
Column = tuple[str, Style]
Cell = str | tuple[str, str]  # the text, or the text and a note under it


@dataclass(frozen=True)
class Table:
    """Without rows, the caption stands alone as a remark."""

    caption: str
    columns: Sequence[Column] = ()
    rows: Sequence[Sequence[Cell]] = ()
    failed: Sequence[int] = ()  # rows to show in red


def chapters(
    satellite: Satellite, layout: Layout, verification: Verification
) -> dict[str, list[Table]]:
    """The tables that change with the layout, by the chapter of the page that holds them."""
    return {
        "rules": [_margins("", verification.margins)],
        "mass": _mass(satellite, verification),
        "uncertainty": _uncertainty(verification),
        "modules": [_loads(satellite, verification)],
        "assembly": _assembly(satellite, layout, verification),
        "bound": [_bound(layout, verification)],
    }


def inputs(files: Iterable[Path]) -> Table:
    rows = [(file.name, _sha256(file)) for file in dict.fromkeys(files)]
    columns: list[Column] = [("File", "text"), ("SHA-256", "code")]
    return Table("", columns, rows) if rows else Table("The satellite was built in code.")


def _sha256(file: Path) -> str:
    try:
        with file.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return "no longer readable"


def _numbers(*titles: str) -> list[Column]:
    return [(title, "number") for title in titles]


def _facts(caption: str, rows: Sequence[Sequence[Cell]]) -> Table:
    return Table(caption, [("", "text"), ("", "number")], rows)


def _margins(caption: str, margins: Sequence[Margin]) -> Table:
    def row(line: Margin) -> list[Cell]:
        unit = {"deg": "°", "mm": " mm", "kg": " kg", "%": " %"}.get(line.unit, "")
        value, limit, margin = wording.margin_figures(line, 2 if line.unit == "%" else 3, trimmed)
        return [
            wording.rule_name(line.rule),
            (line.subject, line.note) if line.note else line.subject,
            value + unit,
            f"{'≤' if line.sense == '<=' else '≥'} {limit}{unit}",
            margin + unit,
            "Holds" if line.passed else "Broken",
        ]

    columns: list[Column] = [("Rule", "text"), ("Measured at", "text")]
    columns += [*_numbers("Value", "Limit", "Margin"), ("Verdict", "status")]
    first_seen = list(dict.fromkeys(line.rule for line in margins))
    lines = sorted(margins, key=lambda line: (line.passed, first_seen.index(line.rule)))
    failed = [index for index, line in enumerate(lines) if not line.passed]
    return Table(caption, columns, [row(line) for line in lines], failed)


def _tensor(caption: str, tensor: Matrix3, decimals: int) -> Table:
    rows = [
        [axis, *(fixed(entry, decimals) for entry in row)]
        for axis, row in zip(AXES, tensor, strict=True)
    ]
    return Table(caption, [("", "index"), *_numbers(*AXES)], rows)


def _mass(satellite: Satellite, verification: Verification) -> list[Table]:
    mass, decimals = verification.mass_properties, wording.inertia_decimals(verification) + 1
    center_mm, target_mm = mass.center_of_mass_mm, satellite.center_of_mass_target_mm
    offset_mm = [center - target for center, target in zip(center_mm, target_mm, strict=True)]
    points = {"Centre of mass": center_mm, "Target": target_mm, "Offset": offset_mm}
    placed = {name for load in verification.loads for name in load.components}
    groups = {
        "Components": [each.mass_kg for each in satellite.components if each.name in placed],
        "Modules": [each.mass_kg for each in satellite.modules],
        "Fixed items": [each.mass_kg for each in satellite.fixed],
        "Spread mass": [each.mass_kg for each in satellite.spread],
    }
    budget = {name: sum(masses_kg) for name, masses_kg in groups.items() if masses_kg}
    principal = zip("₁₂₃", mass.principal_moments_kg_m2, mass.principal_axes, strict=True)
    return [
        _facts(
            "Mass (kg)",
            [(name, fixed(kg, 3)) for name, kg in (*budget.items(), ("Total", mass.mass_kg))],
        ),
        Table(
            "Centre of mass (mm)",
            [("", "text"), *_numbers(*AXES)],
            [[name, *(fixed(value, 2) for value in point)] for name, point in points.items()],
        ),
        _tensor("Inertia tensor (kg m²)", mass.inertia_tensor_kg_m2, decimals),
        Table(
            "Principal moments and axes",
            [("", "index"), *_numbers("kg m²", *AXES)],
            [
                [f"I{index}", fixed(moment, decimals), *(fixed(value, 4) for value in axis)]
                for index, moment, axis in principal
            ],
        ),
    ]


def _uncertainty(verification: Verification) -> list[Table]:
    if not (sigmas := verification.uncertainty):
        return []
    rows = [("Mass", f"{fixed(sigmas.mass_sigma_kg, 4)} kg")]
    rows += [
        (f"Centre of mass along {axis}", f"{fixed(sigma_mm, 3)} mm")
        for axis, sigma_mm in zip(AXES, sigmas.center_of_mass_sigma_mm, strict=True)
    ]
    decimals = wording.inertia_decimals(verification) + 1
    outcome = {
        True: "The centre-of-mass rule holds at three sigma",
        False: "The centre-of-mass rule does not hold at three sigma",
        None: "There is no centre-of-mass rule to hold at three sigma.",
    }[sigmas.holds_at_three_sigma]
    return [
        _facts("One sigma", rows),
        _tensor("One sigma of the inertia tensor (kg m²)", sigmas.inertia_sigma_kg_m2, decimals),
        _margins(outcome, sigmas.margins),
    ]


def _loads(satellite: Satellite, verification: Verification) -> Table:
    rows = [
        [load.name, wording.mount(satellite.module_named[load.name]), *wording.load_figures(load)]
        for load in verification.loads
    ]
    full = {m.subject for m in verification.margins if m.rule == "occupancy" and not m.passed}
    columns: list[Column] = [("Module", "text"), ("Mount", "text")]
    columns += [*_numbers("Parts", "Load (kg)", "Per U (kg)"), ("Occupancy", "share")]
    failed = [index for index, load in enumerate(verification.loads) if load.name in full]
    return Table("", columns, rows, failed)


def _assembly(satellite: Satellite, layout: Layout, verification: Verification) -> list[Table]:
    if not verification.valid:
        return [Table("There is no assembly table for a layout that breaks a rule.")]
    tables = []
    columns: list[Column] = [("#", "index"), ("Component", "text")]
    columns += _numbers("Own z", "Own x", "Spacer (mm)", "Bottom (mm)", "Height (mm)")
    for name, stack in groupby(steps(satellite, layout), key=lambda step: step.module):
        rows = [
            [str(step.order), step.name, step.own_z, step.own_x]
            + [fixed(length, 2) for length in (step.spacer_mm, step.bottom_mm, step.height_mm)]
            for step in stack
        ]
        tables.append(
            Table(f"{name}: {wording.mount(satellite.module_named[name])}", columns, rows)
        )
    columns = [("Component", "text"), *_numbers("x (mm)", "y (mm)", "z (mm)", "Rotation (°)")]
    for module in satellite.modules:
        rows = [
            [at.name, *(fixed(value, 2) for value in at.position_mm), listed(at.rotation_deg)]
            for at in layout.placements
            if at.module == module.name and module.mount != "stack"
        ]
        if rows:
            tables.append(Table(f"{module.name}: {wording.mount(module)}", columns, rows))
    return tables


def _amount(key: str, value: float) -> str:
    return f"{value:.6g} {wording.label_and_unit(key)[1]}"


def settings(search: SearchRecord | None) -> Table:
    if not search:
        return Table("The layout file records no search, so no seed and no convergence.")
    goal = (
        wording.label_and_unit(search.minimize)[0]
        if search.minimize
        else "A front of all objectives"
    )
    rows = [("Method", search.method), ("Minimised", goal)]
    rows += [
        (wording.label_and_unit(key)[0], f"≤ {_amount(key, most)}") for key, most in search.limits
    ]
    rows += [("Seed", str(search.seed)), ("Searched by", f"cadsat {search.version}")]
    return _facts("Settings", rows)


def _bound(layout: Layout, verification: Verification) -> Table:
    if not (bound := layout.bound):
        return Table("No lower bound is known for this layout.")
    value = verification.objectives[bound.objective]
    gap = max(0, 1 - bound.lower / value) if value else 0
    rows = [
        ("This layout", _amount(bound.objective, value)),
        ("Lower bound", _amount(bound.objective, bound.lower)),
        ("Gap", "none: proved least" if bound.proven else f"{fixed(100 * gap, 2)} %"),
    ]
    return _facts(f"{wording.label_and_unit(bound.objective)[0]} against its bound", rows)
