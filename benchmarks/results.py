"""What the comparisons measure, how that is kept, and the statistics drawn from it."""

from __future__ import annotations

import json
import math
import statistics
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

import numpy as np
from pymoo.indicators.hv import HV

from cadsat.storage import write_text

TABU, GENETIC = "Tabu search", "GA"
SWARM, NSGA, NSGA_REPAIRED, MODE = "CMOPSO", "NSGA-II", "NSGA-II with repair", "MODE"
JOINT, JOINT_FREE = "Joint search", "Joint search, free assignment"
PEERS = SWARM, NSGA, NSGA_REPAIRED

REFERENCE_KG_M2 = 0.35, 0.02  # MOI and POI; a layout beyond either adds no hypervolume

Point = Sequence[float]  # MOI, POI


def hypervolume(points: Sequence[Point]) -> float:
    """The area that the points dominate up to the reference point, in 1e-6 (kg m²)²."""
    return 1e6 * float(HV(ref_point=REFERENCE_KG_M2)(np.array(points))) if len(points) else 0.0


@dataclass(frozen=True, kw_only=True)
class Assignment:
    """One run of the first stage."""

    method: str
    seed: int
    wall_s: float
    mass_difference_kg: float
    occupancy: dict[str, float]  # by module
    history: Sequence[Sequence[float]]  # evaluations, least mass difference


@dataclass(frozen=True, kw_only=True)
class Front:
    """One run that places the components. It has no points if it found no valid layout."""

    method: str
    seed: int
    wall_s: float
    points: Sequence[Point]
    time_limit_s: float | None = None
    history: Sequence[Sequence[float]] = ()  # generation, least and mean MOI of the valid members
    progress: Sequence[Sequence[float]] = ()  # seconds, hypervolume
    disagreement_kg_m2: float = 0.0  # the most by which a point differs from the verifier's

    @property
    def least_moi_kg_m2(self) -> float:
        return min((moi for moi, _ in self.points), default=math.inf)

    @property
    def hypervolume(self) -> float:
        return hypervolume(self.points)

    @property
    def nearly_done_s(self) -> float:
        """When it reached 99 % of its own final hypervolume."""
        return _lasting(self.progress, 0.99 * self.hypervolume)


@dataclass(frozen=True, kw_only=True)
class Results:
    machine: str
    max_occupancy: float
    assignments: list[Assignment] = field(default_factory=list)
    fronts: list[Front] = field(default_factory=list)

    def save(self, path: Path) -> None:
        write_text(path, json.dumps(asdict(self)))

    @classmethod
    def load(cls, path: Path) -> Results:
        saved = json.loads(path.read_text(encoding="utf-8"))
        saved["assignments"] = [Assignment(**run) for run in saved["assignments"]]
        saved["fronts"] = [Front(**run) for run in saved["fronts"]]
        return cls(**saved)

    def assigned_by(self, method: str) -> list[Assignment]:
        """From the best run to the worst."""
        runs = [run for run in self.assignments if run.method == method]
        return sorted(runs, key=lambda run: run.mass_difference_kg)

    def ladder(self, method: str) -> list[list[Front]]:
        """A method's runs by rising time limit, and under each limit by seed."""
        runs = sorted((run for run in self.fronts if run.method == method), key=lambda r: r.seed)
        limits = sorted({run.time_limit_s or 0 for run in runs})
        return [[run for run in runs if (run.time_limit_s or 0) == limit] for limit in limits]

    def placed_by(self, method: str) -> list[Front]:
        """The runs with the longest time limit, from the most hypervolume to the least."""
        return sorted(self.ladder(method)[-1], key=lambda run: -run.hypervolume)

    def median_hypervolume(self, method: str) -> float:
        return statistics.median(run.hypervolume for run in self.placed_by(method))

    def median_wall_s(self, method: str) -> float:
        return statistics.median(run.wall_s for run in self.placed_by(method))

    def seconds_to_reach(self, method: str, target: float) -> list[float]:
        """Per seed, how long a method takes to reach a hypervolume for good; else infinite."""
        seeds = zip(*self.ladder(method), strict=True)
        return [_lasting([(run.wall_s, run.hypervolume) for run in runs], target) for runs in seeds]


def _lasting(progress: Sequence[Sequence[float]], target: float) -> float:
    """A lucky short run does not count if a longer one falls short."""
    since_s = math.inf
    for seconds, reached in reversed(progress):
        if reached < target:
            break
        since_s = seconds
    return since_s
