"""All that is known of one CAD file, as plain values that can be cached."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cadsat.cad.mesh import Indices, Mesh
from cadsat.model.space import Array

MAX_TRIANGLES = 2_000_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Survey:
    """Lengths are mm, or the units of an STL file until it is scaled."""

    unit: str  # as the file declares it; "" for STL
    solids: int
    closed: bool  # whether the volume, its centre and its inertia stand for the whole part
    warning: str  # why not, or what they leave out
    bounds: Array  # lowest and highest corner
    volume: float
    center: Array
    inertia_per_kg: Array

    fine: Mesh
    piece_of: Indices  # for each triangle, the solid or the loose surface that it belongs to
    watertight: NDArray[np.bool_]  # for each piece
    piece_names: NDArray[np.str_]  # of each piece's part in the file, or ""
    face_of: Indices  # for each triangle
    face_slack: Array  # how far each face may stray from its triangles: 0 if flat
    face_bounds: Array  # the box that each face stays in

    light: Mesh
    color_of: Indices  # for each light triangle
    colors: Array  # sRGB; NaN where the file gives none

    brep: NDArray[np.uint8]  # a STEP file's exact shape, in OpenCascade's binary form
    brep_place: Array  # the 4×4 matrix that brings it to where the meshes are

    def moved(self, turn: Array, scale: float, shift: Array) -> Survey:
        """Scaled, turned and shifted. Boxes stay tight only under quarter turns."""
        matrix = turn * scale
        place = np.vstack([np.column_stack([matrix, shift]), [0, 0, 0, 1]])
        return replace(
            self,
            bounds=moved_bounds(self.bounds, place),
            volume=self.volume * scale**3,
            center=matrix @ self.center + shift,
            inertia_per_kg=matrix @ self.inertia_per_kg @ matrix.T,
            fine=self.fine.moved(matrix, shift),
            face_slack=self.face_slack * scale,
            face_bounds=moved_bounds(self.face_bounds, place),
            light=self.light.moved(matrix, shift),
            brep_place=place @ self.brep_place,
        )

    def to_arrays(self) -> dict[str, Any]:
        arrays = dict(vars(self))
        for name in ("fine", "light"):
            mesh = arrays.pop(name)
            arrays |= {f"{name}_vertices": mesh.vertices, f"{name}_triangles": mesh.triangles}
        return arrays

    @classmethod
    def from_arrays(cls, arrays: dict[str, Any]) -> Survey:
        values = {name: array if array.ndim else array.item() for name, array in arrays.items()}
        for name in ("fine", "light"):
            values[name] = Mesh(arrays[f"{name}_vertices"], arrays[f"{name}_triangles"])
        return cls(**{field.name: values[field.name] for field in fields(cls)})


def is_square(turn: Array) -> bool:
    """Whether a rotation takes axes to axes, and so boxes to boxes."""
    return bool(np.abs(turn - turn.round()).max() < 1e-10)


def moved_bounds(bounds: Array, place: Array) -> Array:
    """Lowest and highest corners after a 4×4 move that takes axes to axes."""
    return np.sort(bounds @ place[:3, :3].T + place[:3, 3], axis=-2)


def labels(meshes: list[Mesh]) -> Indices:
    """For each triangle of the joined meshes, the number of the mesh that it came from."""
    return np.repeat(np.arange(len(meshes)), [*map(len, meshes)])
