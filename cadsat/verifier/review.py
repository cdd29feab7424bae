"""Turns measurements into findings and margins."""

from __future__ import annotations

from typing import Literal

from cadsat.model.verification import Finding, Margin

# A rule may be missed by this much: far below any machining, far above any rounding.
TOLERANCE_MM = 0.001
TOLERANCE_DEG = 0.001
_TOLERANCES = {"mm": TOLERANCE_MM, "deg": TOLERANCE_DEG}
_ROUNDING = 1e-9


def measure(
    rule: str,
    subject: str,
    value: float,
    sense: Literal["<=", ">="],
    limit: float,
    unit: str,
    *,
    note: str = "",
    tolerance: float | None = None,
) -> Margin:
    """A value held against its limit, with the tolerance that goes with its unit."""
    if tolerance is None:
        tolerance = _TOLERANCES.get(unit, _ROUNDING)
    excess = value - limit if sense == "<=" else limit - value
    return Margin(
        rule=rule,
        subject=subject,
        value=float(value) + 0.0,
        sense=sense,
        limit=float(limit),
        unit=unit,
        passed=bool(excess <= tolerance),
        note=note,
    )


class Review:
    """Collects every breach once, and the tightest measurement on each line of the review."""

    def __init__(self) -> None:
        self._findings: dict[Finding, None] = {}
        self._margins: dict[tuple[str, object], Margin] = {}

    def add(self, margin: Margin, names: tuple[str, ...], breach: str, line: object = None) -> None:
        """`breach` is what to say if it failed. A rule has one line for each value of `line`."""
        if not margin.passed:
            self._findings[Finding(margin.rule, names, breach)] = None
        tightest = self._margins.get((margin.rule, line), margin)
        self._margins[margin.rule, line] = min(
            tightest, margin, key=lambda each: (each.passed, each.margin)
        )

    @property
    def findings(self) -> tuple[Finding, ...]:
        return tuple(self._findings)

    @property
    def margins(self) -> tuple[Margin, ...]:
        return tuple(self._margins.values())


def figure(value: float) -> str:
    """For a message: to a thousandth, without trailing zeros."""
    return f"{round(value, 3) + 0.0:.12g}"
