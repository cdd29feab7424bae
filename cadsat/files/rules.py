"""The rules of a project file. Each term reads its own keys."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any

from cadsat.files.section import Section
from cadsat.model.rules import Rules
from cadsat.model.satellite import Satellite
from cadsat.terms import hooks

SECTIONS = ("rules",)


def read_rules(top: Section, satellite: Satellite) -> Satellite:
    """The satellite with the rules of the file. Its components need not be read yet."""
    keys = (field.name for field in fields(Rules) if field.name != "origins")
    top.section("rules", "[rules]").allow(*keys)
    satellite = with_limit(satellite, top, "mounted", Section.flag)
    satellite = with_limit(satellite, top, "grid_mm")
    for read in hooks("keys", "read"):
        satellite = read(top, satellite)
    return satellite


def with_limit(
    satellite: Satellite,
    top: Section,
    key: str,
    read: Callable[[Section, str], Any] = Section.number,
) -> Satellite:
    """With that key of `[rules]`, if the file has it, in place of the default or the bus's."""
    entry, rules = top.section("rules", "[rules]"), satellite.rules
    if key not in entry:
        return satellite
    origins = tuple(origin for origin in rules.origins if origin[0] != key)
    return replace(satellite, rules=replace(rules, **{key: read(entry, key)}, origins=origins))
