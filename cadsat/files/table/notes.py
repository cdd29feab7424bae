"""Telling the user how a table was read, and what was taken for granted."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from cadsat.files.table.cells import is_amount
from cadsat.files.table.columns import Column
from cadsat.files.table.headers import CENTER, MOMENTS, UNIT_OPTION
from cadsat.files.table.items import Items
from cadsat.files.table.masses import Masses
from cadsat.files.table.options import add
from cadsat.files.table.rows import COMMENT, Kind, Reading, row_words
from cadsat.files.table.sheets import Row

_ABSURD_KG_PER_MM3 = 100e-6  # five times tungsten
_RESERVES = {"margin", "contingency", "reserve"}
_REMARKS = {"", "note", "notes", "comment", "comments", "remark", "remarks", "description"}


def doubts(
    reading: Reading,
    masses: Masses,
    rows: Sequence[tuple[Row, Kind]],
    items: Items,
) -> list[str]:
    """What was read in the likeliest way, which the user should know of."""
    found = []

    def about(chosen: Sequence[Row], message: str) -> None:
        if chosen:
            found.append(f"{message}: {_some([reading.label(row) for row in chosen])}.")

    listed = [line.row for line in masses.lines]
    named = [(row, kind) for row, kind in rows if reading.name(row)]
    weighed = [(row, kind) for row, kind in rows if is_amount(row[masses.main.index].text)]
    placing = ("face", "axis", "modules", "fov", *CENTER, *MOMENTS)
    unplaced = list(items.without_size)
    unplaced += [row for row in listed if reading.name(row) in reading.options.spread]
    about(
        [row for row, kind in named if kind == "heading"], "no mass or size, so taken as headings"
    )
    about(
        [row for row in listed if COMMENT.match(row.texts[0])],
        "counted although it starts like a comment; `skip` under [table] leaves a row out",
    )
    about(
        [row for row in listed if reading.cell(row, "name").unsaved],
        "the name is a formula without a saved result, and was taken as text",
    )
    about(
        [row for row, kind in weighed if kind == "summary" and row_words(row) & _RESERVES],
        "a margin on the whole is not counted unless `spread` under [table] names it",
    )
    about([row for row in listed if row.hidden], "hidden in the workbook, and counted all the same")
    about([line.row for line in masses.lines if masses.piece_kg(line) == 0], "the mass is zero")
    about(
        [row for row in listed if row in unplaced and any(reading.has(row, f) for f in placing)],
        "spread evenly, so rules, centre of mass and inertia are not used",
    )
    for column in reading.columns.all:
        passed = list(dict.fromkeys(reading.unread.get(column.field or "", [])))
        about(passed, f'column "{column.header}" was passed over where it gives no {column.field}')
    if assumed := reading.numbers.assumed:
        fix = add("decimal", "," if reading.numbers.separator == ";" else ".")
        found.append(f"{assumed[0]} was read with a thousands separator. If that is right, {fix}")
    dense = [
        c.name for c in items.components if c.mass_kg > _ABSURD_KG_PER_MM3 * math.prod(c.size_mm)
    ]
    if dense:
        found.append(f"far denser than any metal, so check the units: {_some(dense)}.")
    found += _about_margins(reading, masses)
    if masses.main.header == "mass_kg":  # written for cadsat, so every column is likely meant
        ignored = {header.casefold() for header in reading.options.ignore_columns} | _REMARKS
        unread = [c.header for c in reading.columns.all if not c.field]
        if unread := [header for header in unread if header.casefold() not in ignored]:
            fix = add("ignore_columns", unread)
            found.append(f"not read: column {', '.join(unread)}. If that is right, {fix}")
    return found


def _about_margins(reading: Reading, masses: Masses) -> Iterator[str]:
    options, column = reading.options, reading.columns["margin"]
    if not column and masses.main.meaning.margined:
        if not options.add_margin:
            yield (
                f'the masses include their margins, as "{masses.main.header}" is all there is. '
                f"If that is right, {add('add_margin', True)}"
            )
    elif not column and not any(other.meaning.margined for other in reading.columns.of("mass")):
        if options.add_margin:
            yield "add_margin is set, but no column holds a margin."
    elif options.add_margin is None:
        unit = masses.likely_margin_unit
        options = replace(options, add_margin=True, margin_unit=unit, check_total=False)
        margined = Masses(Reading(reading.columns, options, reading.numbers), masses.rows)
        amount = f"{margined.total_kg:.6g} kg" if not margined.reading.problems else "more"
        yield (
            f"margins were not added: the table has {masses.total_kg:.6g} kg without them, and "
            f"{amount} with them. To settle that, {add('add_margin', True, False)}"
        )


def how_read(reading: Reading, masses: Masses, column: Column) -> str:
    if column.field is None:
        return "not read"
    option = UNIT_OPTION.get(column.field)
    unit = column.meaning.unit or (option and getattr(reading.options, option))
    how = f"{column.field} in {unit}" if unit else column.field
    if column.field == "margin":
        return f"{how}, {'added' if masses.adds_margin else 'not added'}"
    if column.field != "mass":
        return how
    if column.index not in masses.ways:
        return "not read"
    way = masses.ways[column.index]
    how += f", per {way.per}" + ", with margin" * way.margined
    reason = masses.reason if column is masses.main else "as a check"
    return f"{how}, {reason}" if reason else how


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:10]) + ", ..." * (len(names) > 10)
