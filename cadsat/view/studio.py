"""The program that draws a scene with PyVista: `python studio.py JOB [PIXELS]`.

It runs in a process of its own, because VTK can abort when OpenGL is missing, and it imports
nothing from cadsat, so that it starts quickly. With PIXELS it saves arrays there; without, it
opens a window. `cadsat.view.preview` writes the job.
"""

from __future__ import annotations

import pickle
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pyvista as pv

CREASE_DEG = 35
OVERSAMPLING = 2
# Direction as seen from the camera (right, up, toward the viewer), and strength.
LIGHTS = (((-0.5, 0.8, 0.7), 0.75), ((0.9, 0.2, 0.5), 0.25), ((0, 0, 1), 0.2))


def main(job_path: str, pixels_path: str | None = None) -> None:
    job = pickle.loads(Path(job_path).read_bytes())
    plotter = pv.Plotter(off_screen=pixels_path is not None, lighting="none")
    plotter.set_background("white")
    for direction, strength in LIGHTS:
        light = pv.Light(position=direction, intensity=strength, light_type="camera light")
        plotter.add_light(light)
    line_scale = OVERSAMPLING if pixels_path else 1
    solids = _add_items(plotter, job, line_scale)
    plotter.camera_position = job["camera"]
    plotter.enable_parallel_projection()
    plotter.camera.parallel_scale = job["half_height_mm"]
    plotter.reset_camera_clipping_range()
    if pixels_path:
        _photograph(plotter, solids, job["size_px"], pixels_path)
    else:
        _open_window(plotter, job)


def _add_items(plotter: Any, job: dict[str, Any], line_scale: int) -> dict[Any, int]:
    """Returns the actors that hide what is behind them, each with the number of its item."""
    shapes = [[_prepared(*surface) for surface in shape] for shape in job["shapes"]]
    solids = {}
    for number, item in enumerate(job["items"], start=1):
        for (mesh, edges), color in zip(shapes[item["shape"]], item["colors"], strict=True):
            skin = _add(plotter, mesh, item["transform"], color=color, opacity=item["opacity"])
            skin.prop.lighting = item["solid"]  # shaded glass looks dirty
            if item["solid"]:
                skin.prop.interpolation = "phong"
                skin.prop.ambient, skin.prop.diffuse = 0.42, 0.82
                skin.prop.specular, skin.prop.specular_power = 0.12, 24
                solids[skin] = number
            if edges.n_points:
                width_px = item["edge_px"] * line_scale
                style = {"color": item["edge_color"], "line_width": width_px, "lighting": False}
                _add(plotter, edges, item["transform"], **style)
    return solids


def _prepared(vertices: Any, triangles: Any) -> tuple[Any, Any]:
    """A mesh that shades smoothly between its creases, and those creases as lines."""
    mesh = pv.PolyData.from_regular_faces(vertices, triangles)
    shaded = mesh.compute_normals(
        cell_normals=False, split_vertices=True, feature_angle=CREASE_DEG, consistent_normals=False
    )
    edges = mesh.extract_feature_edges(CREASE_DEG, non_manifold_edges=False, manifold_edges=False)
    return shaded, edges


def _add(plotter: Any, mesh: Any, transform: Any, **style: Any) -> Any:
    # `add_mesh` takes ten times as long, which tells with hundreds of parts.
    mapper = pv.DataSetMapper(mesh)
    mapper.scalar_visibility = False
    mapper.SetResolveCoincidentTopologyToPolygonOffset()
    actor = pv.Actor(mapper, pv.Property(**style))
    actor.user_matrix = transform
    plotter.renderer.AddActor(actor)
    return actor


def _photograph(plotter: Any, solids: dict[Any, int], size_px: Any, path: str) -> None:
    """Save the picture, and for each pixel the number of the item seen there, or 0."""
    plotter.render_window.SetMultiSamples(0)
    plotter.window_size = [OVERSAMPLING * length for length in size_px]
    picture = plotter.screenshot()
    plotter.set_background("black")
    for actor in plotter.renderer.GetActors():
        actor.SetVisibility(actor in solids)
    for actor, number in solids.items():
        actor.prop.color = (*divmod(number, 256), 0)
        actor.prop.lighting, actor.prop.opacity = False, 1.0
        actor.prop.ambient, actor.prop.diffuse = 1, 0
    plotter.render()
    code = plotter.screenshot()[::OVERSAMPLING, ::OVERSAMPLING].astype(np.int32)
    np.savez(path, picture=picture, seen=code[..., 0] * 256 + code[..., 1])


def _open_window(plotter: Any, job: dict[str, Any]) -> None:
    font = {"font_file": job["font_file"]}
    plotter.add_text(job["caption"], color=job["caption_color"], font_size=11, **font)
    plotter.camera.zoom(0.85)
    style = {"shape_color": "white", "shape_opacity": 0.8, "text_color": "black", "bold": False}
    mark = {"color": "black", "point_size": 14, "render_points_as_spheres": True}
    points, names = zip(*job["labels"], strict=True)
    plotter.add_point_labels(
        np.array(points),
        names,
        show_points=False,
        always_visible=True,
        font_size=14,
        **style,
        **font,
    )
    plotter.add_points(np.array(points[:1]), **mark)
    plotter.add_axes(color="black")
    plotter.enable_terrain_style(mouse_wheel_zooms=True)
    if any(name in plotter.render_window.GetClassName() for name in ("EGL", "OSOpenGL")):
        sys.exit("VTK found no screen")  # and would wait for ever at a window that nobody sees
    plotter.show(title="cadsat", window_size=(1280, 900))


if __name__ == "__main__":
    main(*sys.argv[1:])
