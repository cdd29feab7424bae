"""The project's own choice of objectives and limits, which flags override."""

from cadsat.terms import Term

TERM = Term(sections=("objectives",))
