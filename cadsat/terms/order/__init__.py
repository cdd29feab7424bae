"""The order of a stack of boards: `[[order]]`, and the runs that share a through-connector."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Literal

from cadsat.terms import Term


@dataclass(frozen=True)
class Order:
    """Where a component is in its stack, which runs from low to high along the module's axis.

    Names may be patterns, and the rule then holds for every pair that they match.
    """

    component: str
    _: KW_ONLY
    place: Literal["first", "last"] | None = None
    next_to: str | None = None
    above: str | None = None
    below: str | None = None


TERM = Term(
    sections=("order",),
    applies=lambda satellite: any(module.mount == "boards" for module in satellite.modules),
)
