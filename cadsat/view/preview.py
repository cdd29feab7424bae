"""A layout as a picture for a review slide, or in a window."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from cadsat import storage
from cadsat.model.errors import CadsatError, InputError
from cadsat.model.layout import Layout
from cadsat.model.satellite import Satellite
from cadsat.model.verification import Verification
from cadsat.view import scene, wording
from cadsat.view.camera import Camera
from cadsat.view.slide import INK, Slide

STUDIO = Path(__file__).with_name("studio.py")
SUFFIXES = (".png", ".jpg", ".jpeg", ".pdf", ".svg")
TIME_LIMIT_S = 600


class RenderError(CadsatError):
    """There is no picture, most often for want of OpenGL. Nothing else is affected."""


def render(
    satellite: Satellite,
    layout: Layout,
    verification: Verification,
    path: Path | None,
    *,
    explode: bool = False,
    show: bool = False,
) -> tuple[str, ...]:
    """Write the picture to `path`, if there is one; with `show`, open a window until it is closed.

    Returns warnings for the user.
    """
    if path and path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: a picture's name must end in one of {', '.join(SUFFIXES)}.")
    items = scene.compose(satellite, layout, verification)
    if explode:
        items = tuple(item.exploded() for item in items)
    slide = Slide(satellite, layout, verification, items, exploded=explode)
    job = _job(items, slide.camera, verification.valid)
    with tempfile.TemporaryDirectory(prefix="cadsat-") as name:
        scratch = Path(name)
        if path:
            _run_studio(job, scratch, scratch / "pixels.npz")
            with np.load(scratch / "pixels.npz") as pixels:
                slide.draw(pixels["picture"], pixels["seen"])
            with storage.staged(path.parent) as folder:
                slide.save(folder / path.name)
        if show:
            _run_studio(job | _window_lettering(slide), scratch, None)
    if missing := sorted(slide.fonts.missing):
        return (
            f"No installed font has {' '.join(missing[:8])}, so the picture gives such letters by "
            "their codes. Install one that has them (Debian, Ubuntu: fonts-noto), then delete "
            "Matplotlib's font list in its cache folder.",
        )
    return ()


def _job(items: Sequence[scene.Item], camera: Camera, valid: bool) -> dict[str, Any]:
    """The scene as built-in values and arrays, which the studio reads without cadsat."""
    shapes = {shape: n for n, shape in enumerate(dict.fromkeys(item.shape for item in items))}
    _, up, toward = camera.axes
    return {
        "shapes": [[(s.vertices_mm, s.triangles) for s in shape.surfaces] for shape in shapes],
        "items": [
            {"shape": shapes[item.shape], "transform": _transform(item), **_look(item, valid)}
            for item in items
        ],
        "camera": [camera.focus_mm + toward * camera.reach_mm, camera.focus_mm, up],
        "half_height_mm": camera.size_px[1] / 2 / camera.px_per_mm,
        "size_px": camera.size_px,
    }


def _transform(item: scene.Item) -> Any:
    return np.vstack([np.c_[item.rotation, item.position_mm], (0, 0, 0, 1)])


def _look(item: scene.Item, valid: bool) -> dict[str, Any]:
    look = scene.look(item, valid)
    return {
        "colors": [look.color or surface.color or item.color for surface in item.shape.surfaces],
        "opacity": look.opacity,
        "edge_color": look.edge_color,
        "edge_px": 1.0 if len(item.shape.surfaces[0].triangles) < 400 else 0.5,
        "solid": item.kind == "component" or not item.see_through,
    }


def _window_lettering(slide: Slide) -> dict[str, Any]:
    verification = slide.verification
    labels = [(verification.mass_properties.center_of_mass_mm, "Centre of mass")]
    labels += [(item.position_mm, slide.fonts.legible(item.name)) for item in slide.named]
    return {
        "labels": labels,
        "caption": f"{slide.fonts.legible(slide.satellite.name)}\n{wording.verdict(verification)}",
        "caption_color": INK if verification.valid else scene.FAULT_COLOR,
        "font_file": slide.fonts.fullest_file,
    }


def _run_studio(job: dict[str, Any], scratch: Path, pixels: Path | None) -> None:
    (scratch / "job").write_bytes(pickle.dumps(job))
    # -P keeps the studio's neighbours, such as `fonts`, from shadowing other packages.
    files = filter(None, (STUDIO, scratch / "job", pixels))
    try:
        done = subprocess.run(
            [sys.executable, "-P", *files],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=TIME_LIMIT_S if pixels else None,
            env=os.environ | {"PYVISTA_OFF_SCREEN": str(bool(pixels))},
        )
    except subprocess.TimeoutExpired:
        raise RenderError(f"No picture: drawing it took over {TIME_LIMIT_S} s.") from None
    # Some drivers crash on the way out, after the work is done.
    if not (pixels.exists() if pixels else done.returncode == 0):
        said = done.stderr.decode(errors="replace").strip().splitlines()
        cause = said[-1][-200:] if said and done.returncode == 1 else f"status {done.returncode}"
        advice = _opengl_advice() if pixels else "A window needs a screen with OpenGL."
        what = "picture" if pixels else "window"
        raise RenderError(f"No {what}: the renderer stopped ({cause}). {advice}")


def _opengl_advice() -> str:
    if sys.platform == "linux":
        return (
            "It needs OpenGL. On Debian or Ubuntu: apt-get install libgl1 libegl1 libosmesa6. "
            "On Fedora: dnf install mesa-libGL mesa-libEGL mesa-dri-drivers."
        )
    return "It needs OpenGL 3.2: update the graphics driver, or install Mesa."
