"""Whether something holds each component, and the room that a component keeps free."""

from cadsat.terms import Term

TERM = Term()
