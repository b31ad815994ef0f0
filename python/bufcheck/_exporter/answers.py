"""The side of check_exporter that touches the exporter. It runs in the sandbox."""

import math
import types
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from .. import _native
from .._model.difference import describe_difference
from .._model.layout import Flags, packed_strides
from .._report.report import describe_exception
from .._run.growth import steady_growth

MAX_NDIM = 64
_WINDOWS, _WINDOW_BYTES = 16, 1024
COMPARED_AT_ONCE = 1 << 22  # bytes of the contents that a caller gives


class View(NamedTuple):
    """A Py_buffer's fields, with None for NULL."""

    buf: int
    len: int
    itemsize: int
    readonly: bool
    ndim: int
    format: bytes | None
    shape: tuple[int, ...] | None
    strides: tuple[int, ...] | None
    suboffsets: tuple[int, ...] | None

    def __str__(self) -> str:
        shown = self._asdict() | {"format": self.format and self.format.decode(errors="replace")}
        del shown["buf"]
        return ", ".join(f"{k} {'NULL' if v is None else repr(v)}" for k, v in shown.items())

    @property
    def is_indirect(self) -> bool:
        return max(self.suboffsets or [-1]) >= 0

    @property
    def is_readable(self) -> bool:
        """Whether the fields agree well enough to say where the items are."""
        if self.len < 0 or (self.len > 0 and not self.buf):
            return False
        if self.shape is None:
            return not self.strides and not self.is_indirect
        return (
            0 <= self.ndim <= MAX_NDIM
            and min((self.itemsize, *self.shape)) >= 0
            and self.len == math.prod(self.shape) * self.itemsize
            and (self.strides is not None or not self.is_indirect)
        )

    def ruling(self, flags: Flags, *, readonly: bool = False) -> tuple[bool | None, str]:
        """Whether the oracle grants the request for this memory (None: either), and why not."""
        shape, itemsize = self.shape, self.itemsize
        if shape is None:
            shape, itemsize = (self.len,), 1
        strides = self.strides or packed_strides(shape, itemsize)
        suboffsets = self.suboffsets if self.is_indirect else None
        try:
            return _native.ruling(
                (shape, strides, suboffsets, b"B", itemsize, readonly, 0, 0, 1), flags
            )
        except ValueError as flaw:
            return None, str(flaw)


class Answer(NamedTuple):
    flags: Flags
    granted: bool
    error: str | None  # the exception that was set
    is_buffer_error: bool
    has_obj: bool
    unset: tuple[str, ...]
    view: View | None


class Comparison(NamedTuple):
    """What shows when a second view is out beside a first."""

    same_memory: bool = False
    changed: tuple[View, View] | None = None  # one of the two, before and after
    difference: str | None = None


def view_of(held: _native.HeldAnswer) -> View | None:
    is_whole = held.outcome()[0] and not any(held.unset_fields().values())
    return View(*held.fields()) if is_whole else None


def sample(held: _native.HeldAnswer) -> dict[int, bytes] | None:
    """The items' bytes by their place in C order: all of a small view, and parts of a large one."""
    view = view_of(held)
    if not view or not view.is_readable:
        return None
    if view.len <= _WINDOWS * _WINDOW_BYTES:
        return {0: held.read(0, view.len)}
    starts = ((view.len - _WINDOW_BYTES) * k // (_WINDOWS - 1) for k in range(_WINDOWS))
    return {start: held.read(start, start + _WINDOW_BYTES) for start in starts}


class Asker:
    def __init__(self, exporter: object, contents: bytes | None) -> None:
        self.exporter, self._contents = exporter, contents

    @contextmanager
    def holding(self, flags: Flags) -> Iterator[_native.HeldAnswer]:
        held = _native.HeldAnswer(self.exporter, flags)
        try:
            yield held
        finally:
            held.release()

    def ask(self, flags: Flags) -> Answer:
        with self.holding(flags) as held:
            granted, error, has_obj = held.outcome()
            if isinstance(error, KeyboardInterrupt | SystemExit):
                raise error
            unset = tuple(name for name, is_unset in held.unset_fields().items() if is_unset)
            view = view_of(held)
            error = error or held.release()
        text = None if error is None else describe_exception(error)
        return Answer(flags, granted, text, isinstance(error, BufferError), has_obj, unset, view)

    def reference_change(self, flags: Flags, releases_copy: bool) -> int:
        """By how much each request moves the count, if it does so steadily."""
        times = 8
        for _ in range(3):
            change = int(_native.repeat(self.exporter, flags, times, releases_copy) / times)
            if change == 0:
                break
        return change

    def error_in_releasing_copy(self, flags: Flags) -> str | None:
        error = _native.HeldAnswer(self.exporter, flags).release(True)
        return None if error is None else describe_exception(error)

    def leak(self, flags: Flags, releases_copy: bool) -> str | None:
        if isinstance(getattr(type(self.exporter), "__buffer__", None), types.FunctionType):
            return None  # Python code can keep things, but cannot lose them
        growth = steady_growth(lambda n: _native.repeat(self.exporter, flags, n - 1, releases_copy))
        return str(growth) if growth else None

    def _read(self, flags: Flags) -> dict[int, bytes] | None:
        with self.holding(flags) as held:
            return sample(held)

    def _change_beside(self, flags: Flags, other: Flags) -> tuple[tuple[View, View] | None, bool]:
        """How a view changes while another comes and goes, and whether the two share their buf."""
        with self.holding(flags) as held:
            before = view_of(held)
            with self.holding(other) as second:
                beside, during = view_of(second), view_of(held)
            after = during if during != before else view_of(held)
        change = (before, after) if before and after and before != after else None
        return change, bool(before and beside and before.buf == beside.buf)

    def compare(self, reference: Flags, flags: Flags, must_be_a_copy: bool) -> Comparison:
        changed, same_memory = self._change_beside(reference, flags)
        changed = changed or self._change_beside(flags, reference)[0]
        # Reading memory as what it is not could run off its end.
        if changed or (same_memory and must_be_a_copy):
            return Comparison(same_memory, changed)
        expected, actual = self._read(reference), self._read(flags)
        if not expected or not actual or expected.keys() != actual.keys() or expected == actual:
            return Comparison(same_memory)
        if self._read(reference) != expected:  # the contents move on by themselves
            return Comparison(same_memory)
        start = next(start for start in expected if expected[start] != actual[start])
        return Comparison(
            same_memory, None, describe_difference(expected[start], actual[start], start)
        )

    def compare_with_contents(self, flags: Flags, start: int) -> str | None:
        """One part of them, so that no size looks like a hang."""
        assert self._contents is not None
        with self.holding(flags) as held:
            view = view_of(held)
            if not view or not view.is_readable:
                return None
            if view.len != len(self._contents):
                return f"being {view.len} bytes instead of {len(self._contents)}"
            actual = held.read(start, min(start + COMPARED_AT_ONCE, view.len))
        expected = self._contents[start : start + len(actual)]
        return None if actual == expected else describe_difference(expected, actual, start)
