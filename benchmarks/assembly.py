"""Importing a large STEP assembly: a stack of boards, and perforated tiles that touch."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.commands import cost_of
from benchmarks.common import Options, header, row

_RODS_MM = [(x, y) for x in (-40, 40) for y in (-38, 38)]
_BOARDS = 4
# How many different tiles, and the holes along a side of each. Either makes about 100 MB.
_CASES = {"Every part different": (996, 5), "A few heavy parts": (45, 22)}


def run(options: Options) -> Iterator[str]:
    yield header("Assembly", "Size", "Instances", "Wall time", "Processor time", "Largest process")
    for name, (kinds, holes) in _CASES.items():
        if options.only not in name:
            continue
        kinds, holes, instances = (1, 2, 6) if options.quick else (kinds, holes, 1000)
        with tempfile.TemporaryDirectory() as scratch:
            _write(path := Path(scratch, "large.step"), kinds, holes, instances)
            arguments = ["-m", "cadsat", "import", str(path), scratch, "--density", "2.7"]
            cost = cost_of(arguments, {"CADSAT_CACHE": str(Path(scratch, "cache"))})
            yield row(
                name, f"{path.stat().st_size / 1e6:.0f} MB", instances, f"{cost.wall_s:.0f} s",
                f"{cost.processor_s:.0f} s", f"{cost.gigabytes:.1f} GB",
            )  # fmt: skip
        if options.quick:
            return


def _write(path: Path, kinds: int, holes: int, instances: int) -> None:
    import cadquery as cq

    def plate(
        side_mm: int, height_mm: float, at: list[tuple[int, int]], hole_mm: float
    ) -> cq.Shape:
        outline = cq.Wire.makeCircle(side_mm / 2, (0, 0, 0), (0, 0, 1))
        bores = [cq.Wire.makeCircle(hole_mm / 2, (x, y, 0), (0, 0, 1)) for x, y in at]
        return cq.Solid.extrudeLinear(cq.Face.makeFromWires(outline, bores), (0, 0, height_mm))

    assembly, board = cq.Assembly(name="Large"), plate(120, 1.6, _RODS_MM, 3.2)
    for number in range(_BOARDS):
        assembly.add(board, name=f"Board:{number}", loc=cq.Location((-90, 0, 17 * number)))
    grid = [(x - holes // 2, y - holes // 2) for x in range(holes) for y in range(holes)]
    tiles = [plate(36, 10, grid, 0.5 + number / 5000) for number in range(kinds)]
    for number in range(instances - _BOARDS):
        place = cq.Location((36 * (number % 6), 36 * (number // 6 % 6), 10 * (number // 36)))
        assembly.add(tiles[number % kinds], name=f"Tile {number % kinds}:{number}", loc=place)
    assembly.export(str(path))
