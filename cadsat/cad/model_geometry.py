"""The real shape of a component or fixed item that has a CAD file."""

from __future__ import annotations

import io
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from trimesh import Trimesh

from cadsat.cad.geometry import Geometry
from cadsat.cad.parts import own_survey
from cadsat.cad.survey import Survey
from cadsat.model.parts import PartModel
from cadsat.model.space import Vec3, vec3

if TYPE_CHECKING:
    import cadquery as cq
    from OCP.TopoDS import TopoDS_Shape

# Any CAD program reads a face per triangle, but each takes 1 kB of STEP.
MOST_FACETS = 20_000


@dataclass(frozen=True)
class ModelGeometry(Geometry):
    model: PartModel

    @cached_property
    def _survey(self) -> Survey:
        return own_survey(self.model)

    @property
    def size_mm(self) -> Vec3:
        return self.model.size_mm

    @cached_property
    def shape(self) -> cq.Shape:
        import cadquery as cq

        survey = self._survey
        shapes = [*map(cq.Shape.cast, _exact(survey) if len(survey.brep) else _from_mesh(survey))]
        return shapes[0] if len(shapes) == 1 else cq.Compound.makeCompound(shapes)

    @cached_property
    def meshes(self) -> tuple[Trimesh, ...]:
        pieces = self._survey.fine.split(self._survey.piece_of)
        return tuple(Trimesh(mesh.vertices, mesh.triangles, process=False) for mesh in pieces)

    @property
    def names(self) -> tuple[str, ...]:
        """For each of `meshes`, the name of its part in a STEP file; "" where there is none."""
        return tuple(self._survey.piece_names.tolist())

    @cached_property
    def light_meshes(self) -> tuple[Trimesh, ...]:
        """One for each colour."""
        coats = self._survey.light.split(self._survey.color_of)
        return tuple(Trimesh(mesh.vertices, mesh.triangles, process=False) for mesh in coats)

    @property
    def is_tessellated(self) -> bool:
        from OCP.BRep import BRep_Tool

        return any(BRep_Tool.Surface_s(face.wrapped) is None for face in self.shape.Faces())

    @property
    def watertight(self) -> tuple[bool, ...]:
        return tuple(self._survey.watertight.tolist())

    @property
    def light_colors(self) -> tuple[Vec3 | None, ...]:
        return tuple(None if np.isnan(rgb).any() else vec3(rgb) for rgb in self._survey.colors)


def _exact(survey: Survey) -> Iterator[TopoDS_Shape]:
    """Each placement goes into the geometry: STEP would turn it into a part of its own."""
    from OCP.BinTools import BinTools
    from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform
    from OCP.TopLoc import TopLoc_Location
    from OCP.TopoDS import TopoDS_Iterator, TopoDS_Shape

    from cadsat.cad.tessellation import matrix_of, transformation

    whole = TopoDS_Shape()
    BinTools.Read_s(whole, io.BytesIO(survey.brep.tobytes()))
    bodies = TopoDS_Iterator(whole)
    while bodies.More():
        place = survey.brep_place @ matrix_of(bodies.Value().Location())
        move = transformation(place[:3, :3], place[:3, 3])
        bare = bodies.Value().Located(TopLoc_Location())
        yield BRepBuilderAPI_Transform(bare, move, True, True).Shape()
        bodies.Next()


def _from_mesh(survey: Survey) -> Iterator[TopoDS_Shape]:
    from cadsat.cad.tessellation import faceted, solid, triangulated

    shell = triangulated if len(survey.fine) > MOST_FACETS else faceted
    pieces = survey.fine.split(survey.piece_of)
    for piece, watertight in zip(pieces, survey.watertight, strict=True):
        shells = [*map(shell, piece.sheets())]
        yield from [solid(shells)] if watertight else shells
