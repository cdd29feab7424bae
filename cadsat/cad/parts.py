"""Users' STEP and STL files as the shapes of components and fixed items."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from cadsat.cad.cache import cached
from cadsat.cad.covering import covering_boxes
from cadsat.cad.reading import survey
from cadsat.cad.survey import Survey
from cadsat.model.errors import InputError, did_you_mean
from cadsat.model.mass import M2_PER_MM2, solid_box
from cadsat.model.parts import PartModel
from cadsat.model.space import FACES, LOOKING_DEG, ZERO, Box, Face, Vec3, matrix3, vec3

MM_PER_UNIT = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "inch": 25.4}

_THINNEST_MM = 0.001  # of the envelope of a flat sheet
_PLAUSIBLE_MM = (2, 5000)  # for a part's longest side
_MOST_WORKERS = 4  # each holds a CAD kernel in memory


def load_model(
    path: Path,
    *,
    up: Face = "+z",
    unit: str | None = None,
    rotation_deg: Vec3 | None = None,
    yaw_deg: float = 0.0,
) -> PartModel:
    """Measure a STEP or STL file.

    `up` is the file's axis that becomes own +z; `rotation_deg` turns the file freely instead.
    `yaw_deg` then turns it counter-clockwise about own z. `unit` is that of an STL file, mm by default.
    """
    if up not in FACES:
        raise InputError(f'{path}: up is "{up}". Use one of {", ".join(FACES)}.')
    if rotation_deg is None:
        rotation_deg = vec3(np.negative(LOOKING_DEG[up]))
    elif up != "+z":
        raise InputError(f"{path}: give either the axis that is up or a rotation, not both.")
    elif not np.isfinite(rotation_deg).all():
        raise InputError(f"{path}: the rotation must be three finite angles.")
    if not np.isfinite(yaw_deg):
        raise InputError(f"{path}: the yaw must be a finite angle.")
    # The turn about z is the last of the three, so the yaw adds to it.
    rotation_deg = vec3(np.add(rotation_deg, (0, 0, yaw_deg)))
    scale = _scale_of(path, unit)
    found = survey(path, rotation_deg, scale)
    origin_mm = found.bounds.mean(axis=0)
    size_mm = np.maximum(np.ptp(found.bounds, axis=0).round(6), _THINNEST_MM)
    of_envelope = solid_box(1 / M2_PER_MM2, size_mm).inertia_tensor_kg_m2
    return PartModel(
        path=path.absolute(),
        rotation_deg=vec3(rotation_deg),
        scale=scale,
        origin_mm=vec3(origin_mm),
        size_mm=vec3(size_mm),
        closed=found.closed,
        center_of_volume_mm=vec3(found.center - origin_mm) if found.closed else ZERO,
        inertia_per_kg_mm2=matrix3(found.inertia_per_kg) if found.closed else of_envelope,
    )


def prefetch(paths: Iterable[Path]) -> None:
    """Read several files side by side. `load_model` then answers, or refuses, at once."""

    def read(path: Path) -> None:
        with suppress(InputError):
            survey(path)

    # The largest first, so that no worker is left alone with it at the end.
    files = sorted(filter(os.path.isfile, set(paths)), key=os.path.getsize, reverse=True)
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_WORKERS))
    try:
        list(pool.map(read, files))
    finally:
        pool.shutdown(cancel_futures=True)


def warnings_about(model: PartModel) -> tuple[str, ...]:
    """What the user should know about the figures taken from a model's file."""
    found, warnings = own_survey(model), []
    if not found.closed:
        warnings.append(
            f"{found.warning}, so its centre of mass and inertia are those of its envelope."
        )
    elif found.warning:
        warnings.append(f"{found.warning}.")
    longest_mm = max(model.size_mm)
    if not found.unit and not _PLAUSIBLE_MM[0] <= longest_mm <= _PLAUSIBLE_MM[1]:
        warnings.append(f"it is {longest_mm:.4g} mm long. If that is wrong, give its unit.")
    return tuple(f"{model.path.name}: {warning}" for warning in warnings)


def describe(model: PartModel) -> dict[str, Any]:
    """The file's figures about its own origin. Those that need a closed shape may be missing."""
    found = own_survey(model)
    facts: dict[str, Any] = {"unit": found.unit or None, "solids": found.solids}
    if not (found.unit and found.closed):
        facts["watertight"] = found.closed
    facts["size_mm"] = vec3(np.ptp(found.bounds, axis=0).round(6))
    if found.closed:
        facts["volume_mm3"] = found.volume
        facts["center_of_volume_mm"] = vec3(found.center + model.origin_mm)
        facts["inertia_per_kg_mm2"] = model.inertia_per_kg_mm2
    return facts


def cover(model: PartModel) -> tuple[Box, ...]:
    """A few boxes, in the own frame, that together contain the shape. They may overlap."""
    found = own_survey(model)
    shape = hashlib.sha256(found.fine.corners.tobytes()).hexdigest()
    boxes = cached(("cover", shape), lambda: {"boxes": covering_boxes(found)})["boxes"]
    return tuple(Box.between(low, high) for low, high in boxes)


def own_survey(model: PartModel) -> Survey:
    """The model's file in the own frame."""
    found = survey(model.path, model.rotation_deg, model.scale)
    found = found.moved(np.eye(3), 1, np.negative(model.origin_mm))
    if np.abs(np.abs(found.bounds) * 2 - model.size_mm).max() > 2 * _THINNEST_MM:
        raise InputError(f"{model.path}: the file has changed since it was read. Load it again.")
    return found


def _scale_of(path: Path, unit: str | None) -> float:
    """Millimetres per unit of an STL file; 1 for a STEP file, which the kernel converts."""
    if unit is None:
        return 1.0
    if unit not in MM_PER_UNIT:
        hint = did_you_mean(unit, MM_PER_UNIT) or " Use mm, cm, m or inch."
        raise InputError(f'{path}: "{unit}" is not a unit of length.{hint}')
    declared = survey(path).unit
    if declared and MM_PER_UNIT.get(declared) != MM_PER_UNIT[unit]:
        raise InputError(
            f"{path}: the file declares its unit as {declared}, not {unit}. "
            "Give a unit for STL files only."
        )
    return 1.0 if declared else MM_PER_UNIT[unit]
