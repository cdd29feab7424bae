import json

import pytest
from click.testing import CliRunner

from cadsat.cli import main


def compare(*arguments):
    return CliRunner().invoke(main, ["compare", *map(str, arguments)], catch_exceptions=False)


def test_with_a_project_both_layouts_are_measured(geometry):
    paper = geometry / "paper-12u"
    paths = paper, paper / "published-layout.json", paper / "reference-layout.json"
    document = json.loads(compare(*paths, "--json").stdout)
    assert document["valid"] == {"before": False, "after": True}
    assert document["moved"][0]["name"] == "Star sensor"
    assert document["moved"][0]["shift_mm"] == pytest.approx([0, 0, -364])
    moi = next(each for each in document["changes"] if each["label"] == "MOI")
    assert moi["difference"] == pytest.approx(0.294893 - 0.37762, abs=1e-5)
    result = compare(*paths)
    assert result.exit_code == 0
    assert "u3 -> u6" in result.stdout
    assert "Before: INVALID" in result.stdout


def test_two_layouts_alone(geometry):
    layout = geometry / "discs-7/reference-layout.json"
    result = compare(layout, layout)
    assert "0 of 7 components moved" in result.stdout
    assert "Neither layout was verified" in result.stdout
    assert compare(layout).exit_code == 2
