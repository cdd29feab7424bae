import re
from dataclasses import replace
from pathlib import Path

import pytest

import cadsat
from cadsat.search import solve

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


def test_every_layout_of_the_front_is_verified(monkeypatch, brief):
    honest = solve.solve

    def with_a_bad_member(*given):
        layouts = honest(*given)
        return layouts._replace(front=(*layouts.front, overlapping(layouts.chosen)))

    monkeypatch.setattr(solve, "solve", with_a_bad_member)
    with pytest.raises(cadsat.DisagreementError):
        cadsat.optimize(SATELLITE)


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
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), {"__name__": "__main__"})
    assert (tmp_path / "exports" / "satellite.urdf").exists()


def test_rods_through_a_fixed_item_are_the_users_to_mend():
    holes = tuple((x, y) for x in (-35.0, 35.0) for y in (-35.0, 35.0))
    bay = cadsat.Module(
        "m", (0, 0, 0), (100, 100, 100), mount="boards", holes_mm=holes, rod_diameter_mm=3
    )
    board, rib = (
        cadsat.Component("a", (90, 90, 10), 0.1, mount="board"),
        cadsat.Fixed("Rib", (35, 35, 45), (8, 8, 2)),
    )
    with pytest.raises(cadsat.NoLayoutError, match=r"(?s)Rib.*set rod_diameter_mm"):
        cadsat.optimize(cadsat.Satellite("Ribbed", (bay,), (board,), fixed=(rib,)))
