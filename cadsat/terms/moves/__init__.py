"""How many components differ from the layout that the search starts from."""

from cadsat.terms import Objective, Term

TERM = Term(
    objectives=(Objective("moves", "moves", "Moves", "parts", needs="--start"),),
    applies=lambda satellite: satellite.start is not None,
)
