"""The meshes of a CAD model, prepared for fcl. Everything here is in the model's own frame."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property, lru_cache

import fcl
import numpy as np
from trimesh import Trimesh

from cadsat.cad.geometry import Geometry
from cadsat.model.space import Array

# Keeps a ray off the edges between triangles, where it would count twice or not at all.
_SIDESTEP_MM = np.sqrt([2, 3, 5]) * 1e-6


class Surface:
    def __init__(self, geometry: Geometry) -> None:
        self._geometry = geometry
        self._shrunk: dict[float, tuple[fcl.BVHModel, Array]] = {}

    @cached_property
    def tree(self) -> fcl.BVHModel:
        return _tree((mesh.vertices, mesh.faces) for mesh in self._geometry.meshes)

    def shrunk(self, inset_mm: float) -> tuple[fcl.BVHModel, Array]:
        """The surface moved inward, and a point of it for each solid."""
        if inset_mm not in self._shrunk:
            meshes = zip(self._geometry.meshes, self._geometry.watertight, strict=True)
            moved = [
                (mesh.vertices - inset_mm * closed * _outward(mesh), mesh.faces)
                for mesh, closed in meshes
            ]
            points_mm = np.array([vertices[faces[0]].mean(axis=0) for vertices, faces in moved])
            self._shrunk[inset_mm] = _tree(moved), points_mm
        return self._shrunk[inset_mm]

    def contains(self, point_mm: Array) -> bool:
        """Whether the point is in the material. fcl cannot tell: it looks at surfaces only."""
        near = ((self._bounds_mm[:, 0] < point_mm) & (point_mm < self._bounds_mm[:, 1])).all(axis=1)
        return any(self._shells[i].encloses(point_mm + _SIDESTEP_MM) for i in np.flatnonzero(near))

    @cached_property
    def _bounds_mm(self) -> Array:
        return np.array([mesh.bounds for mesh in self._geometry.meshes])

    @cached_property
    def _shells(self) -> list[_Shell]:
        return [_Shell(mesh) for mesh in self._geometry.meshes]


@lru_cache(maxsize=1024)
def surface_of(geometry: Geometry) -> Surface:
    return Surface(geometry)


class _Shell:
    def __init__(self, mesh: Trimesh) -> None:
        self._triangles_mm = np.asarray(mesh.triangles)
        self._low_mm = self._triangles_mm.min(axis=1).T.copy()
        self._high_mm = self._triangles_mm.max(axis=1).T.copy()

    def encloses(self, point_mm: Array) -> bool:
        """Whether each of six rays from the point crosses the surface an odd number of times.

        One ray would do for a watertight mesh. Six keep an open tray or tube hollow.
        """
        spanned = (self._low_mm <= point_mm[:, None]) & (point_mm[:, None] <= self._high_mm)
        for u, v, along in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
            corners = self._triangles_mm[spanned[u] & spanned[v]] - point_mm
            # Seen along the ray, the area that each corner's opposite side makes with the point.
            after, before = corners[:, [1, 2, 0]], corners[:, [2, 0, 1]]
            areas = after[..., u] * before[..., v] - after[..., v] * before[..., u]
            hit = (areas > 0).all(axis=1) | (areas < 0).all(axis=1)
            ahead = (np.abs(areas[hit]) * corners[hit, :, along]).sum(axis=1) > 0
            if ahead.sum() % 2 == 0 or (~ahead).sum() % 2 == 0:
                return False
        return True


def _tree(meshes: Iterable[tuple[Array, np.ndarray]]) -> fcl.BVHModel:
    tree = fcl.BVHModel()
    tree.beginModel()
    for vertices, faces in meshes:
        tree.addSubModel(np.asarray(vertices), np.asarray(faces))
    tree.endModel()
    return tree


def _outward(mesh: Trimesh) -> Array:
    """For each vertex, the step that moves the faces around it most nearly 1 mm outward."""
    normals = np.repeat(mesh.face_normals, 3, axis=0)
    weighted = normals * np.reshape(mesh.face_angles, (-1, 1))
    corners = np.ravel(mesh.faces)
    # Damped least squares: a flat or a knife edge leaves some directions open.
    system = np.tile(np.eye(3) * 1e-3, (len(mesh.vertices), 1, 1))
    target = np.zeros((len(mesh.vertices), 3))
    np.add.at(system, corners, weighted[:, :, None] * normals[:, None, :])
    np.add.at(target, corners, weighted)
    return np.linalg.solve(system, target[..., None])[..., 0].astype(float)
