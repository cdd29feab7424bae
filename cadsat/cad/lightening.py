"""Meshes small enough for a web page."""

from __future__ import annotations

import numpy as np

from cadsat.cad.mesh import Mesh

LIGHT_TRIANGLES = 20_000  # for one part
_FEWEST_TRIANGLES = 60  # below this a solid loses its looks


def lighten(meshes: list[Mesh]) -> dict[int, Mesh]:
    """The meshes, by their number, within the budget. The smallest go if they must."""
    counts = np.array([*map(len, meshes)])
    if counts.sum() <= LIGHT_TRIANGLES:
        return dict(enumerate(meshes))
    areas = np.array([mesh.area for mesh in meshes])
    fewest = np.minimum(counts, _FEWEST_TRIANGLES)
    by_area = np.argsort(-areas, kind="stable")
    kept = np.sort(by_area[fewest[by_area].cumsum() <= LIGHT_TRIANGLES * 0.6])
    # What is large and intricate needs the most; what a mesh cannot use goes to the others.
    needs, shares = np.sqrt(counts * np.sqrt(areas)), fewest.astype(float)
    for _ in range(5):
        if len(short := kept[shares[kept] < counts[kept]]):
            spare = LIGHT_TRIANGLES - shares[kept].sum()
            shares[short] += spare * needs[short] / needs[short].sum()
            shares = np.minimum(shares, counts)
    return {int(number): _decimated(meshes[number], int(shares[number])) for number in kept}


def _decimated(mesh: Mesh, triangles: int) -> Mesh:
    if len(mesh) <= triangles:
        return mesh
    from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray, vtk_to_numpy
    from vtkmodules.vtkCommonCore import vtkPoints
    from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData
    from vtkmodules.vtkFiltersCore import vtkQuadricDecimation

    low, high = mesh.bounds
    scale = np.max(high - low) / 100  # the filter's thresholds are absolute
    points, cells, surface = vtkPoints(), vtkCellArray(), vtkPolyData()
    points.SetData(numpy_to_vtk((mesh.vertices - low) / scale, deep=True))
    cells.SetData(3, numpy_to_vtkIdTypeArray(mesh.triangles.flatten(), deep=True))
    surface.SetPoints(points)
    surface.SetPolys(cells)
    decimation = vtkQuadricDecimation()
    decimation.SetInputData(surface)
    decimation.SetTargetReduction(1 - triangles / len(mesh))
    decimation.Update()
    result = decimation.GetOutput()
    if not result.GetNumberOfPolys():
        return mesh
    vertices = vtk_to_numpy(result.GetPoints().GetData()).astype(float) * scale + low
    corners = vtk_to_numpy(result.GetPolys().GetConnectivityArray()).astype(np.int64)
    return Mesh(vertices.clip(low, high), corners.reshape(-1, 3))
