"""The mass of one piece in each row, held against the table's other mass columns and its totals."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

from cadsat.files.table.cells import Amount, CellError, Scale, lacks_value, plain
from cadsat.files.table.columns import Column
from cadsat.files.table.options import KG_PER, SHARE_PER, add
from cadsat.files.table.rows import Kind, Reading
from cadsat.files.table.sheets import Row
from cadsat.files.table.totals import (
    Line,
    Way,
    check_totals,
    compare_totals,
    mark_unlabelled_sums,
    rounds_to,
)

_AT_MOST_ROUNDING = 0.1  # of one row's figure


class Masses:
    """Decides whether a mass is per piece or per line, from evidence alone."""

    def __init__(self, reading: Reading, rows: Sequence[tuple[Row, Kind]]) -> None:
        self.reading = reading
        self.adds_margin = bool(reading.options.add_margin)
        self.columns = sorted(reading.columns.of("mass"), key=self._unsuitability)
        self.main = self.columns[0]
        # Otherwise they serve the checks alone, and need not be sound.
        self._needs_margins = self.adds_margin or self.main.meaning.margined
        self._listed = [row for row, kind in rows if kind == "component"]
        self._all = [self._line(row, kind) for row, kind in rows]
        mark_unlabelled_sums(reading, self._all)
        self.rows = [(line.row, line.kind) for line in self._all]
        self.lines = [line for line in self._all if line.kind == "component"]
        self.ways: dict[int, Way] = {}
        self.reason = ""  # why the main column is per piece or per line
        self.totals: list[str] = []  # how each total row came out
        if not reading.problems:
            self._settle()
        if not reading.problems:
            for line in (line for line in self.lines if self.bare_piece_kg(line) is None):
                reading.problem(line.row, f'it has no mass in "{self.main.header}". Give one.')
        if not reading.problems and reading.options.check_total:
            self.totals = check_totals(reading, self._all, self.ways)

    def bare_piece_kg(self, line: Line) -> float | None:
        for column in self.columns:
            if column.index in line.masses and column.index in self.ways:
                return line.masses[column.index].value / line.factor(self.ways[column.index])
        return None

    def piece_kg(self, line: Line) -> float | None:
        bare_kg = self.bare_piece_kg(line)
        if bare_kg is None:
            return None
        mass_kg = bare_kg * (1 + line.margin * self.adds_margin)
        return mass_kg if line.quantity == 1 and not line.margin else float(f"{mass_kg:.14g}")

    @property
    def total_kg(self) -> float:
        return sum((self.piece_kg(line) or 0) * line.quantity for line in self.lines)

    @cached_property
    def likely_margin_unit(self) -> str | None:
        """The likeliest for a bare number. It serves only where the margin changes no mass."""
        column = self.reading.columns["margin"]
        unit = (column and column.meaning.unit) or self.reading.options.margin_unit
        if unit or not column:
            return unit
        cells = (plain(row[column.index].text) for row in self._listed)
        return "%" if any(re.match("[1-9]", cell) for cell in cells) else "fraction"

    def is_stated(self, row: Row) -> bool:
        return not all(lacks_value(row[column.index].text) for column in self.columns)

    def scale(self, row: Row, column: Column) -> Scale:
        unit = self.reading.unit(row, column, "mass_unit")
        # Columns that are held against each other can share a unit: a wrong one would not fit.
        alike = (c.meaning for c in self.columns if c.meaning.margined == column.meaning.margined)
        unit = unit or next((meaning.unit for meaning in alike if meaning.unit), None)
        return Scale(KG_PER, unit, add("mass_unit", "g", "kg", "lb"))

    def _unsuitability(self, column: Column) -> tuple[bool, bool, int]:
        """The main column is the one that the others are worked out from."""
        wants_margined = self.adds_margin and not self.reading.columns["margin"]
        rank = ("piece", None, "line").index(column.meaning.per)
        return column.meaning.margined != wants_margined, rank == 2, rank

    def _line(self, row: Row, kind: Kind) -> Line:
        reading, line = self.reading, Line(row, kind, {})
        if kind != "component":  # its figures serve the totals, and need not be sound
            labels = " ".join(text for text in row.texts if not text[0].isdigit())
            named = re.search(r"[(\[](k?g|lb)s?[)\]]", labels.casefold())  # "Total (kg)"
            for column in self.columns:
                scale = Scale(KG_PER, named[1]) if named else self.scale(row, column)
                with suppress(CellError):
                    line.masses[column.index] = reading.numbers.amount(row[column.index], scale)
            with suppress(CellError):
                line.quantity = reading.numbers.count(reading.cell(row, "quantity"))
            return line
        for column in self.columns:
            if amount := self._mass(row, column, spare=bool(line.masses)):
                line.masses[column.index] = amount
        if not line.masses and not reading.failed(row):
            name = reading.name(row)
            fix = f", or to leave the row out {add('skip', [name])}" if name else "."
            reading.problem(row, f"it has no mass. Give one{fix}")
        if reading.cell(row, "quantity").text == "0":
            fix = add("skip", [reading.name(row)])
            reading.problem(row, f"its quantity is 0. Make it 1 or more, or to leave it out {fix}")
            return line
        line.quantity = reading.read(row, reading.columns["quantity"], reading.numbers.count) or 1
        line.margin = self._margin(line)
        return line

    def _mass(self, row: Row, column: Column, *, spare: bool) -> Amount | None:
        reading, cell = self.reading, row[column.index]
        if lacks_value(cell.text) or (spare and cell.unsaved):
            return None
        if cell.merged:
            reading.problem(row, "its mass is merged with the row above. Give each row its own.")
            return None
        scale = self.scale(row, column)
        amount = reading.read(row, column, lambda cell: reading.numbers.amount(cell, scale))
        if amount and amount.value < 0:
            reading.problem(row, f'"{column.header}" must not be negative, and is {cell.text}.')
        return amount

    def _margin(self, line: Line) -> float:
        reading, column = self.reading, self.reading.columns["margin"]
        if column is None:
            return 0.0
        # A margin given as a mass is a share of the row's mass, whether per piece or per line.
        basis = next(iter(line.masses.values()), Amount(0, 0)).value or float("inf")
        per_unit = SHARE_PER | {unit: kg / basis for unit, kg in KG_PER.items()}
        if not self._needs_margins and self.main.index in line.masses:
            scale = Scale(per_unit, self.likely_margin_unit)
            with suppress(CellError):
                return max(reading.numbers.amount(line.row[column.index], scale).value, 0.0)
            return 0.0
        unit = column.meaning.unit or reading.options.margin_unit
        scale = Scale(per_unit, unit, add("margin_unit", "%", "fraction", "g", "kg"))
        margin = reading.amount(line.row, column, scale) or 0.0
        if margin < 0:
            reading.problem(line.row, "the margin must not be negative.")
        return max(margin, 0.0)

    def _settle(self) -> None:
        reading, main = self.reading, self.main
        several = [line for line in self.lines if line.quantity > 1]
        per, self.reason = self._stated_per()
        possible = [per] if per else ["piece", "line"]
        fitting = {per: self._fit_columns(per) for per in possible}
        bare = [column for column in self.columns if not column.meaning.margined]
        if not any(fitting.values()) and not self._needs_margins and bare != self.columns:
            reading.warnings.append("the masses with margin do not follow from those without.")
            self.columns = bare
            fitting = {per: self._fit_columns(per) for per in possible}
        if not any(fitting.values()):
            self._report_misfit(possible[0])
            return
        possible = [per for per in possible if fitting[per]]
        self.reason = self.reason or "as the other mass column shows"
        if len(possible) == 2 and any(main.index in line.masses for line in several):
            votes = {per: self._agreeing_totals(fitting[per]) for per in possible}
            possible = [per for per in possible if votes[per] == max(votes.values())]
            self.reason = "as the total shows"
            if len(possible) == 2:
                reading.problem(
                    several[0].row,
                    f'is "{main.header}" the mass of one piece, or of all {several[0].quantity}? '
                    f"To say which, {add('mass_per', 'piece', 'line')}",
                )
                return
        self.reason = self.reason if several else ""
        self.ways = fitting[possible[0]]

    def _agreeing_totals(self, ways: dict[int, Way]) -> tuple[int, int]:
        """How many totals agree exactly, and how many within rounding."""
        comparisons = compare_totals(self._all, ways)
        return sum(found.exact for found in comparisons), sum(found.close for found in comparisons)

    def _stated_per(self) -> tuple[str | None, str]:
        quantity = self.reading.columns["quantity"]
        if self.reading.options.mass_per:
            return self.reading.options.mass_per, "as [table] says"
        if self.main.meaning.per:
            return self.main.meaning.per, "as its header says"
        header = self.main.header.casefold()
        if header == "mass_kg" or (header == "mass_g" and quantity and quantity.meaning.rank == 0):
            return "piece", "as its header says"
        return None, ""

    def _ways(self, column: Column) -> list[Way]:
        meaning = column.meaning
        pers = [meaning.per] if meaning.per else ["piece", "line"]
        return [Way(per, margined) for per in pers for margined in (meaning.margined, True)]

    def _misfits(self, per: str, column: Column, way: Way) -> list[Line]:
        """The rows in which a column, understood that way, does not follow from the main one."""
        main_way, misfits = Way(per, self.main.meaning.margined), []
        for line in self.lines:
            if {self.main.index, column.index} <= line.masses.keys():
                main, other = line.masses[self.main.index], line.masses[column.index]
                ratio = line.factor(way) / line.factor(main_way)
                if not rounds_to(
                    Amount(main.value * ratio, main.step * ratio), other, _AT_MOST_ROUNDING
                ):
                    misfits.append(line)
        return misfits

    def _comparable(self) -> list[Column]:
        """Without a margin column, nothing ties a mass with margin to one without."""
        margined, tied = self.main.meaning.margined, self.reading.columns["margin"]
        return [
            column for column in self.columns[1:] if tied or column.meaning.margined == margined
        ]

    def _fit_columns(self, per: str) -> dict[int, Way]:
        """How to understand each mass column if the main one is `per`; empty if there is no way."""
        ways = {self.main.index: Way(per, self.main.meaning.margined)}
        for column in self._comparable():
            fitting = [way for way in self._ways(column) if not self._misfits(per, column, way)]
            if not fitting:
                return {}
            ways[column.index] = min(fitting, key=lambda way: way.per != per)
        return ways

    def _report_misfit(self, per: str) -> None:
        for column in self._comparable():
            for line in min(
                (self._misfits(per, column, way) for way in self._ways(column)), key=len
            ):
                main, other = (line.row[c.index].text for c in (self.main, column))
                self.reading.problem(
                    line.row,
                    f'{other} in "{column.header}" does not follow from {main} in '
                    f'"{self.main.header}". Correct it, or to read one column alone '
                    + add("columns.mass", self.main.header, column.header),
                )
