"""The mass of one piece in each row, held against the table's other mass columns and its totals."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from cadsat.files.table_cells import Amount, CellError, Scale, is_blank, lacks_value
from cadsat.files.table_columns import Column
from cadsat.files.table_options import KG_PER, SHARE_PER, add, setting
from cadsat.files.table_rows import Kind, Reading, row_words
from cadsat.files.table_sheets import Row

_ROUNDING = (0.005, 0.02)  # the share of a total that rounding may always explain, and at most


class Way(NamedTuple):
    """A way to understand a mass column."""

    per: str
    margined: bool


@dataclass
class Line:
    """A row's figures. Its masses are as written, by column index."""

    row: Row
    kind: Kind
    masses: dict[int, Amount]
    quantity: int = 1
    margin: float = 0.0  # as a share of the mass

    def factor(self, way: Way) -> float:
        """What a column understood that way holds, for each kg of one bare piece."""
        return (self.quantity if way.per == "line" else 1) * (1 + self.margin * way.margined)


class Masses:
    """Decides whether a mass is per piece or per line, from evidence alone."""

    def __init__(self, reading: Reading, rows: Sequence[tuple[Row, Kind]]) -> None:
        self.reading = reading
        self.adds_margin = reading.options.add_margin is not False
        self.columns = sorted(reading.columns.of("mass"), key=self._unsuitability)
        self.main = self.columns[0]
        self._all = [self._line(row, kind) for row, kind in rows]
        self._find_unlabelled_sums()
        self.rows = [(line.row, line.kind) for line in self._all]
        self.lines = [line for line in self._all if line.kind == "component"]
        self.ways: dict[int, Way] = {}
        self.reason = ""  # why the main column is per piece or per line
        self.confirmed = False  # by a total
        self.totals: list[str] = []  # how each total row came out
        if not reading.problems:
            self._settle()
        if not reading.problems:
            self._check_totals()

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

    def is_stated(self, row: Row) -> bool:
        return not all(lacks_value(row[column.index].text) for column in self.columns)

    def scale(self, row: Row, column: Column) -> Scale:
        unit = self.reading.unit(row, column, "mass_unit")
        return Scale(KG_PER, unit, add("mass_unit", "g", "kg", "lb"))

    def _unsuitability(self, column: Column) -> tuple[bool, bool, int]:
        """The main column is the one that the others are worked out from."""
        wants_margined = self.adds_margin and not self.reading.columns["margin"]
        rank = ("piece", None, "line").index(column.meaning.per)
        return column.meaning.margined != wants_margined, rank == 2, rank

    def _line(self, row: Row, kind: Kind) -> Line:
        reading, line = self.reading, Line(row, kind, {})
        if kind != "component":  # its figures serve the totals, and need not be sound
            for column in self.columns:
                with suppress(CellError):
                    cell, scale = row[column.index], self.scale(row, column)
                    line.masses[column.index] = reading.numbers.amount(cell, scale)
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
        unit = column.meaning.unit or reading.options.margin_unit
        scale = Scale(per_unit, unit, add("margin_unit", "%", "fraction", "g", "kg"))
        margin = reading.amount(line.row, column, scale) or 0.0
        if margin < 0:
            reading.problem(line.row, "the margin must not be negative.")
        return max(margin, 0.0)

    def _find_unlabelled_sums(self) -> None:
        """A heading may carry its section's sum, and a last line the whole, without saying so."""
        reading, found = self.reading, []

        def is_part(line: Line) -> bool:
            return line.kind == "component" and reading.has_size(line.row)

        for at, line in enumerate(self._all):
            name = reading.name(line.row)
            if line.kind != "component" or is_part(line) or name in reading.options.spread:
                continue
            runs = [list(itertools.takewhile(is_part, self._all[at + 1 :]))]
            if not name:
                runs.append(list(itertools.takewhile(is_part, self._all[:at][::-1])))
                runs.append(
                    [n for n in self._all[:at] if n.kind == "component" and reading.name(n.row)]
                )
            found += [(line, len(run)) for run in runs if _is_sum(line, run)]
        # One row with the mass of the next proves nothing, unless other sections are so too.
        if any(count > 1 for _, count in found):
            for line in {id(line): line for line, _ in found}.values():
                line.kind = "subtotal"
                reading.warnings.append(
                    f"{reading.label(line.row)} has no size and is the sum of the rows beside it, "
                    "so it was taken as a subtotal."
                )

    def _settle(self) -> None:
        reading, main = self.reading, self.main
        several = [line for line in self.lines if line.quantity > 1]
        per, self.reason = self._stated_per()
        possible = [per] if per else ["piece", "line"]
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
                if not _agree(main.value * ratio, other.value, main.step * ratio + other.step, 0.1):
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

    def _spans(self, total: Line) -> Iterator[list[Line]]:
        """The runs of rows that a total may be the sum of."""
        at = next(index for index, line in enumerate(self._all) if line is total)
        before, after = self._all[:at][::-1], self._all[at + 1 :]
        yield before + after
        yield before
        for stops in ({"total", "subtotal"}, {"total", "subtotal", "heading"}):
            for side in (before, after):
                yield list(itertools.takewhile(lambda line, s=stops: line.kind not in s, side))  # type: ignore[misc]

    def _sums(self, total: Line, ways: dict[int, Way]) -> Iterator[tuple[Amount, Amount]]:
        """Each figure of a total row, paired with each sum that it may stand for."""
        for index, stated in total.masses.items():
            way = ways.get(index) or Way("line", False)
            sources = [(index, way), *((i, w) for i, w in ways.items() if i != index)]
            for span, kinds, margined in itertools.product(
                self._spans(total),
                ({"component", "left out"}, {"component"}, {"component", "left out", "summary"}),
                (way.margined, True),
            ):
                terms = [_term(line, sources, margined) for line in span if line.kind in kinds]
                if terms:
                    yield stated, Amount(*map(sum, zip(*terms, strict=True)))

    def _totals(self) -> list[Line]:
        return [line for line in self._all if line.kind in ("total", "subtotal")]

    def _agreeing_totals(self, ways: dict[int, Way]) -> tuple[int, int]:
        """How many totals agree exactly, and how many within rounding."""
        sums = [list(self._sums(total, ways)) for total in self._totals()]
        exactly = sum(any(_equal(*pair) for pair in pairs) for pairs in sums)
        return exactly, sum(any(_rounds_to(*pair) for pair in pairs) for pairs in sums)

    def _check_totals(self) -> None:
        reading = self.reading
        for total in self._totals() if reading.options.check_total else ():
            place, pairs = reading.label(total.row), list(self._sums(total, self.ways))
            if not pairs:
                if not all(is_blank(total.row[column.index].text) for column in self.columns):
                    reading.warnings.append(f"{place}: the total is no number, and is not checked.")
                continue
            stated, summed = min(pairs, key=lambda pair: abs(pair[0].value - pair[1].value))
            self.confirmed |= _rounds_to(stated, summed)
            said = f"the total says {stated.value:.6g} kg"
            if _equal(stated, summed):
                self.totals.append(f"{place}: {said}, and the rows agree")
                continue
            gap = f"{place}: {said}, but the rows add up to {summed.value:.6g} kg"
            self.totals.append(gap)
            with_margin = row_words(total.row) & {"margin", "contingency", "mev", "wet"}
            if _rounds_to(stated, summed) or with_margin or total.kind == "subtotal":
                reading.warnings.append(f"{gap}. The rows were counted, and this one was not.")
            else:
                lines = setting("mass_per", "piece", "line") + " if the masses are misread, or "
                fix = lines if any(line.quantity > 1 for line in self.lines) else ""
                fix += setting("check_total", False)
                message = (
                    f"{gap}. Correct the table, or add {fix} under [table] in the project file."
                )
                reading.problems.append((total.row.number, message))


def _term(line: Line, sources: Sequence[tuple[int, Way]], margined: bool) -> Amount:
    """What a row adds to a total, from the first column that has a figure."""
    for index, way in sources:
        if amount := line.masses.get(index):
            ratio = line.factor(Way("line", margined)) / line.factor(way)
            return Amount(amount.value * ratio, amount.step * ratio)
    return Amount(0, 0)


def _is_sum(total: Line, run: Sequence[Line]) -> bool:
    return any(
        stated.value > 0 and _equal(stated, Amount(sum(terms), 0))
        for index, stated in total.masses.items()
        for masses in [[line.masses.get(index, Amount(0, 0)).value for line in run]]
        for terms in (
            masses,
            [mass * line.quantity for mass, line in zip(masses, run, strict=True)],
        )
    )


def _agree(one: float, other: float, steps: float, at_most: float) -> bool:
    return abs(one - other) <= max(_ROUNDING[0] * other, min(steps / 2, at_most * other))


def _equal(stated: Amount, summed: Amount) -> bool:
    return abs(stated.value - summed.value) <= 1e-9 * abs(stated.value)


def _rounds_to(stated: Amount, summed: Amount) -> bool:
    return _agree(summed.value, stated.value, summed.step + stated.step, _ROUNDING[1])
