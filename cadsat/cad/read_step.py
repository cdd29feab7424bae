"""Measuring and meshing a STEP file. Each solid is done once, however often it is placed."""

from __future__ import annotations

import io
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from OCP.BinTools import BinTools
from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepGProp import BRepGProp
from OCP.GeomAbs import GeomAbs_Plane
from OCP.GProp import GProp_GProps
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_SHELL, TopAbs_SOLID
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Face, TopoDS_Shape

from cadsat.cad.formats import check_triangles
from cadsat.cad.lightening import lighten
from cadsat.cad.mesh import Mesh, center_and_inertia
from cadsat.cad.step_file import Item, open_step
from cadsat.cad.survey import Survey, is_square, labels, moved_bounds
from cadsat.cad.tessellation import children, compound, matrix_of, tessellate, transformation
from cadsat.model.space import Array

DEFLECTION_MM = 0.01  # of the fine mesh; more for a solid that is over 400 mm across
_ANGLE_RAD = 0.2
_SLACK = 3  # deflections: the mesher takes its tolerance as an aim, not as a promise
_AGREEMENT = 2e-4  # sought between the mesh's inertia and the exact one
_MOST_REFINEMENTS = 3
_REFINE_PART_BELOW, _REFINE_SOLID_BELOW = 300_000, 30_000  # triangles; meshing more is slow
_SOUND = 0.05  # a solid whose mesh and exact volume differ by more is not to be trusted
_NEGLIGIBLE = 0.05  # of the solids' volume: the room that loose surfaces may span


class _Body:
    """A solid or a loose surface, with its exact measures and its mesh."""

    def __init__(self, shape: TopoDS_Shape) -> None:
        box, measures = Bnd_Box(), GProp_GProps()
        BRepBndLib.Add_s(shape, box)
        self.size_mm = np.sqrt(box.SquareExtent())
        self.is_solid = shape.ShapeType() == TopAbs_SOLID and _is_closed(shape)
        BRepGProp.VolumeProperties_s(shape, measures)
        if self.is_solid and measures.Mass() < 0:
            shape, measures = shape.Reversed(), GProp_GProps()
            BRepGProp.VolumeProperties_s(shape, measures)
        self.shape, self.volume = shape, measures.Mass()
        self.center = np.array(measures.CentreOfMass().Coord())
        tensor = np.array([measures.MatrixOfInertia().Row(row).Coord() for row in (1, 2, 3)])
        self.moments = np.diag([0, 0, 0, self.volume])  # about the centre, as `Mesh.moments`
        self.moments[:3, :3] = np.trace(tensor) / 2 * np.eye(3) - tensor

        self.refinements = -1
        self.refine()
        while self.is_solid and not self.is_sound and self.can_refine:
            self.refine()  # a wall may be thinner than the deflection
        self.is_solid = self.is_solid and self.is_sound

    @property
    def is_sound(self) -> bool:
        return bool(abs(self.mesh_moments[3, 3] - self.volume) < _SOUND * self.volume)

    @property
    def can_refine(self) -> bool:
        return self.refinements < _MOST_REFINEMENTS and len(self.mesh) < _REFINE_SOLID_BELOW

    def refine(self) -> None:
        """Mesh it with a quarter of the last mesh's error."""
        self.refinements += 1
        finer = 0.5**self.refinements
        self.deflection_mm = DEFLECTION_MM * max(1, self.size_mm / 400) * finer**2
        mesh, face_of = tessellate(self.shape, self.deflection_mm, _ANGLE_RAD * finer)
        # The mesher leaves cracks in some sound solids. Their caps count as one more face.
        self.mesh = mesh.capped() if self.is_solid and len(mesh) else mesh
        self.face_of = np.pad(face_of + 1, (0, len(self.mesh) - len(mesh)))
        self.mesh_moments = self.mesh.moments(self.center) if len(mesh) else np.zeros((4, 4))

    def faces(self) -> tuple[Array, Array]:
        """For the caps and then each face: how far it may stray from the mesh, and its box."""
        faces = [TopoDS.Face(face) for face in children(self.shape, TopAbs_FACE)]
        slack = np.zeros(len(faces) + 1)
        bounds = np.tile(self.mesh.vertices[0], (len(slack), 2, 1))
        patches = dict(zip(np.unique(self.face_of), self.mesh.split(self.face_of), strict=True))
        for number, patch in patches.items():
            bounds[number] = patch.bounds
        for number, face in enumerate(faces, 1):
            if self._may_bulge(face):
                box = Bnd_Box()
                BRepBndLib.AddOptimal_s(face, box, False, False)
                exact = np.reshape(box.Get(), (2, 3))
                if number in patches:  # the kernel's box can be loose on a trimmed face
                    slack[number] = _SLACK * self.deflection_mm
                    (low, high), reach = bounds[number], slack[number]
                    exact = exact.clip([low - reach, high], [low, high + reach])
                bounds[number] = exact
        return slack, bounds

    def _may_bulge(self, face: TopoDS_Face) -> bool:
        """In a solid, the round edge of a flat face is also that of a curved one."""
        if BRep_Tool.Surface_s(face) is None:
            return False
        return not self.is_solid or BRepAdaptor_Surface(face, False).GetType() != GeomAbs_Plane

    def light_mesh(self, part_size_mm: float) -> Mesh:
        mesh, _ = tessellate(self.shape, part_size_mm / 1500, 0.55)
        return mesh if 0 < len(mesh) < len(self.mesh) else self.mesh


@dataclass(frozen=True)
class _Placed:
    body: _Body
    place: Array  # 4×4; takes axes to axes
    color: tuple[float, ...]
    name: str

    def moved(self, mesh: Mesh) -> Mesh:
        return mesh.moved(self.place[:3, :3], self.place[:3, 3])


def read_step(path: Path, turn: Array) -> Survey:
    items, unit = open_step(path)
    turning = TopLoc_Location(transformation(turn, np.zeros(3)))
    placed = _place([replace(item, shape=item.shape.Moved(turning, False)) for item in items])
    solids = [each for each in placed if each.body.is_solid]
    volume, center, inertia = _measures(solids, exact=True)
    _refine(solids, center, inertia)

    meshes = [each.moved(each.body.mesh) for each in placed]
    bodies = dict.fromkeys(each.body for each in placed)
    faces = {body: body.faces() for body in bodies}
    first_faces = np.cumsum([0, *(len(faces[each.body][0]) for each in placed)])
    face_bounds = np.vstack([moved_bounds(faces[each.body][1], each.place) for each in placed])
    bounds = np.array([face_bounds[:, 0].min(axis=0), face_bounds[:, 1].max(axis=0)])

    coarse = {
        body: body.light_mesh(float(np.linalg.norm(np.diff(bounds, axis=0)))) for body in bodies
    }
    light = lighten([each.moved(coarse[each.body]) for each in placed])
    colors, color_of = np.unique([placed[n].color for n in light], axis=0, return_inverse=True)

    loose = [mesh for mesh, each in zip(meshes, placed, strict=True) if not each.body.is_solid]
    closed, warning = _judge(loose, volume)
    return Survey(
        unit=unit,
        solids=sum(item.shape.ShapeType() == TopAbs_SOLID for item in items),
        closed=closed,
        warning=warning,
        bounds=bounds,
        volume=volume,
        center=center,
        inertia_per_kg=inertia,
        fine=Mesh.joined(meshes),
        piece_of=labels(meshes),
        watertight=np.array([each.body.is_solid for each in placed]),
        piece_names=np.array([each.name for each in placed]),
        face_of=np.concatenate([e.body.face_of + first_faces[n] for n, e in enumerate(placed)]),
        face_slack=np.concatenate([faces[each.body][0] for each in placed]),
        face_bounds=face_bounds,
        light=Mesh.joined([*light.values()]),
        color_of=color_of[labels([*light.values()])],
        colors=np.where(colors < 0, np.nan, colors),
        brep=np.frombuffer(_brep(placed), dtype=np.uint8),
        brep_place=np.eye(4),
    )


def _is_closed(solid: TopoDS_Shape) -> bool:
    if any(True for _ in children(solid, TopAbs_EDGE)):
        return all(map(BRep_Tool.IsClosed_s, children(solid, TopAbs_SHELL)))
    mesh, _ = tessellate(solid, DEFLECTION_MM, _ANGLE_RAD)  # its faces are meshes, without edges
    return not len(mesh.open_edges())


def _place(items: list[Item]) -> list[_Placed]:
    bodies: dict[tuple[object, ...], _Body] = {}
    placed, triangles = [], 0
    for item in items:
        place = matrix_of(item.shape.Location())
        # A body at a slant is measured at that slant, or its boxes would not be tight.
        slant = np.eye(3) if is_square(place[:3, :3]) else place[:3, :3].copy()
        place[:3, :3] = (place[:3, :3] @ np.linalg.inv(slant)).round()
        bare = item.shape.Located(TopLoc_Location())
        key = (hash(bare), *slant.round(10).flat)
        if key not in bodies:
            slanting = TopLoc_Location(transformation(slant, np.zeros(3)))
            bodies[key] = _Body(bare if is_square(slant) else bare.Located(slanting, False))
        if len(bodies[key].mesh):
            placed.append(_Placed(bodies[key], place, item.color or (-1, -1, -1), item.name))
            triangles += len(bodies[key].mesh)
            check_triangles(triangles)
    check_triangles(triangles)
    return placed


def _measures(solids: list[_Placed], *, exact: bool) -> tuple[float, Array, Array]:
    """Volume, its centre and inertia per kg: by the kernel, or of the meshes."""
    if not solids:
        return 0.0, np.zeros(3), np.zeros((3, 3))
    places = np.array([each.place for each in solids])
    places[:, :, 3] = [each.place @ [*each.body.center, 1] for each in solids]
    about = places[0, :3, 3].copy()  # near the part, so that a far origin costs no digits
    places[:, :3, 3] -= about
    own = np.array([each.body.moments if exact else each.body.mesh_moments for each in solids])
    moments = (places @ own @ places.transpose(0, 2, 1)).sum(axis=0)
    center, inertia = center_and_inertia(moments)
    return float(moments[3, 3]), center + about, inertia


def _refine(solids: list[_Placed], center: Array, inertia: Array) -> None:
    """Mesh the worst solids more finely until the meshes have the exact mass properties."""
    while solids and sum(len(each.body.mesh) for each in solids) < _REFINE_PART_BELOW:
        _, mesh_center, mesh_inertia = _measures(solids, exact=False)
        moments = np.diag(inertia)
        errors = [
            np.abs((mesh_inertia - inertia) / np.sqrt(np.outer(moments, moments))).max(),
            np.linalg.norm(mesh_center - center) / np.sqrt(moments.mean()),
        ]
        blame: dict[_Body, float] = {}
        for body in (each.body for each in solids):
            blame[body] = blame.get(body, 0) + abs(body.mesh_moments[3, 3] - body.volume)
        worst = max(blame.values())
        culprits = [body for body, error in blame.items() if error > worst / 3 and body.can_refine]
        if max(errors) < _AGREEMENT or not culprits:
            return
        for body in culprits:
            body.refine()


def _judge(loose: list[Mesh], volume: float) -> tuple[bool, str]:
    """Whether the solids stand for the part, and what to warn of."""
    if not loose:
        return True, ""
    if not volume:
        return False, "the file has surfaces but no sound solid"
    sheets = Mesh.joined(loose).welded(DEFLECTION_MM)[0].sheets()  # a flat one spans no room
    spanned = sum(np.abs(sheet.cone_volumes).sum() for sheet in sheets)
    if spanned > _NEGLIGIBLE * volume:
        return False, "much of the shape is loose surfaces or faulty solids"
    return True, "some loose surfaces or faulty solids count for its size but carry no mass"


def _brep(placed: list[_Placed]) -> bytes:
    shapes = [
        each.body.shape.Moved(
            TopLoc_Location(transformation(each.place[:3, :3], each.place[:3, 3])), False
        )
        for each in placed
    ]
    stream = io.BytesIO()
    BinTools.Write_s(compound(shapes), stream)
    return stream.getvalue()
