"""A few boxes that together contain a shape, for the search to keep clear of.

The shape is drawn on a grid whose planes follow its flat faces. The filled cells are cut into
many tight boxes, and the pairs that waste least are merged until few are left.
"""

from __future__ import annotations

import heapq
import itertools

import numpy as np

from cadsat.cad.grid import Cells, Planes, filled_cells
from cadsat.cad.mesh import Indices
from cadsat.cad.survey import Survey
from cadsat.model.space import Array

MOST_BOXES = 200
_MOST_CUTS = 2000
_FREE_MERGE = 1e-6  # of the envelope's volume: waste that is not worth a box


def covering_boxes(survey: Survey) -> Array:
    """By box, lowest or highest corner, and axis."""
    planes, filled = filled_cells(survey)
    blocks = _cut(planes, filled)
    boxes = np.stack([planes[axis][blocks[:, :, axis]] for axis in range(3)], axis=2)
    return _merged(boxes, _FREE_MERGE * np.ptp(survey.bounds, axis=0).prod())


def _cut(planes: Planes, filled: Cells) -> Indices:
    """Blocks of cells that hold all the filled ones. The emptiest block is always cut next."""
    widths = [np.diff(along) for along in planes]
    queue: list[tuple[float, list[list[int]]]] = []

    def view(block: Indices) -> tuple[Cells, list[Array]]:
        spans = tuple(map(slice, *block))
        return filled[spans], [width[span] for width, span in zip(widths, spans, strict=True)]

    def add(block: Indices) -> None:
        cells, _ = view(block)
        used = [np.flatnonzero(cells.any(axis=others)) for others in ((1, 2), (0, 2), (0, 1))]
        block = block[0] + np.transpose([(along[0], along[-1] + 1) for along in used])
        cells, (x, y, z) = view(block)
        heapq.heappush(queue, (-float(~cells @ z @ y @ x), block.tolist()))

    add(np.array([(0, 0, 0), filled.shape]))
    while len(queue) < _MOST_CUTS and queue[0][0] < 0:
        lower = np.array(heapq.heappop(queue)[1])
        upper = lower.copy()
        axis, cells_below = _best_cut(*view(lower))
        lower[1, axis] = upper[0, axis] = lower[0, axis] + cells_below
        add(lower)
        add(upper)
    return np.array([block for _, block in queue])


def _best_cut(cells: Cells, widths: list[Array]) -> tuple[int, int]:
    """The plane with the most of the shape's surface in it, leaning toward the block's middle."""
    cuts = []
    for axis in range(3):
        if cells.shape[axis] > 1:
            layers = np.moveaxis(cells, axis, 0)
            across, along = (widths[other] for other in range(3) if other != axis)
            surface = (layers[1:] != layers[:-1]) @ along @ across
            below = widths[axis].cumsum()[:-1]
            scores = surface * np.sqrt(np.minimum(below, widths[axis].sum() - below))
            cuts.append((scores.max(), axis, int(scores.argmax()) + 1))
    return max(cuts)[1:]


def _merged(boxes: Array, free_mm3: float) -> Array:
    low, high = boxes[:, 0].T.copy(), boxes[:, 1].T.copy()
    volumes = (high - low).prod(axis=0)
    alive = np.ones(len(boxes), dtype=bool)

    def wastes(one: int) -> Array:
        """The room that merging this box with each other one would newly take."""
        own_low, own_high = low[:, one, None], high[:, one, None]
        around = (np.maximum(high, own_high) - np.minimum(low, own_low)).prod(axis=0)
        shared = (np.minimum(high, own_high) - np.maximum(low, own_low)).clip(0).prod(axis=0)
        waste = np.where(alive, around - volumes - volumes[one] + shared, np.inf)
        waste[one] = np.inf
        return waste

    table = np.array([wastes(one) for one in range(len(boxes))])
    partner = table.argmin(axis=1)
    for count in itertools.count(len(boxes), -1):
        least = np.where(alive, table[np.arange(len(boxes)), partner], np.inf)
        one = int(least.argmin())
        other = partner[one]
        if count <= MOST_BOXES and least[one] > free_mm3:
            break
        low[:, one] = np.minimum(low[:, one], low[:, other])
        high[:, one] = np.maximum(high[:, one], high[:, other])
        volumes[one] = (high[:, one] - low[:, one]).prod()
        alive[other] = False
        table[:, other] = np.inf
        table[one] = table[:, one] = wastes(one)
        stale = alive & ((partner == one) | (partner == other) | (table[one] < least))
        partner[stale] = table[stale].argmin(axis=1)
    return np.stack([low.T[alive], high.T[alive]], axis=1)
