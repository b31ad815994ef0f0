"""Hypothesis strategies. Each choice is one feature of the layout, and shrinks to its absence."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeVar

try:
    from hypothesis import strategies as st
except ImportError as error:
    raise ImportError("bufcheck's strategies need Hypothesis: pip install hypothesis") from error

from ._consumer.scope import COMMON_FORMATS, Scope
from ._model.buffer import ARRAYS, Buffer
from ._model.format import cached_format
from ._model.layout import POINTER_SLOT, Layout

__all__ = ["buffers"]

Value = TypeVar("Value")

_FORMATS = (*COMMON_FORMATS, "<h", ">i", "=q", "3s", "12s", "T{i:a:B:b:}", "T{=i:a:B:b:}", "T{}")
_MOST_ITEMS = 256


class _Dimension(NamedTuple):
    """One dimension. Hypothesis can delete it in one step only while it has so few choices."""

    extent: int
    spacing: str
    turns: set[str]  # a "deeper" dimension varies faster than its place says
    suboffset: int  # in items


def _mostly(usual: Value, others: Sequence[Value], allowed: bool) -> st.SearchStrategy[Value]:
    return st.sampled_from([usual] * 2 * len(others) + [*others] if allowed else [usual])


def _dimensions(scope: Scope, max_extent: int) -> st.SearchStrategy[list[_Dimension]]:
    bends = scope.allows("strided") or scope.allows("indirect")
    spacings = ["one more", "doubled"]
    spacings += ["one byte more"] * scope.allows("unaligned")
    spacings += ["none", "one element"] * scope.allows("overlapping")
    suboffsets = st.sampled_from([-1] * 14 + [0, 1] * scope.allows("indirect"))
    turns = [{"deeper"}] + [{"reversed"}, {"reversed", "deeper"}] * scope.allows("negative")
    extents = [1, *sorted([*range(2, max_extent + 1)] * 3), *[0] * scope.allows("empty")]
    dimension = st.builds(
        _Dimension,
        st.sampled_from(extents),
        _mostly("packed", spacings, bends),
        _mostly(set[str](), turns, bends),
        st.integers(-1, 1) if scope.layouts == ["indirect"] else suboffsets,
    )
    sizes = [(ndim, ndim) for ndim in scope.ndims or ()] or [(0, 4), (1, 4), (2, 4), (2, 4)]
    return st.one_of([st.lists(dimension, min_size=low, max_size=high) for low, high in sizes])


def _unbent_unless(is_bent: bool, dimensions: list[_Dimension]) -> list[_Dimension]:
    return (
        dimensions if is_bent else [_Dimension(d.extent, "packed", set(), -1) for d in dimensions]
    )


def _strides(level: list[_Dimension], element: int, is_fortran: bool) -> list[int]:
    """For a run of dimensions that index one block."""
    order = range(len(level)) if is_fortran else reversed(range(len(level)))
    grain = element if level[-1].suboffset >= 0 else 1
    strides, packed = [0] * len(level), element
    for dim in sorted(order, key=lambda dim: "deeper" not in level[dim].turns):
        stride = {
            "packed": packed,
            "one more": packed + element,
            "doubled": 2 * packed,
            "one byte more": packed + grain,
            "none": 0,
            "one element": element,
        }[level[dim].spacing]
        strides[dim] = -stride if "reversed" in level[dim].turns else stride
        if level[dim].extent > 1:
            packed = max(packed, stride * level[dim].extent)
    return strides


def _layout(
    format: str, dimensions: list[_Dimension], is_fortran: bool, readonly: bool, misalign: int
) -> Layout:
    itemsize = cached_format(format).size
    room = max([_MOST_ITEMS, *(dimension.extent for dimension in dimensions)])
    shape: list[int] = []
    strides: list[int] = []
    level: list[_Dimension] = []
    for dimension in dimensions:
        shape.append(min(dimension.extent, room))
        room //= max(shape[-1], 1)
        level.append(dimension._replace(extent=shape[-1]))
        if dimension.suboffset >= 0 or len(shape) == len(dimensions):
            element = POINTER_SLOT if dimension.suboffset >= 0 else itemsize
            strides += _strides(level, element, is_fortran)
            level = []
    suboffsets = [d.suboffset * itemsize if d.suboffset >= 0 else -1 for d in dimensions]
    return Layout(shape, strides, suboffsets, format, itemsize, readonly, misalign)


def buffers(
    *,
    formats: Iterable[str] | str | None = None,
    ndim: Iterable[int] | int | None = None,
    layouts: Iterable[str] | str | None = None,
    without: Iterable[str] | str = (),
    max_extent: int = 5,
) -> st.SearchStrategy[Buffer]:
    """Valid buffers, which shrink towards few dimensions, few items and C order.

    The options are those of check_consumer.
    """
    if not 1 <= max_extent <= 1 << 16:
        raise ValueError(f"max_extent is from 1 to 65536, not {max_extent!r}")
    scope = Scope(formats, ndim, layouts, without)
    dimensions = _dimensions(scope, max_extent)
    if scope.allows("c") or scope.allows("fortran"):
        # With several dimensions, chance alone would seldom leave them all unbent.
        dimensions = st.builds(
            _unbent_unless, st.sampled_from([False, True, True, True]), dimensions
        )
    orders = [scope.layouts == ["fortran"], scope.layouts != ["c"]]
    candidates = st.builds(
        _layout,
        st.sampled_from(scope.formats or _FORMATS),
        dimensions,
        st.sampled_from(orders),
        _mostly(False, [True], scope.allows("readonly")),
        _mostly(0, [1, 4], scope.allows("unaligned")),
    )
    return st.builds(
        Buffer.from_layout, candidates.filter(scope.admits), arrays=st.sampled_from(ARRAYS)
    )
