"""Which cases a function may be given, by the caller's options."""

from collections.abc import Iterable
from operator import index
from typing import Any, TypeVar

from .. import _native
from .._model.buffer import CHOOSY_KINDS
from .._model.case import Case, features_of, overlap_of, sides_of, source_of
from .._model.format import cached_format
from .._model.fronts import FRONTS, numpy
from .._model.layout import Layout, item_type
from .._report.json_file import require_known

Value = TypeVar("Value")

LAYOUTS = ("c", "fortran", "strided", "indirect")
FEATURES = ("indirect", "negative", "overlapping", "unaligned", "empty", "readonly", "far")
COMMON_FORMATS = (*"BbHhIiLlQqfde?c", "Zf", "Zd")

# The generator's BC_LACKS_ bits. They save drawing what would only be thrown away.
_LACKS = {"indirect": 0x1, "negative": 0x2, "unaligned": 0x4}
# Any bytes are valid items of these.
_FORMATS_FOR_DATA = "B", "b", "c", "H", "i", "Q"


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


def _views(data: Any) -> list[memoryview]:
    is_several = isinstance(data, Iterable) and not isinstance(data, str)
    given = list(data) if is_several and not _native.is_exporter(data) else [data]
    if not given:
        raise ValueError("data is an empty list, so no buffer could be made")
    for thing in given:
        if not _native.is_exporter(thing):
            raise TypeError(f"data is bytes-like, or several such, not {type(thing).__name__}")
    return [memoryview(thing) for thing in given]


class Scope:
    def __init__(
        self,
        formats: Iterable[str] | str | None,
        ndim: Iterable[int] | int | None,
        layouts: Iterable[str] | str | None,
        without: Iterable[str] | str,
        *,
        via: str = "buffer",
        data: object = None,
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
        require_known("via", [via], FRONTS)
        if via == "numpy":
            numpy()
        self.via, self.front = via, FRONTS[via]
        for format in self.formats or ():
            if not self.front.can_say(Layout((), format=format)):
                raise ValueError(f"via={via!r} has no type for the format {format!r}")

        self.is_transfer = self.writes = False
        self.overlap: str | None = None
        views = [] if data is None else _views(data)
        self.data = list(dict.fromkeys(view.tobytes() for view in views))
        self.data_shapes = [(view.format, view.shape or ()) for view in views]
        self._data_sizes = set(map(len, self.data))
        usual = [*(view.format for view in views), *_FORMATS_FOR_DATA] if views else COMMON_FORMATS
        self.usual_formats = self.formats or [
            format for format in dict.fromkeys(usual) if self._can_make(format)
        ]

    def _can_make(self, format: str) -> bool:
        try:
            return self.front.can_say(Layout((), format=format))
        except ValueError:
            return False

    @property
    def lacks(self) -> int:
        lacks = sum(bit for name, bit in _LACKS.items() if not self.allows(name))
        return lacks | _LACKS["indirect"] * (self.via != "buffer")

    def allows(self, name: str) -> bool:
        is_left_out = name in LAYOUTS and self.layouts is not None and name not in self.layouts
        return name not in self.without and not is_left_out

    def _admits_side(self, layout: Layout) -> bool:
        return (
            not layout.features.isdisjoint(self.layouts or LAYOUTS)
            and (self.formats is None or layout.format in self.formats)
            and (self.ndims is None or layout.ndim in self.ndims)
            and self.front.can_say(layout)
        )

    def admits(self, case: Case) -> bool:
        sides, source, features = sides_of(case), source_of(case), features_of(case)
        kinds, overlap = cached_format(source.format)._kinds, overlap_of(case)
        # Items that overlap in part cannot all hold plain values.
        shares_bytes = "overlapping" in features or overlap is not None
        if shares_bytes and "unaligned" in features and kinds & CHOOSY_KINDS:
            return False
        # What overlapping items end up holding depends on the order of the writes.
        if self.writes and "overlapping" in sides[0].features:
            return False
        if self.data and (
            source.nbytes not in self._data_sizes
            or "overlapping" in source.features
            or (kinds & CHOOSY_KINDS and source.format not in self.usual_formats)
        ):
            return False
        if overlap is not None and self.overlap != "any" and not (self.overlap and _is_one(case)):
            return False
        return features.isdisjoint(self.without) and all(map(self._admits_side, sides))


def _is_one(case: Case) -> bool:
    dst, src = sides_of(case)
    places = [(side.strides, side.suboffsets, side.rows) for side in (dst, src)]
    return overlap_of(case) == 0 and places[0] == places[1]
