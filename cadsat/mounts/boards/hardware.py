"""The rods and spacers of a stack, and the shape of a board that is given by its size."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from cadsat.cad.geometry import FINE_SIDES
from cadsat.cad.hardware import Machined
from cadsat.model.hardware import STEEL, Hardware, Prism
from cadsat.model.layout import Layout
from cadsat.model.parts import Component, Module
from cadsat.model.satellite import Satellite
from cadsat.model.space import ZERO, Box
from cadsat.model.tolerances import LENGTH_MM
from cadsat.mounts.boards.as_built import is_as_built
from cadsat.mounts.boards.board import MisfitError, board_of
from cadsat.mounts.boards.pattern import bore_mm, column, ends_mm, ring_mm, rods_mm
from cadsat.mounts.boards.stack import Level, levels

if TYPE_CHECKING:
    from trimesh import Trimesh


class SizedBoard(Machined):
    """It is weighed without a mesh, so its holes need no fine mesh, which would take seconds."""

    @cached_property
    def meshes(self) -> tuple[Trimesh, ...]:
        return self._tessellated(FINE_SIDES) if self.prisms[0].round_axis else self.light_meshes


def hardware(satellite: Satellite, module: Module, layout: Layout) -> Iterator[Hardware]:
    if not is_as_built(module, layout):
        yield from holding(module, levels(satellite, module, layout))


def holding(module: Module, stack: Sequence[Level]) -> Iterator[Hardware]:
    """Spacer 2.3 is in the second gap from the bottom, on the third rod."""
    start_mm, end_mm = ends_mm(module)
    if diameter_mm := module.rod_diameter_mm:
        names = tuple(level.name for level in stack if not level.carrier)
        for number, point_mm in enumerate(rods_mm(module), 1):
            rod = column(module, point_mm, diameter_mm, start_mm, end_mm)
            name = f"{module.name} rod {number}"
            yield Hardware(name, "rod", module.name, (rod,), material=STEEL, holds=names)
    for gap, (below, above) in enumerate(zip([None, *stack], [*stack, None], strict=True), 1):
        low_mm, high_mm = below.high_mm if below else start_mm, above.low_mm if above else end_mm
        if high_mm - low_mm > LENGTH_MM:
            holds = tuple(name for level in (below, above) if level for name in level.names)
            yield from spacers(module, low_mm, high_mm, gap, holds)
    for level in stack:
        yield from (level.carrier, *level.brackets) if level.carrier else ()


def spacers(
    module: Module, low_mm: float, high_mm: float, gap: int = 1, holds: tuple[str, ...] = ()
) -> Iterator[Hardware]:
    """One on each rod, if their diameter is given."""
    if diameter_mm := module.spacer_diameter_mm:
        for number, point_mm in enumerate(rods_mm(module), 1):
            yield Hardware(
                f"{module.name} spacer {gap}.{number}",
                "spacer",
                module.name,
                (column(module, point_mm, diameter_mm, low_mm, high_mm),),
                cuts=(column(module, point_mm, bore_mm(module), low_mm, high_mm),),
                holds=holds,
            )


def geometry(module: Module, component: Component) -> SizedBoard | None:
    """A board given by its size is solid, except around the rods and spacers. None for others."""
    if component.mount != "board" or component.model:
        return None
    try:
        board = board_of(module, component)
    except MisfitError:
        return None
    (low_mm, high_mm), top_mm = board.faces_mm, component.size_mm[2] / 2
    bores = (
        (ring_mm(module), -top_mm, low_mm),
        (bore_mm(module), low_mm, high_mm),
        (ring_mm(module), high_mm, top_mm),
    )
    cuts = tuple(
        Prism(Box((x, y, (start + end) / 2), (diameter, diameter, end - start)), "z")
        for x, y in board.holes_mm
        for diameter, start, end in bores
        if end - start > LENGTH_MM
    )
    body = Prism(Box(ZERO, component.size_mm), "z" if component.shape == "cylinder" else None)
    return SizedBoard((body,), cuts)
