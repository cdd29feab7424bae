"""OpenCascade shapes as triangles."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from OCP.BRep import BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.IMeshTools import IMeshTools_Parameters
from OCP.TopAbs import TopAbs_FACE, TopAbs_REVERSED
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Shape

from cadsat.model.space import Array


def tessellate(
    shape: TopoDS_Shape, deflection_mm: float, angle_rad: float
) -> tuple[Array, NDArray[np.int64]]:
    """Vertices and triangles, no further than `deflection_mm` from the shape.

    A circle's sides span at most `angle_rad` each.
    """
    copy = BRepBuilderAPI_Copy(shape, False).Shape()  # a meshed shape's bounding box grows
    settings = IMeshTools_Parameters()
    settings.Deflection, settings.Angle, settings.MinSize = deflection_mm, 2 * angle_rad, 1e-5
    BRepMesh_IncrementalMesh(copy, settings)
    points: list[tuple[float, float, float]] = []
    triangles = []
    explorer = TopExp_Explorer(copy, TopAbs_FACE)
    while explorer.More():
        face, place = TopoDS.Face(explorer.Current()), TopLoc_Location()
        mesh = BRep_Tool.Triangulation_s(face, place)
        corners = np.array([mesh.Triangle(i + 1).Get() for i in range(mesh.NbTriangles())])
        if face.Orientation() == TopAbs_REVERSED:
            corners = corners[:, ::-1]
        triangles.append(corners + len(points) - 1)
        move = place.Transformation()
        points += [mesh.Node(i + 1).Transformed(move).Coord() for i in range(mesh.NbNodes())]
        explorer.Next()
    vertices = np.array(points)
    _, first, merged = np.unique(
        vertices.round(6) + 0.0, axis=0, return_index=True, return_inverse=True
    )
    return vertices[first], merged[np.concatenate(triangles)]
