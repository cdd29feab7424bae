"""Rules that name components: completeness, modules, distances, together, apart and pins."""

from __future__ import annotations

import math
from collections import defaultdict

from cadsat.figures import trimmed
from cadsat.model.layout import Placement
from cadsat.model.rules import Apart, Distance, Together
from cadsat.model.space import rotation_matrix
from cadsat.verifier.mounting import turn_deg
from cadsat.verifier.review import Review, measure
from cadsat.verifier.scene import Part, Scene


def check_complete(scene: Scene, review: Review) -> None:
    missing = [name for name in scene.satellite.component_named if name not in scene.parts]
    margin = measure("missing", "left out of the layout", len(missing), "<=", 0, "components")
    review.record(margin)
    for name in missing:
        review.add(margin, (name,), f"{name} is not in the layout.")


def check_relations(scene: Scene, review: Review) -> None:
    """A component that is missing has its own finding, and takes no part in these rules."""
    satellite = scene.satellite
    _check_modules(scene, review)
    for distance in satellite.distances:
        _check_distance(scene, distance, review)
    for together in satellite.together:
        _check_together(scene, together, review)
    for apart in satellite.apart:
        _check_apart(scene, apart, review)
    for pin in satellite.pinned:
        if part := scene.parts.get(pin.name):
            _check_pin(part, pin, review)


def _check_modules(scene: Scene, review: Review) -> None:
    bound = [part for part in scene.parts.values() if part.component.modules]
    astray = [part for part in bound if part.module.name not in part.component.modules]
    margin = measure("modules", "in a module not theirs", len(astray), "<=", 0, "components")
    if bound:
        review.record(margin)
    for part in astray:
        allowed = ", ".join(part.component.modules)
        breach = f"{part.name} is in {part.module.name}; it may use only {allowed}."
        review.add(margin, (part.name, part.module.name), breach)


def _check_distance(scene: Scene, rule: Distance, review: Review) -> None:
    for one, other in scene.satellite.pairs(rule):
        if one not in scene.parts or other not in scene.parts:
            continue
        apart_mm = math.dist(scene.parts[one].center_mm, scene.parts[other].center_mm)
        for word, limit_mm in (("least", rule.min_mm), ("most", rule.max_mm)):
            if limit_mm is not None:
                margin = measure(
                    "distance", f"{one} to {other}", apart_mm,
                    ">=" if word == "least" else "<=", limit_mm, "mm",
                )  # fmt: skip
                breach = (
                    f"The centres of {one} and {other} are {trimmed(apart_mm)} mm apart; "
                    f"the {word} allowed is {trimmed(limit_mm)} mm."
                )
                review.add(margin, (one, other), breach, line=(rule, word))


def _by_module(scene: Scene, patterns: tuple[str, ...]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for name in scene.satellite.matching(patterns):
        if name in scene.parts:
            groups[scene.parts[name].module.name].append(name)
    return groups


def _check_together(scene: Scene, rule: Together, review: Review) -> None:
    groups = _by_module(scene, rule.components)
    places = "; ".join(f"{', '.join(names)} in {module}" for module, names in groups.items())
    review.add(
        measure("together", ", ".join(rule.components), len(groups), "<=", 1, "modules"),
        tuple(name for names in groups.values() for name in names),
        f"These must share one module: {places}.",
        line=rule,
    )


def _check_apart(scene: Scene, rule: Apart, review: Review) -> None:
    for module, names in _by_module(scene, rule.components).items():
        review.add(
            measure("apart", ", ".join(rule.components), len(names), "<=", 1, "per module"),
            tuple(names),
            f"{' and '.join(names)} share {module}; each must be in a different module.",
            line=rule,
        )


def _check_pin(part: Part, pin: Placement, review: Review) -> None:
    off_mm = math.dist(part.center_mm, pin.position_mm)
    off_deg = turn_deg(part.rotation, rotation_matrix(pin.rotation_deg))
    astray = part.module.name != pin.module
    checks = (
        (off_mm, "mm", f"{trimmed(off_mm)} mm from its pin"),
        (off_deg, "deg", f"turned {trimmed(off_deg)}° from its pin"),
        (astray, "modules", f"in {part.module.name}, but pinned in {pin.module}"),
    )
    margins = {said: measure("pinned", part.name, off, "<=", 0, unit) for off, unit, said in checks}
    failed = [said for said, margin in margins.items() if not margin.passed]
    margin = margins[(failed or [*margins])[0]]
    review.add(margin, (part.name,), f"{part.name} is {' and '.join(failed)}.", line=part)
