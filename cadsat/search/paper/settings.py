"""The settings of the paper's method, apart from the method so that they are quick to import."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any

from cadsat.model.errors import InputError


def _setting(default: float, least: float, most: float, meaning: str) -> Any:
    return field(default=default, metadata={"range": (least, most), "meaning": meaning})


@dataclass(frozen=True, kw_only=True)
class PaperSettings:
    """The defaults are the paper's."""

    neighbours: int = _setting(200, 1, 10**5, "Tabu search: neighbours per iteration.")
    tenure: int = _setting(12, 1, 10**4, "Tabu search: iterations that an assignment stays tabu.")
    iterations: int = _setting(100, 1, 10**7, "Tabu search: iterations.")
    population: int = _setting(200, 4, 10**4, "MODE: population size.")
    generations: int = _setting(5000, 1, 10**8, "MODE: generations.")
    weight: float = _setting(1.0, 0, 2, "MODE: differential weight F.")
    crossover: float = _setting(1.0, 0, 1, "MODE: crossover probability CR.")

    def __post_init__(self) -> None:
        for setting in fields(self):
            least, most = setting.metadata["range"]
            if not least <= getattr(self, setting.name) <= most:
                raise InputError(f"The paper's {setting.name} must be from {least} to {most}.")
