"""CSV, TSV and XLSX files as rows of text."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from cadsat.files.table.options import add
from cadsat.files.text import decode_unicode, legacy_readings, read_bytes, tidy_lines
from cadsat.model.errors import InputError

MAX_ROWS = 20_000
MAX_COLUMNS = 500
MAX_UNPACKED_MB = 50  # of a workbook's cells and texts
MAX_CELL_CHARACTERS = 2000  # what is beyond that can only be a remark, and is cut

_SEPARATORS = ",;\t|"


class Cell(NamedTuple):
    text: str = ""
    exact: bool = False  # a workbook's number: its point is a decimal point
    merged: bool = False  # repeats the cell above, with which it is merged
    unsaved: bool = False  # a formula whose result the workbook does not hold


@dataclass(frozen=True)
class Row:
    number: int
    cells: tuple[Cell, ...]
    hidden: bool = False
    struck: bool = False

    def __getitem__(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else Cell()

    @property
    def texts(self) -> list[str]:
        """Of the cells that are not blank."""
        return [cell.text for cell in self.cells if cell.text]


@dataclass(frozen=True)
class Sheet:
    """A workbook's sheet, or a text file as split by one separator. Blank rows are left out."""

    rows: tuple[Row, ...]
    name: str = ""
    separator: str = ""
    hidden: bool = False
    warnings: tuple[str, ...] = field(default=())


def read_sheets(path: Path, encoding: str | None) -> list[Sheet]:
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{path}: this is an XLS workbook, or one with a password. Save it as plain XLSX."
        )
    sheets = (
        _workbook(path, data) if data.startswith(b"PK\x03\x04") else _text(path, data, encoding)
    )
    if not any(sheet.rows for sheet in sheets):
        raise InputError(f"{path}: the table is empty.")
    return sheets


def _clean(text: str) -> str:
    text = re.sub("[\u200b\u200e\u200f\u2060\ufeff\u00ad]", "", text.strip()[:MAX_CELL_CHARACTERS])
    return re.sub(r"[^\S ]", " ", re.sub(r" *[\n\r\t]\s*", " ", text)).strip()


def _too_large(path: Path) -> InputError:
    return InputError(
        f"{path}: the table is past the limit of {MAX_ROWS:,} rows or {MAX_COLUMNS} columns."
    )


def _decode(path: Path, data: bytes, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    if encoding:
        try:
            return data.decode(encoding).lstrip("\ufeff"), ()
        except (LookupError, ValueError):
            raise InputError(
                f'{path}: cannot read it as "{encoding}". Correct encoding under [table].'
            ) from None
    if (text := decode_unicode(data)) is not None:
        return text, ()
    readings = legacy_readings(data)
    if not readings:
        raise InputError(
            f"{path}: this is not Unicode text, and its encoding is unclear. Save it as UTF-8, or "
            + add("encoding", "cp1252", "cp1250", "cp1251", "gb18030", "cp932")
        )
    # Only spellings are at stake, so the likeliest will do.
    (encoding, text), *others = readings.items()
    words = re.findall(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    return text, (
        f'it is not Unicode and was read as {encoding}, which gives "{words[0]}". If that is '
        f"right, {add('encoding', encoding)}"
        + f" It could also be {' or '.join(name for name, _ in others)}."
        * bool(others),
    )


def _text(path: Path, data: bytes, encoding: str | None) -> list[Sheet]:
    text, assumed = _decode(path, data, encoding)
    text = tidy_lines(text).rstrip("\0")
    if "\0" in text:
        raise InputError(f"{path}: this is no CSV, TSV or XLSX file.")
    if text.count("\n") > MAX_ROWS:
        raise _too_large(path)
    declared = re.match(r'"?sep=([^\w"\n])', text, re.IGNORECASE)  # Excel's own first line
    sheets = []
    for separator in declared[1] if declared else [s for s in _SEPARATORS if s in text] or ",":
        try:
            rows = tuple(row for row in _split(path, text, separator) if row.texts)
        except csv.Error as error:
            raise InputError(f"{path}: cannot read it as CSV: {error}.") from None
        sheets.append(Sheet(rows, separator=separator, warnings=assumed))
    return sheets


def _split(path: Path, text: str, separator: str) -> Iterator[Row]:
    records = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    for number, record in enumerate(records, 1):
        # A stray quotation mark swallows whole rows, which nobody would miss.
        inner_lines = (line for cell in record for line in cell.split("\n")[1:])
        if any(
            line.count(separator) >= max(2, len(record) - 2)
            and any(cell[:1].isdigit() for cell in line.split(separator))
            for line in inner_lines
        ):
            raise InputError(f"{path}: row {number} opens a quotation mark and does not close it.")
        if any(record[MAX_COLUMNS:]):
            raise _too_large(path)
        yield Row(number, tuple(Cell(_clean(cell)) for cell in record[:MAX_COLUMNS]))


def _workbook(path: Path, data: bytes) -> list[Sheet]:
    import openpyxl  # slow to import, and most tables are text

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            sizes = [part.file_size for part in archive.infolist() if ".xml" in part.filename]
        if sum(sizes) > MAX_UNPACKED_MB * 1e6:
            raise InputError(f"{path}: unpacked, it is past the limit of {MAX_UNPACKED_MB} MB.")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            values = openpyxl.load_workbook(io.BytesIO(data), data_only=True)
            formulas = openpyxl.load_workbook(io.BytesIO(data))
        return [_sheet(path, sheet, formulas[sheet.title]) for sheet in values.worksheets]
    except InputError:
        raise
    except Exception:  # a damaged workbook fails in zip, XML or openpyxl, each in many ways
        raise InputError(
            f"{path}: this is no XLSX workbook, or a damaged one. Save it again as XLSX or CSV."
        ) from None


def _sheet(path: Path, values: Any, formulas: Any) -> Sheet:
    found: dict[int, dict[int, Cell]] = {}
    struck: dict[int, list[bool]] = {}
    # Walking the stored cells avoids the million empty ones that a formatted column brings.
    for (row, column), written in formulas._cells.items():
        if written.value is not None:
            found.setdefault(row, {})[column] = _cell(values.cell(row, column), written)
            struck.setdefault(row, []).append(bool(written.font.strike))
    if len(found) > MAX_ROWS or any(max(cells) > MAX_COLUMNS for cells in found.values()):
        raise _too_large(path)
    for area in values.merged_cells.ranges:
        if top := found.get(area.min_row, {}).get(area.min_col):
            for row in found.keys() & range(area.min_row + 1, area.max_row + 1):
                found[row][area.min_col] = top._replace(merged=True)
    rows = (
        Row(
            number,
            tuple(cells.get(column, Cell()) for column in range(1, max(cells) + 1)),
            hidden=values.row_dimensions[number].hidden,
            struck=2 * sum(struck[number]) >= len(struck[number]),
        )
        for number, cells in sorted(found.items())
    )
    hidden = values.sheet_state != "visible"
    return Sheet(tuple(row for row in rows if row.texts), values.title, hidden=hidden)


def _cell(saved: Any, written: Any) -> Cell:
    value = saved.value
    if value is None:
        empty_text = saved.data_type in ("s", "str")
        return Cell() if empty_text else Cell(_clean(str(written.value)), unsaved=True)
    if type(value) not in (int, float):
        return Cell(_clean(str(value)))
    # A number format can hold the cell's unit, as in 0.0 "g". A bare % scales the value,
    # and so does each comma after the digits, as in 0.0, "kg" for a number of grams.
    shown = saved.number_format.split(";")[0]
    literal = re.compile(r'"([^"]*)"|\\(.)')
    if "%" in literal.sub("", shown):
        return Cell(f"{value * 100:.15g}%", exact=True)
    unit = "".join(text + letter for text, letter in literal.findall(shown)).strip()
    if not re.search(r'[^\W\d]|["%°]', unit):  # punctuation
        return Cell(f"{value:.15g}", exact=True)
    commas = re.search(r"[0#](,+)(?![,0#])", literal.sub("", shown))
    return Cell(f"{value / 1000 ** len(commas[1] if commas else ''):.15g} {unit}", exact=True)
