"""Holding a table's rows against its total rows."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cadsat.files.table.cells import Amount, is_blank
from cadsat.files.table.options import add, setting
from cadsat.files.table.rows import Kind, Reading, may_be_sum, row_words
from cadsat.files.table.sheets import Row

_ALWAYS_ROUNDING = 0.005  # as a share of the figure
_AT_MOST_ROUNDING = 0.02
_SUMS = ("total", "subtotal")


class Way(NamedTuple):
    """A way to understand a mass column."""

    per: str
    margined: bool


Ways = Mapping[int, Way]  # by column index


@dataclass(eq=False)
class Line:
    """A row's figures. Its masses are as written, by column index."""

    row: Row
    kind: Kind
    masses: dict[int, Amount]
    quantity: int = 1
    margin: float = 0.0  # as a share of the mass
    piece_kg: float | None = None  # once the columns are settled

    def factor(self, way: Way) -> float:
        """What a column understood that way holds, for each kg of one bare piece."""
        return (self.quantity if way.per == "line" else 1) * (1 + self.margin * way.margined)


class Comparison(NamedTuple):
    """What a total row says, and the nearest sum that it may stand for."""

    total: Line
    stated: Amount
    summed: Amount

    @property
    def gap_kg(self) -> float:
        return abs(self.stated.value - self.summed.value)

    @property
    def exact(self) -> bool:
        return self.gap_kg <= 1e-9 * abs(self.stated.value)

    @property
    def close(self) -> bool:
        return rounds_to(self.summed, self.stated, _AT_MOST_ROUNDING)


def rounds_to(one: Amount, other: Amount, at_most: float) -> bool:
    """True if their last digits explain the difference, up to the share `at_most`."""
    rounding = min((one.step + other.step) / 2, at_most * other.value)
    return abs(one.value - other.value) <= max(_ALWAYS_ROUNDING * other.value, rounding)


def compare_totals(lines: Sequence[Line], ways: Ways) -> list[Comparison]:
    """One for each total row that has a figure."""
    found = (_comparisons(lines, at, ways) for at, line in enumerate(lines) if line.kind in _SUMS)
    nearest = (min(options, key=lambda option: option.gap_kg, default=None) for options in found)
    return [comparison for comparison in nearest if comparison]


def check_totals(reading: Reading, lines: Sequence[Line], ways: Ways) -> list[str]:
    """Note each total that disagrees, and say how all came out."""
    comparisons, outcomes = compare_totals(lines, ways), []
    whole_agrees = any(found.close and found.total.kind == "total" for found in comparisons)
    for found in comparisons:
        row = found.total.row
        said = f"{reading.label(row)}: the total says {found.stated.value:.6g} kg"
        gap = f"{said}, but the rows add up to {found.summed.value:.6g} kg"
        outcomes.append(f"{said}, and the rows agree" if found.exact else gap)
        if found.exact:
            continue
        holds_more = row_words(row) & {"margin", "contingency", "mev", "wet"}
        if found.close or holds_more or whole_agrees or _adds_up_pieces(reading, found, lines):
            reading.warnings.append(f"{gap}. The rows were counted, and this one was not.")
        elif any(line.quantity > 1 for line in lines if line.kind == "component"):
            ask = f"If masses are misread, add {setting('mass_per', 'piece', 'line')}"
            fix = f"{ask} under [table]. To go by the rows, {add('check_total', False)}"
            reading.problems.append((row.number, f"{gap}. {fix}"))
        else:
            fix = f"Correct it, or to go by the rows {add('check_total', False)}"
            reading.problems.append((row.number, f"{gap}. {fix}"))
    for line in lines:
        written = not all(is_blank(line.row[index].text) for index in ways)
        if line.kind in _SUMS and written and not line.masses:
            reading.warnings.append(f"{reading.label(line.row)} is no number, and is not checked.")
    return outcomes


def _adds_up_pieces(reading: Reading, found: Comparison, lines: Sequence[Line]) -> bool:
    """True if a column headed "Unit mass" or the like was summed without its quantities."""
    parts = [line for line in lines if line.kind == "component"]
    return any(
        found._replace(summed=_sum(parts, {column.index: Way("line", False)}, False)).exact
        for column in reading.columns.of("mass")
        if column.meaning.per == "piece"
    )


def mark_unlabelled_sums(reading: Reading, lines: Sequence[Line]) -> None:
    """A heading may carry its section's sum, and a last line the whole, without saying so."""
    parts = {line for line in lines if line.kind == "component" and reading.has_size(line.row)}
    named: list[Line] = []
    rows_summed: dict[Line, int] = {}
    for at, line in enumerate(lines):
        name = reading.name(line.row)
        if line.kind == "component" and line not in parts and name not in reading.options.spread:
            runs = [list(itertools.takewhile(parts.__contains__, lines[at + 1 :]))]
            if may_be_sum(name):
                runs += [list(itertools.takewhile(parts.__contains__, lines[:at][::-1])), named]
            if counts := [len(run) for run in runs if _is_sum(line, run)]:
                rows_summed[line] = max(counts) + ("total" in row_words(line.row))
        if line.kind == "component" and name and line not in rows_summed:
            named.append(line)
    # One row with the mass of the next proves nothing, unless its name or other sections agree.
    for line in rows_summed if max(rows_summed.values(), default=0) > 1 else ():
        line.kind = "subtotal"
        reading.warnings.append(
            f"{reading.label(line.row)} has no size and is the sum of the rows beside it, so it "
            "was taken as a subtotal."
        )


def _is_sum(total: Line, run: Sequence[Line]) -> bool:
    return any(
        stated.value > 0 and Comparison(total, stated, _sum(run, {index: way}, False)).exact
        for index, stated in total.masses.items()
        for way in (Way("line", False), Way("piece", False))
    )


def _comparisons(lines: Sequence[Line], at: int, ways: Ways) -> Iterator[Comparison]:
    """A total may be of all rows, or of a section on either side, with or without margins."""
    before, after = list(lines[:at][::-1]), list(lines[at + 1 :])
    spans = [before + after, before]
    for stops, side in itertools.product((_SUMS, (*_SUMS, "heading")), (before, after)):
        spans.append(side[: next((n for n, line in enumerate(side) if line.kind in stops), None)])
    counted = (("component",), ("component", "left out"), ("component", "left out", "summary"))
    runs = dict.fromkeys(
        tuple(line for line in span if line.kind in kinds) for span in spans for kinds in counted
    )
    figures = lines[at].masses
    # A column that is not read says nothing about those that are.
    for index in sorted(figures.keys() & ways.keys() or figures):
        stated = figures[index]
        way = ways.get(index, Way("line", False))
        for run, margined in itertools.product(filter(None, runs), {way.margined, True}):
            yield Comparison(lines[at], stated, _sum(run, {index: way, **ways}, margined))


def _sum(run: Sequence[Line], ways: Ways, margined: bool) -> Amount:
    """The mass of whole lines, each from the first of the columns that has a figure."""
    value, step, wanted = 0.0, 0.0, Way("line", margined)
    for line in run:
        for index, way in ways.items():
            if amount := line.masses.get(index):
                ratio = line.factor(wanted) / line.factor(way)
                value, step = value + amount.value * ratio, step + amount.step * ratio
                break
    return Amount(value, step)
