"""The rules of a project file."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from cadsat.files.layout import read_placement
from cadsat.files.section import Section
from cadsat.model.rules import Apart, Distance, KeepOut, Rules, Together
from cadsat.model.satellite import Satellite
from cadsat.terms import hooks

SECTIONS = ("rules", "keep_out", "distance", "together", "apart", "pinned")


def read_rules(top: Section, satellite: Satellite) -> Satellite:
    """The satellite with the rules of the file. Its components need not be read yet."""
    entries = {key: list(top.sections(key, f"[[{key}]]")) for key in SECTIONS[1:]}
    satellite = replace(
        satellite,
        rules=_rules(top.section("rules", "[rules]"), satellite.rules),
        keep_outs=tuple(map(_keep_out, entries["keep_out"])),
        distances=tuple(map(_distance, entries["distance"])),
        together=tuple(Together(_group(entry)) for entry in entries["together"]),
        apart=tuple(Apart(_group(entry)) for entry in entries["apart"]),
        pinned=tuple(map(read_placement, entries["pinned"])),
    )
    for read in hooks("keys", "read"):
        satellite = read(top, satellite)
    return satellite


def _rules(entry: Section, default: Rules) -> Rules:
    tolerance, target = "center_of_mass_tolerance_mm", "center_of_mass_target_mm"
    entry.allow(
        "clearance_mm", "max_occupancy", "max_mass_kg", "mounted", "grid_mm", tolerance, target
    )
    given: dict[str, Any] = {
        key: entry.vector(key, one_for_all=key == tolerance)
        if key in (tolerance, target)
        else entry.flag(key)
        if key == "mounted"
        else entry.number(key)
        for key in entry.values
    }
    origins = tuple((key, origin) for key, origin in default.origins if key not in given)
    return replace(default, **given, origins=origins)


def _keep_out(entry: Section) -> KeepOut:
    entry.allow("name", "center_mm", "size_mm")
    return KeepOut(entry.text("name"), entry.vector("center_mm"), entry.vector("size_mm"))


def _distance(entry: Section) -> Distance:
    between = entry.allow("between", "min_mm", "max_mm").texts("between")
    if len(between) != 2:
        raise entry.wrong("between", "two names or patterns")
    return Distance(
        (between[0], between[1]),
        min_mm=entry.optional_number("min_mm"),
        max_mm=entry.optional_number("max_mm"),
    )


def _group(entry: Section) -> tuple[str, ...]:
    return entry.allow("components").texts("components")
