"""What attitude control asks of the mass properties."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from cadsat.model.axes import AXES, ZERO, Axis, Vec3
from cadsat.terms import Objective, Term

if TYPE_CHECKING:
    from cadsat.model.satellite import Satellite

# This share of the sum of the moments is taken off each product of inertia before the tilt is
# found. Where two moments are equal, rounding alone would otherwise turn the axes by 45°.
NEGLIGIBLE_PRODUCT = 1e-8


@dataclass(frozen=True, kw_only=True)
class Attitude:
    states: tuple[str, ...] = ()  # in which it holds; empty: all, or as given if there are none
    order: tuple[Axis, ...] = ()  # of the moments, the greatest first
    order_ratio: float = 1.0  # the least ratio of each of those moments to the next
    max_moments_kg_m2: Vec3 | None = None
    max_tilt_deg: float | None = None  # from each of `tilt_axes` to the nearest principal axis
    tilt_axes: tuple[Axis, ...] = AXES
    thrust_direction: Vec3 | None = None
    thrust_point_mm: Vec3 = ZERO  # any point of the thrust line
    max_thrust_offset_mm: float | None = None

    def holds_in(self, satellite: Satellite) -> tuple[str | None, ...]:
        """The names of those states; None is the project as given."""
        return self.states or tuple(state.name for state in satellite.states) or (None,)


TILT = Objective("tilt", "tilt_deg", "Tilt of the axes", "deg", needs="an [attitude] section")

TERM = Term(
    objectives=(
        TILT,
        Objective(
            "thrust-offset",
            "thrust_offset_mm",
            "Thrust offset",
            "mm",
            needs="thrust_direction under [attitude]",
        ),
    ),
    sections=("attitude",),
    applies=lambda satellite: satellite.attitude is not None,
)
