"""A layout as the solids that the rules are checked on."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from cadsat.cad.bodies import build
from cadsat.model.hardware import Hardware
from cadsat.model.layout import Layout
from cadsat.model.mass import MassProperties
from cadsat.model.parts import Component, Module
from cadsat.model.satellite import Satellite
from cadsat.model.space import FACES, Array, Face
from cadsat.model.verification import ModuleLoad, Uncertainty
from cadsat.mounts import hardware_of
from cadsat.terms import hooks
from cadsat.verifier.loads import cavity_of, load_of
from cadsat.verifier.solids import Solid, solids_of
from cadsat.verifier.uncertainty import Estimate, propagate
from cadsat.verifier.weighing import weigh


@dataclass(frozen=True, eq=False)
class Part:
    """A component in its place."""

    component: Component
    module: Module
    solid: Solid

    @property
    def name(self) -> str:
        return self.component.name

    @property
    def center_mm(self) -> Array:
        return self.solid.envelope.center_mm

    @property
    def rotation(self) -> Array:
        return self.solid.envelope.rotation

    @property
    def bounds_mm(self) -> Array:
        return self.solid.envelope.bounds_mm

    @cached_property
    def wall_gaps_mm(self) -> dict[Face, float]:
        """From the envelope to each face of the cavity; negative beyond it."""
        beyond_mm = self.bounds_mm - cavity_of(self.module).bounds_mm
        gaps_mm = beyond_mm[::-1].T * (-1, 1)
        return dict(zip(FACES, gaps_mm.ravel().tolist(), strict=True))


@dataclass(frozen=True, eq=False)
class Scene:
    satellite: Satellite
    parts: dict[str, Part]  # those that the layout places, in table order
    fixed: list[Solid]
    layout: Layout
    hardware: dict[Hardware, Solid]
    estimates: list[Estimate]  # of everything that has mass

    @classmethod
    def of(cls, satellite: Satellite, layout: Layout) -> Scene:
        hardware = hardware_of(satellite, layout)
        bodies = build(satellite, layout, hardware)
        modules = {at.name: satellite.module_named[at.module] for at in layout.placements}
        parts = {
            body.name: Part(
                satellite.component_named[body.name], modules[body.name], *solids_of(body)
            )
            for body in bodies
            if body.kind == "component"
        }
        fixed = [solid for body in bodies if body.kind == "fixed" for solid in solids_of(body)]
        added = (solid for body in bodies if body.kind == "hardware" for solid in solids_of(body))
        pieces = dict(zip(hardware, added, strict=True))
        return cls(satellite, parts, fixed, layout, pieces, weigh(satellite, bodies, hardware))

    @cached_property
    def mass(self) -> MassProperties:
        """Of the project as given, with the hardware and whatever mass the terms add."""
        added = (
            mass for hook in hooks("check", "added_mass", self.satellite) for mass in hook(self)
        )
        return MassProperties.total([*(each.mass for each in self.estimates), *added])

    @cached_property
    def mass_in_state(self) -> MassProperties:
        """In `satellite.state`, which is what the objectives are measured on."""
        others = (hook(self) for hook in hooks("check", "mass_in_state", self.satellite))
        return next(others, self.mass)

    @cached_property
    def loads(self) -> tuple[ModuleLoad, ...]:
        held: dict[str, list[Part]] = {module.name: [] for module in self.satellite.modules}
        for part in self.parts.values():
            held[part.module.name].append(part)
        return tuple(load_of(module, held[module.name]) for module in self.satellite.modules)

    @cached_property
    def uncertainty(self) -> Uncertainty | None:
        return propagate(self.estimates)

    @cached_property
    def inside(self) -> list[Part]:
        """The parts that belong in their module's cavity."""
        return [part for part in self.parts.values() if part.component.mount != "outside"]

    def origin_of(self, limit: str) -> str:
        """Where the limit of that name in `Rules` comes from, if not from the user."""
        return dict(self.satellite.rules.origins).get(limit, "")
