"""Heat: steady conduction to the frame, through plates and through a board stack's spacers."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass

from cadsat.terms import Column, Objective, Term


@dataclass(frozen=True)
class Thermal:
    frame_c: float = 20.0
    _: KW_ONLY
    joint_w_k: float = 0.08  # from one board to the next, through four dry spacers


TERM = Term(
    objectives=(
        # The least margin with its sign changed, so that less is better.
        Objective(
            "temperature",
            "over_temperature_k",
            "Temperature over limit",
            "K",
            needs="a [thermal] section",
            signed=True,
        ),
    ),
    sections=("thermal",),
    columns=tuple(
        Column(name, section="thermal") for name in ("power_w", "contact_w_k", "max_temp_c")
    ),
    applies=lambda satellite: satellite.thermal is not None,
)
