"""Holding one row against several, and counting either."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

from cadsat.files.table.cells import Amount
from cadsat.files.table.options import setting
from cadsat.files.table.rows import Reading
from cadsat.files.table.totals import Line, Way, rounds_to, summed

_NEAR = 0.3  # a sum that is out of date is still within this share of its rows
MOST_LEVELS = 4


class Group(NamedTuple):
    head: Line
    members: Sequence[Line]


class Ledger:
    def __init__(self, reading: Reading, lines: Sequence[Line]) -> None:
        self.reading, self.lines = reading, lines
        columns = reading.columns.of("mass")
        pers = ("line", "piece") if any(line.quantity > 1 for line in lines) else ("line",)
        # Each way to add rows up: one column, with the others filling its gaps.
        self.measures = [
            dict.fromkeys([first.index], Way(per, False))
            | {c.index: Way(c.meaning.per or per, False) for c in columns if c is not first}
            for first in columns
            for per in pers
            if (first.meaning.per, per) != ("line", "piece")
        ]

    def name(self, line: Line) -> str:
        return self.reading.name(line.row)

    def sized(self, line: Line) -> bool:
        return self.reading.has_size(line.row)

    def parts(self, lines: Sequence[Line]) -> list[Line]:
        return [line for line in lines if line.kind == "component" and line.weighs]

    def fits(self, group: Group, test: Callable[[Amount, Amount], bool]) -> bool:
        sums = [summed(self.parts(group.members), ways) for ways in self.measures]
        stated = [amount for amount in group.head.masses.values() if amount.value > 0]
        if group.head.quantity > 1:  # the members may be those of one piece, or of all
            factors = (1, group.head.quantity, 1 / group.head.quantity)
            stated = [Amount(a.value * factor, a.step) for a in stated for factor in factors]
        return any(itertools.starmap(test, itertools.product(sums, stated)))

    def take(self, group: Group, *, whole: bool = False) -> None:
        """Count the head or its members. One with a size or a count is a thing to place."""
        head, members, reading = group.head, self.parts(group.members), self.reading
        if self.name(head) in reading.options.parts:
            return
        if whole or self.sized(head) or head.quantity > 1:
            for line in (line for line in group.members if line.kind == "component"):
                line.kind = "within another row"
            said = f"holds the {len(members)} rows under it, and counts in their place"
        else:
            is_last = members == self.parts(self.lines[: self.lines.index(head)])[::-1]
            head.kind, head.members = "total" if is_last else "subtotal", members
            said = "is the sum of the rows beside it, so it was taken as a subtotal"
        reading.heads.append(self.name(head))
        if members and self.name(head) and self.name(head) not in reading.options.assemblies:
            reading.warnings.append(
                f"{reading.label(head.row)} {said}. If that is right, name it in `assemblies` "
                "under [table], and if it is a part by itself, in `parts`."
            )

    def settle(self, group: Group) -> None:
        head, members, reading = group.head, self.parts(group.members), self.reading
        name, count = self.name(head), reading.options.count_assemblies
        if head.kind != "component" or name in reading.options.parts:
            return
        if not head.weighs:
            if members and not self.sized(head):
                head.kind = "heading"
                for line in group.members:  # its quantity is for each of the head
                    line.times *= head.quantity
        elif members and self.fits(group, lambda rows, stated: rounds_to(rows, stated, 0.05)):
            self.take(group)
        elif count == "whole" or not members:
            self.take(group, whole=True)
        elif count == "parts":
            head.kind = "heading"
            for line in group.members:
                line.times *= head.quantity
        else:
            rows_kg = summed(members, self.measures[0]).value
            reading.doubts.append(
                f"{reading.label(head.row)} seems to hold the rows under it, but they add up to "
                f"{rows_kg:.6g} kg, and both count. To count it or them, add "
                f"{setting('count_assemblies', 'whole', 'parts')} under [table]. If it is a part "
                "by itself, name it in `parts` there."
            )

    def is_confirmed(self) -> bool:
        """True if a total agrees with all the rows that count."""
        totals = (line for line in self.lines if line.kind == "total")
        return any(self.fits(Group(total, self.lines), is_close) for total in totals)


def is_same(rows: Amount, stated: Amount) -> bool:
    return abs(rows.value - stated.value) <= 1e-9 * stated.value


def is_close(rows: Amount, stated: Amount) -> bool:
    return rounds_to(rows, stated, 0.02)


def is_near(rows: Amount, stated: Amount) -> bool:
    return abs(rows.value - stated.value) <= _NEAR * stated.value
