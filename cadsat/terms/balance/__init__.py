"""Even loads: the standard deviation of the modules' mass per U."""

from cadsat.terms import Objective, Term

TERM = Term(
    objectives=(Objective("mass-difference", "mass_difference_kg", "Mass difference", "kg"),)
)
