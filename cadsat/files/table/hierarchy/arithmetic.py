"""Sums that only the figures show."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence

from cadsat.files.table.cells import Amount
from cadsat.files.table.hierarchy.ledger import (
    MOST_LEVELS,
    Group,
    Ledger,
    is_close,
    is_near,
    is_same,
)
from cadsat.files.table.rows import may_be_sum
from cadsat.files.table.totals import Line, summed
from cadsat.files.table.words import ASSEMBLY, is_frame, is_subsystem, words_of


def by_label(ledger: Ledger) -> None:
    """A row such as "Total for the bus" is a sum even of one row."""
    for line in ledger.parts(ledger.lines):
        claimed = ledger.name(line) in ledger.reading.options.spread
        if "total" in words_of(ledger.name(line)) and not (claimed or ledger.sized(line)):
            parts = ledger.parts(ledger.lines)
            at = parts.index(line)
            for side in (parts[:at][::-1], parts[at + 1 :]):
                figures = [
                    [summed([each], ways).value for each in side] for ways in ledger.measures
                ]
                if (count := _run_of(line, 0, figures)) and line.kind == "component":
                    ledger.take(Group(line, side[:count]))


def by_block(ledger: Ledger) -> None:
    """The rows before a total or a second header may be a summary or a version of the rest."""
    reading = ledger.reading
    ends = [at for at, line in enumerate(ledger.lines) if line.kind in ("total", "repeated header")]
    for at in [] if ledger.is_confirmed() else ends:
        blocks = sorted((ledger.parts(ledger.lines[:at]), ledger.parts(ledger.lines[at:])), key=len)
        if len(blocks[0]) < 2 or ledger.name(blocks[0][0]) in reading.options.parts:
            continue
        few, many = ({ledger.name(line) for line in block} for block in blocks)
        few_kg, many_kg = (summed(block, ledger.measures[0]) for block in blocks)
        titled = [2 * sum(map(is_subsystem, names)) >= len(names) for names in (few, many)]
        summary = titled == [True, False]
        span = f"rows {blocks[0][0].row.number} to {blocks[0][-1].row.number}"
        if summary and is_close(many_kg, few_kg):
            for line in blocks[0]:
                line.kind = "summary"
            reading.warnings.append(f"{span} sum up the others, and do not count.")
            return
        repeated = 3 * len(few & many) > 2 * len(few) > 4
        if repeated or is_same(many_kg, few_kg) or (summary and is_near(many_kg, few_kg)):
            reading.doubts.append(
                f"{span} seem to say again what the others do, and both count. To read one "
                "table, give its header's row and its last in `rows` under [table]. If all "
                f"count, {reading.add_to('parts', ledger.name(blocks[0][0]))}"
            )
            return


def by_arithmetic(ledger: Ledger, direction: int) -> None:
    """Rows that are the sum of those after them or, for the direction -1, before them."""
    parts = ledger.parts(ledger.lines)[::direction]
    totals = [line for line in ledger.lines if line.kind == "total" and line.weighs]

    def adds_up(groups: Sequence[Group]) -> bool:
        heads = {group.head for group in groups}
        rest = [line for line in parts if line not in heads]
        return any(
            ledger.fits(Group(total, rest), is_close if heads else is_same) for total in totals
        )

    if adds_up([]):
        return
    groups = _sums(ledger, parts, lambda line: not ledger.sized(line))
    several = [group for group in groups if len(group.members) > 1]
    if totals and not ledger.is_confirmed():
        sized_too = _sums(ledger, parts, lambda _: True)
        choices = (groups, several, sized_too, *([g] for g in sized_too if g.members[1:]))
        if shown := next(filter(adds_up, choices), None):
            for group in shown:
                ledger.take(group)
            return
    covered = {line for group in groups for line in (group.head, *group.members)}
    tiled = len(several) > 1 and len(covered) >= 0.75 * len(parts)
    tiled |= bool(several) and len(covered) == len(parts) > 3
    telling = [group for group in groups if _is_telling(ledger, group, parts, direction)]
    if not any(group in several for group in telling):
        telling = []  # one row with the mass of the next proves nothing by itself
    for group in groups:
        if tiled or group in telling:
            ledger.take(group)
        elif group in several and direction == 1:
            _mention(ledger, group, whole=len(group.members) == len(parts) - 1)


def _sums(ledger: Ledger, parts: Sequence[Line], may_head: Callable[[Line], bool]) -> list[Group]:
    groups: list[Group] = []
    for _ in range(MOST_LEVELS):
        heads = {group.head for group in groups}
        rest = [line for line in parts if line not in heads]
        columns = [[summed([line], ways).value for line in rest] for ways in ledger.measures]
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
    return [whole] if whole and may_head(whole.head) and ledger.fits(whole, is_same) else groups


def _is_telling(ledger: Ledger, group: Group, parts: Sequence[Line], direction: int) -> bool:
    name = ledger.name(group.head)
    if name in ledger.reading.options.spread:  # the user has called it a mass of its own
        return False
    if direction == -1:
        return may_be_sum(name)
    after = parts[parts.index(group.head) + 1 :]
    if list(group.members) == list(itertools.takewhile(ledger.sized, after)):
        # Where rows may lack their size, that is no sign, and a round figure is asked about.
        is_round = _digits(group.head) < 3 and len(group.members) < 3
        if not (is_round and ledger.reading.options.allow_gaps):
            return True
    words = {word for word in words_of(name) if len(word) > 2}
    alike = [line for line in group.members if words & set(words_of(ledger.name(line)))]
    twins = len({summed([line], ledger.measures[0]).value for line in alike}) < len(alike)
    return len(group.members) > 1 and (
        may_be_sum(name)
        or name in ledger.reading.options.assemblies
        or bool(words & ASSEMBLY)
        or (len(alike) == len(group.members) and not twins)
        or _digits(group.head) > 3
    )


def _mention(ledger: Ledger, group: Group, *, whole: bool) -> None:
    reading, name = ledger.reading, ledger.name(group.head)
    if name in reading.options.parts:
        return
    titled = is_subsystem(name) and not any(is_subsystem(ledger.name(m)) for m in group.members)
    titled &= not is_frame(name) or any(is_frame(ledger.name(m)) for m in group.members)
    sized = reading.options.allow_gaps and all(map(ledger.sized, group.members))
    likely = whole or titled or sized or _digits(group.head) > 2
    if likely or name not in reading.options.spread:
        (reading.doubts if likely else reading.warnings).append(
            f"{reading.label(group.head.row)} weighs as much as the {len(group.members)} rows "
            f"under it, and counts beside them. If that is chance, "
            f"{reading.add_to('parts', name)} If it is their sum, "
            f"{reading.add_to('skip', name)}"
        )


def _run_of(head: Line, start: int, columns: Sequence[Sequence[float]]) -> int:
    """How many of the figures from `start` add up to the head's; 0 if no run does."""
    for stated, figures in itertools.product(head.masses.values(), columns):
        run_kg = 0.0
        for count, figure in enumerate(itertools.islice(figures, start, None), 1):
            run_kg += figure
            if run_kg >= stated.value * (1 - 1e-9):
                if stated.value and is_same(Amount(run_kg, 0), stated):
                    return count
                break
    return 0


def _digits(line: Line) -> int:
    return max(
        len(f"{mass.value:.8e}".split("e")[0].rstrip("0")) - 1 for mass in line.masses.values()
    )
