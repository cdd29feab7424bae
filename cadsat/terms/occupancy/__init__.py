"""The share of a stack's length that its components may take."""

from cadsat.terms import Term

TERM = Term()
