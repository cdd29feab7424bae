import re
from dataclasses import replace
from pathlib import Path

import pytest

import cadsat
from cadsat.search import solve
from cadsat.view import preview

STACK = cadsat.Module("m", (0, 0, 0), (100, 100, 100), wall_mm=(2, 2, 0), mass_kg=0.1)
PARTS = cadsat.Component("a", (80, 60, 30), 0.5), cadsat.Component("b", (50, 50, 20), 0.9)
SATELLITE = cadsat.Satellite("Two parts", (STACK,), PARTS)


def overlapping(layout):
    return replace(
        layout, placements=tuple(replace(p, position_mm=(0, 0, 0)) for p in layout.placements)
    )


def flattering(layout):
    moi = 0.99 * layout.objectives.moi_kg_m2
    return replace(layout, objectives=replace(layout.objectives, moi_kg_m2=moi))


@pytest.mark.parametrize("defect", [overlapping, flattering])
def test_a_defect_in_the_search_is_loud(monkeypatch, defect, brief):
    honest = solve.to_layout
    monkeypatch.setattr(solve, "to_layout", lambda *given: defect(honest(*given)))
    with pytest.raises(cadsat.DisagreementError):
        cadsat.optimize(SATELLITE, minimize="moi")


def failing_with(error):
    def render(*_):
        raise error

    return render


def test_without_a_picture_everything_else_is_delivered(monkeypatch, tmp_path, brief):
    monkeypatch.setattr(preview, "render", failing_with(preview.RenderError("Install OSMesa.")))
    with pytest.warns(UserWarning, match="Install OSMesa"):
        files = cadsat.optimize(SATELLITE, minimize="moi").deliver(tmp_path)
    assert {"layout.json", "assembly.step", "report.html"} <= {file.name for file in files}
    assert sorted(tmp_path.iterdir()) == list(files)


def test_an_interrupted_delivery_leaves_the_earlier_one_whole(monkeypatch, tmp_path, brief):
    (tmp_path / "layout.json").write_text("earlier")
    monkeypatch.setattr(preview, "render", failing_with(KeyboardInterrupt()))
    with pytest.raises(KeyboardInterrupt):
        cadsat.optimize(SATELLITE, minimize="moi").deliver(tmp_path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize(
    "options",
    [
        {"minimize": "mass"},
        {"method": "best"},
        {"max_moi_kg_m2": float("nan")},
        {"time_limit_s": 0},
        {"seed": -1},
        {"jobs": 0},
        {"paper": cadsat.PaperSettings()},
    ],
)
def test_a_wrong_option_is_refused(options):
    with pytest.raises(cadsat.InputError):
        cadsat.optimize(SATELLITE, **options)


def test_the_examples_of_the_api_page_run(monkeypatch, tmp_path):
    page = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in cadsat.__all__ if name not in page] == []
    monkeypatch.chdir(tmp_path)
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), {})
    assert (tmp_path / "exports" / "satellite.urdf").exists()
