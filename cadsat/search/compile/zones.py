"""Where a component's centre may not be, because of fixed items, keep-outs or its field of view."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cadsat.model.parts import Component
from cadsat.model.satellite import Satellite
from cadsat.model.space import Array, Box, Vec3, axis_index, face_sign, vec3
from cadsat.search.compile.options import PIN_SLACK_MM, SLACK_MM, Option

ENDLESS_MM = 1e6


class Zone(NamedTuple):
    """A box whose edges along `round_axis` are rounded."""

    position_mm: Vec3
    half_mm: Vec3
    round_axis: int
    radius_mm: float
    name: str  # of what is in the way


class _Boxes(NamedTuple):
    names: list[str]
    centers_mm: Array
    halves_mm: Array

    @classmethod
    def of(cls, named: list[tuple[str, Box]]) -> _Boxes:
        table = np.array([(box.center_mm, box.size_mm) for _, box in named], float).reshape(
            -1, 2, 3
        )
        return cls([name for name, _ in named], table[:, 0], table[:, 1] / 2)


class Obstacles:
    """What stands in the way in one satellite.

    The cover of a CAD model is larger than its shape, so a proof may not lean on it, and asks
    for `certain` obstacles only.
    """

    def __init__(self, satellite: Satellite, *, certain: bool = False) -> None:
        self._certain = certain
        self._pinned = {pin.name for pin in satellite.pinned}
        modules = satellite.modules
        items = [item for item in satellite.fixed if not (certain and item.model)]
        fixed = [(item.name, box) for item in items for box in item.boxes]
        solid = fixed + [(f"keep-out {zone.name}", zone.box) for zone in satellite.keep_outs]
        self._inside = [
            _Boxes.of([named for named in solid if cavity.shared_mm(named[1]).min() > SLACK_MM])
            for cavity in (module.cavity for module in modules)
        ]
        self._in_sight = [
            _Boxes.of(
                fixed + [(other.name, other.outside) for other in modules if other is not own]
            )
            for own in modules
        ]

    def clear(self, component: Component, option: Option) -> Iterator[tuple[Option, list[Zone]]]:
        """The option with the zones that reach it; on a line, its free stretches instead."""
        zones = self._zones(component, option)
        free_axes = [axis for axis in range(3) if option.high_mm[axis] > option.low_mm[axis]]
        if component.name in self._pinned:
            if not any(_covers(zone, option, PIN_SLACK_MM) for zone in zones):
                yield option, []
        elif zones and len(free_axes) <= 1:
            stretches = _free_stretches(option, zones, sum(free_axes))
            yield from ((stretch, []) for stretch in stretches)
        elif not any(_covers(zone, option, SLACK_MM) for zone in zones):
            yield option, zones

    def names_in_the_way(self, component: Component, options: list[Option]) -> list[str]:
        return sorted({zone.name for option in options for zone in self._zones(component, option)})

    def _zones(self, component: Component, option: Option) -> list[Zone]:
        zones = [] if self._certain and component.model else self._room_zones(option)
        return zones + self._view_zones(component, option)

    def _room_zones(self, option: Option) -> list[Zone]:
        boxes, pose = self._inside[option.module], option.pose
        if not boxes.names:
            return []
        grown = boxes._replace(halves_mm=boxes.halves_mm + pose.half_mm)
        return _reaching(option, grown, pose.round_axis, np.full(len(boxes.names), pose.radius_mm))

    def _view_zones(self, component: Component, option: Option) -> list[Zone]:
        """A box is in view when it comes within the cone's radius at the box's far end."""
        if not (component.fov_deg and component.face):
            return []
        boxes = self._in_sight[option.module]
        axis, sign = axis_index(component.face), face_sign(component.face)
        apex_mm = option.low_mm[axis] + sign * option.pose.half_mm[axis]
        far_mm = sign * (boxes.centers_mm[:, axis] - apex_mm) + boxes.halves_mm[:, axis]
        radii = far_mm * math.tan(math.radians(component.fov_deg / 2))
        halves = boxes.halves_mm + radii[:, None]
        halves[:, axis] = np.where(far_mm > SLACK_MM, ENDLESS_MM, 0)
        return _reaching(option, boxes._replace(halves_mm=halves), axis, radii)


def _reaching(option: Option, boxes: _Boxes, round_axis: int, radii_mm: Array) -> list[Zone]:
    names, centers, halves = boxes
    nearest = np.clip(centers, option.low_mm, option.high_mm)
    return [
        Zone(vec3(centers[i]), vec3(halves[i]), round_axis, float(radii_mm[i]), names[i])
        for i in np.flatnonzero((np.abs(nearest - centers) < halves - SLACK_MM).all(axis=1))
    ]


def _covers(zone: Zone, option: Option, slack_mm: float) -> bool:
    """Whether all of an option's centres lie in a zone. It is convex, so the farthest decides."""
    farthest = np.abs(np.subtract([option.low_mm, option.high_mm], zone.position_mm)).max(axis=0)
    beyond = farthest - zone.half_mm + slack_mm
    rounded = np.delete(np.maximum(beyond + zone.radius_mm, 0), zone.round_axis)
    return bool(beyond.max() < 0 and math.hypot(*rounded) <= zone.radius_mm)


def _free_stretches(option: Option, zones: list[Zone], axis: int) -> Iterator[Option]:
    def stretch(start_mm: float, end_mm: float) -> Option:
        low, high = list(option.low_mm), list(option.high_mm)
        low[axis], high[axis] = start_mm, max(start_mm, end_mm)
        return option._replace(low_mm=vec3(low), high_mm=vec3(high))

    chords = [(zone.position_mm[axis], _half_chord_mm(zone, option.low_mm, axis)) for zone in zones]
    start, end = option.low_mm[axis], option.high_mm[axis]
    for enter, leave in sorted((middle - half, middle + half) for middle, half in chords if half):
        if start <= min(enter, end) + SLACK_MM:
            yield stretch(start, min(enter, end))
        start = max(start, leave)
    if start <= end + SLACK_MM:
        yield stretch(start, end)


def _half_chord_mm(zone: Zone, point_mm: Vec3, axis: int) -> float:
    """Half the length inside the zone of the line through a point along `axis`."""
    beyond_core = np.abs(np.subtract(point_mm, zone.position_mm)) - zone.half_mm + zone.radius_mm
    across = [other for other in range(3) if other not in (axis, zone.round_axis)]
    aside = math.hypot(*np.maximum(beyond_core[across], 0))
    if zone.radius_mm and aside >= zone.radius_mm - SLACK_MM:
        return 0.0
    if not zone.radius_mm or zone.round_axis == axis:
        return zone.half_mm[axis]
    return zone.half_mm[axis] - zone.radius_mm + math.sqrt(zone.radius_mm**2 - aside**2)
