import json

import pytest
import trimesh
from click.testing import CliRunner

from cadsat.cli import main


@pytest.fixture
def inspect(tmp_path, monkeypatch):
    monkeypatch.setenv("CADSAT_CACHE", str(tmp_path))

    def run(mesh, *options):
        mesh.export(tmp_path / "part.stl")
        return CliRunner().invoke(main, ["inspect", str(tmp_path / "part.stl"), *options])

    return run


def test_figures_as_json_and_as_text(inspect):
    box = trimesh.creation.box((1, 2, 3)).apply_translation((1, 0, 0))
    facts = json.loads(inspect(box, "--json", "--unit", "cm").stdout)
    assert facts["size_mm"] == [10, 20, 30]
    assert facts["center_of_volume_mm"] == pytest.approx([10, 0, 0])
    assert "6000 mm³" in inspect(box, "--unit", "cm").stdout
    assert inspect(box, "--unit", "yard").exit_code == 2


def test_a_warning_stays_out_of_the_json(inspect):
    box = trimesh.creation.box((10, 20, 30))
    result = inspect(trimesh.Trimesh(box.vertices, box.faces[1:]), "--json")
    assert result.exit_code == 0
    assert json.loads(result.stdout)["watertight"] is False
    assert "not watertight" in result.stderr
