"""Which layouts a consumer is given, and drawing them from the kit's generator."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from operator import index
from typing import TypeVar

from .. import _native
from .._model.buffer import CHOOSY_KINDS
from .._model.format import cached_format
from .._model.layout import Layout, item_type, packed_strides
from .._report.waivers import require_known

Value = TypeVar("Value")

LAYOUTS = ("c", "fortran", "strided", "indirect")
FEATURES = ("indirect", "negative", "overlapping", "unaligned", "empty", "readonly", "far")
COMMON_FORMATS = (
    "B",
    "b",
    "H",
    "h",
    "I",
    "i",
    "L",
    "l",
    "Q",
    "q",
    "f",
    "d",
    "e",
    "?",
    "c",
    "Zf",
    "Zd",
)

# The generator's BC_LACKS_ bits. They save drawing what would only be thrown away.
_LACKS = {"indirect": 0x1, "negative": 0x2, "unaligned": 0x4}
_MOST_BYTES, _MOST_ITEMS, _MOST_MISSES = 1 << 17, 1 << 13, 5000
_PLAIN_SHAPES = (3,), (2, 3), (3, 3), (2, 3, 4)


def _listed(
    name: str, given: Iterable[Value] | Value | None, kind: type[Value]
) -> list[Value] | None:
    if given is None:
        return None
    is_one = isinstance(given, kind) or not isinstance(given, Iterable)
    values = [given] if is_one else list(given)  # type: ignore[arg-type]
    if not values:
        raise ValueError(f"{name} is empty, so no buffer could be made")
    return values  # type: ignore[return-value]


def _steps(layout: Layout) -> int:
    return math.prod(max(extent, 1) for extent in layout.shape)


class Scope:
    def __init__(
        self,
        formats: Iterable[str] | str | None,
        ndim: Iterable[int] | int | None,
        layouts: Iterable[str] | str | None,
        without: Iterable[str] | str,
    ) -> None:
        formats = _listed("formats", formats, str)
        self.formats = formats and [item_type(format, None)[0] for format in formats]
        ndims = _listed("ndim", ndim, int)
        self.ndims = ndims and sorted(set(map(index, ndims)))
        if self.ndims and not 0 <= self.ndims[0] <= self.ndims[-1] <= 64:
            raise ValueError(f"ndim is from 0 to 64, not {ndim!r}")
        self.layouts = _listed("layouts", layouts, str)
        self.without = [without] if isinstance(without, str) else list(without)
        require_known("layout", self.layouts or (), LAYOUTS)
        require_known("feature", self.without, FEATURES)
        self.accepted: dict[tuple[str, int], None] = {}

    def allows(self, name: str) -> bool:
        is_left_out = name in LAYOUTS and self.layouts is not None and name not in self.layouts
        return name not in self.without and not is_left_out

    def admits(self, layout: Layout) -> bool:
        features, kinds = layout.features, cached_format(layout.format)._kinds
        # Items that overlap in part cannot all hold plain values.
        is_jumbled = {"overlapping", "unaligned"} <= features and kinds & CHOOSY_KINDS
        return (
            not is_jumbled
            and features.isdisjoint(self.without)
            and not features.isdisjoint(self.layouts or LAYOUTS)
            and (self.formats is None or layout.format in self.formats)
            and (self.ndims is None or layout.ndim in self.ndims)
        )

    def _plain(self) -> Iterator[Layout]:
        """A consumer of one type and one ndim would refuse nearly every random draw, so these find
        out what it takes."""
        shapes = [(2,) * min(n, 4) + (1,) * (n - 4) for n in self.ndims or ()] or _PLAIN_SHAPES
        for shape in shapes:
            for format in self.formats or COMMON_FORMATS:
                layout = Layout(shape, format=format)
                yield layout
                if len(shape) > 1 and (format, len(shape)) not in self.accepted:
                    yield replace(
                        layout, strides=packed_strides(shape[::-1], layout.itemsize)[::-1]
                    )

    def _draw(self, seed: int, number: int) -> Layout | None:
        choice = hash((seed, number)) >> 8
        format = self.formats[choice % len(self.formats)] if self.formats else None
        ndim = self.ndims[(choice >> 16) % len(self.ndims)] if self.ndims else -1
        if self.accepted and number % 2:
            format, taken_ndim = list(self.accepted)[choice % len(self.accepted)]
            ndim = taken_ndim if number % 4 == 1 else ndim
        lacks = sum(bit for name, bit in _LACKS.items() if not self.allows(name))
        itemsize = -1 if format is None else cached_format(format).size
        packed = _native.draw(seed, number, lacks, itemsize, ndim)
        try:
            layout = Layout._unpack(packed, format)
            if layout.itemsize == 0 and format is None:
                layout = replace(layout, format="T{}")  # the one that real exporters give
        except ValueError:
            return None
        is_small = (
            layout.nbytes <= max(_MOST_BYTES, 16 * itemsize) and _steps(layout) <= _MOST_ITEMS
        )
        # Readers do not agree on how bit fields are packed.
        is_settled = format is not None or "bits" not in cached_format(layout.format)._kinds
        return layout if is_small and is_settled else None

    def generate(self, seed: int, cases: int) -> Iterator[Layout]:
        """Half of the draws take a format that the caller has put into `accepted`."""
        plain = filter(self.admits, self._plain())
        made = number = misses = 0
        while made < cases:
            layout = next(plain, None) if made < max(cases // 4, 20) else None
            if layout is None:
                layout, number = self._draw(seed, number), number + 1
            if layout and self.admits(layout):
                yield layout
                made, misses = made + 1, 0
            elif (misses := misses + 1) > _MOST_MISSES:
                raise ValueError("the options leave no buffer, or next to none, that can be made")
