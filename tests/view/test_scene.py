import itertools
from dataclasses import replace

import numpy as np
import pytest

from cadsat.model.parts import Fixed
from cadsat.model.space import Box
from cadsat.verifier import verify
from cadsat.view.scene import compose


def box_of(item):
    return Box.between(item.vertices_mm.min(axis=0), item.vertices_mm.max(axis=0))


def test_exploding_parts_components_that_touch(paper, verified):
    parts = [i for i in compose(paper, *verified("reference-layout")) if i.kind == "component"]

    def least_gap_mm(items):
        pairs = itertools.combinations(map(box_of, items), 2)
        return min(-one.shared_mm(other).min() for one, other in pairs)

    assert least_gap_mm(parts) == pytest.approx(0, abs=1e-3)
    assert least_gap_mm(part.exploded() for part in parts) > 15


def test_exactly_the_parts_at_fault_are_marked(paper, verified):
    items = compose(paper, *verified("published-layout"))
    sound = {item.name for item in items if item.kind == "component" and not item.at_fault}
    assert sound == {"Battery c", "GNSS", "Wheel y", "Magnetic torquer"}
    assert {item.name for item in items if item.kind == "fixed" and item.at_fault} == {"u11"}


def test_only_a_fixed_item_that_would_hide_the_inside_is_see_through(bay):
    satellite, layout = bay
    wings = (
        Fixed("Front wing", (100, -51, 0), (100, 2, 200)),
        Fixed("Back wing", (100, 51, 0), (100, 2, 200)),
    )
    satellite = replace(satellite, fixed=satellite.fixed + wings)
    items = compose(satellite, layout, verify(satellite, layout))
    fixed = {item.name: item.see_through for item in items if item.kind == "fixed"}
    assert fixed == {"Panel": True, "Rail": False, "Front wing": True, "Back wing": False}


def test_a_cone_opens_from_the_outer_face_by_its_angle(bay):
    [cone] = [item for item in compose(*bay, verify(*bay)) if item.kind == "cone"]
    apex_mm, *rim_mm = sorted(cone.vertices_mm.tolist(), key=lambda point: point[2])
    assert apex_mm == pytest.approx([0, 0, 100])
    x, y, z = np.subtract(rim_mm, apex_mm).T
    assert 2 * np.degrees(np.arctan2(np.hypot(x, y), z)) == pytest.approx(40)


def test_a_blocked_view_marks_its_cone(bay, moved):
    satellite, layout = bay
    for position_mm, blocked in (((0, 0, 150), True), ((0, 0, 60), False)):
        broken = moved(layout, "Récepteur 天线", position_mm)
        items = compose(satellite, broken, verify(satellite, broken))
        marked = {item.kind: item.at_fault for item in items if item.name == "Camera"}
        assert marked == {"component": True, "cone": blocked}
