"""The `mount` finding, which the checks of all mounts share."""

from __future__ import annotations

from cadsat.figures import trimmed
from cadsat.verifier.review import Review, measure
from cadsat.verifier.scene import Part


def check_seated(part: Part, off_mm: float, place: str, review: Review) -> None:
    """The part belongs on `place`, such as "the axis of u1", and is `off_mm` away from it."""
    review.add(
        measure("mount", f"{part.name} from {place}", off_mm, "<=", 0, "mm"),
        (part.name, part.module.name),
        f"{part.name} is {trimmed(off_mm)} mm off {place}.",
    )
