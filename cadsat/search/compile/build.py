"""A satellite as arrays for the kernels, in mm and kg, about the centre-of-mass target."""

from __future__ import annotations

import itertools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cadsat.model.mass import M2_PER_MM2, MassProperties
from cadsat.model.parts import spread_over
from cadsat.model.satellite import Satellite
from cadsat.model.space import Array, axis_index
from cadsat.search.compile.options import SLACK_MM, mount_options, second_moments_kg_mm2
from cadsat.search.compile.zones import Obstacles
from cadsat.search.kernel.jit import Table

Indices = NDArray[np.int64]
NO_AXIS = -1
DISTANCE, TOGETHER, APART = range(3)


def record(**fields: Any) -> np.dtype[np.void]:
    """A structured type; a field is `int`, `float` or a count of floats."""
    kinds = {int: "i8", float: "f8"}
    return np.dtype([(name, kinds.get(kind, f"{kind}f8")) for name, kind in fields.items()])


OPTION = record(
    module=int, rotation_deg=3, half_mm=3, round_axis=int, radius_mm=float, center_of_mass_mm=3,
    second_kg_mm2=6, low_mm=3, high_mm=3, first_zone=int, end_zone=int,
)  # fmt: skip
ZONE = record(position_mm=3, half_mm=3, round_axis=int, radius_mm=float)
PART = record(mass_kg=float, pinned=int, first_link=int, end_link=int)
LINK = record(other=int, kind=int, min_mm=float, max_mm=float)
MODULE = record(
    units=float, empty_kg=float, axis=int, room_mm=float, low_mm=3, high_mm=3,
    first_near=int, end_near=int,
)  # fmt: skip
WHOLE = record(
    mass_kg=float, even_load_kg=float, clearance_mm=float, tolerance_mm=3, origin_mm=3,
    first_kg_mm=3, second_kg_mm2=6,
)  # fmt: skip


class Scale(NamedTuple):
    """A typical component, which makes temperatures and prices the same for all satellites."""

    mass_kg: float
    length_mm: float
    inertia_kg_m2: float


class Problem(NamedTuple):
    options: Table  # sorted by component, then module
    first_option: Indices  # [component, module]; the next module's entry ends the range
    zones: Table
    parts: Table
    links: Table  # rules between two components, listed under both
    modules: Table  # `axis` and `room_mm` are a stack's
    near: Indices  # for each module, those within the clearance of it, itself included
    whole: Table  # one row; the moments are those of everything that never moves

    def options_of(self, component: int) -> Table:
        return self.options[self.first_option[component, 0] : self.first_option[component, -1]]

    @property
    def possible(self) -> NDArray[np.bool_]:
        """[component, module]"""
        return np.diff(self.first_option, axis=1) > 0

    def scattered(self, random: np.random.Generator, *count: int) -> tuple[Indices, Array]:
        """For each component a random option and a position in it; `count` times, if given."""
        first, end = self.first_option[:, 0], self.first_option[:, -1]
        options = random.integers(first, end, (*count, len(first)))
        chosen = self.options[options]
        return options, random.uniform(chosen["low_mm"], chosen["high_mm"])

    @property
    def owners(self) -> Indices:
        """The component of each option."""
        counts = self.first_option[:, -1] - self.first_option[:, 0]
        return np.repeat(np.arange(len(counts)), counts)

    def held_to(self, modules: Indices) -> tuple[Problem, Indices]:
        """The problem with one module per component, and its options' numbers in this one."""
        kept = np.flatnonzero(self.options["module"] == modules[self.owners])
        first_option = np.searchsorted(kept, self.first_option).astype(np.int64)
        return self._replace(options=self.options[kept], first_option=first_option), kept

    @property
    def scale(self) -> Scale:
        mass_kg = max(float(self.parts["mass_kg"].mean()), 1e-6)
        length_mm = float(2 * self.options["half_mm"].mean())
        return Scale(mass_kg, length_mm, mass_kg * length_mm**2 * M2_PER_MM2)


def build_problem(satellite: Satellite, *, for_proof: bool = False) -> Problem:
    """With `for_proof` the options cover every valid layout, and so may allow invalid ones."""
    origin = np.array(satellite.center_of_mass_target_mm)
    options, first_option, zones = _options(satellite, for_proof)
    options["low_mm"] -= origin
    options["high_mm"] -= origin
    zones["position_mm"] -= origin
    parts, links = _parts(satellite)
    modules, near = _modules(satellite, origin)
    whole = _whole(satellite, origin)
    return Problem(options, first_option, zones, parts, links, modules, near, whole)


def _options(satellite: Satellite, for_proof: bool) -> tuple[Table, Indices, Table]:
    obstacles = Obstacles(satellite, certain=for_proof)
    rows: list[tuple[Any, ...]] = []
    zones: list[tuple[Any, ...]] = []
    first_option = []
    mounted = mount_options(satellite, turn_over=for_proof)
    for component, options in zip(satellite.components, mounted, strict=True):
        first = len(rows)
        for (module, pose, low, high), reaching in itertools.chain.from_iterable(
            obstacles.clear(component, option) for option in options
        ):
            zone_range = len(zones), len(zones) + len(reaching)
            rows.append((module, *pose, low, high, *zone_range))
            zones += (zone[:-1] for zone in reaching)
        modules = [row[0] for row in rows[first:]]
        first_option.append(first + np.searchsorted(modules, range(len(satellite.modules) + 1)))
    return np.array(rows, OPTION), np.array(first_option, np.int64), np.array(zones, ZONE)


def _parts(satellite: Satellite) -> tuple[Table, Table]:
    rules = [
        (pair, DISTANCE, rule.min_mm or 0.0, math.inf if rule.max_mm is None else rule.max_mm)
        for rule in satellite.distances
        for pair in satellite.pairs(rule)
    ] + [
        (pair, kind, 0.0, math.inf)
        for kind, groups in ((TOGETHER, satellite.together), (APART, satellite.apart))
        for group in groups
        for pair in itertools.combinations(satellite.matching(group.components), 2)
    ]
    index = {name: number for number, name in enumerate(satellite.component_named)}
    linked: list[list[tuple[Any, ...]]] = [[] for _ in index]
    for (one, other), *terms in rules:
        linked[index[one]].append((index[other], *terms))
        linked[index[other]].append((index[one], *terms))
    pinned = {pin.name for pin in satellite.pinned}
    parts = [
        (component.mass_kg, component.name in pinned, *span)
        for component, span in zip(satellite.components, _spans(linked), strict=True)
    ]
    return np.array(parts, PART), np.array([*itertools.chain(*linked)], LINK)


def _modules(satellite: Satellite, origin: Array) -> tuple[Table, Indices]:
    lows = np.array([module.cavity.low_mm for module in satellite.modules]) - origin
    highs = np.array([module.cavity.high_mm for module in satellite.modules]) - origin
    gaps = np.maximum(lows[:, None] - highs, lows - highs[:, None]).max(axis=2)
    near = [np.flatnonzero(row < satellite.rules.clearance_mm - SLACK_MM).tolist() for row in gaps]
    rows = []
    for module, low, high, span in zip(satellite.modules, lows, highs, _spans(near), strict=True):
        axis, room = NO_AXIS, math.inf
        if module.mount == "stack":
            axis = axis_index(module.axis)
            room = satellite.rules.max_occupancy * module.cavity.size_mm[axis]
        rows.append((module.units, module.mass_kg, axis, room, low, high, *span))
    return np.array(rows, MODULE), np.array([*itertools.chain(*near)], np.int64)


def _whole(satellite: Satellite, origin: Array) -> Table:
    outsides = tuple(module.outside for module in satellite.modules)
    still = MassProperties.total(
        [module.closed_form_mass() for module in satellite.modules]
        + [item.closed_form_mass() for item in satellite.fixed]
        + [spread_over(outsides, item.mass_kg) for item in satellite.spread]
    )
    x, y, z = arm = still.center_of_mass_mm - origin
    second = still.mass_kg * np.array([x * x, y * y, z * z, x * y, x * z, y * z])
    second += second_moments_kg_mm2(still.inertia_tensor_kg_m2)
    loads_kg = sum(module.mass_kg for module in satellite.modules)
    loads_kg += sum(component.mass_kg for component in satellite.components)
    even_load_kg = loads_kg / sum(module.units for module in satellite.modules)
    rules = satellite.rules
    tolerance = rules.center_of_mass_tolerance_mm or (math.inf,) * 3
    row = (satellite.mass_kg, even_load_kg, rules.clearance_mm, tolerance, origin)
    return np.array([(*row, still.mass_kg * arm, second)], WHOLE)


def _spans(lists: list[list[Any]]) -> list[tuple[int, int]]:
    """Where each list starts and ends once they are joined."""
    return list(itertools.pairwise(itertools.accumulate(map(len, lists), initial=0)))
