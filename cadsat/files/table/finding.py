"""Where in a file its component table is: which sheet, which header and which rows."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

from cadsat.files.table.cells import is_amount
from cadsat.files.table.columns import Column, Header
from cadsat.files.table.headers import read_header
from cadsat.files.table.options import TableOptions, add
from cadsat.files.table.sheets import Row, Sheet, read_sheets
from cadsat.model.errors import InputError, did_you_mean

_SEARCHED_ROWS = 100


def find_table(path: Path, options: TableOptions, warnings: list[str]) -> tuple[Sheet, Header]:
    sheets = read_sheets(path, options.encoding)
    names = [sheet.name for sheet in sheets if sheet.name]
    if options.sheet is not None:
        sheets = [sheet for sheet in sheets if sheet.name == options.sheet and sheet.name]
        if not sheets:
            hint = did_you_mean(options.sheet, names) or f" It has {', '.join(names) or 'none'}."
            raise InputError(f'{path}: there is no sheet "{options.sheet}".{hint}')
    first, last = options.rows or (1, math.inf)
    found = []
    for sheet in sheets:
        rows = [row for row in sheet.rows if first <= row.number <= last]
        if headers := list(_find_headers(rows, options)):
            # A summary by subsystem may stand above the table proper.
            found.append((sheet, max(headers, key=lambda header: header.has_sizes), headers[0]))
    complete = [entry for entry in found if entry[1].complete]
    best = complete or found
    if names and complete:
        best = [entry for entry in best if _has_figures(*entry[:2])] or best
        best = [entry for entry in best if not entry[0].hidden] or best
        best = [entry for entry in best if entry[1].has_sizes] or best
        if len(best) > 1 or (best[0][0].hidden and options.sheet is None):
            choices = [sheet.name for sheet, _, _ in best]
            cause = (
                "several sheets hold a table" if len(best) > 1 else "the table's sheet is hidden"
            )
            raise InputError(f"{path}: {cause}. To choose, {add('sheet', *choices)}")
        if others := [entry[0].name for entry in complete if entry is not best[0]]:
            warnings.append(
                f"other sheets hold tables too, and were not read: {', '.join(others)}. "
                f"If that is right, {add('sheet', best[0][0].name)}"
            )
    if not any(header.likeness[0] for _, header, _ in best):
        raise InputError(
            f"{path}: found no header row. Start the table with one such as "
            "name,length_mm,width_mm,height_mm,mass_kg"
        )
    sheet, header, topmost = max(best, key=lambda entry: entry[1].likeness)
    if topmost is not header:
        warnings.append(f"the table at row {topmost.rows[0].number} has no sizes and was not read.")
    return sheet, header


def _header_of(rows: Sequence[Row], options: TableOptions) -> Header:
    """One or two rows read as a header."""
    mapped = {header.casefold(): field for field, header in options.columns.items()}
    ignored = {header.casefold() for header in options.ignore_columns}
    columns, above = [], ""
    for index in range(max(len(row.cells) for row in rows)):
        text = rows[0][index].text
        if len(rows) == 2:
            below = "" if rows[1][index].merged else rows[1][index].text
            above = text or (above if below else "")  # a heading spans the cells to its right
            spellings = [f"{above} {below}".strip(), text, below]
            known = (s for s in spellings if read_header(s).field or s.casefold() in mapped)
            text = next(known, spellings[0])
        column = Column(index, text, read_header(text))
        if text.casefold() in mapped:
            column = column.holding(mapped[text.casefold()])
        elif text.casefold() in ignored or column.field in options.columns:
            column = column.holding(None)
        columns.append(column)
    return Header(tuple(rows), tuple(columns))


def _find_headers(rows: Sequence[Row], options: TableOptions) -> Iterator[Header]:
    """Each header near the top, in order. If none is complete, whatever comes nearest."""
    rows = rows[:_SEARCHED_ROWS]
    wordy = [not any(map(is_amount, row.texts)) for row in rows]

    def starting_at(start: int) -> list[Header]:
        spans = [rows[start : start + count] for count in (1, 2) if start + count <= len(rows)]
        return [_header_of(span, options) for span in spans if len(span) == 1 or wordy[start + 1]]

    nearest, found, start = None, False, 0
    while start < len(rows):
        here = starting_at(start)
        nearest = max(filter(None, (nearest, *here)), key=lambda header: header.likeness)
        if any(header.complete for header in here):
            complete = [header for header in here + starting_at(start + 1) if header.complete]
            best = max(complete, key=lambda header: (header.score, -len(header.rows)))
            # A row below may add to a header, but never replaces one.
            best = max(here, key=lambda h: h.score) if here[0].complete else best
            yield best
            found, start = True, rows.index(best.rows[-1])
        start += 1
    if nearest and not found:
        yield nearest


def _has_figures(sheet: Sheet, header: Header) -> bool:
    """False for a blank form."""
    below = (row for row in sheet.rows if row.number > header.rows[-1].number)
    return any(char.isdigit() for row in below for text in row.texts for char in text)


def table_body(
    where: str, sheet: Sheet, header: Header, options: TableOptions, warnings: list[str]
) -> list[Row]:
    """The rows under the header, up to the header of another table."""
    first, last = header.rows[-1].number, options.rows[1] if options.rows else math.inf
    body = [row for row in sheet.rows if first < row.number <= last]

    def meanings(header: Header) -> list[object]:
        return [(c.index, c.meaning) for c in header.columns if c.field not in (None, "name")]

    own = [meanings(_header_of([row], options)) for row in header.rows]
    for at, row in enumerate(body):
        if len(row.texts) < 2 or any(map(is_amount, row.texts)):
            continue
        other = _header_of([row], options)
        if other.complete and meanings(other) not in own:
            span = [header.rows[0].number, row.number - 1]
            if other.has_sizes or not header.has_sizes:
                raise InputError(
                    f"{where}: row {row.number} starts a table with other columns or units. Give "
                    f"both the same header, or to read the first alone {add('rows', span)}"
                )
            warnings.append(f"the table at row {row.number} has no sizes and was not read.")
            return body[:at]
    return body
