import sys
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image

from cadsat.cli import main
from cadsat.files.layout import read_layout
from cadsat.files.project import read_project
from cadsat.model.errors import InputError
from cadsat.verifier import verify
from cadsat.view import preview
from cadsat.view.canvas import Canvas
from cadsat.view.preview import RenderError, render
from cadsat.view.slide import Slide


@pytest.fixture
def written(monkeypatch):
    """The texts put on the sheet."""
    texts, text = [], Canvas.text

    def spy(canvas, at, words, *arguments, **options):
        texts.append(words)
        text(canvas, at, words, *arguments, **options)

    monkeypatch.setattr(Canvas, "text", spy)
    return texts


def red_share(path):
    """Of the picture within its frame and beside its panel."""
    red, green, blue = np.array(Image.open(path).convert("RGB"), int)[40:-40, 700:-40].T
    return ((red > 120) & (red > 3 * green) & (red > 3 * blue)).mean()


def test_parts_appear_where_the_labels_expect_them(bay, tmp_path, monkeypatch, written):
    drawn, draw = [], Slide.draw
    monkeypatch.setattr(Slide, "draw", lambda *given: (drawn.append(given), draw(*given)))
    satellite, layout = bay
    satellite = replace(satellite, name=satellite.name + "\U0010fffd")
    [warning] = render(satellite, layout, verify(*bay), tmp_path / "p.png", explode=True)
    assert "No installed font has" in warning

    [(slide, _, seen)] = drawn
    for number, item in enumerate(slide.items, start=1):
        if item.kind == "component":
            rows, columns = np.nonzero(seen == number)
            expected = np.array([slide.camera.pixel(point) for point in item.vertices_mm])
            assert (columns.min(), rows.min()) == pytest.approx(expected.min(axis=0), abs=3)
            assert (columns.max(), rows.max()) == pytest.approx(expected.max(axis=0), abs=3)
    names = {component.name for component in satellite.components}
    assert {*names, "Harness", "Field of view", "Valid: every rule holds"} <= set(written)
    assert "Mass difference" not in written
    assert red_share(tmp_path / "p.png") == 0


def test_an_invalid_layout_is_drawn_as_such(geometry, tmp_path, written):
    project, picture = geometry / "paper-12u", tmp_path / "new" / "p.png"
    arguments = ("render", project, project / "published-layout.json", "-o", picture)
    assert CliRunner().invoke(main, list(map(str, arguments))).exit_code == 1
    assert red_share(picture) > 0.01
    assert any(text.startswith("INVALID") for text in written)
    assert "MOI" not in written


def test_many_parts_get_a_key(geometry, tmp_path, written):
    satellite = read_project(geometry / "stack-27u")
    layout = read_layout(geometry / "stack-27u" / "reference-layout.json")
    assert render(satellite, layout, verify(satellite, layout), tmp_path / "p.png") == ()
    assert {component.name for component in satellite.components} <= set(written)
    badges = sum(written.count(str(number)) - 1 for number in range(1, 49))
    assert 24 < badges < 48


def test_a_crash_of_the_renderer_costs_only_the_picture(bay, tmp_path, monkeypatch):
    (tmp_path / "studio.py").write_text("import os; os._exit(139)")
    (tmp_path / "p.png").write_text("earlier")
    monkeypatch.setattr(preview, "STUDIO", tmp_path / "studio.py")
    with pytest.raises(RenderError, match="libosmesa6" if sys.platform == "linux" else "OpenGL"):
        render(*bay, verify(*bay), tmp_path / "p.png")
    assert (tmp_path / "p.png").read_text() == "earlier"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a screen")
def test_a_window_without_a_screen_is_refused(bay, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    with pytest.raises(RenderError, match=r"found no screen.*needs a screen"):
        render(*bay, verify(*bay), None, show=True)


def test_a_name_that_is_no_picture_is_refused(bay, tmp_path):
    with pytest.raises(InputError, match=r"\.png"):
        render(*bay, verify(*bay), tmp_path / "layout.json")
