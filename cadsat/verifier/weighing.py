"""Mass properties of the solids, by trimesh."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache

import numpy as np
import trimesh

from cadsat.cad.bodies import Body, geometry_of
from cadsat.cad.geometry import Boxes, Geometry
from cadsat.model.hardware import Hardware
from cadsat.model.mass import M2_PER_MM2, MassProperties
from cadsat.model.parts import Component, Fixed, Module
from cadsat.model.satellite import Satellite
from cadsat.model.space import ZERO, Box, matrix3, vec3
from cadsat.verifier.uncertainty import Estimate


def weigh(
    satellite: Satellite, bodies: Iterable[Body], hardware: Iterable[Hardware] = ()
) -> list[Estimate]:
    """Everything that has mass, in the satellite's frame."""
    items: dict[
        tuple[str, str], Module | Fixed | Component | Hardware
    ] = {}  # kinds may share a name
    items.update((("module", module.name), module) for module in satellite.modules)
    items.update((("fixed", item.name), item) for item in satellite.fixed)
    items.update((("component", item.name), item) for item in satellite.components)
    items.update((("hardware", piece.name), piece) for piece in hardware)
    estimates = [_weigh_body(items[body.kind, body.name], body) for body in bodies]
    outsides = Boxes(tuple(module.outside for module in satellite.modules))
    for spread in satellite.spread:
        estimates.append(Estimate(_filled(outsides, spread.mass_kg), spread.mass_sigma_kg))
    return estimates


def _weigh_body(item: Module | Fixed | Component | Hardware, body: Body) -> Estimate:
    geometry = geometry_of(item) if isinstance(item, Component) else body.geometry
    if isinstance(item, Fixed | Component) and item.model and not item.model.closed:
        geometry = Boxes((Box(ZERO, item.size_mm),))  # an open mesh has no volume to go by
    own = _filled(geometry, item.mass_kg)
    if not isinstance(item, Component):
        return Estimate(own.moved(body.position_mm))
    placed = item.with_datasheet(own).moved(body.position_mm, body.rotation)
    return Estimate(placed, item.mass_sigma_kg, body.rotation * item.position_sigma_mm)


@lru_cache(maxsize=8192)
def _filled(geometry: Geometry, mass_kg: float) -> MassProperties:
    """The shape with uniform density. Each solid is integrated alone: merged meshes may leak."""
    meshes = zip(geometry.meshes, geometry.watertight, strict=True)
    solids = [trimesh.triangles.mass_properties(mesh.triangles) for mesh, ok in meshes if ok]
    if not solids:  # a module without walls, which has no mass
        return MassProperties(mass_kg, ZERO, (ZERO, ZERO, ZERO))
    unit_density = MassProperties.total(
        MassProperties(
            solid.volume, vec3(solid.center_mass), matrix3(solid["inertia"] * M2_PER_MM2)
        )
        for solid in solids
    )
    tensor = np.multiply(unit_density.inertia_tensor_kg_m2, mass_kg / unit_density.mass_kg)
    return MassProperties(mass_kg, unit_density.center_of_mass_mm, matrix3(tensor))
