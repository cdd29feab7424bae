"""Components whose module, position and rotation are given."""

from cadsat.terms import Term

TERM = Term(sections=("pinned",))
