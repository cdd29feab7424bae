"""Every component is in the layout, and inside the cavity of its module."""

from cadsat.terms import Term

TERM = Term()
