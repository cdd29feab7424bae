"""Wall time and memory of whole commands, as a user meets them: `python -m benchmarks.commands`."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import click

import cadsat

ROOT = Path(__file__).parents[1]
# (most mass difference, most POI, best known MOI) of paper-12u
BEST_KNOWN = ((9, 9, 0.279689), (0.535, 0.001, 0.294893), (0.1, 0.001, 0.312220))
COMMANDS = (
    "--help",
    "run geometry/paper-12u",
    "run geometry/paper-12u --method paper",
    "optimize geometry/paper-12u --minimize mass-difference --time-limit 10",
    "optimize geometry/paper-12u --minimize moi",
    "run geometry/paper-12u/with-rules.toml",
    "run geometry/stack-180 --minimize moi --max-mass-difference 0.5 --time-limit 60",
    "export geometry/paper-12u geometry/paper-12u/reference-layout.json",
    "export geometry/stack-27u geometry/stack-27u/reference-layout.json",
    "export geometry/stack-180 geometry/stack-180/reference-layout.json",
)


def _measure(arguments: list[str]) -> tuple[float, float]:
    """Seconds, and the peak GB of the largest process (on Linux)."""
    began = time.perf_counter()
    child = subprocess.Popen(
        [sys.executable, "-m", "cadsat", *arguments], cwd=ROOT, stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise click.ClickException(f"cadsat {' '.join(arguments)} failed.")
    return time.perf_counter() - began, usage.ru_maxrss * 1024 / 1e9


def _outcome(command: str, folder: Path) -> str:
    if not (folder / "layout.json").exists():
        return ""
    layout = cadsat.load_layout(folder / "layout.json")
    assert layout.objectives
    found = layout.objectives
    text = (
        f"{found.mass_difference_kg:.6f} kg, MOI {found.moi_kg_m2:.6f}, POI {found.poi_kg_m2:.5f}"
    )
    if bound := layout.bound:
        gap = 100 * (1 - bound.lower / found[bound.objective])
        text += "; proved least" if bound.proven else f"; {gap:.1f} % above the bound"
    if command == "run geometry/paper-12u":
        front = [member.objectives for member in cadsat.load_front(folder / "front.json")]
        excesses = (
            min(
                o.moi_kg_m2
                for o in front
                if o and o.mass_difference_kg <= kg and o.poi_kg_m2 <= poi
            )
            / moi
            - 1
            for kg, poi, moi in BEST_KNOWN
        )
        text += f"; the front is within {100 * max(excesses):.2f} % of all three best known"
    return text


@click.command()
def main() -> None:
    """Print a Markdown table. The kernels are compiled first."""
    click.echo("| `cadsat` … | Wall time | Peak memory | Result |\n| --- | ---: | ---: | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        for method in ("joint", "paper"):
            _measure(
                [
                    "optimize",
                    "geometry/paper-12u",
                    "--method",
                    method,
                    "--time-limit",
                    "1",
                    "-o",
                    scratch,
                ]
            )
        for number, command in enumerate(COMMANDS):
            folder = Path(scratch, str(number))
            seconds, gigabytes = _measure(
                [*command.split(), "-o", str(folder)][: 1 if command == "--help" else None]
            )
            click.echo(
                f"| `{command}` | {seconds:.2f} s | {gigabytes:.2f} GB | {_outcome(command, folder)} |"
            )


if __name__ == "__main__":
    main()
