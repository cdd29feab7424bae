"""Programs and files of earlier releases, kept as they were, must go on working."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest

import cadsat

RELEASE = Path(__file__).parent / "format-1"
STARTERS = sorted(RELEASE.glob("bus-*"))


def test_a_program_of_the_first_release_runs(monkeypatch, tmp_path, brief):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(RELEASE / "program.py"))
    assert (tmp_path / "exports" / "satellite.urdf").exists()


@pytest.mark.parametrize("folder", STARTERS, ids=lambda folder: folder.name)
def test_a_starter_means_what_it_did(folder):
    """`layout.json` is what that release made of it, with the figures that it found."""
    satellite, layout = cadsat.load(folder), cadsat.load_layout(folder / "layout.json")
    verification = cadsat.verify(satellite, layout)
    assert verification.valid
    assert not verification.hardware
    recorded = json.loads((folder / "layout.json").read_text())["objectives"]
    assert verification.objectives.as_dict() == pytest.approx(recorded, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("folder", STARTERS[::3], ids=lambda folder: folder.name)
def test_a_starter_is_still_solved(folder, brief):
    satellite, before = cadsat.load(folder), cadsat.load_layout(folder / "layout.json")
    after = cadsat.optimize(satellite, minimize="moi").layout
    assert np.isclose(after.objectives.moi_kg_m2, before.objectives.moi_kg_m2, rtol=0.1)
