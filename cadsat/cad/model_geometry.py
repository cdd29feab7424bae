"""The real shape of a component or fixed item that has a CAD file."""

from __future__ import annotations

import io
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
        from OCP.BinTools import BinTools
        from OCP.TopLoc import TopLoc_Location
        from OCP.TopoDS import TopoDS_Shape

        from cadsat.cad import tessellation

        survey = self._survey
        if len(survey.brep):
            exact, place = TopoDS_Shape(), survey.brep_place
            BinTools.Read_s(exact, io.BytesIO(survey.brep.tobytes()))
            move = tessellation.transformation(place[:3, :3], place[:3, 3])
            return cq.Shape.cast(exact.Moved(TopLoc_Location(move)))
        shell = (
            tessellation.triangulated if len(survey.fine) > MOST_FACETS else tessellation.faceted
        )
        shapes = []
        for piece, watertight in zip(
            survey.fine.split(survey.piece_of), self.watertight, strict=True
        ):
            shells = [*map(shell, piece.sheets())]
            shapes += [tessellation.solid(shells)] if watertight else shells
        return cq.Shape.cast(tessellation.compound(shapes))

    @cached_property
    def meshes(self) -> tuple[Trimesh, ...]:
        pieces = self._survey.fine.split(self._survey.piece_of)
        return tuple(Trimesh(mesh.vertices, mesh.triangles, process=False) for mesh in pieces)

    @cached_property
    def light_meshes(self) -> tuple[Trimesh, ...]:
        """One for each colour."""
        coats = self._survey.light.split(self._survey.color_of)
        return tuple(Trimesh(mesh.vertices, mesh.triangles, process=False) for mesh in coats)

    @property
    def watertight(self) -> tuple[bool, ...]:
        return tuple(self._survey.watertight.tolist())

    @property
    def light_colors(self) -> tuple[Vec3 | None, ...]:
        return tuple(None if np.isnan(rgb).any() else vec3(rgb) for rgb in self._survey.colors)
