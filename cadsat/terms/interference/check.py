"""Overlap, fixed items, keep-outs and clearance."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from cadsat.figures import trimmed
from cadsat.model.space import Array
from cadsat.model.tolerances import LENGTH_MM
from cadsat.verifier.review import Review, measure
from cadsat.verifier.scene import Scene
from cadsat.verifier.solids import Solid, box_gaps_mm, gap_mm, overlap, overlap_depth_mm

_ENVELOPES = "between envelopes; the real shapes may be further apart"


def check(scene: Scene, review: Review) -> None:
    solids = [part.solid for part in scene.parts.values()]
    if len(solids) > 1:
        _check_components(scene, solids, review)
    if solids and scene.fixed:
        _check_fixed(solids, scene.fixed, review)
    for keep_out in scene.satellite.keep_outs:
        _check_keep_out(solids, Solid.box(keep_out.name, keep_out.box), review)


def _check_components(scene: Scene, solids: list[Solid], review: Review) -> None:
    box_gaps = box_gaps_mm(solids, solids)
    box_gaps[np.tril_indices(len(solids))] = np.inf  # each pair once
    review.record(measure("overlap", "all components", 0, "<=", 0, "mm"))
    for i, j in _overlapping(solids, solids, box_gaps):
        one, other = solids[i].name, solids[j].name
        depth_mm = overlap_depth_mm(solids[i], [solids[j]])
        margin = measure("overlap", f"{one} and {other}", depth_mm, "<=", 0, "mm", tolerance=0)
        review.add(margin, (one, other), f"{one} and {other} overlap by {trimmed(depth_mm)} mm.")
        box_gaps[i, j] = np.inf  # an overlap is not reported again as a lack of clearance

    limit_mm, origin = scene.satellite.rules.clearance_mm, scene.origin_of("clearance_mm")
    for one, other, apart_mm, real in _nearest(solids, solids, box_gaps, limit_mm):
        note = "; ".join(filter(None, (origin, "" if real else _ENVELOPES)))
        review.add(
            measure("clearance", f"{one} to {other}", apart_mm, ">=", limit_mm, "mm", note=note),
            (one, other),
            f"{one} and {other} are {trimmed(apart_mm)} mm apart; "
            f"the clearance is {trimmed(limit_mm)} mm.",
        )


def _check_fixed(solids: list[Solid], fixed: list[Solid], review: Review) -> None:
    review.record(measure("fixed-item", "all components", 0, "<=", 0, "mm"))
    entered: dict[tuple[Solid, str], list[Solid]] = defaultdict(list)
    for i, j in _overlapping(solids, fixed, box_gaps_mm(solids, fixed)):
        entered[solids[i], fixed[j].name].append(fixed[j])
    for (solid, item), pieces in entered.items():
        name, depth_mm = solid.name, overlap_depth_mm(solid, pieces)
        review.add(
            measure("fixed-item", f"{name} and {item}", depth_mm, "<=", 0, "mm", tolerance=0),
            (name, item),
            f"{name} enters the fixed item {item} by {trimmed(depth_mm)} mm.",
        )


def _check_keep_out(solids: list[Solid], zone: Solid, review: Review) -> None:
    def add(name: str, apart_mm: float, note: str = "") -> None:
        subject = f"{name} to {zone.name}"
        margin = measure("keep-out", subject, apart_mm, ">=", 0, "mm", note=note, tolerance=0)
        breach = f"{name} enters the keep-out {zone.name} by {trimmed(-apart_mm)} mm."
        review.add(margin, (name, zone.name), breach, line=zone)

    box_gaps = box_gaps_mm(solids, [zone])
    for i, _ in _overlapping(solids, [zone], box_gaps):
        add(solids[i].name, -overlap_depth_mm(solids[i], [zone]))
    for name, _, apart_mm, real in _nearest(solids, [zone], box_gaps, 0):
        add(name, apart_mm, "" if real else _ENVELOPES)


def _overlapping(rows: list[Solid], columns: list[Solid], box_gaps: Array) -> list[tuple[int, int]]:
    candidates = np.argwhere(box_gaps < -LENGTH_MM / 2).tolist()
    return [(i, j) for i, j in candidates if overlap(rows[i], columns[j])]


def _nearest(
    rows: list[Solid], columns: list[Solid], box_gaps: Array, limit_mm: float
) -> Iterator[tuple[str, str, float, bool]]:
    """Names and `gap_mm` of pairs, among them the nearest and all nearer than the limit."""
    least_mm, enough_mm = np.inf, limit_mm - LENGTH_MM
    for flat in np.argsort(box_gaps, axis=None, kind="stable"):
        i, j = divmod(int(flat), len(columns))
        if max(box_gaps[i, j], 0) >= max(least_mm - LENGTH_MM / 10, enough_mm):
            return  # no solids are nearer than their bounding boxes
        apart_mm, real = gap_mm(rows[i], columns[j], enough_mm)
        least_mm = min(least_mm, apart_mm)
        yield rows[i].name, columns[j].name, apart_mm, real
