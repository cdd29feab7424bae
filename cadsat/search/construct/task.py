"""The part of a problem that decides whether a layout is valid, as this stage's kernels read it.

Every shape is grown by half the clearance, so that shapes may touch.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from cadsat.model.space import Array
from cadsat.search.compile.build import APART, DISTANCE, TOGETHER, Indices, Problem
from cadsat.search.kernel.jit import Table
from cadsat.search.kernel.term import record

# One per option. `offset_mm` leads from the position to the centre that distance rules measure
# from. `first_kg_mm` is the first moment about the position. `used_mm` is of a stack's room.
SHAPE = record(
    module=int, half_mm=3, round_axis=int, radius_mm=float, low_mm=3, high_mm=3, offset_mm=3,
    mass_kg=float, first_kg_mm=3, used_mm=float, first_zone=int, end_zone=int, immovable=int,
)  # fmt: skip
ZONE = record(position_mm=3, half_mm=3, round_axis=int, radius_mm=float)
LINK = record(other=int, kind=int, min_mm=float, max_mm=float)
# The mass and moment of all that never moves, and the box that the centre of mass must be in.
BALANCE = record(mass_kg=float, first_kg_mm=3, low_mm=3, high_mm=3, length_mm=float)
PLACE = record(option=int, position_mm=3)
UNPLACED = -1  # as an option
INSIDE_MM = 1e-5  # how far inside a limit to aim, so that rounding keeps it


class Task(NamedTuple):
    shapes: Table
    first_option: Indices  # [component, module]; the next module's entry ends the range
    zones: Table
    links: Table  # listed under both components
    first_link: Indices  # [component]; the next entry ends the range
    room_mm: Array  # [module]
    balance: Table  # one row; `length_mm` is that of a typical component

    @property
    def owners(self) -> Indices:
        """The component of each option."""
        counts = self.first_option[:, -1] - self.first_option[:, 0]
        return np.repeat(np.arange(len(counts)), counts)

    @property
    def volumes_mm3(self) -> Array:
        """Of the least box around each component."""
        volumes = np.prod(2 * self.shapes["half_mm"], axis=1)
        return np.minimum.reduceat(volumes, self.first_option[:, 0])

    @property
    def immovable(self) -> Indices:
        """The components that have one place only."""
        return np.flatnonzero(self.shapes["immovable"][self.first_option[:, 0]])


def task_of(problem: Problem) -> Task:
    links, first_link = _links(problem)
    zones = _copied(problem.zones, ZONE)
    room_mm = problem.modules["room_mm"].copy()
    return Task(
        _shapes(problem), problem.first_option, zones, links, first_link, room_mm, _balance(problem)
    )


def _copied(table: Table, kind: np.dtype[np.void]) -> Table:
    """With the fields that both have."""
    copy = np.zeros(len(table), kind)
    for name in set(kind.names or ()) & set(table.dtype.names):
        copy[name] = table[name]
    return copy


def _shapes(problem: Problem) -> Table:
    options, grown_mm = problem.options, problem.whole[0]["clearance_mm"] / 2
    shapes = _copied(options, SHAPE)
    shapes["half_mm"] += grown_mm
    shapes["radius_mm"] += grown_mm * (options["radius_mm"] > 0)
    shapes["mass_kg"] = problem.parts["mass_kg"][problem.owners]
    shapes["first_kg_mm"] = shapes["mass_kg"][:, None] * options["center_of_mass_mm"]
    axes = problem.modules["axis"][options["module"]]
    shapes["used_mm"] = 2 * options["half_mm"][np.arange(len(axes)), axes] * (axes >= 0)
    only = np.bincount(problem.owners)[problem.owners] == 1
    shapes["immovable"] = only & (options["low_mm"] == options["high_mm"]).all(axis=1)
    return shapes


def _links(problem: Problem) -> tuple[Table, Indices]:
    kept = np.flatnonzero(np.isin(problem.links["kind"], (DISTANCE, TOGETHER, APART)))
    ends = np.append(problem.parts["first_link"], len(problem.links))
    return _copied(problem.links[kept], LINK), np.searchsorted(kept, ends).astype(np.int64)


def _balance(problem: Problem) -> Table:
    whole = problem.whole[0]
    still_kg = whole["mass_kg"] - problem.parts["mass_kg"].sum()
    low, high = -whole["tolerance_mm"], whole["tolerance_mm"]
    inside = np.minimum(INSIDE_MM, (high - low) / 2)
    length_mm = math.sqrt(np.mean(4 * problem.options["half_mm"] ** 2))
    row = (still_kg, whole["first_kg_mm"], low + inside, high - inside, length_mm)
    return np.array([row], BALANCE)
