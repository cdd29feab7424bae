"""assembly.stl: every part's fine mesh in its place, in mm. STL keeps no names or colours."""

from __future__ import annotations

from pathlib import Path

from trimesh import Trimesh
from trimesh.exchange.stl import export_stl

from cadsat.cad.mesh import Mesh
from cadsat.exporters.handover import Handover


def write(handover: Handover, folder: Path) -> None:
    whole = Mesh.joined(
        [
            Mesh(mesh.vertices, mesh.faces).moved(body.rotation, body.position_mm)
            for body in handover.bodies
            for mesh in body.geometry.meshes
        ]
    )
    content = export_stl(Trimesh(whole.vertices, whole.triangles, process=False))
    (folder / "assembly.stl").write_bytes(content)
