"""The length that the stacks take: from the lowest envelope to the highest, summed over them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cadsat.mounts import mounts
from cadsat.terms import Objective, Term

if TYPE_CHECKING:
    from cadsat.model.satellite import Satellite

STACK_LENGTH = Objective("stack-length", "stack_length_mm", "Stack length", "mm", needs="a stack")


def _applies(satellite: Satellite) -> bool:
    """A board stack always shows it, and a plain stack when asked."""
    used = {module.mount for module in satellite.modules}
    asked = STACK_LENGTH.is_asked_by(satellite.goal)
    return "boards" in used or (asked and any(mounts()[mount].along_axis for mount in used))


TERM = Term(objectives=(STACK_LENGTH,), applies=_applies)
