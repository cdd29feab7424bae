"""Judges a STEP file alone, with the CAD kernel and nothing of cadsat."""

import cadquery as cq
import numpy as np
from scipy.sparse.csgraph import connected_components


def solids_in(path):
    return [solid for root in cq.importers.importStep(str(path)).vals() for solid in root.Solids()]


def groups_and_clashes(solids):
    """How many groups touch only among themselves, and each volume that two solids share."""
    boxes = np.array([solid.BoundingBox().wrapped.Get() for solid in solids])
    shared = np.minimum(boxes[:, None, 3:], boxes[:, 3:]) - np.maximum(
        boxes[:, None, :3], boxes[:, :3]
    )
    touching, clashes = np.eye(len(solids), dtype=bool), []
    for i, j in np.argwhere(np.triu(shared.min(axis=2) > -0.002, 1)):
        group = connected_components(touching, directed=False)[1]
        if group[i] != group[j]:
            touching[i, j] = solids[i].distance(solids[j]) < 0.002
        if (
            shared[i, j].min() > 0.002
            and (volume := solids[i].intersect(solids[j]).Volume()) > 1e-3
        ):
            clashes.append((solids[i].Center().toTuple(), solids[j].Center().toTuple(), volume))
    return connected_components(touching, directed=False)[0], clashes
