import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from cadsat.cli import main
from cadsat.cli.searching import NEAREST_MISS


def cadsat(*arguments):
    return CliRunner().invoke(
        main, [str(argument) for argument in arguments], catch_exceptions=False
    )


def test_run_delivers_everything(geometry, tmp_path, brief):
    project = geometry / "paper-12u" / "with-rules.toml"
    (tmp_path / NEAREST_MISS).write_text("of an earlier run")
    result = cadsat("run", project, "-o", tmp_path, "--minimize", "moi")
    assert result.exit_code == 0
    assert "lower bound" in result.output
    assert {file.name for file in tmp_path.iterdir()} == {
        *("layout.json", "front.json", "assembly.step", "assembly.stl", "assembly.glb"),
        *("mass_properties.json", "placements.csv", "assembly_table.csv"),
        *("preview.png", "report.html", ".cadsat-outputs.json"),
    }
    verified = json.loads(cadsat("verify", project, tmp_path / "layout.json", "--json").stdout)
    recorded = json.loads((tmp_path / "layout.json").read_text())
    assert verified["valid"]
    assert recorded["objectives"] == pytest.approx(verified["objectives"], rel=1e-5, abs=1e-8)


def test_a_nearest_miss_cannot_be_taken_for_a_result(geometry, tmp_path, brief):
    limits = "--max-moi", 0.0001
    result = cadsat("optimize", geometry / "discs-7", "-o", tmp_path, *limits)
    assert result.exit_code == 1
    assert [file.name for file in tmp_path.iterdir()] == [NEAREST_MISS]


def test_an_invalid_layout_is_not_exported(geometry, tmp_path):
    project = geometry / "paper-12u"
    result = cadsat("export", project, project / "published-layout.json", "-o", tmp_path)
    assert result.exit_code == 1
    assert not any(tmp_path.iterdir())


def test_the_papers_settings_can_be_changed(geometry, tmp_path):
    settings = "--method", "paper", "--population", 20, "--generations", 30
    assert cadsat("optimize", geometry / "paper-12u", "-o", tmp_path, *settings).exit_code == 0
    history = json.loads((tmp_path / "layout.json").read_text())["search"]["history"]
    assert history[-1]["evaluations"][-1] == 600


def test_a_start_from_another_satellite_is_refused(geometry, tmp_path):
    start = geometry / "discs-7" / "reference-layout.json"
    result = cadsat("optimize", geometry / "paper-12u", "-o", tmp_path, "--start", start)
    assert result.exit_code == 2
    assert "reference-layout.json" in result.output


def test_help_imports_nothing_heavy():
    script = (
        "import sys; from cadsat.cli import main; main(['--help'], standalone_mode=False);"
        "sys.exit(bool({'numpy', 'numba', 'cadquery'} & sys.modules.keys()))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0
