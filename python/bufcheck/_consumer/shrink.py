"""Runs the kit's shrinker within the caller's options."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from .. import _native
from .._model.format import cached_format
from .._model.layout import Layout, pack
from .scope import Scope

_MOST_SECONDS = 10.0
_LONGEST_CUT = 4


class Shrunk(NamedTuple):
    layout: Layout
    trigger: int  # the traits of other layouts that would fail for the same reason
    cause: tuple[str, ...]


def _within(scope: Scope, packed: "_native.Packed") -> Layout | None:
    """The shrinker changes formats freely. Where the options forbid its choice, one of theirs with
    that size stands in."""
    with suppress(ValueError):
        layout = Layout._unpack(packed)
        for format in layout.format, *(scope.formats or ()):
            fits = cached_format(format).fits(layout.itemsize)
            if fits and scope.admits(candidate := replace(layout, format=format)):
                return candidate
    return None


def _with_shorter_formats(layout: Layout) -> Iterator[Layout]:
    """The kit keeps itemsize as it cuts a format, but a consumer may trip over one field alone."""
    text, size = layout.format, layout.itemsize
    if layout.suboffsets or size == 0 or any(stride % size for stride in layout.strides):
        return
    for cut in range(min(_LONGEST_CUT, len(text) - 1), 0, -1):
        for start in range(len(text) - cut, -1, -1):
            with suppress(ValueError):
                format = cached_format(text[:start] + text[start + cut :])
                strides = tuple(stride // size * format.size for stride in layout.strides)
                if 0 < format.size <= size:
                    yield replace(layout, format=format.text, itemsize=format.size, strides=strides)


def shrink(layout: Layout, scope: Scope, fails: Callable[[Layout], bool]) -> Shrunk:
    deadline = time.monotonic() + _MOST_SECONDS

    def still_fails(candidate: Layout | None) -> bool | None:
        if time.monotonic() > deadline:
            return None
        return candidate is not None and scope.admits(candidate) and fails(candidate)

    trigger = -1
    while True:
        packed, traits, cause = _native.shrink(
            pack(layout), lambda c: still_fails(_within(scope, c))
        )
        layout = settled = _within(scope, packed) or layout
        trigger &= traits
        while shorter := next(filter(still_fails, _with_shorter_formats(layout)), None):
            layout = shorter
        if layout == settled:
            return Shrunk(layout, trigger, tuple(text for text in cause if text != "a format"))
