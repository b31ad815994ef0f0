"""Whether something that is done again and again uses up memory, and whether anything keeps it."""

import gc
import struct
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

from .. import _native

_LEAST_BLOCK = 3 * struct.calcsize("P")
_ENOUGH_BYTES = 1 << 26


class Growth(NamedTuple):
    """For each time: in Python's small blocks, and in malloc's bytes."""

    blocks: float
    size: float

    def __str__(self) -> str:
        if self.size >= _LEAST_BLOCK:
            return f"about {int(self.size)} bytes"
        return f"about {max(round(self.blocks), 1)} of Python's memory blocks"


def _usage(collects: bool) -> tuple[int, int]:
    if collects:
        gc.collect()
    return sys.getallocatedblocks(), _native.heap_bytes()


def steady_growth(repeat: Callable[[int], object], *, is_brief: bool = False) -> Growth | None:
    """Growth counts only if it goes on through ever longer rounds, unlike a cache's."""
    for times in (8, 64) if is_brief else (8, 64, 256, 1024):
        before = _usage(times > 8)
        repeat(times)
        after = _usage(times > 8)
        growth = Growth((after[0] - before[0]) / times, (after[1] - before[1]) / times)
        if growth.blocks < 0.5 and growth.size < _LEAST_BLOCK:
            return None
        if growth.size * times > _ENOUGH_BYTES and times > 8:
            break
    return growth


def reachable(root: object) -> Iterator[object]:
    """What Python code can get at, from the modules and from `root`."""
    seen: set[int] = set()
    frontier = [sys.modules, root]
    while frontier:
        fresh = {id(thing): thing for thing in frontier if id(thing) not in seen}
        seen.update(fresh)
        yield from fresh.values()
        frontier = gc.get_referents(*fresh.values())


def _weigh(root: object) -> tuple[int, int]:
    objects = size = 0
    for thing in reachable(root):
        objects += 1
        with suppress(Exception):
            size += sys.getsizeof(thing)
    return objects, size


def is_kept(repeat: Callable[[int], object], growth: Growth, root: object) -> bool:
    """Whether Python objects that can still be reached grow about as fast."""
    times = 64
    before = _weigh(root)
    repeat(times)
    gc.collect()
    objects, size = (b - a for a, b in zip(before, _weigh(root), strict=True))
    if growth.size >= _LEAST_BLOCK:
        return size >= growth.size * times / 2
    return objects >= times / 2
