"""satellite.apm: a CCSDS Attitude Parameter Message, version 2.0, as keywords and values."""

from __future__ import annotations

import textwrap
import unicodedata
from datetime import UTC, datetime
from pathlib import Path

from cadsat.exporters.handover import Handover
from cadsat.exporters.text import numbers
from cadsat.storage import write_text

_LONGEST_NAME = 200  # a line holds at most 254 characters


def write(handover: Handover, folder: Path) -> None:
    mass, now = handover.mass_in_frame, f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S}"
    keys = ("IXX", "IYY", "IZZ", "IXY", "IXZ", "IYZ")
    inertia_kg_m2 = zip(keys, (*mass.moments_kg_m2, *mass.products_kg_m2), strict=True)
    lines = [
        "CCSDS_APM_VERS = 2.0",
        f"CREATION_DATE = {now}",
        "ORIGINATOR = CADSAT",
        "",
        *_comment("cadsat does not know the international designator."),
        f"OBJECT_NAME = {_ascii(handover.satellite.name)}",
        "OBJECT_ID = UNKNOWN",
        "TIME_SYSTEM = UTC",
        "",
        *_comment("cadsat knows no epoch and no attitude. EPOCH is only the time of writing,"),
        *_comment("and there is no attitude block: add both if the reader needs them."),
        f"EPOCH = {now}",
        "",
        "INERTIA_START",
        *_comment(f"SC_BODY_1: {handover.frame_in_words}"),
        *_comment(f"Mass: {numbers(mass.mass_kg)} kg"),
        *_comment(f"Centre of mass: {numbers(*handover.center_of_mass_m)} m"),
        *_comment("Inertia is about the centre of mass. IXY is +integral of x y dm, and so on:"),
        *_comment("the off-diagonal entries of the tensor are -IXY, -IXZ and -IYZ."),
        "INERTIA_REF_FRAME = SC_BODY_1",
        *(f"{key} = {value:z.11E} [kg*m**2]" for key, value in inertia_kg_m2),
        "INERTIA_STOP",
    ]
    write_text(folder / "satellite.apm", "\n".join(lines) + "\n")


def _comment(text: str) -> list[str]:
    return [f"COMMENT {line}" for line in textwrap.wrap(text, 120)]


def _ascii(name: str) -> str:
    """The standard allows printable ASCII only, and takes what is in brackets for a unit."""
    letters = (c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    line = " ".join("".join(letters).replace("[", "(").replace("]", ")").split())
    return "".join(c if " " <= c <= "~" else "?" for c in line)[:_LONGEST_NAME] or "UNKNOWN"
