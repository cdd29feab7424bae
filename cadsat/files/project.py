"""The project file (TOML)."""

from __future__ import annotations

import os
import re
import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, get_args

import numpy as np

from cadsat.files.bus import BUSES, Bus
from cadsat.files.grid import read_grid
from cadsat.files.layout import read_placement
from cadsat.files.models import ModelFiles, size_remark
from cadsat.files.section import Section
from cadsat.files.table.headers import FIELDS
from cadsat.files.table.options import MM_PER, read_options
from cadsat.files.table.reader import Table, read_table
from cadsat.files.text import locate, read_text
from cadsat.model.errors import InputError
from cadsat.model.parts import Fixed, Module, Mount
from cadsat.model.rules import Apart, Distance, KeepOut, Rules, Together
from cadsat.model.satellite import Satellite
from cadsat.model.space import AXES, FACES, Box, vec3
from cadsat.model.validation import NOTHING_TO_PLACE, refuse, satellite_problems

PROJECT_FILE = "satellite.toml"

_TABLES = ("rules", "bus", "grid", "table")
_LISTS = ("module", "fixed", "keep_out", "distance", "together", "apart", "pinned")
_PATH_LINE = re.compile(r'^\s*(?:components|model)\s*=\s*"[^"\n]*\.\w+"', re.MULTILINE)
_BACKSLASH = re.compile(r"\\\\|\\(?!u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})")


class Project(NamedTuple):
    satellite: Satellite
    table: Table


def read_project(path: Path) -> Satellite:
    """The satellite of a project file, or of the folder that holds one."""
    satellite = survey_project(path).satellite
    if not satellite.components:
        raise InputError(f"{satellite.sources[0]}: {NOTHING_TO_PLACE}")
    return satellite


def survey_project(path: Path) -> Project:
    """The satellite with how its table was read, even if every row is spread mass."""
    path = _project_file(path)
    top = _read_toml(path)
    top.check_format()
    top.allow("format", "name", "components", *_TABLES, *_LISTS)
    entries = {key: list(top.sections(key, f"[[{key}]]")) for key in _LISTS}
    table_path = locate(path.parent, top.text("components"))
    options = read_options(top.section("table", "[table]"), FIELDS)
    models, warnings = ModelFiles((path.parent,)), list[str]()

    bus, modules, fixed = _structure(top, entries["module"], warnings)
    structure = Satellite(
        top.text("name", path.absolute().parent.name or path.stem),
        modules,
        (),
        rules=_rules(top.section("rules", "[rules]"), bus.rules if bus else Rules()),
        keep_outs=tuple(map(_keep_out, entries["keep_out"])),
        distances=tuple(map(_distance, entries["distance"])),
        together=tuple(Together(_group(entry)) for entry in entries["together"]),
        apart=tuple(Apart(_group(entry)) for entry in entries["apart"]),
        pinned=tuple(map(read_placement, entries["pinned"])),
        fixed=(*fixed, *(_fixed(entry, models, warnings) for entry in entries["fixed"])),
    )
    if not modules:
        refuse(satellite_problems(structure), path)
    models.folders = tuple(dict.fromkeys((path.parent, table_path.parent)))
    table = read_table(table_path, options, structure.module_named, models)
    satellite = replace(structure, components=table.components, spread=table.spread)
    refuse(satellite_problems(satellite), path)

    if bus:
        warnings += [f"{path}: {warning}" for warning in _beyond_envelope(bus, modules)]
    satellite = replace(
        satellite,
        sources=tuple(dict.fromkeys((path, table_path, *models.paths))),
        warnings=tuple(dict.fromkeys((*warnings, *table.warnings, *models.warnings))),
    )
    return Project(satellite, table)


def _project_file(path: Path) -> Path:
    if path.suffix.casefold() in (".csv", ".tsv", ".xlsx", ".json"):
        raise InputError(
            f"{path}: this is no project file. Give the TOML file, which `cadsat init` writes."
        )
    if not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
        return path
    others = sorted(file for file in path.glob("*.toml") if file.name != "pyproject.toml")
    if (path / PROJECT_FILE) in others or len(others) == 1:
        return others[0] if len(others) == 1 else path / PROJECT_FILE
    fix = f"Name one of {', '.join(file.name for file in others)}." if others else ""
    raise InputError(
        f"{path}: the folder has no {PROJECT_FILE}. {fix or 'Write one with `cadsat init`.'}"
    )


def _read_toml(path: Path) -> Section:
    # In TOML, "tables\new.csv" holds a line break and "data\parts.csv" is an error. Both are paths.
    text = _PATH_LINE.sub(lambda line: _BACKSLASH.sub("/", line[0]), read_text(path))
    try:
        return Section(tomllib.loads(text), path)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid TOML: {error}.") from None


def _structure(
    top: Section, entries: list[Section], warnings: list[str]
) -> tuple[Bus | None, tuple[Module, ...], tuple[Fixed, ...]]:
    """The bus, the modules, and the fixed items that come with a bus or a grid."""
    bus, given, fixed = None, tuple[Module, ...](), tuple[Fixed, ...]()
    names = [entry.text("name") for entry in entries]
    if "bus" in top:
        section = top.section("bus", "[bus]").allow("form_factor", "structure_mass_kg")
        bus = BUSES[section.choice("form_factor", BUSES)]
        given, fixed = bus.bays, (bus.frame(section.optional_number("structure_mass_kg")),)
    if "grid" in top:
        given, connectors = read_grid(top.section("grid", "[grid]"))
        fixed += connectors
    defaults = {module.name: module for module in given}
    own = [_module(entry, defaults.get(entry.text("name")), warnings) for entry in entries]
    if "grid" not in top and set(names) - defaults.keys():  # the user's bays replace the bus's
        return bus, tuple(own), fixed
    order = {name: at for at, name in enumerate(dict.fromkeys((*defaults, *names)))}
    kept = [module for module in given if module.name not in names]
    return bus, tuple(sorted(kept + own, key=lambda module: order[module.name])), fixed


def _module(entry: Section, default: Module | None, warnings: list[str]) -> Module:
    entry.allow(
        "name", "units", "center_mm", "size_mm", "wall_mm", "mass_kg", "mount", "axis", "faces"
    )
    name = entry.text("name")
    default = default or Module(name, entry.vector("center_mm"), entry.vector("size_mm"))
    mount = entry.choice("mount", get_args(Mount), default.mount)
    axis = entry.choice("axis", AXES, default.axis)
    faces = tuple(
        Section({"faces": face}, entry.path, entry.place).choice("faces", FACES)
        for face in entry.texts("faces", [])
    )
    for key, needed in (("axis", "stack"), ("faces", "wall")):
        if entry.values.get(key) and mount != needed:
            misfit = f'{key} is for mount = "{needed}" only, and its mount is "{mount}"'
            if "mount" not in entry:  # it may have been forgotten
                raise entry.error(f"{misfit}.")
            warnings.append(str(entry.error(f"{misfit}, so it has no effect.")))
    return Module(
        name,
        entry.vector("center_mm", default.center_mm),
        entry.vector("size_mm", default.size_mm),
        units=entry.number("units", default.units),
        wall_mm=entry.vector("wall_mm", default.wall_mm, one_for_all=True),
        mass_kg=entry.number("mass_kg", default.mass_kg),
        mount=mount,
        axis=axis if mount == "stack" else "z",
        faces=faces if mount == "wall" else (),
    )


def _fixed(entry: Section, models: ModelFiles, warnings: list[str]) -> Fixed:
    for_model = ("up", "unit", "rotation_deg")
    entry.allow("name", "center_mm", "size_mm", "mass_kg", "model", *for_model)
    name, mass_kg = entry.text("name"), entry.number("mass_kg", 0)
    if "mass_kg" not in entry:
        warnings.append(str(entry.error("it has no mass_kg, and was taken to weigh nothing.")))
    if "model" not in entry:
        if misplaced := [key for key in for_model if key in entry]:
            raise entry.error(f"{misplaced[0]} is for a model only. A box lies along the axes.")
        return Fixed(name, entry.vector("center_mm"), entry.vector("size_mm"), mass_kg=mass_kg)

    from cadsat.cad.parts import cover

    written, up = entry.text("model"), entry.choice("up", FACES, "+z")
    unit = entry.choice("unit", (*MM_PER, "inch")) if "unit" in entry else None
    rotation_deg = entry.vector("rotation_deg") if "rotation_deg" in entry else None
    stated_mm = entry.vector("size_mm") if "size_mm" in entry else None
    try:
        model = models.load(written, up=up, unit=unit, rotation_deg=rotation_deg)
        if stated_mm and (remark := size_remark(stated_mm, model)):
            warnings.append(str(entry.error(remark)))
    except InputError as error:
        raise entry.error(str(error)) from None
    center_mm = entry.vector("center_mm", model.origin_mm)
    pieces = tuple(Box(vec3(np.add(box.center_mm, center_mm)), box.size_mm) for box in cover(model))
    return Fixed(name, center_mm, model.size_mm, mass_kg=mass_kg, model=model, pieces=pieces)


def _rules(entry: Section, default: Rules) -> Rules:
    tolerance, target = "center_of_mass_tolerance_mm", "center_of_mass_target_mm"
    entry.allow("clearance_mm", "max_occupancy", "max_mass_kg", tolerance, target)
    given: dict[str, Any] = {
        key: entry.vector(key, one_for_all=key == tolerance)
        if key in (tolerance, target)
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


def _beyond_envelope(bus: Bus, modules: tuple[Module, ...]) -> list[str]:
    reaches_mm = {
        module.name: (np.abs(module.center_mm) + np.subtract(module.size_mm, bus.envelope_mm) / 2)
        for module in modules
    }
    return [
        f'module "{name}" reaches {reach_mm.max():g} mm beyond the envelope of the bus, whose '
        "origin is its centre."
        for name, reach_mm in reaches_mm.items()
        if reach_mm.max() > 1e-6
    ]
