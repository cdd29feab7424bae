import itertools

import cadquery as cq
import numpy as np
import pytest
import trimesh

from cadsat.cad.covering import MOST_BOXES
from cadsat.cad.parts import cover, load_model

pytestmark = pytest.mark.usefixtures("reads")


def boxes_of(path):
    """Lowest and highest corners, about the file's origin."""
    model = load_model(path)
    boxes = np.array([(box.low_mm, box.high_mm) for box in cover(model)]) + model.origin_mm
    assert len(boxes) <= MOST_BOXES
    return boxes


def furthest_outside_mm(boxes, points):
    return np.min([np.maximum(low - points, points - high).max(1) for low, high in boxes], 0).max()


def deepest_mm(boxes, low, high):
    return np.minimum(boxes[:, 1] - low, high - boxes[:, 0]).min(axis=1).max()


def test_a_frame_with_holes_and_screws_leaves_its_whole_bay_free(step):
    frame = cq.Workplane().box(100, 100, 120).edges("|Z").fillet(1.5)
    frame = frame.cut(cq.Workplane().box(96, 96, 120)).cut(cq.Workplane().box(83, 100, 100))
    spots = list(itertools.product((-30, 0, 30), (-40, 0, 40)))
    frame = frame.cut(cq.Workplane("YZ").pushPoints(spots).circle(9).extrude(60, both=True))
    screws = [cq.Solid.makeCylinder(1.5, 3.3, (45, 46.7, z), (0, 1, 0)) for z in (-55, 55)]
    boxes = boxes_of(step(frame.val(), *screws))
    assert deepest_mm(boxes, (-48, -48, -53.5), (48, 48, 53.5)) < 1e-6
    assert deepest_mm(boxes, (-48, -48, -60), (48, 46.7, 60)) < 1e-6
    assert deepest_mm(boxes, (-48, -48, -60), (48, 46.8, 60)) > 0.09


def test_curved_faces_and_interiors_are_covered_exactly(step):
    ring = cq.Solid.makeCylinder(40, 20).cut(cq.Solid.makeCylinder(25, 20))
    boxes = boxes_of(step(ring))
    random = np.random.default_rng(0)
    radius = np.concatenate([[25, 40] * 20_000, random.uniform(25, 40, 5000)])
    angle, z = random.uniform(0, (2 * np.pi, 20), (len(radius), 2)).T
    points = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), z])
    assert furthest_outside_mm(boxes, points) <= 1e-5
    assert deepest_mm(boxes, (-16.5, -16.5, 0), (16.5, 16.5, 20)) <= 0
    assert (boxes[:, 0, 2].min(), boxes[:, 1, 2].max()) == pytest.approx((0, 20))


def test_slanted_bars_are_covered_inside_and_out(stl):
    random = np.random.default_rng(1)
    places = [trimesh.transformations.random_rotation_matrix(random.random(3)) for _ in range(3)]
    boxes = boxes_of(stl(*(trimesh.creation.box((80, 9, 6), place) for place in places)))
    own = random.uniform(-0.7, 0.7, (5000, 3)).clip(-0.5, 0.5) * (80, 9, 6)
    assert furthest_outside_mm(boxes, np.vstack([own @ p[:3, :3].T for p in places])) <= 1e-4
    assert np.ptp(boxes, axis=1).prod(axis=1).sum() < 3 * (3 * 80 * 9 * 6)


def test_a_block_is_one_box_and_a_closed_case_is_six(step):
    block = cq.Solid.makeBox(10, 20, 30)
    assert np.allclose(boxes_of(step(block)), [[(0, 0, 0), (10, 20, 30)]])
    assert len(boxes_of(step(block.cut(cq.Solid.makeBox(8, 18, 28, (1, 1, 1)))))) == 6


def test_an_open_tray_stays_hollow_but_a_pinhole_does_not_hollow_a_block(stl):
    block = trimesh.creation.box((40, 40, 40))
    tray = trimesh.Trimesh(block.vertices, block.faces[block.face_normals[:, 2] < 0.5])
    boxes = boxes_of(stl(tray))
    assert furthest_outside_mm(boxes, trimesh.sample.sample_surface(tray, 999, seed=0)[0]) <= 0
    assert deepest_mm(boxes, (-19.99,) * 3, (19.99, 19.99, 30)) < 0
    fine = block.subdivide().subdivide()
    boxes = boxes_of(stl(trimesh.Trimesh(fine.vertices, fine.faces[1:])))
    assert furthest_outside_mm(boxes, np.zeros((1, 3))) < 0
