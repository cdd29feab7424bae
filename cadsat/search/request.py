"""What a search method is asked, and what it answers."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from numbers import Integral
from typing import Literal, get_args

from cadsat import __version__
from cadsat.model.errors import InputError
from cadsat.model.layout import OBJECTIVE_KEYS, OBJECTIVE_LABELS, Bound, Layout, SearchRecord, Trace
from cadsat.search.goal import Goal, Limits
from cadsat.search.kernel.state import MOI, Solution
from cadsat.search.paper.settings import PaperSettings

Method = Literal["joint", "paper"]
ObjectiveName = Literal["mass-difference", "moi", "poi", "com-offset"]
OBJECTIVE_NAMES: tuple[ObjectiveName, ...] = get_args(ObjectiveName)  # as in OBJECTIVE_KEYS


@dataclass(frozen=True, kw_only=True)
class Request:
    method: Method
    minimize: ObjectiveName | None  # None asks for the front and a compromise
    limits: Limits
    start: Layout | None
    seed: int
    time_limit_s: float | None
    paper: PaperSettings | None
    executor: Executor
    workers: int
    progress: Callable[[float], None]

    def __post_init__(self) -> None:
        if self.method not in get_args(Method):
            raise InputError(f'There is no method "{self.method}". Choose joint or paper.')
        if self.minimize not in (None, *OBJECTIVE_NAMES):
            raise InputError(
                f'"{self.minimize}" cannot be minimised. Choose from {", ".join(OBJECTIVE_NAMES)}.'
            )
        for key, limit in zip(OBJECTIVE_KEYS, self.limits, strict=True):
            if not limit >= 0:
                raise InputError(
                    f"{OBJECTIVE_LABELS[key][0]}: the limit must be 0 or more, not {limit}."
                )
        if self.time_limit_s is not None and not self.time_limit_s > 0:
            raise InputError(
                f"The time limit must be more than 0 seconds, not {self.time_limit_s}."
            )
        if not (isinstance(self.seed, Integral) and 0 <= int(self.seed) < 2**53):
            raise InputError(f"The seed must be a whole number from 0 to 2^53, not {self.seed}.")
        if self.paper and self.method != "paper":
            raise InputError("The settings of tabu search and MODE need --method paper.")

    @property
    def objective(self) -> int | None:
        return None if self.minimize is None else OBJECTIVE_NAMES.index(self.minimize)

    @property
    def goal(self) -> Goal:
        return Goal(MOI if self.objective is None else self.objective, self.limits)

    def record(self) -> SearchRecord:
        limits = zip(OBJECTIVE_KEYS, self.limits, strict=True)
        return SearchRecord(
            version=__version__,
            method=self.method,
            seed=int(self.seed),
            minimize=None if self.objective is None else OBJECTIVE_KEYS[self.objective],
            limits=tuple((key, limit) for key, limit in limits if math.isfinite(limit)),
        )


@dataclass(frozen=True, kw_only=True)
class Answer:
    chosen: Solution
    front: list[Solution]
    history: tuple[Trace, ...]
    interrupted: bool
    bound: Bound | None = None
