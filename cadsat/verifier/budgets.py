"""Sums over modules and over the whole satellite: occupancy, mass and centre of mass."""

from __future__ import annotations

import math

from cadsat.figures import trimmed
from cadsat.model.mass import MassProperties
from cadsat.model.parts import Component, Fixed, Module
from cadsat.model.space import AXES, ZERO, Vec3, axis_index
from cadsat.model.verification import Margin, ModuleLoad
from cadsat.verifier.review import TOLERANCE_MM, Review, measure
from cadsat.verifier.scene import Part, Scene
from cadsat.verifier.solids import MODEL_TOLERANCE_MM


def module_loads(scene: Scene) -> tuple[ModuleLoad, ...]:
    held: dict[str, list[Part]] = {module.name: [] for module in scene.satellite.modules}
    for part in scene.parts.values():
        held[part.module.name].append(part)
    return tuple(_load(module, held[module.name]) for module in scene.satellite.modules)


def _load(module: Module, parts: list[Part]) -> ModuleLoad:
    if module.mount == "stack":
        axis = axis_index(module.axis)
        taken = sum(part.bounds_mm[1, axis] - part.bounds_mm[0, axis] for part in parts)
        room = module.cavity.size_mm[axis]
    else:
        taken = sum(
            math.prod(each.size_mm) * (math.pi / 4 if each.shape == "cylinder" else 1)
            for each in (part.component for part in parts)
        )
        room = module.cavity.volume_mm3
    mass_kg = module.mass_kg + sum(part.component.mass_kg for part in parts)
    return ModuleLoad(
        name=module.name,
        components=tuple(part.name for part in parts),
        mass_kg=mass_kg,
        mass_per_unit_kg=mass_kg / module.units,
        occupancy=float(taken / room),
    )


def check_occupancy(scene: Scene, loads: tuple[ModuleLoad, ...], review: Review) -> None:
    limit, note = scene.satellite.rules.max_occupancy, scene.origin_of("max_occupancy")
    for module, load in zip(scene.satellite.modules, loads, strict=True):
        if module.mount != "stack":
            continue
        length_mm = module.cavity.size_mm[axis_index(module.axis)]
        margin = measure(
            "occupancy", module.name, 100 * load.occupancy, "<=", 100 * limit, "%",
            note=note, tolerance=100 * TOLERANCE_MM / length_mm,
        )  # fmt: skip
        breach = (
            f"The components of {module.name} take {trimmed(load.occupancy * length_mm)} mm of its "
            f"length; the most allowed is {trimmed(limit * length_mm)} mm "
            f"({trimmed(100 * limit)} %)."
        )
        review.add(margin, (module.name,), breach, line=module.name)


def check_mass(scene: Scene, mass: MassProperties, review: Review) -> None:
    mass_kg, limit_kg = mass.mass_kg, scene.satellite.rules.max_mass_kg
    if limit_kg is not None:
        note = scene.origin_of("max_mass_kg")
        margin = measure("mass", "satellite", mass_kg, "<=", limit_kg, "kg", note=note)
        breach = f"The satellite has {mass_kg:.9g} kg; the most allowed is {limit_kg:.9g} kg."
        review.add(margin, (), breach)

    margins = center_of_mass_margins(scene, mass)
    excesses = " and ".join(
        f"{trimmed(each.value)} mm {each.subject} (at most {trimmed(each.limit)} mm)"
        for each in margins
        if not each.passed
    )
    for margin in margins:
        breach = f"The centre of mass is off its target by {excesses}."
        review.add(margin, (), breach, line=margin.subject)


def center_of_mass_margins(
    scene: Scene, mass: MassProperties, sigma_mm: Vec3 | None = None
) -> tuple[Margin, ...]:
    """The centre-of-mass rule along each axis. With `sigma_mm`, three times that further out."""
    limits_mm = scene.satellite.rules.center_of_mass_tolerance_mm
    if limits_mm is None:
        return ()
    note = scene.origin_of("center_of_mass_tolerance_mm")
    target_mm = scene.satellite.center_of_mass_target_mm
    # The mesh of a CAD model does not have quite the centre of its exact shape.
    items: tuple[Component | Fixed, ...] = (*scene.satellite.components, *scene.satellite.fixed)
    meshed_kg = sum(item.mass_kg for item in items if item.model)
    tolerance_mm = TOLERANCE_MM + MODEL_TOLERANCE_MM * meshed_kg / (scene.satellite.mass_kg or 1)
    margins = []
    for i, axis in enumerate(AXES):
        off_mm = abs(mass.center_of_mass_mm[i] - target_mm[i]) + 3 * (sigma_mm or ZERO)[i]
        subject = f"along {axis} at 3 sigma" if sigma_mm else f"along {axis}"
        margins.append(
            measure(
                "center-of-mass", subject, off_mm, "<=", limits_mm[i], "mm",
                note=note, tolerance=tolerance_mm,
            )
        )  # fmt: skip
    return tuple(margins)
