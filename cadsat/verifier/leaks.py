"""Tells a solid whose mesh leaks from a surface that is meant to be open, such as a tray."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from cadsat.cad.mesh import Mesh, connected
from cadsat.model.tolerances import MODEL_MM

_CRACK_MM = MODEL_MM / 3
_FEW_SIDES = 6  # of the hole that a few lost triangles leave
_SMALL_SHARE = 0.1  # of the outline, seen through the hole


def mended(mesh: Mesh) -> Iterator[tuple[Mesh, bool]]:
    """Each sheet whose holes are all leaks as a closed solid, then the rest as one open mesh."""
    welded, _ = mesh.welded(_CRACK_MM)
    loose = []
    for sheet in (welded or mesh).sheets():
        capped = sheet.capped()
        if abs(capped.volume) > 1e-9 * capped.area**1.5 and _only_leaks(sheet, capped):
            yield capped if capped.volume > 0 else capped.flipped(), True
        else:
            loose.append(sheet)
    if loose:
        yield Mesh.joined(loose), False


def _only_leaks(sheet: Mesh, capped: Mesh) -> bool:
    rim = sheet.open_edges()
    hole_of = connected(len(sheet.vertices), rim)[rim[:, 0]]
    areas = capped.area_vectors
    for hole in np.unique(hole_of):
        sides = rim[hole_of == hole]
        corners = sheet.vertices[np.unique(sides)]
        spread_mm = np.linalg.svd(corners - corners.mean(axis=0), compute_uv=False)
        is_window = len(corners) == len(sides) > 3 and spread_mm[-1] < MODEL_MM  # a flat polygon
        if len(sides) <= _FEW_SIDES and not is_window:
            continue
        caps = areas[len(sheet) :][hole_of == hole]
        across = caps[np.linalg.norm(caps, axis=1).argmax()]
        outline_mm2 = np.abs(areas @ across).sum() / 2 / (np.linalg.norm(across) or 1)
        if np.linalg.norm(caps, axis=1).sum() > _SMALL_SHARE * outline_mm2:
            return False
    return True
