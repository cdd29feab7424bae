import itertools
import tomllib

import numpy as np
import pytest
from cadsat.examples import hardware

from cadsat.files.starter import init_project


@pytest.mark.parametrize(
    ("make", "arguments", "size_mm"),
    [
        (hardware.pc104_board, {}, (95.89, 90.17, 15.24)),
        (hardware.pc104_board, {"height_mm": 22, "shielded": True}, (95.89, 90.17, 22)),
        (hardware.battery_pack, {"layers": 1}, (95.89, 90.17, 21.37)),
        (hardware.reaction_wheel, {"diameter_mm": 64, "height_mm": 25}, (64, 64, 25)),
        (hardware.camera, {"aperture_mm": 40, "length_mm": 90}, (54, 54, 90)),
        (hardware.star_tracker, {"width_mm": 30, "length_mm": 70}, (30, 30, 70)),
        (hardware.torque_rod, {"length_mm": 70, "diameter_mm": 9}, (11, 11, 70)),
        (hardware.solar_panel, {"columns": 1, "rows": 2}, (88, 90, 2.17)),
    ],
)
def test_each_model_has_its_size_and_solids_that_do_not_overlap(make, arguments, size_mm):
    whole = make(**arguments).toCompound()
    box = whole.BoundingBox()
    assert (box.xlen, box.ylen, box.zlen, box.zmin) == pytest.approx((*size_mm, 0), abs=1e-6)
    assert whole.isValid()
    boxes = {solid: solid.BoundingBox().wrapped.Get() for solid in whole.Solids()}
    for one, other in itertools.combinations(boxes, 2):
        shared = np.minimum(boxes[one], boxes[other])[3:] - np.maximum(boxes[one], boxes[other])[:3]
        assert shared.min() < 1e-6 or one.intersect(other).Volume() < 1e-6


def test_init_builds_every_file_that_the_imager_names(tmp_path):
    written = init_project(tmp_path, example="imager-6u")
    project = tomllib.loads((tmp_path / "satellite.toml").read_text())
    named = {item["model"] for item in project["fixed"]}
    named |= {
        row.split(",")[1] for row in (tmp_path / "components.csv").read_text().splitlines()[1:]
    }
    assert {tmp_path / name for name in named if name} == set(written[2:])
    assert all(b"MANIFOLD_SOLID_BREP" in path.read_bytes() for path in written[2:])
