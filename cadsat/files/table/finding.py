"""Where in a file its component table is: which sheet, which header and which rows."""

from __future__ import annotations

import math
from pathlib import Path

from cadsat.files.table.cells import is_amount
from cadsat.files.table.columns import Header, find_headers, header_of
from cadsat.files.table.options import TableOptions, add
from cadsat.files.table.sheets import Row, Sheet, read_sheets
from cadsat.model.errors import InputError, did_you_mean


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
        if headers := list(find_headers(rows, options)):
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

    own = [meanings(header_of([row], options)) for row in header.rows]
    for at, row in enumerate(body):
        if len(row.texts) < 2 or any(map(is_amount, row.texts)):
            continue
        other = header_of([row], options)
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
