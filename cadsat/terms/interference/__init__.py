"""No two things in one place: overlap, fixed items, keep-outs, clearance and waivers."""

from cadsat.terms import Term

TERM = Term(sections=("keep_out", "waiver"))
