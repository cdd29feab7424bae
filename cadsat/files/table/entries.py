"""What is said of one component: in its row, and by name in the project file."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from cadsat.files.section import Section, is_number, quoted
from cadsat.files.table.cells import CellError, Scale, is_blank, lacks_value
from cadsat.files.table.columns import Column
from cadsat.files.table.extras import extra_columns, extra_meaning
from cadsat.files.table.headers import EXTENTS, FIELDS, SIZES, read_header
from cadsat.files.table.options import MM_PER, add
from cadsat.files.table.rows import Reading
from cadsat.files.table.sheets import Cell, Row
from cadsat.model.errors import did_you_mean

Value = TypeVar("Value")

_USUAL_KEYS = ("size_mm", "mass_kg", "mass_g", "length_mm", "width_mm", "height_mm", "fov_deg")


class Said(NamedTuple):
    """A value with its key, as if it were a cell under a header."""

    column: Column
    cell: Cell


@dataclass(frozen=True, eq=False)
class Override:
    """A [[component]], or a row of a second table."""

    name: str  # or a pattern
    values: Mapping[str, Said]  # by field
    place: str


def read_overrides(sections: Iterable[Section]) -> Iterator[Override]:
    for section in sections:
        values: dict[str, Said] = {}
        for key in (key for key in section.values if key != "name"):
            column = column_named(key)
            if column is None or column.field is None:
                hint = did_you_mean(key, [*_USUAL_KEYS, *FIELDS, *extra_columns()])
                hint = hint or " It takes the table's columns, such as size_mm and mass_g."
                raise section.error(f"unknown key {quoted(key)}.{hint}")
            if earlier := values.get(column.field):
                raise section.error(f"{earlier.column.header} and {key} say the same. Keep one.")
            if section.values[key] not in ([], ""):  # else it is yet to be filled in
                values[column.field] = Said(column, _cell(section, key, column.field))
        yield Override(section.text("name"), values, section.place)


def column_named(header: str) -> Column | None:
    meanings = (read_header(header), *(extra_meaning(header, name) for name in extra_columns()))
    known = {*FIELDS, *extra_columns()} - {"name", "margin"}
    return next((Column(-1, header, m) for m in meanings if m and m.field in known), None)


def _cell(section: Section, key: str, field: str) -> Cell:
    value = section.values[key]
    if field in ("size", "model_rotation_deg") and isinstance(value, list):
        between = " x " if field == "size" else " "
        return Cell(between.join(map(repr, section.numbers(key))), exact=True)
    if field in ("modules", "keep_out") and isinstance(value, list):
        return Cell("; ".join(section.texts(key)))
    if not (is_number(value) or isinstance(value, str)):
        raise section.wrong(key, "a finite number or text in quotes")
    return Cell(str(value), exact=True)


class Entry:
    """A row with whatever overrides it. Its problems are noted in the reading."""

    def __init__(self, reading: Reading, row: Row, overrides: Sequence[Override] = ()) -> None:
        self.reading, self.row = reading, row
        self._said = {c.field: Said(c, row[c.index]) for c in reading.columns.all[::-1] if c.field}
        self._places: dict[str, str] = {}
        for override in overrides:
            if override.values.keys() & {"size", "model"}:  # the envelope is given anew
                replaced = (*SIZES, "shape")
                self._said = {f: said for f, said in self._said.items() if f not in replaced}
            self._said |= override.values
            self._places |= dict.fromkeys(override.values, override.place)

    def column(self, field: str) -> Column | None:
        return self._said[field].column if field in self._said else None

    def text(self, field: str) -> str:
        return self._said[field].cell.text if field in self._said else ""

    def has(self, field: str) -> bool:
        return not is_blank(self.text(field))

    def overrides(self, field: str) -> bool:
        return field in self._places

    @property
    def has_size(self) -> bool:
        return any(not lacks_value(self.text(field)) for field in EXTENTS)

    @property
    def failed(self) -> bool:
        return self.reading.failed(self.row)

    def problem(self, message: str) -> None:
        self.reading.problem(self.row, message)

    def warn(self, message: str) -> None:
        self.reading.warnings.append(f"{self.reading.label(self.row)}: {message}")

    def read(self, field: str, parse: Callable[[Cell], Value]) -> Value | None:
        """The parsed value, or None if it is blank or its problem has been noted."""
        if not self.has(field):
            return None
        column, cell = self._said[field]
        if not self.overrides(field):
            return self.reading.read(self.row, column, parse)
        try:
            return parse(cell)
        except CellError as error:
            self.problem(f"{column.header} = {quoted(cell.text)} in {self._places[field]} {error}")
            return None

    def amount(self, field: str, scale: Scale) -> float | None:
        return self.read(field, lambda cell: self.reading.numbers.amount(cell, scale).value)

    def unit(self, field: str) -> str | None:
        """That of the header or key."""
        return self._said[field].column.meaning.unit if field in self._said else None

    def length_scale(self, field: str) -> Scale:
        column = self.column(field)
        if column and not self.overrides(field):
            return self.reading.length_scale(self.row, column)
        unit = self.unit(field) or self.reading.options.length_unit
        return Scale(MM_PER, unit, add("length_unit", "mm", "cm", "m", "in"))
