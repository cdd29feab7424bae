"""Limits on the distance between the centres of components."""

from cadsat.terms import Term

TERM = Term(sections=("distance",))
