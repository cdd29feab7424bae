"""The project file's [table] section, which settles what a component table leaves open."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields

from cadsat.files.section import Section

KG_PER = {"kg": 1.0, "g": 1e-3, "mg": 1e-6, "lb": 0.45359237, "oz": 0.028349523125}
MM_PER = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}
KG_M2_PER = {
    f"{mass} {length}2": KG_PER[mass] * (MM_PER[length] / 1000) ** 2
    for mass in ("kg", "g", "lb")
    for length in MM_PER
}
SHARE_PER = {"%": 0.01, "fraction": 1.0}


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    sheet: str | None = None
    rows: tuple[int, int] | None = None
    encoding: str | None = None
    decimal: str | None = None
    mass_unit: str | None = None
    length_unit: str | None = None
    inertia_unit: str | None = None
    margin_unit: str | None = None
    mass_per: str | None = None
    product_sign: str | None = None
    add_margin: bool | None = None  # None: not added, with a warning
    check_total: bool = True
    number_repeats: bool = False
    columns: Mapping[str, str] = field(default_factory=dict)  # what it holds -> its header
    ignore_columns: tuple[str, ...] = ()
    spread: tuple[str, ...] = ()
    skin: tuple[str, ...] = ()
    skip: tuple[str, ...] = ()


def read_options(section: Section, column_fields: Iterable[str]) -> TableOptions:
    section.allow(*(option.name for option in fields(TableOptions)))
    columns = section.section("columns", "columns").allow(*column_fields)

    def choice(key: str, choices: Iterable[str]) -> str | None:
        return section.choice(key, choices) if key in section else None

    rows = None
    if "rows" in section:
        span = section.numbers("rows")
        if len(span) != 2 or not 1 <= span[0] < span[1] or any(end % 1 for end in span):
            raise section.wrong("rows", "the header's row and the last row, as in [5, 40]")
        rows = (int(span[0]), int(span[1]))
    return TableOptions(
        sheet=section.text("sheet") if "sheet" in section else None,
        rows=rows,
        encoding=section.text("encoding") if "encoding" in section else None,
        decimal=choice("decimal", ".,"),
        mass_unit=choice("mass_unit", KG_PER),
        length_unit=choice("length_unit", MM_PER),
        inertia_unit=choice("inertia_unit", KG_M2_PER),
        margin_unit=choice("margin_unit", SHARE_PER | KG_PER),
        mass_per=choice("mass_per", ("piece", "line")),
        product_sign=choice("product_sign", "+-"),
        add_margin=section.flag("add_margin") if "add_margin" in section else None,
        check_total=section.flag("check_total", True),
        number_repeats=section.flag("number_repeats", False),
        columns={key: columns.text(key) for key in columns.values},
        ignore_columns=section.texts("ignore_columns", []),
        spread=section.texts("spread", []),
        skin=section.texts("skin", []),
        skip=section.texts("skip", []),
    )


def setting(key: str, *values: object) -> str:
    """The line to add, or the lines to choose from, exactly as they are typed."""
    return " or ".join(f"`{key} = {json.dumps(value, ensure_ascii=False)}`" for value in values)


def add(key: str, *values: object) -> str:
    """The end of a sentence that tells the user how to settle a question."""
    return f"add {setting(key, *values)} under [table] in the project file."
