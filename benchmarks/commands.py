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


def _measure(command: str, folder: Path) -> tuple[float, float]:
    """Seconds, and the peak GB of the largest process (on Linux)."""
    output = [] if command == "--help" else ["-o", str(folder)]
    arguments = [sys.executable, "-m", "cadsat", *command.split(), *output]
    began = time.perf_counter()
    child = subprocess.Popen(arguments, cwd=ROOT, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise click.ClickException(f"cadsat {command} failed.")
    return time.perf_counter() - began, usage.ru_maxrss * 1024 / 1e9


def _outcome(command: str, folder: Path) -> str:
    if not (folder / "layout.json").exists():
        return ""
    layout = cadsat.load_layout(folder / "layout.json")
    found = layout.objectives
    assert found
    text = f"{found.mass_difference_kg:.6f} kg, MOI {found.moi_kg_m2:.6f}"
    text += f", POI {found.poi_kg_m2:.5f}"
    if bound := layout.bound:
        gap = 100 * (1 - bound.lower / found[bound.objective])
        text += "; proved least" if bound.proven else f"; gap {gap:.1f} %"
    if command == "run geometry/paper-12u":
        text += f"; the front is within {_excess_of_front(folder):.2f} % of all three best known"
    return text


def _excess_of_front(folder: Path) -> float:
    front = [each.objectives for each in cadsat.load_front(folder / "front.json")]
    ratios = []
    for most_kg, most_poi, best_known in BEST_KNOWN:
        within = (o for o in front if o and o.mass_difference_kg <= most_kg)
        ratios.append(min(o.moi_kg_m2 for o in within if o.poi_kg_m2 <= most_poi) / best_known)
    return 100 * (max(ratios) - 1)


@click.command()
def main() -> None:
    """Print a Markdown table. The kernels are compiled first."""
    click.echo("| `cadsat` … | Wall time | Peak memory | Result |\n| --- | ---: | ---: | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        for method in ("joint", "paper"):
            _measure(f"optimize geometry/paper-12u --method {method} --time-limit 1", Path(scratch))
        for number, command in enumerate(COMMANDS):
            folder = Path(scratch, str(number))
            seconds, gigabytes = _measure(command, folder)
            outcome = _outcome(command, folder)
            click.echo(f"| `{command}` | {seconds:.1f} s | {gigabytes:.2f} GB | {outcome} |")


if __name__ == "__main__":
    main()
