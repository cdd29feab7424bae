"""Standard CubeSat buses: a frame, bays, and the limits of the CubeSat Design Specification."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np

from cadsat.model.parts import Fixed, Module, Mount
from cadsat.model.rules import Rules
from cadsat.model.space import ZERO, Array, Box, Vec3, vec3

ALUMINIUM_KG_PER_MM3 = 2.7e-6
RAIL_WIDTH_MM = 8.5
FRAME_THICKNESS_MM = 2.0  # leaves 96 mm inside 100, and a PC/104 board is 95.89 mm long
RAIL_END_MM = 6.75  # how far the rails reach beyond the bays
STACK_WIDTH_MM = 96.0

_SPECIFICATION = "the CubeSat Design Specification, revision 14.1"


@dataclass(frozen=True)
class Bus:
    """A form factor. Its origin is its geometric centre, and its rails run along z."""

    units: float
    envelope_mm: Vec3
    max_mass_kg: float
    center_of_mass_tolerance_mm: Vec3
    specified: bool = True

    @property
    def rules(self) -> Rules:
        mass = f"guidance of {_SPECIFICATION}; the launch provider decides"
        center = f"requirement of {_SPECIFICATION}"
        if not self.specified:
            mass = "guidance: 2 kg per U; the launch provider decides"
            center = "guidance: as for 12U; the launch provider decides"
        return Rules(
            max_mass_kg=self.max_mass_kg,
            center_of_mass_tolerance_mm=self.center_of_mass_tolerance_mm,
            center_of_mass_target_mm=ZERO,
            origins=(
                ("max_mass_kg", mass),
                ("center_of_mass_tolerance_mm", center),
                ("center_of_mass_target_mm", "the geometric centre of the bus"),
            ),
        )

    @property
    def bays(self) -> tuple[Module, ...]:
        """One stack, or stacks along the -x side with a free bay beside them."""
        x, y, z = self._inside_mm / 2

        def bay(
            name: str, xs: tuple[float, float], ys: tuple[float, float], share: float
        ) -> Module:
            box = _box(xs, ys, (-z, z))
            mount: Mount = "stack" if name.startswith("stack") else "free"
            return Module(name, box.center_mm, box.size_mm, units=self.units * share, mount=mount)

        if 2 * x <= STACK_WIDTH_MM:
            return (bay("stack", (-x, x), (-y, y), 1),)
        stacks = (-x, STACK_WIDTH_MM - x)
        payload = bay("payload_bay", (stacks[1], x), (-y, y), 1 / 2)
        if 2 * y <= STACK_WIDTH_MM:
            return bay("stack", stacks, (-y, y), 1 / 2), payload
        return (
            bay("stack_a", stacks, (-y, 0), 1 / 4),
            bay("stack_b", stacks, (0, y), 1 / 4),
            payload,
        )

    def frame(self, mass_kg: float | None = None) -> Fixed:
        """Four L-section rails, joined by a ring of ribs at each end of the bays."""
        x, y, z = np.divide(self.envelope_mm, 2)
        x_in, y_in, z_in = self._inside_mm / 2
        x_rail, y_rail, z_rib = x - RAIL_WIDTH_MM, y - RAIL_WIDTH_MM, z_in - RAIL_WIDTH_MM
        pieces = []
        for i, j in itertools.product((-1, 1), repeat=2):
            pieces += [
                _box((i * x_rail, i * x), (j * y_in, j * y), (-z, z)),
                _box((i * x_in, i * x), (j * y_rail, j * y_in), (-z, z)),
                _box((-x_rail, x_rail), (i * y_in, i * y), (j * z_rib, j * z_in)),
                _box((i * x_in, i * x), (-y_rail, y_rail), (j * z_rib, j * z_in)),
            ]
        if mass_kg is None:
            mass_kg = ALUMINIUM_KG_PER_MM3 * sum(piece.volume_mm3 for piece in pieces)
        return Fixed("Bus frame", ZERO, self.envelope_mm, mass_kg=mass_kg, pieces=tuple(pieces))

    @property
    def _inside_mm(self) -> Array:
        margins_mm = np.array([FRAME_THICKNESS_MM, FRAME_THICKNESS_MM, RAIL_END_MM])
        inside_mm: Array = np.subtract(self.envelope_mm, 2 * margins_mm)
        return inside_mm


BUSES = {
    "1U": Bus(1, (100.0, 100.0, 113.5), 2.0, (20.0, 20.0, 20.0)),
    "1.5U": Bus(1.5, (100.0, 100.0, 170.2), 3.0, (20.0, 20.0, 30.0)),
    "2U": Bus(2, (100.0, 100.0, 227.0), 4.0, (20.0, 20.0, 45.0)),
    "3U": Bus(3, (100.0, 100.0, 340.5), 6.0, (20.0, 20.0, 70.0)),
    "6U": Bus(6, (226.3, 100.0, 366.0), 12.0, (45.0, 20.0, 70.0)),
    "12U": Bus(12, (226.3, 226.3, 366.0), 24.0, (45.0, 45.0, 70.0)),
    "16U": Bus(16, (226.3, 226.3, 454.0), 32.0, (45.0, 45.0, 70.0), specified=False),
}


def _box(*spans_mm: tuple[float, float]) -> Box:
    """The box that covers a span along each axis, free of rounding noise."""
    low_mm, high_mm = np.sort(spans_mm).T
    return Box(vec3(((low_mm + high_mm) / 2).round(9)), vec3((high_mm - low_mm).round(9)))
