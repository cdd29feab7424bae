"""The paper's figures 6 to 9, and hypervolume against time."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, PercentFormatter, StrMethodFormatter

from benchmarks.results import (
    GENETIC,
    JOINT,
    JOINT_FREE,
    MODE,
    NSGA,
    NSGA_REPAIRED,
    PEERS,
    REFERENCE_KG_M2,
    SWARM,
    TABU,
    Results,
)
from cadsat.model.space import Array
from cadsat.storage import staged

Run = TypeVar("Run")

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLORS = {
    TABU: "#0072B2",
    GENETIC: "#E69F00",
    SWARM: "#CC79A7",
    NSGA: "#E69F00",
    NSGA_REPAIRED: "#D55E00",
    MODE: "#0072B2",
    JOINT: "#000000",
    JOINT_FREE: "#009E73",
}
STYLE: dict[Any, Any] = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "grid.color": "#E8E8E8",
    "legend.frameon": False,
}
PLAIN = StrMethodFormatter("{x:,g}")


def draw(results: Results, folder: Path) -> list[Path]:
    plots = {
        "benchmark-assignment.png": _mass_difference,
        "benchmark-occupancy.png": _occupancy,
        "benchmark-fronts.png": _fronts,
        "benchmark-generations.png": _generations,
        "benchmark-time.png": _hypervolume,
    }
    with matplotlib.rc_context(STYLE), staged(folder) as scratch:
        for name, plot in plots.items():
            figure = Figure(figsize=(8, 4.2), dpi=130, layout="constrained")
            plot(figure.subplots(), results)
            figure.legend(loc="outside lower center", ncols=3)
            figure.savefig(scratch / name)
    return [folder / name for name in plots]


def _mass_difference(axes: Axes, results: Results) -> None:
    for method in (TABU, GENETIC):
        histories = [np.array(run.history).T for run in results.assigned_by(method)]
        evaluations = np.unique(np.concatenate([history[0] for history in histories]))
        evaluations = evaluations[evaluations >= max(history[0, 0] for history in histories)]
        values = [best[np.searchsorted(at, evaluations, "right") - 1] for at, best in histories]
        _spread(axes, method, evaluations, np.array(values))
    axes.set(title="Assignment: median and range over the seeds", yscale="log")
    axes.set(xlabel="Evaluations", ylabel="Least mass difference (kg)", xlim=(0, None))
    axes.set_yticks([0.02, 0.05, 0.1, 0.2, 0.5])
    axes.xaxis.set_major_formatter(PLAIN)
    axes.yaxis.set(major_formatter=PLAIN, minor_formatter=NullFormatter())


def _occupancy(axes: Axes, results: Results) -> None:
    for method, shift in ((TABU, -0.19), (GENETIC, 0.19)):
        run = _middle(results.assigned_by(method))
        places = np.arange(len(run.occupancy))
        label = f"{method}, {run.mass_difference_kg:.3f} kg"
        shares = [*run.occupancy.values()]
        bars = axes.bar(places + shift, shares, 0.36, color=COLORS[method], label=label)
        axes.bar_label(bars, fmt="{:.0%}", padding=-14, color="white", weight="bold")
        axes.set_xticks(places, [*run.occupancy])
    axes.axhline(results.max_occupancy, color="black", linestyle="--", linewidth=1, label="Limit")
    axes.set(title="Occupancy in the median run", xlabel="Module", ylim=(0, 1))
    axes.set(ylabel="Share of the stack's length")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(False, axis="x")


def _fronts(axes: Axes, results: Results) -> None:
    for method in (*PEERS, MODE, JOINT, JOINT_FREE):
        points = np.array(sorted(map(tuple, _middle(results.placed_by(method)).points)))
        moi, poi = points.reshape(-1, 2).T
        best = poi < np.minimum.accumulate([np.inf, *poi])[:-1]
        size = 4 if method in (JOINT, JOINT_FREE) else 2.5
        axes.plot(moi[best], poi[best], "o", color=COLORS[method], markersize=size, label=method)
    axes.plot(*REFERENCE_KG_M2, "+", color="grey", markersize=9)
    axes.annotate(
        "Reference point", REFERENCE_KG_M2, (-8, -3), textcoords="offset points", ha="right"
    )
    axes.set(title="Final front of the median run", xlabel="MOI (kg m²)", ylabel="POI (kg m²)")
    axes.set(xlim=(None, REFERENCE_KG_M2[0] + 0.003), ylim=(-0.001, REFERENCE_KG_M2[1] + 0.002))


def _generations(axes: Axes, results: Results) -> None:
    for method in (*PEERS, MODE):
        history = np.array(_middle(results.placed_by(method)).history).reshape(-1, 3)
        generation, best, mean = history.T
        axes.plot(generation, best, color=COLORS[method], label=method)
        axes.plot(generation, mean, color=COLORS[method], linestyle="--", linewidth=1)
    least = _middle(results.placed_by(JOINT)).least_moi_kg_m2
    axes.axhline(
        least, color=COLORS[JOINT], linestyle=":", linewidth=1, label=f"{JOINT}, at its end"
    )
    axes.set(title="Best (solid) and mean (dashed) MOI of the valid members in the median run")
    axes.set(xlabel="Generation", ylabel="MOI (kg m²)", xscale="log")
    axes.xaxis.set_major_formatter(PLAIN)


def _hypervolume(axes: Axes, results: Results) -> None:
    for method in PEERS:
        for index, run in enumerate(results.placed_by(method)):
            seconds, reached = np.array(run.progress).reshape(-1, 2).T
            label = None if index else method
            axes.plot(seconds, reached, color=COLORS[method], linewidth=1.2, label=label)
    for method in (MODE, JOINT):
        ladder = results.ladder(method)
        ends = np.array([[(run.wall_s, run.hypervolume) for run in runs] for runs in ladder])
        axes.plot(*ends.reshape(-1, 2).T, "o", color=COLORS[method], markersize=3, alpha=0.35)
        axes.plot(*np.median(ends, axis=1).T, "o-", color=COLORS[method], label=method)
    axes.set(title="Published assignment: a thin line or small dot per run, large dots for medians")
    axes.set(xlabel="Wall time (s)", ylabel="Hypervolume (10⁻⁶ kg² m⁴)", xscale="log")
    axes.xaxis.set_major_formatter(PLAIN)


def _spread(axes: Axes, method: str, x: Array, runs: Array) -> None:
    color = COLORS[method]
    axes.fill_between(x, runs.min(axis=0), runs.max(axis=0), color=color, alpha=0.18, linewidth=0)
    axes.plot(x, np.median(runs, axis=0), color=color, label=method)


def _middle(ranked: Sequence[Run]) -> Run:
    """Of an even number, the worse of the two in the middle."""
    return ranked[len(ranked) // 2]
