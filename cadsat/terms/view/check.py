"""Each component with a `face` is at that face, and nothing is in its way."""

from __future__ import annotations

import numpy as np

from cadsat.figures import trimmed
from cadsat.model.parts import Module
from cadsat.model.satellite import Satellite
from cadsat.model.space import (
    Face,
    axis_index,
    face_sign,
)
from cadsat.model.tolerances import LENGTH_MM
from cadsat.terms.view.cone import check_views
from cadsat.verifier.review import Review, measure
from cadsat.verifier.scene import Part, Scene


def check(scene: Scene, review: Review) -> None:
    for part in scene.inside:
        if face := part.component.face:
            _check_face(scene.satellite, part, face, part.wall_gaps_mm[face], review)
    check_views(scene, review)


def _check_face(
    satellite: Satellite, part: Part, face: Face, gap_mm: float, review: Review
) -> None:
    name, module = part.name, part.module.name
    review.add(
        measure("face", f"{name} from {face} of {module}", abs(gap_mm), "<=", 0, "mm"),
        (name, module),
        f"{name} is {trimmed(abs(gap_mm))} mm {'short of' if gap_mm > 0 else 'past'} "
        f"the {face} face of {module}.",
        line=part,
    )
    beyond = [other.name for other in satellite.modules if _beyond(other, part.module, face)]
    review.add(
        measure("exposure", f"{name}: beyond {face} of {module}", len(beyond), "<=", 0, "modules"),
        (name, module),
        f"{name} looks along {face} from {module}, which has {', '.join(beyond)} beyond it.",
    )


def _beyond(other: Module, module: Module, face: Face) -> bool:
    axis = axis_index(face)
    if (other.center_mm[axis] - module.center_mm[axis]) * face_sign(face) <= 0:
        return False
    return bool((np.delete(module.outside.shared_mm(other.outside), axis) > LENGTH_MM).all())
