"""The total mass, and where its centre lies."""

from cadsat.terms import Objective, Term

TERM = Term(objectives=(Objective("com-offset", "com_offset_mm", "Centre-of-mass offset", "mm"),))
