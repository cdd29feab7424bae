"""Which modules components may use: `modules`, `[[together]]` and `[[apart]]`."""

from cadsat.terms import Term

TERM = Term(sections=("together", "apart"))
