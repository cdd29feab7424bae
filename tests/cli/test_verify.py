import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from cadsat.cli import main


@pytest.fixture
def paper(geometry):
    return geometry / "paper-12u"


def run(*arguments):
    return CliRunner().invoke(main, [*map(str, arguments)], catch_exceptions=False)


def test_a_valid_layout_with_its_margins(paper):
    result = run("verify", paper, paper / "reference-layout.json")
    lines = [" ".join(line.split()) for line in result.stdout.splitlines()]
    assert result.exit_code == 0
    assert "occupancy u6 75.8 <= 80.0 4.2 % ok" in lines
    assert "MOI 0.294893 kg m²" in lines
    assert "Valid: every rule holds" in lines


def test_an_invalid_layout_as_json(paper):
    result = run("verify", paper, paper / "published-layout.json", "--json")
    document = json.loads(result.stdout)
    assert (result.exit_code, document["valid"]) == (1, False)
    assert document["findings"][0] == {
        "rule": "overlap",
        "names": ["OBC", "Camera"],
        "message": "OBC and Camera overlap by 56.9 mm at (165, 50, 200).",
        "point_mm": [165, 50, 200],
        "depth_mm": 56.9,
    }
    assert document["objectives"]["mass_difference_kg"] == pytest.approx(0.556922, abs=1e-6)
    assert document["mass_properties"]["mass_kg"] == pytest.approx(21.17)
    containment = next(each for each in document["margins"] if each["rule"] == "containment")
    assert (containment["margin"], containment["passed"]) == (pytest.approx(-364), False)


def test_a_layout_of_another_satellite_is_bad_input(paper, geometry):
    result = run("verify", paper, geometry / "discs-7/reference-layout.json", "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "reference-layout.json: " in result.stderr


def test_three_sigma_is_shown_and_does_not_fail_the_layout(tmp_path):
    files = {
        "satellite.toml": 'format = 1\nname = "S"\ncomponents = "parts.csv"\n'
        "[rules]\ncenter_of_mass_tolerance_mm = [2, 2, 2]\n"
        '[[module]]\nname = "u1"\ncenter_mm = [0, 0, 0]\nsize_mm = [99, 99, 99]\n',
        "parts.csv": "name,length_mm,width_mm,height_mm,mass_kg,position_sigma_mm\nA,9,9,9,1,1\n",
        "layout.json": '{"format": 1, "placements": '
        '[{"name": "A", "module": "u1", "position_mm": [0, 0, 1], "rotation_deg": [0, 0, 0]}]}',
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    result = run("verify", tmp_path, tmp_path / "layout.json")
    assert result.exit_code == 0
    assert "the centre-of-mass rule does NOT hold: margin -2.000 mm" in result.stdout
    document = json.loads(run("verify", tmp_path, tmp_path / "layout.json", "--json").stdout)
    assert document["mass_properties"]["uncertainty"]["three_sigma_margin_mm"] == [-1, -1, -2]


def test_it_does_not_wait_for_the_cad_kernel(paper):
    program = (
        "import sys; from cadsat.cli import main; main(sys.argv[1:], standalone_mode=False); "
        "print(*sys.modules)"
    )
    command = [sys.executable, "-c", program, "verify", paper, paper / "reference-layout.json"]
    imported = set(subprocess.check_output(command, text=True).splitlines()[-1].split())
    assert "fcl" in imported
    assert not imported & {"OCP", "cadquery", "trimesh", "numba"}
