"""`[objectives]`: `minimize`, and a `max_` key for each objective."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from numbers import Real

from cadsat.files.section import Section
from cadsat.model.errors import did_you_mean
from cadsat.model.rules import Goal
from cadsat.model.satellite import Satellite
from cadsat.terms import objectives


def read(top: Section, satellite: Satellite) -> Satellite:
    entry = top.section("objectives", "[objectives]")
    entry.allow("minimize", *(f"max_{key}" for key in objectives()))
    limits = ((key, entry.number(f"max_{key}")) for key in objectives() if f"max_{key}" in entry)
    return replace(satellite, goal=Goal(entry.texts("minimize", []), tuple(limits)))


def problems(satellite: Satellite) -> Iterator[str]:
    return (f"[objectives]: {problem}" for problem in goal_problems(satellite.goal))


def goal_problems(goal: Goal) -> Iterator[str]:
    names = [objective.name for objective in objectives().values()]
    for name, count in Counter(goal.minimize).items():
        if name not in names:
            hint = did_you_mean(str(name), names) or f" Choose from {', '.join(names)}."
            yield f'"{name}" cannot be minimised.{hint}'
        elif count > 1:
            yield f'minimize names "{name}" twice.'
    for key, limit in goal.limits:
        if key not in objectives():
            yield f'there is no objective "{key}" to limit.{did_you_mean(key, objectives())}'
        elif not isinstance(limit, Real) or limit != limit:
            yield f"{objectives()[key].label}: the limit must be a number, not {limit}."
        elif limit < 0 and not objectives()[key].signed:
            yield f"{objectives()[key].label}: the limit must be 0 or more, not {limit}."
