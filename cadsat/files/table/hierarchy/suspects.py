"""Rows that may be no parts, in a table that no total bears out."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence

from cadsat.files.table.hierarchy.ledger import Group, Ledger, is_near
from cadsat.files.table.totals import Line, summed
from cadsat.files.table.words import LIMIT, is_subsystem, subsystems_of, words_of

_TICKED = {"selected", "chosen", "baseline", "flight", "flown", "flying", "installed", "used"}
_NO = {"no", "n", "false", "0"}
_YES = {"yes", "y", "true", "1", "x", "✓", "✔"}
_RULED_OUT = re.compile(
    r"^(descoped|removed|deleted|dropped|cancell?ed|rejected|obsolete|superseded|alternative)\b"
    r"|\b(not (flown|flying|used|selected|counted)|(included|counted|incl\.?) (in|with|above))\b"
    r"(?! (the )?(cad|model|price|cost|kit))|\boption (b|c|2|3)\b",
    re.IGNORECASE,
)


def ask_about_suspects(ledger: Ledger) -> None:
    parts, ask = ledger.parts(ledger.lines), ledger.reading.doubt
    ends = [line for line in parts if line is parts[0] or line in parts[-3:]]
    ask(
        [ledger.name(line) for line in ends if _outweighs(ledger, line, parts)],
        "outweighs all the other rows",
    )
    ask(
        [ledger.name(line) for line in _stale_titles(ledger, parts)],
        "may be the sum of the rows under it",
    )
    ask(
        [ledger.name(line) for line in _ruled_out(ledger, parts)],
        "is marked as left out or as counted elsewhere",
    )


def _outweighs(ledger: Ledger, line: Line, parts: Sequence[Line]) -> bool:
    """As a limit does, or a total under a name that cadsat does not know."""
    name = ledger.name(line)
    is_part = ledger.sized(line) or (subsystems_of(name) and not LIMIT & set(words_of(name)))
    own_kg, all_kg = (summed(some, ledger.measures[0]).value for some in ([line], parts))
    return len(parts) > 3 and not is_part and own_kg > 0.49 * all_kg


def _stale_titles(ledger: Ledger, parts: Sequence[Line]) -> list[Line]:
    """Titles of subsystems whose parts follow, and add up to nearly as much."""
    stale = []
    for at, head in enumerate(parts):
        if is_subsystem(ledger.name(head)) and not ledger.sized(head):
            rest = [
                *itertools.takewhile(lambda p: not is_subsystem(ledger.name(p)), parts[at + 1 :])
            ]
            runs = (Group(head, rest[:count]) for count in range(2, len(rest) + 1))
            stale += [head] * any(ledger.is_section(g) and ledger.fits(g, is_near) for g in runs)
    return stale


def _ruled_out(ledger: Ledger, parts: Sequence[Line]) -> list[Line]:
    """By a remark, or by a column of ticks."""
    found = [
        line
        for line in parts
        if any(_RULED_OUT.search(text.replace("not included", "")) for text in line.row.texts)
    ]
    for column in ledger.reading.columns.all:
        marks = {line: line.row[column.index].text.casefold() for line in parts}
        words = set(column.meaning.words) - {"hardware", "item", "part", "in", "for"}
        if words and words <= _TICKED and _YES & {*marks.values()}:
            found += [line for line, mark in marks.items() if mark in _NO or not mark]
    return list(dict.fromkeys(found))
