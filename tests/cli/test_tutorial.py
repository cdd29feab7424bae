"""The commands of the tutorial and the README, as they are printed."""

import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from cadsat.cli import main

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")


def cadsat(*arguments):
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


def test_five_steps_lead_from_a_budget_to_a_held_layout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "geometry" / "tutorial", tmp_path / "geometry" / "tutorial")
    monkeypatch.chdir(tmp_path)
    steps = re.findall(r"```sh\n(.*?)\n```", PAGE, re.DOTALL)
    assert len(steps) == 5
    printed = ""
    for step in steps:
        if added := re.fullmatch(r"cat >> (\S+) <<'END'\n(.*)END", step, re.DOTALL):
            with Path(added[1]).open("a", encoding="utf-8") as file:
                file.write(added[2])
        else:
            printed += cadsat(*shlex.split(step)[1:]).stdout
    for line in re.search(r"```text\n(.*?)\n```", PAGE, re.DOTALL)[1].splitlines():
        assert line in printed

    read = json.loads(cadsat("check", "kite", "--json").stdout)
    rows_g = 304 + 40 + 4 * 125 + 96 + 258 + 80 + 85 + 85 + 3 * 130 + 15 + 600 + 90
    assert read["table"]["mass_kg"] == read["mass_kg"] == pytest.approx(rows_g / 1000)
    assert (len(read["components"]), read["rules"]["mounted"], read["warnings"]) == (9, True, [])
    cadsat("verify", "kite", "kite/out/layout.json")


def test_the_readmes_three_ways_in(tmp_path, monkeypatch, brief):
    """The assembly is the starter's own export, and the budget is the tutorial's."""
    page = (ROOT / "README.md").read_text(encoding="utf-8")
    code = "".join(re.findall(r"^```sh\n(.*?)^```", page, re.M | re.S))
    commands = [shlex.split(line, comments=True) for line in re.findall(r"^cadsat .*", code, re.M)]
    assert [command[1] for command in commands] == ["init", "run", "init", "check", "import", "run"]
    monkeypatch.chdir(tmp_path)
    budget = (ROOT / "geometry" / "tutorial" / "budget.csv").read_text(encoding="utf-8")
    Path("budget.csv").write_text(budget, encoding="utf-8")
    for command in commands:
        if command[1] == "import":
            shutil.copy("exports/assembly.step", "satellite.step")
            parts = json.loads(cadsat("check", "my-3u", "--json").stdout)["components"]
            rows = (f"{part['name']},{part['mass_kg']}\n" for part in parts)
            Path("masses.csv").write_text("".join(["name,mass_kg\n", *rows]), encoding="utf-8")
        cadsat(*command[1:])
    assert json.loads(Path("exports/layout.json").read_text())["objectives"]["moves"] <= 2
