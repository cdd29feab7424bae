"""A layout as the solids that the rules are checked on."""

from __future__ import annotations

from dataclasses import dataclass

from cadsat.cad.bodies import Body
from cadsat.model.layout import Layout
from cadsat.model.parts import Component, Module
from cadsat.model.satellite import Satellite
from cadsat.model.space import Array
from cadsat.verifier.solids import Solid, solids_of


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


@dataclass(frozen=True, eq=False)
class Scene:
    satellite: Satellite
    parts: dict[str, Part]  # those that the layout places, in table order
    fixed: list[Solid]

    @classmethod
    def of(cls, satellite: Satellite, layout: Layout, bodies: tuple[Body, ...]) -> Scene:
        modules = {at.name: satellite.module_named[at.module] for at in layout.placements}
        parts = {
            body.name: Part(
                satellite.component_named[body.name], modules[body.name], *solids_of(body)
            )
            for body in bodies
            if body.kind == "component"
        }
        fixed = [solid for body in bodies if body.kind == "fixed" for solid in solids_of(body)]
        return cls(satellite, parts, fixed)

    def origin_of(self, limit: str) -> str:
        """Where the limit of that name in `Rules` comes from, if not from the user."""
        return dict(self.satellite.rules.origins).get(limit, "")
