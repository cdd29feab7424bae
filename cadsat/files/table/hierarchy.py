"""Finding the rows that hold other rows, so that no mass counts twice.

Round figures often add up by chance. So a row is the sum of others only if something more shows
it: an outline, a total, a pattern through the whole table, or its name.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from cadsat.files.table.cells import Amount, is_amount, lacks_value
from cadsat.files.table.options import add, setting
from cadsat.files.table.rows import Reading, may_be_sum
from cadsat.files.table.totals import Line, Way, rounds_to, summed
from cadsat.files.table.words import ASSEMBLY, is_frame, is_subsystem, words_of

_NEAR = 0.3  # a sum that is out of date is still within this share of its rows
_MOST_LEVELS = 4
_TELLING_LOOKS = 4  # the first few of `_looks`, which parts seldom have


class Group(NamedTuple):
    head: Line
    members: Sequence[Line]


def settle_hierarchy(reading: Reading, lines: Sequence[Line]) -> None:
    """Leaves each mass in one line of the kind "component"."""
    hierarchy = _Hierarchy(reading, lines)
    if "*" not in reading.options.parts:
        hierarchy.by_outline()
        hierarchy.by_owner()
        hierarchy.by_label()
        hierarchy.by_block()
        hierarchy.by_arithmetic(1)
        hierarchy.by_arithmetic(-1)
    hierarchy.name_the_rest()


class _Hierarchy:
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

    def by_outline(self) -> None:
        """Item numbers such as 2.1, levels and indents say what holds what. So may a look."""
        listed = [line for line in self.lines if line.kind in ("component", "heading")]
        for levels in self._stated_levels(listed):
            groups = _nested(listed, levels)
            if groups:
                for group in groups[::-1]:
                    self._settle(group)
                return
        for at, marked in enumerate(self._looks(listed)):
            groups = [g for g in _nested(listed, [not mark for mark in marked]) if g.head.weighs]
            groups = [group for group in groups if self.parts(group.members)]
            near = [group for group in groups if self.fits(group, _near)]
            many = len(near) >= max(2, 0.7 * len(groups)) and any(g.members[1:] for g in near)
            opens = at < _TELLING_LOOKS and groups and groups[0].head is self.parts(listed)[0]
            if many or (opens and all(self.fits(group, _same) for group in groups)):
                for group in groups:
                    self._settle(group)
                return

    def _stated_levels(self, lines: Sequence[Line]) -> Iterator[list[int]]:
        name = self.reading.columns.of("name")[0]
        for column in self.reading.columns.all:
            texts = [line.row[column.index].text for line in lines]
            if "".join(column.meaning.words) in ("level", "lvl", "bomlevel", "indent", "ebene"):
                digits = [text.lstrip(".") for text in texts]
                yield [int(text) if re.fullmatch("[0-9]{1,2}", text) else 0 for text in digits]
            elif column is name or (column.index < name.index and not column.field):
                found = [re.match(r"(\d+(?:\.\d+)*?)(?:\.0+)*\.?(?: |$)", text) for text in texts]
                numbers = [number[1] if number else "" for number in found]
                known = set(numbers)
                if all(n.rpartition(".")[0] in known for n in numbers if "." in n):
                    yield [number.count(".") for number in numbers]
        yield [line.row[name.index].indent // 2 for line in lines]  # one space may be a slip

    def _looks(self, lines: Sequence[Line]) -> Iterator[list[bool]]:
        reading = self.reading
        tests: tuple[Callable[[Line], bool], ...] = (
            lambda line: not self.name(line),
            lambda line: reading.cell(line.row, "name").bold,
            lambda line: not reading.has(line.row, "quantity"),
            lambda line: self.name(line) == reading.cell(line.row, "subsystem").text,
            lambda line: self.name(line).isupper(),
            lambda line: is_subsystem(self.name(line)),
        )
        for test in tests:
            yield [
                line.kind == "heading" or (test(line) and not self.sized(line)) for line in lines
            ]

    def _settle(self, group: Group) -> None:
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

    def by_owner(self) -> None:
        """A row may be the sum of those that name it as their subsystem or parent."""
        columns = self.reading.columns
        parents = [c for c in columns.all if c.meaning.words[:1] == ("parent",)]
        for column in (*parents, *columns.of("subsystem")):
            owned: dict[str, list[Line]] = {}
            for line in (line for line in self.lines if line.kind == "component"):
                owned.setdefault(line.row[column.index].text.casefold(), []).append(line)
            owned.pop("", None)
            groups = []
            for line in (line for line in self.lines if line.kind == "component"):
                own = (self.name(line) or line.row[column.index].text).casefold()
                members = dict.fromkeys([line, *owned.get(own, [])])
                for _ in range(_MOST_LEVELS * (column in parents)):
                    names = sorted({self.name(member).casefold() for member in members})
                    members |= dict.fromkeys(each for name in names for each in owned.get(name, []))
                groups += [Group(line, list(members)[1:])] * (len(members) > 1)
            for group in sorted(groups, key=lambda group: len(group.members)):
                if column in parents or self.fits(group, _close):
                    self._settle(group)

    def by_block(self) -> None:
        """The rows before a total or a second header may be a summary or a version of the rest."""
        reading = self.reading
        ends = [
            at for at, line in enumerate(self.lines) if line.kind in ("total", "repeated header")
        ]
        for at in [] if self.is_confirmed() else ends:
            blocks = sorted((self.parts(self.lines[:at]), self.parts(self.lines[at:])), key=len)
            if len(blocks[0]) < 2:
                continue
            few, many = ({self.name(line) for line in block} for block in blocks)
            few_kg, many_kg = (summed(block, self.measures[0]) for block in blocks)
            titled = [2 * sum(map(is_subsystem, names)) >= len(names) for names in (few, many)]
            summary = titled == [True, False]
            rows = f"rows {blocks[0][0].row.number} to {blocks[0][-1].row.number}"
            if summary and _close(many_kg, few_kg):
                for line in blocks[0]:
                    line.kind = "summary"
                reading.warnings.append(f"{rows} sum up the others, and do not count.")
                return
            repeated = 3 * len(few & many) > 2 * len(few) > 4
            if repeated or _same(many_kg, few_kg) or (summary and _near(many_kg, few_kg)):
                reading.doubts.append(
                    f"{rows} seem to say again what the others do, and both count. To read one "
                    "table, give its header's row and its last in `rows` under [table]. If all "
                    f"count, {add('parts', ['*'])}"
                )
                return

    def is_confirmed(self) -> bool:
        """True if a total agrees with all the rows that count."""
        totals = (line for line in self.lines if line.kind == "total")
        return any(self.fits(Group(total, self.lines), _close) for total in totals)

    def by_label(self) -> None:
        """A row such as "Total for the bus" is a sum even of one row."""
        for line in self.parts(self.lines):
            claimed = self.name(line) in self.reading.options.spread
            if "total" in words_of(self.name(line)) and not (claimed or self.sized(line)):
                parts = self.parts(self.lines)
                at = parts.index(line)
                for side in (parts[:at][::-1], parts[at + 1 :]):
                    figures = [
                        [summed([each], ways).value for each in side] for ways in self.measures
                    ]
                    if (count := _run_of(line, 0, figures)) and line.kind == "component":
                        self.take(Group(line, side[:count]))

    def by_arithmetic(self, direction: int) -> None:
        """Rows that are the sum of those after them or, for the direction -1, before them."""
        parts = self.parts(self.lines)[::direction]
        totals = [line for line in self.lines if line.kind == "total" and line.weighs]

        def adds_up(groups: Sequence[Group]) -> bool:
            heads = {group.head for group in groups}
            rest = [line for line in parts if line not in heads]
            return any(
                self.fits(Group(total, rest), _close if heads else _same) for total in totals
            )

        if adds_up([]):
            return
        groups = self._sums(parts, lambda line: not self.sized(line))
        several = [group for group in groups if len(group.members) > 1]
        if totals and not self.is_confirmed():
            sized_too = self._sums(parts, lambda _: True)
            choices = (groups, several, sized_too, *([g] for g in sized_too if g.members[1:]))
            if shown := next(filter(adds_up, choices), None):
                for group in shown:
                    self.take(group)
                return
        covered = {line for group in groups for line in (group.head, *group.members)}
        tiled = len(several) > 1 and len(covered) >= 0.75 * len(parts)
        tiled |= bool(several) and len(covered) == len(parts) > 3
        telling = [group for group in groups if self._is_telling(group, parts, direction)]
        if not any(group in several for group in telling):
            telling = []  # one row with the mass of the next proves nothing by itself
        for group in groups:
            if tiled or group in telling:
                self.take(group)
            elif group in several and direction == 1:
                self._mention(group, whole=len(group.members) == len(parts) - 1)

    def name_the_rest(self) -> None:
        """Gives each line its subsystem: from its cell, one above it, or else its heading."""
        reading, above, heading = self.reading, "", ""
        confirmed = self.is_confirmed()
        for line in self.lines:
            row, name = line.row, self.name(line)
            own = reading.cell(row, "subsystem").text if reading.has(row, "subsystem") else ""
            if line.kind in ("component", "heading", "subtotal"):
                above = own or above
            if line.kind == "heading" and (name or len(row.texts) == 1):
                heading = name or row.texts[0]
            elif line.members and line.members[0].row.number > row.number:
                heading = name
            line.subsystem = above or heading
            if line.kind == "component" and not name and reading.options.allow_gaps:
                before = (cell.text for cell in row.cells[: reading.columns.of("mass")[0].index])
                words = [text for text in before if not (is_amount(text) or lacks_value(text))]
                reading.names[row.number] = name = words[-1] if words else f"Row {row.number}"
                if line.weighs and not (words or confirmed or name in reading.options.parts):
                    reading.doubts.append(
                        f"row {row.number} has a mass and no name, and counts. If it is a part, "
                        f"{reading.add_to('parts', name)} If not, {reading.add_to('skip', name)}"
                    )

    def _sums(self, parts: Sequence[Line], may_head: Callable[[Line], bool]) -> list[Group]:
        groups: list[Group] = []
        for _ in range(_MOST_LEVELS):
            heads = {group.head for group in groups}
            rest = [line for line in parts if line not in heads]
            columns = [[summed([line], ways).value for line in rest] for ways in self.measures]
            at = 0
            while at < len(rest):
                count = _run_of(rest[at], at + 1, columns) if may_head(rest[at]) else 0
                if count > bool(heads):  # higher up, equal neighbours are most likely twins
                    groups.append(Group(rest[at], rest[at + 1 : at + 1 + count]))
                    at += count
                at += 1
            if len(groups) == len(heads):
                break
        # Twins taken for a sum would hide the sum of all, which is the worst to miss.
        whole = Group(parts[0], parts[1:]) if len(parts) > 2 else None
        return [whole] if whole and may_head(whole.head) and self.fits(whole, _same) else groups

    def _is_telling(self, group: Group, parts: Sequence[Line], direction: int) -> bool:
        name = self.name(group.head)
        if name in self.reading.options.spread:  # the user has called it a mass of its own
            return False
        if direction == -1:
            return may_be_sum(name)
        after = parts[parts.index(group.head) + 1 :]
        if list(group.members) == list(itertools.takewhile(self.sized, after)):
            return True
        words = {word for word in words_of(name) if len(word) > 2}
        alike = [line for line in group.members if words & set(words_of(self.name(line)))]
        twins = len({summed([line], self.measures[0]).value for line in alike}) < len(alike)
        return len(group.members) > 1 and (
            may_be_sum(name)
            or name in self.reading.options.assemblies
            or bool(words & ASSEMBLY)
            or (len(alike) == len(group.members) and not twins)
            or _digits(group.head) > 3
        )

    def _mention(self, group: Group, *, whole: bool) -> None:
        reading, name = self.reading, self.name(group.head)
        if name in reading.options.parts:
            return
        titled = is_subsystem(name) and not any(is_subsystem(self.name(m)) for m in group.members)
        titled &= not is_frame(name) or any(is_frame(self.name(m)) for m in group.members)
        likely = whole or titled or (_digits(group.head) > 2 and len(group.members) > 2)
        if likely or name not in reading.options.spread:
            (reading.doubts if likely else reading.warnings).append(
                f"{reading.label(group.head.row)} weighs as much as the {len(group.members)} rows "
                f"under it, and counts beside them. If that is chance, "
                f"{reading.add_to('parts', name)} If it is their sum, "
                f"{reading.add_to('skip', name)}"
            )


def _nested(lines: Sequence[Line], levels: Sequence[int]) -> list[Group]:
    """Each line with the deeper ones that follow it."""
    groups = []
    for at, level in enumerate(levels):
        end = next((n for n in range(at + 1, len(lines)) if levels[n] <= level), len(lines))
        groups += [Group(lines[at], lines[at + 1 : end])] * (end > at + 1)
    return groups


def _run_of(head: Line, start: int, columns: Sequence[Sequence[float]]) -> int:
    """How many of the figures from `start` add up to the head's; 0 if no run does."""
    for stated, figures in itertools.product(head.masses.values(), columns):
        run_kg = 0.0
        for count, figure in enumerate(itertools.islice(figures, start, None), 1):
            run_kg += figure
            if run_kg >= stated.value * (1 - 1e-9):
                if stated.value and _same(Amount(run_kg, 0), stated):
                    return count
                break
    return 0


def _digits(line: Line) -> int:
    return max(
        len(f"{mass.value:.8e}".split("e")[0].rstrip("0")) - 1 for mass in line.masses.values()
    )


def _same(rows: Amount, stated: Amount) -> bool:
    return abs(rows.value - stated.value) <= 1e-9 * stated.value


def _close(rows: Amount, stated: Amount) -> bool:
    return rounds_to(rows, stated, 0.02)


def _near(rows: Amount, stated: Amount) -> bool:
    return abs(rows.value - stated.value) <= _NEAR * stated.value
