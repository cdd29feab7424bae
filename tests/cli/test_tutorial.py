"""The tutorial's commands, as they are printed."""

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
