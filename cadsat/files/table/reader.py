"""Component tables as people keep them. Whatever is ambiguous is asked, never guessed."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from cadsat.files.models import ModelFiles
from cadsat.files.table.cells import Numbers, decimal_marks
from cadsat.files.table.columns import Columns, Header
from cadsat.files.table.entries import Override
from cadsat.files.table.extras import extra_columns
from cadsat.files.table.finding import find_table, table_body
from cadsat.files.table.headers import CENTER, MOMENTS, PRODUCTS, SIZES, UNIT_OPTION
from cadsat.files.table.items import Items
from cadsat.files.table.masses import Masses
from cadsat.files.table.notes import doubts, how_read
from cadsat.files.table.options import TableOptions, add, setting
from cadsat.files.table.rows import Kind, Reading, classify, matches
from cadsat.files.table.sheets import Row
from cadsat.files.table.totals import Line
from cadsat.model.errors import InputError, did_you_mean
from cadsat.model.parts import Component, SpreadMass
from cadsat.model.validation import MAX_COMPONENTS, refuse

_MOST_TOTALS = 200
_NUMERIC = ("mass", "margin", "fov", "mass_sigma", *SIZES, *CENTER, *MOMENTS, *PRODUCTS)


@dataclass(frozen=True, kw_only=True)
class Table:
    """What a table holds, and how it was read."""

    path: Path
    sheet: str
    components: tuple[Component, ...]
    spread: tuple[SpreadMass, ...]
    rows: int  # that became components or spread mass
    columns: tuple[tuple[str, str], ...]  # (header, how it was read)
    skipped: tuple[tuple[int, str, str], ...]  # (row number, why, its text)
    without_size: tuple[tuple[int, str], ...]  # (row number, name)
    totals: tuple[str, ...]  # how each total row came out
    warnings: tuple[str, ...]

    @property
    def mass_kg(self) -> float:
        return math.fsum(item.mass_kg for group in (self.components, self.spread) for item in group)


def read_table(
    path: Path,
    options: TableOptions,
    modules: Collection[str],
    models: ModelFiles,
    *,
    sections: Collection[str] = (),
    overrides: Sequence[Override] = (),
) -> Table:
    """`sections` are those of the project file, on which some columns depend."""
    warnings: list[str] = []
    sheet, header = find_table(path, options, warnings)
    where = f'{path}, sheet "{sheet.name}"' if sheet.name else str(path)
    body = table_body(where, sheet, header, options, warnings)
    columns = Columns(header, body, options, modules, extra_columns(sections))
    if not (columns["name"] and columns["mass"]):
        refuse(columns.problems, f"{where}, row {header.rows[0].number}")
    numeric = [column.index for column in columns.all if column.field in _NUMERIC]
    marks = frozenset(decimal_marks(row[index] for row in body for index in numeric))
    reading = Reading(columns, options, Numbers(options.decimal, marks, sheet.separator))
    rows = classify(body, header, reading)
    _check_counts(where, rows)

    masses = _read_masses(reading, rows)
    reading, rows = masses.reading, masses.rows
    _check_rows(reading, rows, header if sheet.separator else None)
    items = Items(masses, overrides, modules, models)
    components, spread, sizeless = items.components, items.spread, items.sizeless
    problems = [*columns.problems, *_unit_problems(reading), *_pattern_problems(reading, rows)]
    problems += [
        message
        for _, message in sorted(dict.fromkeys(reading.problems), key=lambda p: p[0])
        if message
    ]
    refuse(problems + _sizeless_problems(reading, masses, sizeless), where)

    warnings += [*sheet.warnings, *columns.warnings, *reading.warnings]
    warnings += doubts(reading, masses, rows, items)
    in_body = {row.number for row in (*header.rows, *body)}
    skipped = [(row, "outside the table") for row in sheet.rows if row.number not in in_body]
    skipped += [(row, kind) for row, kind in rows if kind != "component"]
    return Table(
        path=path,
        sheet=sheet.name,
        components=tuple(components),
        spread=tuple(spread),
        rows=len(masses.lines),
        columns=tuple(
            (column.header or f"(column {column.index + 1})", how_read(reading, masses, column))
            for column in columns.all
            if column.header or any(row[column.index].text for row in body)
        ),
        skipped=tuple(sorted((row.number, why, ", ".join(row.texts)) for row, why in skipped)),
        without_size=tuple((row.number, reading.name(row)) for row in items.without_size),
        totals=tuple(masses.totals),
        warnings=tuple(f"{where}: {warning}" for warning in dict.fromkeys(warnings)),
    )


def _read_masses(reading: Reading, rows: Sequence[tuple[Row, Kind]]) -> Masses:
    """If 1.250 may be either number, a total that adds up in one reading alone decides."""
    masses, numbers = Masses(reading, rows), reading.numbers
    if not reading.problems or numbers.declared or numbers.seen or numbers.separator == ",":
        return masses
    readings = (
        Reading(
            reading.columns, reading.options, replace(numbers, seen=frozenset(mark), assumed=[])
        )
        for mark in ".,"
    )
    tried = [Masses(other, rows) for other in readings]
    sound = [other for other in tried if other.totals and not other.reading.problems]
    return sound[0] if len(sound) == 1 else masses


def _check_counts(where: str, rows: Sequence[tuple[Row, Kind]]) -> None:
    kinds = Counter(kind for _, kind in rows)
    if rows and not kinds["component"]:
        raise InputError(f"{where}: there is no component under the header.")
    if kinds["component"] > MAX_COMPONENTS:
        raise InputError(f"{where}: it has more components than the limit of {MAX_COMPONENTS}.")
    if kinds["total"] + kinds["subtotal"] > _MOST_TOTALS:
        raise InputError(f"{where}: it has more total rows than the limit of {_MOST_TOTALS}.")


def _check_rows(reading: Reading, rows: Sequence[tuple[Row, Kind]], header: Header | None) -> None:
    """`header` is that of a text file, in which a stray separator shifts a row's cells."""
    listed = [row for row, kind in rows if kind == "component"]
    width = len(header.columns) if header else math.inf
    some_fit = any(len(row.cells) <= width for row in listed)
    first_use: dict[str, int] = {}
    may_repeat = reading.options.number_repeats
    for row in listed:
        name = reading.name(row)
        if not name:
            reading.problem(row, "it has no name. Name it, or call it Total if it is a sum.")
        elif first_use.setdefault(name, row.number) != row.number and not may_repeat:
            fix = f"Rename one, or to number them {add('number_repeats', True)}"
            reading.problem(row, f"the name is repeated from row {first_use[name]}. {fix}")
        if row.struck:
            fix = f"Clear that, or to leave it out {add('skip', [name])}"
            reading.problem(row, f"it is struck through. {fix}")
        if header and len(row.cells) > width:
            spilled = any(cell.text for cell in row.cells[len(header.columns) :])
            # A shift would have pushed a mass that stands last into the cells after it.
            last = [column for column in reading.columns.all if column.field][-1]
            beyond = (cell.text for cell in row.cells[last.index + 1 :])
            if last.field == "mass" and not any(text[:1].isdigit() for text in beyond):
                continue
            if spilled or (some_fit and row[len(header.columns) - 1].text.isdigit()):
                reading.problem(
                    row,
                    f"it has {len(row.cells)} cells, and the header has {width}. Put quotes around "
                    "a cell that holds the separator, such as a decimal comma.",
                )


def _sizeless_problems(reading: Reading, masses: Masses, sizeless: Sequence[Line]) -> list[str]:
    names = [name for line in sizeless if (name := reading.name(line.row))]
    if not names:
        return []
    summary = f"The table has {len(masses.lines)} component rows"
    if masses.ways:
        summary += f" of {masses.total_kg:.6g} kg in all"
    if not any(reading.columns[field] for field in (*SIZES, "model")):
        summary += ", no column of sizes"
    verb = "lacks" if len(sizeless) == 1 else "lack"
    rows = "".join(f"\n    {reading.label(line.row)}" for line in sizeless)
    return [
        f"{summary}, and {len(sizeless)} {verb} a size:{rows}\n  Give each a size or a model. To "
        f"spread their mass over the satellite, {add('spread', names if len(names) < 9 else ['*'])}"
        " To leave a row out, name it in `skip` there."
    ]


def _unit_problems(reading: Reading) -> list[str]:
    """An option must not be overruled in silence by the headers that it is meant for."""
    problems = []
    for option in dict.fromkeys(UNIT_OPTION.values()):
        columns = [c for c in reading.columns.all if UNIT_OPTION.get(c.field or "") == option]
        units, chosen = (
            {column.meaning.unit for column in columns},
            getattr(reading.options, option),
        )
        if chosen and units and not units & {None, chosen}:
            problems.append(
                f'{setting(option, chosen)} contradicts the header "{columns[0].header}".'
            )
    return problems


def _pattern_problems(reading: Reading, rows: Sequence[tuple[Row, Kind]]) -> list[str]:
    names = {reading.name(row): row for row, _ in rows}
    sizeless = [name for name, row in names.items() if not reading.has_size(row)]
    return [
        f'"{pattern}" in {key} under [table] matches no {what}.{did_you_mean(pattern, names)}'
        for key, what, among in (
            ("spread", "row without a size", sizeless),
            ("skin", "row", names),
            ("skip", "row", names),
        )
        for pattern in getattr(reading.options, key)
        if pattern not in names and not any(matches(name, [pattern]) for name in among)
    ]
