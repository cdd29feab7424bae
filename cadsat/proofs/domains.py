"""The most that each component can do in each module, for proofs that must cover every layout."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cadsat.model.satellite import Satellite
from cadsat.model.space import Array
from cadsat.search.compile.build import NO_AXIS, build_problem
from cadsat.search.compile.options import leaves_axis

PROOF_SLACK_MM = 2e-3  # a proof needs a breach that the verifier would not forgive


class Capacity(NamedTuple):
    """Something that components use up in a module."""

    name: str
    unit: str
    need: Array  # [component, module]
    room: Array  # [module]; infinite where it does not apply


class Domains:
    """Arrays are [component, module], with a last axis for x, y, z where there is one."""

    def __init__(self, satellite: Satellite) -> None:
        self.satellite = satellite
        self.problem = build_problem(satellite, for_proof=True)
        self.index = {name: number for number, name in enumerate(satellite.component_named)}
        self.possible = self.problem.possible
        options = self.problem.options
        self.low_mm, self.high_mm = (
            self._least(options["low_mm"]),
            -self._least(-options["high_mm"]),
        )
        self.half_mm = self._least(options["half_mm"])
        # A CAD model may be hollow, and let another part into its envelope.
        self.solid = np.array([not component.model for component in satellite.components])
        self.in_line = self.solid[:, None] & [
            [
                module.mount == "stack" and not leaves_axis(part, module)
                for module in satellite.modules
            ]
            for part in satellite.components
        ]

    def _least(self, per_option: Array) -> Array:
        least = np.full((*self.possible.shape, 3), np.inf)
        np.minimum.at(least, (self.problem.owners, self.problem.options["module"]), per_option)
        least[~self.possible] = 0
        return least

    def capacities(self) -> Iterator[Capacity]:
        modules, clearance = self.problem.modules, self.satellite.rules.clearance_mm
        along = np.arange(len(modules)), modules["axis"]
        heights = 2 * self.half_mm[:, *along]
        yield Capacity("occupancy", "mm", heights, modules["room_mm"])
        sizes = modules["high_mm"] - modules["low_mm"]
        if clearance:
            lengths = np.where(modules["axis"] == NO_AXIS, np.inf, sizes[along] + clearance)
            yield Capacity(
                "length with clearance", "mm", (heights + clearance) * self.in_line, lengths
            )
        volumes = self.solid * [
            math.prod(part.size_mm) * (math.pi / 4 if part.shape == "cylinder" else 1) / 1000
            for part in self.satellite.components
        ]
        yield Capacity("volume", "cm³", volumes[:, None] * self.possible, sizes.prod(axis=1) / 1000)

    def distance_range_mm(self, one: int, other: int) -> tuple[Array, Array]:
        """The least and the most distance between two centres, [module of one, module of other]."""
        above = self.low_mm[one][:, None] - self.high_mm[other]
        under = self.low_mm[other] - self.high_mm[one][:, None]
        least = np.linalg.norm(np.maximum(0, np.maximum(above, under)), axis=2)
        if self.solid[one] and self.solid[other]:
            touching = self.half_mm[one].min(axis=1)[:, None] + self.half_mm[other].min(axis=1)
            along = self._heights_mm(one) + self._heights_mm(other)
            in_line = np.diag(along * (self.in_line[one] & self.in_line[other]))
            least = np.maximum(
                least, np.maximum(touching, in_line) + self.satellite.rules.clearance_mm
            )
        return least, np.linalg.norm(np.minimum(above, under), axis=2)

    def _heights_mm(self, component: int) -> Array:
        """Half the extent along each stack's axis."""
        axes = self.problem.modules["axis"]
        return np.asarray(self.half_mm[component, np.arange(len(axes)), axes])

    def clashes(self) -> Iterator[tuple[int, int, int]]:
        """(one, other, module) where the two cannot both be, however far apart they move."""
        options = self.problem.options
        across = (options["radius_mm"][:, None] > 0) & (options["round_axis"][:, None] != range(3))
        core_mm = self._least(options["half_mm"] * np.where(across, math.sqrt(0.5), 1))
        clearance = self.satellite.rules.clearance_mm
        for module in range(self.possible.shape[1]):
            here = np.flatnonzero(self.possible[:, module] & self.solid)
            spans = self.high_mm[here, module][:, None] - self.low_mm[here, module]
            gaps = np.maximum(spans, spans.transpose(1, 0, 2))
            gaps -= core_mm[here, module][:, None] + core_mm[here, module]
            widest = np.linalg.norm(np.maximum(gaps, 0), axis=2) + np.minimum(gaps.max(axis=2), 0)
            for one, other in np.argwhere(np.triu(widest < clearance - PROOF_SLACK_MM, 1)):
                yield int(here[one]), int(here[other]), module

    def center_of_mass_range_mm(self) -> tuple[Array, Array]:
        """With every component as far to one side as it can go, the others not in its way."""
        problem, whole = self.problem, self.problem.whole[0]
        options, starts = problem.options, problem.first_option[:, 0]
        low = np.minimum.reduceat(options["low_mm"] + options["center_of_mass_mm"], starts)
        high = np.maximum.reduceat(options["high_mm"] + options["center_of_mass_mm"], starts)
        least, most = (whole["first_kg_mm"] + problem.parts["mass_kg"] @ [low, high]) / whole[
            "mass_kg"
        ]
        return least, most
