"""A table of the report, as text. The page lays it out and does no arithmetic on it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Style = Literal["text", "index", "number", "share", "status", "code"]
Column = tuple[str, Style]
Cell = str | tuple[str, str]  # the text, or the text and a note under it


@dataclass(frozen=True)
class Table:
    """Without rows, the caption stands alone as a remark."""

    caption: str
    columns: Sequence[Column] = ()
    rows: Sequence[Sequence[Cell]] = ()
    failed: Sequence[int] = ()  # rows to show in red
    note: str = ""  # under it


def numbers(*titles: str) -> list[Column]:
    return [(title, "number") for title in titles]


def facts(caption: str, rows: Sequence[Sequence[Cell]]) -> Table:
    return Table(caption, [("", "text"), ("", "number")], rows)
