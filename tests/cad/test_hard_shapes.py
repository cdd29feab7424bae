"""Shapes and files that OpenCascade's own figures get wrong, against closed forms."""

import gzip
import json
import zipfile
from pathlib import Path

import cadquery as cq
import numpy as np
import OCP
import pytest
import trimesh
from OCP.BRepBuilderAPI import BRepBuilderAPI_NurbsConvert

from cadsat.cad import worker
from cadsat.cad.bodies import geometry_of
from cadsat.cad.mesh import is_physical
from cadsat.cad.parts import describe, load_model, warnings_about
from cadsat.model.errors import InputError
from cadsat.model.parts import Component

pytestmark = pytest.mark.usefixtures("reads")

FILES = Path(__file__).with_name("files")
EXPECTED = json.loads((FILES / "expected.json").read_text())
FIGURES = ("size_mm", "volume_mm3", "center_of_volume_mm", "inertia_per_kg_mm2")
BOX = trimesh.creation.box((10, 20, 30))


def assert_figures(found, expected):
    for key in found.keys() & FIGURES:
        assert np.allclose(found[key], expected[key], rtol=1e-4, atol=1e-3), key


def test_a_plate_of_many_holes_is_meshed_whole(step):
    plate = cq.Workplane().rect(60, 50).rarray(4, 4, 13, 11).circle(1).extrude(2).val()
    (mesh,) = geometry_of(Component("Plate", (60, 50, 2), 1, model=load_model(step(plate)))).meshes
    assert mesh.is_watertight
    assert mesh.volume == pytest.approx((60 * 50 - 13 * 11 * np.pi) * 2, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("block-twice.step", None),
        ("board.step", None),
        ("camera-hidden-keepout.step", "view keep-out"),
        ("doubled.step", None),
        ("left-and-right.step", None),
        ("wavy-radiator.step", None),
        ("wheel-with-preview-mesh.step", None),
    ],
)
def test_the_figures_are_the_closed_forms(name, warning):
    model = load_model(FILES / name)
    assert model.closed
    assert_figures(describe(model), EXPECTED[name])
    assert [warning in each for each in warnings_about(model)] == [True] * bool(warning)


def test_overlapping_solids_are_summed_with_a_warning_and_the_merged_figures():
    model = load_model(FILES / "board-doubled-battery.step")
    assert describe(model)["volume_mm3"] == pytest.approx(88200)
    assert_figures(describe(model)["without_overlap"], EXPECTED[model.path.name])
    assert "40.8 % less" in warnings_about(model)[0]


def test_densities_give_a_warning_and_the_figures_by_mass():
    model = load_model(FILES / "boom-with-tip-mass.step")
    by_mass = describe(model)["with_densities"]
    assert by_mass["mass_kg"] == pytest.approx(8000 * 1.3e-6 + 1000 * 19.3e-6)
    assert by_mass["center_of_mass_mm"] == pytest.approx((29.242424, 0, 0), abs=1e-5)
    assert "24.24 mm" in warnings_about(model)[0]


def test_a_part_in_a_compressed_file_beside_it_does_not_vanish():
    with pytest.raises(InputError, match="other files"):
        load_model(FILES / "mount.step")


def test_a_tube_of_nurbs_faces_weighs_as_a_tube(step):
    tube = cq.Solid.makeCylinder(20, 30).cut(cq.Solid.makeCylinder(19, 30))
    facts = describe(
        load_model(step(cq.Shape.cast(BRepBuilderAPI_NurbsConvert(tube.wrapped).Shape())))
    )
    assert facts["volume_mm3"] == pytest.approx(np.pi * 39 * 30, rel=1e-4)
    assert facts["inertia_per_kg_mm2"][2][2] == pytest.approx((20**2 + 19**2) / 2, rel=1e-4)


@pytest.mark.parametrize("turn", [(0, 0, 30), (10, 20, 30)])
def test_a_slanted_part_is_given_the_setting_that_turns_it_back(step, turn):
    board = cq.Workplane().box(90, 80, 10).edges("|Z").fillet(5).val()
    path = step(board.moved(cq.Location((3, 4, 5), turn)))
    pose = describe(load_model(path))["turned_back"]
    assert "slant" in warnings_about(load_model(path))[0]
    model = load_model(
        path, yaw_deg=pose.get("model_yaw_deg", 0), rotation_deg=pose.get("model_rotation_deg")
    )
    assert model.size_mm == pytest.approx((90, 80, 10), abs=1e-3)
    assert not warnings_about(model)


def test_compressed_step_opens(step, tmp_path):
    content = step(cq.Solid.makeBox(10, 20, 30)).read_bytes()
    (tmp_path / "a.step.gz").write_bytes(gzip.compress(content))
    with zipfile.ZipFile(tmp_path / "a.stpZ", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.stp", content)
    for name in ("a.step.gz", "a.stpZ"):
        assert load_model(tmp_path / name).size_mm == (10, 20, 30)
        (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:-99])
        with pytest.raises(InputError, match="damaged or cut short"):
            load_model(tmp_path / name)


def test_loosely_written_stl_opens(tmp_path):
    binary, text = BOX.export(file_type="stl"), BOX.export(file_type="stl_ascii").encode()
    uncounted, remark = binary[:80] + bytes(4) + binary[84:], b"\nMade by some program. " * 9
    for content in (text.replace(b"end", b"end "), uncounted, binary + remark, uncounted + remark):
        (tmp_path / "a.stl").write_bytes(content)
        assert describe(load_model(tmp_path / "a.stl"))["volume_mm3"] == pytest.approx(6000)


def test_an_open_mesh_edited_within_its_box_gets_its_new_shape(stl):
    def triangles(count):
        model = load_model(stl(trimesh.Trimesh(BOX.vertices, BOX.faces[:count])))
        return len(geometry_of(Component("a", model.size_mm, 1, model=model)).meshes[0].faces)

    assert (triangles(11), triangles(10)) == (11, 10)


def test_moments_that_no_body_has_are_caught():
    box = np.array([(-1.0, -1, -1), (1, 1, 1)])
    assert is_physical(np.diag([8 / 3] * 3 + [8]), box)
    for moments in ([3, 3, 3, 9], [-1, 2, 2, 8], [9, 2, 2, 8]):
        assert not is_physical(np.diag(moments), box)


def test_an_unsupported_kernel_takes_the_blame(monkeypatch):
    assert worker.kernel_fault(ValueError()) is None
    monkeypatch.setattr(OCP, "__version__", "8.0.0")
    assert "OCP 8.0.0 is installed" in str(worker.kernel_fault(ImportError()))
