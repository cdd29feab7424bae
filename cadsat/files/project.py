"""The project file (TOML)."""

from __future__ import annotations

import csv
import tomllib
from pathlib import Path

from cadsat.files.layout import read_placement
from cadsat.files.section import Section
from cadsat.files.text import locate, read_text
from cadsat.model.parts import Component, Fixed, Module
from cadsat.model.rules import Apart, Distance, KeepOut, Rules, Together
from cadsat.model.satellite import Satellite
from cadsat.model.space import ZERO
from cadsat.model.validation import refuse, satellite_problems


def read_project(path: Path) -> Satellite:
    path = path / "satellite.toml" if path.is_dir() else path
    top = Section(tomllib.loads(read_text(path)), path)
    top.check_format()
    table = locate(path.parent, top.text("components"))
    components = []
    for row in csv.DictReader(read_text(table).splitlines()):
        get = row.get
        size = [get("diameter_mm") or row[key] for key in ("length_mm", "width_mm")]
        count = int(get("quantity") or 1)
        components += [
            Component(
                row["name"] + (f" {n + 1}" if count > 1 else ""),
                tuple(map(float, (*size, row["height_mm"]))),
                float(row["mass_kg"]),
                shape=get("shape") or "box",
                face=get("face") or None,
                axis=get("axis") or None,
                rotate=get("rotate") or "yaw",
                modules=tuple((get("modules") or "").split()),
                fov_deg=float(row["fov_deg"]) if get("fov_deg") else None,
            )
            for n in range(count)
        ]

    def each(key: str) -> list[Section]:
        return list(top.sections(key, f"[[{key}]]"))

    def box(entry: Section) -> tuple:
        return entry.text("name"), entry.vector("center_mm"), entry.vector("size_mm")

    rules = top.section("rules", "[rules]").values
    satellite = Satellite(
        top.text("name", path.stem),
        tuple(
            Module(
                *box(e),
                units=e.number("units", 1),
                wall_mm=e.vector("wall_mm", ZERO, one_for_all=True),
                mass_kg=e.number("mass_kg", 0),
                mount=e.text("mount", "stack"),
                axis=e.text("axis", "z"),
                faces=e.texts("faces", []),
            )
            for e in each("module")
        ),
        tuple(components),
        rules=Rules(**{k: tuple(v) if isinstance(v, list) else v for k, v in rules.items()}),
        fixed=tuple(Fixed(*box(e), mass_kg=e.number("mass_kg", 0)) for e in each("fixed")),
        keep_outs=tuple(KeepOut(*box(e)) for e in each("keep_out")),
        distances=tuple(
            Distance(
                e.texts("between"),
                min_mm=e.optional_number("min_mm"),
                max_mm=e.optional_number("max_mm"),
            )
            for e in each("distance")
        ),
        together=tuple(Together(e.texts("components")) for e in each("together")),
        apart=tuple(Apart(e.texts("components")) for e in each("apart")),
        pinned=tuple(map(read_placement, each("pinned"))),
        sources=(path, table),
    )
    refuse(satellite_problems(satellite), path)
    return satellite
