"""Rules and objectives, a folder each. docs/adding-a-rule.md builds one step by step.

A folder is found by being there. Its `__init__.py` declares `TERM`, and imports nothing slow.
It has whichever of these sides it needs:

- `keys.py`: `read(top, satellite)` returns the satellite with the term's part of the project file,
  and `problems(satellite)` yields what is wrong with its values.
- `check.py`: `check(scene, review)` measures a layout for the verifier.
- `search.py`: `links(satellite)` or `compiled(satellite, problem)` gives its rows for the kernels.
- `proof.py`: `reasons(domains)` yields whatever shows that no layout can keep its limits.
"""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from cadsat.model.rules import Goal
    from cadsat.model.satellite import Satellite


def always(_: Satellite) -> bool:
    return True


@dataclass(frozen=True)
class Objective:
    """Something to make small, or to limit."""

    name: str  # after --minimize, and in --max-NAME
    key: str  # in files and in the API, with its unit; its limit is max_KEY
    label: str
    unit: str
    needs: str = ""  # what a project must have for it, as in "a [[cable]]"
    signed: bool = False  # whether it can be negative

    def is_asked_by(self, goal: Goal) -> bool:
        return self.name in goal.minimize or self.key in dict(goal.limits)


@dataclass(frozen=True)
class Column:
    """A column of the component table, which fills the `Component` field of the same name."""

    name: str
    kind: Literal["number", "text"] = "number"
    section: str | None = None  # it is read only if the project file has this section


@dataclass(frozen=True, kw_only=True)
class Term:
    objectives: tuple[Objective, ...] = ()
    sections: tuple[str, ...] = ()  # at the top of the project file
    columns: tuple[Column, ...] = ()
    applies: Callable[[Satellite], bool] = always  # else it is neither checked nor searched


@cache
def terms() -> dict[str, Term]:
    """By the name of the folder."""
    names = sorted(found.name for found in pkgutil.iter_modules(__path__) if found.ispkg)
    return {name: importlib.import_module(f"{__name__}.{name}").TERM for name in names}


@cache
def objectives() -> dict[str, Objective]:
    """By key: those that every satellite has, then the others."""
    ordered = sorted(terms().values(), key=lambda term: term.applies is not always)
    return {each.key: each for term in ordered for each in term.objectives}


def hooks(side: str, function: str, satellite: Satellite | None = None) -> Iterator[Any]:
    """That function of each term that has it; with a satellite, of the terms that apply to it."""
    for name, term in terms().items():
        if (satellite is None or term.applies(satellite)) and (
            hook := _hook(f"{__name__}.{name}.{side}", function)
        ):
            yield hook


@cache
def _hook(module: str, function: str) -> Any:
    return find_spec(module) and getattr(importlib.import_module(module), function, None)
