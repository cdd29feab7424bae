import numpy as np
import pytest
import trimesh

from cadsat.cad.model_geometry import ModelGeometry
from cadsat.cad.parts import describe, load_model, warnings_about
from cadsat.model.errors import InputError
from cadsat.model.mass import MassProperties, solid_box

pytestmark = pytest.mark.usefixtures("reads")


def box(size, at=(0, 0, 0), *, inside_out=False):
    mesh = trimesh.creation.box(size).apply_translation(at)
    return trimesh.Trimesh(mesh.vertices, mesh.faces[:, ::-1]) if inside_out else mesh


def assert_is(path, *boxes):
    """Each box is (1 for material or -1 for a cavity, size, centre)."""
    whole = MassProperties.total(
        solid_box(sign * np.prod(size), size).moved(at) for sign, size, at in boxes
    )
    model = load_model(path)
    facts = describe(model)
    assert (facts["unit"], facts["watertight"], warnings_about(model)) == (None, True, ())
    assert facts["volume_mm3"] == pytest.approx(whole.mass_kg)
    assert facts["center_of_volume_mm"] == pytest.approx(whole.center_of_mass_mm, abs=1e-6)
    per_kg_mm2 = np.array(whole.inertia_tensor_kg_m2) * 1e6 / whole.mass_kg
    assert np.allclose(facts["inertia_per_kg_mm2"], per_kg_mm2)
    assert all(mesh.volume > 0 for mesh in ModelGeometry(model).meshes)
    assert ModelGeometry(model).shape.Volume() == pytest.approx(whole.mass_kg)


BIG, SMALL = ((20, 30, 40), (100, 0, 0)), ((4, 6, 8), (103, 5, -7))
APART = ((4, 6, 8), (50, 20, 10))


@pytest.mark.parametrize("kind", ["stl", "stl_ascii"])
@pytest.mark.parametrize("flips", [(False, False), (True, True), (False, True)])
def test_two_bodies_whichever_way_each_faces(stl, kind, flips):
    path = stl(box(*BIG, inside_out=flips[0]), box(*APART, inside_out=flips[1]), kind=kind)
    assert_is(path, (1, *BIG), (1, *APART))
    assert describe(load_model(path))["solids"] == 2


@pytest.mark.parametrize("inside_out", [False, True])
def test_a_cavity_is_taken_away_and_an_island_in_it_added(stl, inside_out):
    island = ((2, 2, 2), SMALL[1])
    shells = box(*BIG, inside_out=inside_out), box(*SMALL, inside_out=not inside_out), box(*island)
    assert_is(stl(*shells), (1, *BIG), (-1, *SMALL), (1, *island))


def test_a_body_within_a_body_is_added_as_in_a_step_file(stl):
    ball = trimesh.creation.icosphere(1, 20)
    model = load_model(stl(ball, box((10, 10, 10))))
    facts = describe(model)
    assert facts["volume_mm3"] == pytest.approx(ball.volume + 1000)
    assert facts["as_cavities"]["volume_mm3"] == pytest.approx(ball.volume - 1000)
    assert facts["without_overlap"]["volume_mm3"] == pytest.approx(ball.volume, rel=1e-4)
    assert "As cavities, the volume is 6.6 % less" in warnings_about(model)[0]


def test_a_shell_that_would_overfill_the_envelope_is_a_cavity(stl):
    model = load_model(stl(box(*BIG), box(*SMALL)))
    assert describe(model)["volume_mm3"] == pytest.approx(24000 - 192)
    assert "taken as a cavity" in warnings_about(model)[0]


@pytest.mark.parametrize("at", [(10, 0, 0), (10, 10, 0), (10, 10, 10)])
def test_bodies_may_share_a_face_an_edge_or_a_corner(stl, at):
    cube = (10, 10, 10)
    assert_is(stl(box(cube), box(cube, at)), (1, cube, (0, 0, 0)), (1, cube, at))


def test_triangles_that_face_the_wrong_way_are_turned(stl):
    mesh = box(*BIG)
    mesh.faces[[1, 4, 9]] = mesh.faces[[1, 4, 9], ::-1]
    assert_is(stl(mesh), (1, *BIG))


def test_a_text_file_may_be_in_utf_16(stl):
    path = stl(box(*BIG), kind="stl_ascii")
    path.write_text(path.read_text(), encoding="utf-16")
    assert_is(path, (1, *BIG))


def test_a_binary_file_may_start_with_solid(stl):
    path = stl(box(*BIG))
    path.write_bytes(b"solid part".ljust(80) + path.read_bytes()[80:])
    assert_is(path, (1, *BIG))


def test_an_open_mesh_gives_its_size_and_the_envelopes_inertia(stl):
    mesh = box(*BIG)
    model = load_model(stl(trimesh.Trimesh(mesh.vertices, mesh.faces[1:]), box(*SMALL)))
    assert describe(model) == {"unit": None, "solids": 2, "watertight": False, "size_mm": BIG[0]}
    assert np.allclose(
        model.weighing(2).inertia_tensor_kg_m2, solid_box(2, BIG[0]).inertia_tensor_kg_m2
    )
    assert "not watertight" in warnings_about(model)[0]
    assert ModelGeometry(model).watertight == (True, False)


def test_a_sheet_drawn_from_both_sides_has_no_volume(stl):
    sheet = trimesh.Trimesh([(0, 0, 0), (9, 0, 0), (0, 9, 0)], [(0, 1, 2), (2, 1, 0)])
    model = load_model(stl(sheet))
    assert not model.closed
    assert min(model.size_mm) > 0


def test_the_user_gives_the_unit_and_is_warned_of_an_unlikely_size(stl):
    path = stl(box((0.1, 0.05, 0.02)))
    assert "give its unit" in warnings_about(load_model(path))[0]
    model = load_model(path, unit="m", up="+x")
    assert model.size_mm == pytest.approx((20, 50, 100))
    assert describe(model)["volume_mm3"] == pytest.approx(1e5)
    assert model.inertia_per_kg_mm2[2][2] == pytest.approx((20**2 + 50**2) / 12)
    assert not warnings_about(model)
    with pytest.raises(InputError, match="not a unit"):
        load_model(path, unit="furlong")


@pytest.mark.parametrize(
    ("number", "message"), [("nan", "not finite"), ("1e99", "not finite"), ("x", "damaged")]
)
def test_bad_numbers_are_refused(stl, number, message):
    path = stl(box(*BIG), kind="stl_ascii")
    path.write_text(path.read_text().replace("110.0", number, 1))
    with pytest.raises(InputError, match=message):
        load_model(path)
