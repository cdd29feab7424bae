"""Magnetics: the worst-case field at each sensor, from sources of unknown direction."""

from __future__ import annotations

from cadsat.terms import Column, Objective, Term

TERM = Term(
    objectives=(
        Objective(
            "magnetic-field",
            "magnetic_field_nt",
            "Magnetic field",
            "nT",
            needs="a component with max_field_nt",
        ),
    ),
    columns=(Column("dipole_a_m2"), Column("max_field_nt")),
    applies=lambda satellite: any(each.max_field_nt is not None for each in satellite.components),
)
