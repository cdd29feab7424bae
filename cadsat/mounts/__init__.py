"""How a module holds its components, a folder each, named as `mount` in the project file.

Its `__init__.py` declares `MOUNT`. It has whichever of these sides it needs:

- `keys.py`: `read(entry, module)` returns the module with the mount's keys, `settle(satellite)`
  the satellite once its table is read, and `problems(satellite, module)` yields what is wrong.
- `seats.py`: `seats(satellite, module, component)` yields each `Seat` that the search may use, and
  `standing(satellite, module)` the hardware that is there in every layout.
- `hardware.py`: `hardware(satellite, module, layout)` yields what holds the module's components.
- `check.py`: `check(scene, module, review)` verifies how they sit.
"""

from __future__ import annotations

import importlib
import pkgutil
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cadsat.model.hardware import Hardware
    from cadsat.model.layout import Layout
    from cadsat.model.satellite import Satellite


@dataclass(frozen=True, kw_only=True)
class Mount:
    keys: tuple[str, ...] = ()  # of [[module]], beyond those that every module has
    along_axis: bool = False  # whether its components follow one another along `axis`


@cache
def mounts() -> dict[str, Mount]:
    """By name. A folder without `MOUNT` holds what several mounts share."""
    names = sorted(found.name for found in pkgutil.iter_modules(__path__) if found.ispkg)
    packages = {name: importlib.import_module(f"{__name__}.{name}") for name in names}
    return {name: package.MOUNT for name, package in packages.items() if hasattr(package, "MOUNT")}


@cache
def hook(mount: str, side: str, function: str) -> Any:
    """That function of a mount, or None if it has none."""
    module = f"{__name__}.{mount}.{side}"
    return find_spec(module) and getattr(importlib.import_module(module), function, None)


def hardware_of(satellite: Satellite, layout: Layout) -> tuple[Hardware, ...]:
    """All that cadsat adds to a layout. It follows from the placements, so no file lists it."""
    inside = (
        piece
        for module in satellite.modules
        if (hardware := hook(module.mount, "hardware", "hardware"))
        for piece in hardware(satellite, module, layout)
    )
    if not any(component.mount == "outside" for component in satellite.components):
        return tuple(inside)
    return (*inside, *hook("outside", "hardware", "hardware")(satellite, layout))
