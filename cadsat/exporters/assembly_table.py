"""assembly_table.csv: how to build each stack, from the low end of its axis."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cadsat.exporters.handover import Handover
from cadsat.exporters.text import write_csv
from cadsat.model.layout import Layout, Placement
from cadsat.model.parts import Module
from cadsat.model.satellite import Satellite
from cadsat.model.space import (
    FACES,
    Box,
    Face,
    Vec3,
    axis_index,
    face_normal,
    rotation_matrix,
    vec3,
)

_HEADER = (
    *("module", "order", "name", "own_z", "own_x"),
    *("rotation_x_deg", "rotation_y_deg", "rotation_z_deg"),
    *("above", "spacer_mm", "bottom_mm", "height_mm", "top_mm"),
)


@dataclass(frozen=True, kw_only=True)
class Step:
    """One component of a stack. Lengths run along the axis, from the low end of the cavity."""

    module: str
    order: int  # from 1
    name: str
    rotation_deg: Vec3
    own_z: Face  # where it points in the satellite
    own_x: Face
    above: str  # the component under it; empty at the end of the cavity
    spacer_mm: float  # the gap to what is under it
    bottom_mm: float
    height_mm: float

    @property
    def top_mm(self) -> float:
        return self.bottom_mm + self.height_mm


def steps(satellite: Satellite, layout: Layout) -> tuple[Step, ...]:
    """The steps of every stack, module by module."""
    stacks = [module for module in satellite.modules if module.mount == "stack"]
    return tuple(step for module in stacks for step in _stack(satellite, layout, module))


def write(handover: Handover, folder: Path) -> None:
    rows = [
        (
            # A cell that began with the sign would be a formula.
            *(step.module, step.order, step.name, f"to {step.own_z}", f"to {step.own_x}"),
            *step.rotation_deg,
            *(step.above, step.spacer_mm, step.bottom_mm, step.height_mm, step.top_mm),
        )
        for step in steps(handover.satellite, handover.layout)
    ]
    write_csv(folder / "assembly_table.csv", _HEADER, rows)


def _stack(satellite: Satellite, layout: Layout, module: Module) -> list[Step]:
    axis = axis_index(module.axis)
    boxes = {at: _box(satellite, at) for at in layout.placements if at.module == module.name}
    done: list[tuple[Step, Box]] = []
    for order, at in enumerate(sorted(boxes, key=lambda at: boxes[at].low_mm[axis]), start=1):
        box, rotation = boxes[at], rotation_matrix(at.rotation_deg)
        # A component with a sideways face may sit beside its neighbour, not on it.
        under = (step for step, low in done if np.delete(box.shared_mm(low), axis).min() > 1e-3)
        support = max(under, key=lambda step: step.top_mm, default=None)
        bottom_mm = float(box.low_mm[axis] - module.cavity.low_mm[axis])
        step = Step(
            module=module.name,
            order=order,
            name=at.name,
            rotation_deg=at.rotation_deg,
            own_z=max(FACES, key=lambda face: face_normal(face) @ rotation[:, 2]),
            own_x=max(FACES, key=lambda face: face_normal(face) @ rotation[:, 0]),
            above=support.name if support else "",
            spacer_mm=bottom_mm - (support.top_mm if support else 0),
            bottom_mm=bottom_mm,
            height_mm=box.size_mm[axis],
        )
        done.append((step, box))
    return [step for step, _ in done]


def _box(satellite: Satellite, at: Placement) -> Box:
    size_mm = np.abs(rotation_matrix(at.rotation_deg)) @ satellite.component_named[at.name].size_mm
    return Box(vec3(at.position_mm), vec3(size_mm))
