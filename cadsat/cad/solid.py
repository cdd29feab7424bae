"""One solid of a STEP file, meshed and measured."""

from __future__ import annotations

import numpy as np
from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Surface
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepGProp import BRepGProp
from OCP.GeomAbs import GeomAbs_Ellipse, GeomAbs_Plane, GeomAbs_Torus
from OCP.GProp import GProp_GProps
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_SHELL
from OCP.TopoDS import TopoDS, TopoDS_Face, TopoDS_Shape

from cadsat.cad.assembly import Lump
from cadsat.cad.mesh import Mesh, is_physical
from cadsat.cad.tessellation import children, exact_bounds, tessellate
from cadsat.model.space import Array

DEFLECTION_MM = 0.01  # of the fine mesh; more for a solid that is over 400 mm across
_ANGLE_RAD = 0.4
_SLACK = 3  # deflections: the mesher takes its tolerance as an aim, not as a promise
_MOST_REFINEMENTS = 3
_REFINE_BELOW = 30_000  # triangles; meshing more is slow
_SOUND = 0.05  # a larger gap between the mesh's volume and the true one means a faulty solid
_NEAR = 0.002  # a smaller gap to the kernel's moments needs no second mesh to settle


class Solid:
    """A lump with its mesh and moments. Unless it `is_sound`, it counts as loose surfaces.

    The kernel's integrals are exact on planes, cylinders and the like. On splines they can be
    wrong by any amount, so there they count only while finer meshes converge on them.
    """

    def __init__(self, lump: Lump) -> None:
        self.lump, shape = lump, lump.shape()
        BRepBndLib.Add_s(shape, box := Bnd_Box())
        self._size_mm = float(np.sqrt(box.SquareExtent()))
        self.center = np.zeros(3) if box.IsVoid() else np.reshape(box.Get(), (2, 3)).mean(axis=0)
        self.is_sound = lump.is_solid and _is_closed(shape)
        self._kernel = _kernel_moments(shape, self.center) if self.is_sound else np.zeros((4, 4))
        self.is_free_form = _is_free_form(shape)
        self._last: Array | None = None  # the moments of the mesh before this one
        self._refinements = 0
        self._boxes = {
            number: exact_bounds(face)
            for number, face in enumerate(children(shape, TopAbs_FACE), 1)
            if self._may_bulge(TopoDS.Face(face))
        }
        self._mesh(shape)
        while self.is_sound and self.can_refine and not self._is_settled:
            self.refine()  # a wall may be thinner than the deflection
        self.is_sound = self.is_sound and self._is_settled

    @property
    def moments(self) -> Array:
        """The best estimate, about `center` and as `Mesh.moments` gives them."""
        if not self.is_free_form or self._last is None:
            return self._kernel
        if self._gap(self._kernel) <= self._gap(self._last):
            return self._kernel
        return self.mesh_moments + (self.mesh_moments - self._last) / 3  # Richardson

    @property
    def volume(self) -> float:
        return float(self.moments[3, 3]) if self.is_sound else 0.0

    @property
    def error_mm3(self) -> float:
        """How far the mesh is off, as a volume."""
        return self._gap(self.moments) * self.volume

    @property
    def can_refine(self) -> bool:
        is_curved = bool(self._boxes)
        return (
            is_curved and self._refinements < _MOST_REFINEMENTS and len(self.mesh) < _REFINE_BELOW
        )

    def refine(self) -> None:
        """Mesh it with a quarter of the last mesh's error."""
        self._refinements += 1
        self._last = self.mesh_moments
        self._mesh(self.lump.shape())

    def faces(self) -> tuple[Array, Array]:
        """For the caps and then each face: how far it may stray from the mesh, and its box."""
        count = max(self.face_of.max(), *self._boxes, 0) + 1
        slack, bounds = np.zeros(count), np.tile(self.mesh.vertices[0], (count, 2, 1))
        meshed, patches = self.mesh.bounds_by(self.face_of)
        bounds[meshed] = patches
        for number, exact in self._boxes.items():
            if number in meshed:  # the kernel's box can be loose on a trimmed face
                slack[number] = _SLACK * self._deflection_mm
                (low, high), reach = bounds[number], slack[number]
                exact = exact.clip([low - reach, high], [low, high + reach])
            bounds[number] = exact
        return slack, bounds

    def light_mesh(self, part_size_mm: float) -> Mesh:
        if not self._boxes:
            return self.mesh
        mesh, _ = tessellate(self.lump.shape(), part_size_mm / 1500, 0.55)
        return mesh if 0 < len(mesh) < len(self.mesh) else self.mesh

    def _mesh(self, shape: TopoDS_Shape) -> None:
        finer = 0.5**self._refinements
        self._deflection_mm = DEFLECTION_MM * max(1, self._size_mm / 400) * finer**2
        mesh, face_of = tessellate(shape, self._deflection_mm, _ANGLE_RAD * finer)
        self.mesh, self.mesh_moments, self._caps = mesh, np.zeros((4, 4)), 0.0
        if self.is_sound and len(mesh):
            # The mesher leaves cracks in some sound solids. Their caps count as one more face.
            capped = mesh.capped()
            self._caps = capped.area / mesh.area - 1
            self.mesh = capped if capped.volume > 0 else capped.flipped()
            self.mesh_moments = self.mesh.moments(self.center)
        self.face_of = np.pad(face_of + 1, (0, len(self.mesh) - len(mesh)))

    @property
    def _is_settled(self) -> bool:
        if not (len(self.mesh) and is_physical(self.mesh_moments, self.mesh.bounds - self.center)):
            return False
        if not self.is_free_form:
            return bool(abs(self.mesh_moments[3, 3] / self._kernel[3, 3] - 1) < _SOUND)
        if self._last is None and self._gap(self._kernel) > _NEAR:
            if self.can_refine or self._caps > _SOUND:
                return False
            self._last = self.mesh_moments  # it is as fine as it will get
        is_whole = self.moments is self._kernel or self._caps < _SOUND
        return is_whole and self._gap(self.moments) < _SOUND

    def _gap(self, moments: Array) -> float:
        """Between these moments and the mesh's, as a share."""
        scale = np.sqrt(np.abs(np.diag(self.mesh_moments)))
        return float(np.abs((moments - self.mesh_moments) / np.outer(scale, scale)).max())

    def _may_bulge(self, face: TopoDS_Face) -> bool:
        """In a solid, the round edge of a flat face is also that of a curved one."""
        if BRep_Tool.Surface_s(face) is None:
            return False
        return not self.is_sound or BRepAdaptor_Surface(face, False).GetType() != GeomAbs_Plane


def _kernel_moments(shape: TopoDS_Shape, about: Array) -> Array:
    BRepGProp.VolumeProperties_s(shape, measures := GProp_GProps())
    tensor = np.array([measures.MatrixOfInertia().Row(row).Coord() for row in (1, 2, 3)])
    arm = np.append(measures.CentreOfMass().Coord() - about, 1)
    moments: Array = np.outer(arm, arm) * measures.Mass()
    moments[:3, :3] += np.trace(tensor) / 2 * np.eye(3) - tensor
    return -moments if measures.Mass() < 0 else moments


def _is_closed(solid: TopoDS_Shape) -> bool:
    if any(True for _ in children(solid, TopAbs_EDGE)):
        return all(map(BRep_Tool.IsClosed_s, children(solid, TopAbs_SHELL)))
    mesh, _ = tessellate(solid, DEFLECTION_MM, _ANGLE_RAD)  # its faces are meshes, without edges
    return not len(mesh.open_edges())


def _is_free_form(shape: TopoDS_Shape) -> bool:
    """Whether it has a face beyond planes, quadrics and tori, or an edge beyond ellipses."""
    faces = map(TopoDS.Face, children(shape, TopAbs_FACE))
    edges = map(TopoDS.Edge, children(shape, TopAbs_EDGE))
    return any(
        BRep_Tool.Surface_s(face) is None
        or BRepAdaptor_Surface(face, False).GetType().value > GeomAbs_Torus.value
        for face in faces
    ) or any(
        BRepAdaptor_Curve(edge).GetType().value > GeomAbs_Ellipse.value
        for edge in edges
        if not BRep_Tool.Degenerated_s(edge)
    )
