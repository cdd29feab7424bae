"""The valid layouts that a walk passes on its way, kept for the front.

Mass difference, POI and centre-of-mass offset are cut into cells on log scales, and each cell keeps
its least MOI.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from cadsat.model.space import Array
from cadsat.search.compile.build import Problem
from cadsat.search.kernel.jit import Table, inline
from cadsat.search.kernel.state import (
    BREACH_MM,
    COM_OFFSET,
    MASS_DIFFERENCE,
    MEASURES,
    MOI,
    OBJECTIVES,
    POI,
    SPOT,
    Solution,
    State,
    copy_spots,
)

# (measure, cells per decade, cells)
SCALES = ((MASS_DIFFERENCE, 64, 200), (POI, 10, 40), (COM_OFFSET, 2, 6))
CELLS = math.prod(cells for _, _, cells in SCALES)
MOST_ROWS, MOST_SPOTS = 12_000, 1_500_000


class Archive(NamedTuple):
    floors: Array  # per objective, where the first cell ends
    row_of_cell: Table  # 0 while a cell is empty; entry CELLS counts the rows in use
    measures: Array  # [row]
    spots: Table  # [row]

    def found(self) -> list[Solution]:
        rows = range(1, self.row_of_cell[-1] + 1)
        return [Solution(self.spots[row], self.measures[row]) for row in rows]


def floors(problem: Problem) -> Array:
    """Per objective, a power of ten below which a gain is worth no MOI at all."""
    scale = problem.scale
    small = (0.01 * scale.mass_kg, 1e-15, 0.002 * len(problem.parts) * scale.inertia_kg_m2, 0.1)
    return 10.0 ** np.floor(np.log10(small))


def new_archive(problem: Problem, *, wanted: bool) -> Archive:
    rows = min(MOST_ROWS, MOST_SPOTS // len(problem.parts)) if wanted else 0
    return Archive(
        floors(problem),
        np.zeros(CELLS + 1, np.int64),
        np.zeros((rows + 1, MEASURES)),
        np.zeros((rows + 1, len(problem.parts)), SPOT),
    )


@inline
def offer(archive: Archive, state: State) -> None:
    measures = state.sums[0].measures
    if len(archive.spots) == 1:
        return
    for k in range(OBJECTIVES, MEASURES):
        if measures[k] > BREACH_MM:
            return
    cell = 0
    for measure, per_decade, cells in SCALES:
        decades = math.log10(max(1.0, measures[measure] / archive.floors[measure]))
        cell = cell * cells + min(math.ceil(decades * per_decade), cells - 1)
    row = archive.row_of_cell[cell]
    if row == 0 and archive.row_of_cell[CELLS] + 1 < len(archive.spots):
        archive.row_of_cell[CELLS] += 1
        row = archive.row_of_cell[cell] = archive.row_of_cell[CELLS]
    elif row == 0 or measures[MOI] >= archive.measures[row, MOI]:
        return
    for k in range(MEASURES):
        archive.measures[row, k] = measures[k]
    copy_spots(state.spots, archive.spots[row])
