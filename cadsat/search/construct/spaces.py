"""Maximal spaces: the empty room of the modules, as the largest boxes in it. They overlap."""

from __future__ import annotations

from cadsat.search.kernel.jit import Record, Table, inline, kernel
from cadsat.search.kernel.term import record

BOX = record(module=int, low_mm=3, high_mm=3)
# One per module: the box that its components can reach, and what a space needs to be of use.
# All sizes along an axis are multiples of `grain_mm`.
BAY = record(low_mm=3, high_mm=3, least_size_mm=3, highest_low_mm=3, lowest_high_mm=3, grain_mm=3)
TOUCH_MM = 1e-10  # an overlap this small is rounding


@inline
def meet(one: Record, other: Record) -> bool:
    for k in range(3):
        if one.low_mm[k] > other.high_mm[k] - TOUCH_MM:
            return False
        if other.low_mm[k] > one.high_mm[k] - TOUCH_MM:
            return False
    return True


@inline
def _holds(outer: Record, inner: Record) -> bool:
    for k in range(3):
        if inner.low_mm[k] < outer.low_mm[k] - TOUCH_MM:
            return False
        if inner.high_mm[k] > outer.high_mm[k] + TOUCH_MM:
            return False
    return bool(outer.module == inner.module)


@kernel
def cut(spaces: Table, count: int, box: Record, bays: Table) -> tuple[int, int]:
    """Take a box out of the first `count` spaces, and give their new number and the work done.

    Pieces for which the table has no room are dropped, which loses room but never validity.
    """
    end = count
    for index in range(count):
        space = spaces[index]
        if not meet(space, box):
            continue
        bay = bays[space.module]
        for side in range(6):
            k, above = side // 2, side % 2
            low = box.high_mm[k] if above else space.low_mm[k]
            high = space.high_mm[k] if above else box.low_mm[k]
            roomy = high - low > bay.least_size_mm[k] - TOUCH_MM
            reached = low < bay.highest_low_mm[k] + TOUCH_MM
            if roomy and reached and high > bay.lowest_high_mm[k] - TOUCH_MM and end < len(spaces):
                spaces[end] = space
                spaces[end].low_mm[k], spaces[end].high_mm[k] = low, high
                end += 1
        space.module = -1
    for index in range(count, end):
        for other in range(end):
            if other != index and _holds(spaces[other], spaces[index]):
                spaces[index].module = -1
                break
    work, count = count + (end - count) * end // 4, 0
    for index in range(end):
        if spaces[index].module >= 0:
            spaces[count] = spaces[index]
            count += 1
    return count, work
