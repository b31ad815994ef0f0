"""The side of check_exporter that touches the exporter. It runs in the sandbox."""

import gc
import math
import struct
import sys
import types
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from .. import _native
from .._model.layout import Flags, packed_strides
from .._report.report import describe_exception

MAX_NDIM = 64
_WINDOWS, _WINDOW_BYTES = 16, 1024
_MOST_COMPARED = 1 << 22  # bytes of the contents that a caller gives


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


def _view_of(held: _native.HeldAnswer) -> View | None:
    is_whole = held.outcome()[0] and not any(held.unset_fields().values())
    return View(*held.fields()) if is_whole else None


def _sample(
    held: _native.HeldAnswer, most: int = _WINDOWS * _WINDOW_BYTES
) -> dict[int, bytes] | None:
    """The items' bytes by their place in C order: all of a small view, and parts of a large one."""
    view = _view_of(held)
    if not view or not view.is_readable:
        return None
    if view.len <= most:
        return {0: held.read(0, view.len)}
    starts = ((view.len - _WINDOW_BYTES) * k // (_WINDOWS - 1) for k in range(_WINDOWS))
    return {start: held.read(start, start + _WINDOW_BYTES) for start in starts}


def describe_difference(expected: bytes, actual: bytes, start: int = 0) -> str:
    shown = 16
    pairs = enumerate(zip(expected, actual, strict=False))
    at = next((i for i, (a, b) in pairs if a != b), min(len(expected), len(actual)))
    first = at - at % shown

    def line(data: bytes) -> str:
        ending = " ..." * (len(data) > first + shown)
        return f"{'... ' * (first + start > 0)}{data[first : first + shown].hex(' ')}{ending}"

    sizes = f"; {len(actual)} bytes instead of {len(expected)}" * (len(actual) != len(expected))
    return (
        f"first at byte {start + at}{sizes}\nexpected  {line(expected)}\nactual    {line(actual)}"
    )


class Asker:
    def __init__(self, exporter: object, contents: bytes | None) -> None:
        self._exporter, self._contents = exporter, contents

    @contextmanager
    def _holding(self, flags: Flags) -> Iterator[_native.HeldAnswer]:
        held = _native.HeldAnswer(self._exporter, flags)
        try:
            yield held
        finally:
            held.release()

    def ask(self, flags: Flags) -> Answer:
        with self._holding(flags) as held:
            granted, error, has_obj = held.outcome()
            if isinstance(error, KeyboardInterrupt | SystemExit):
                raise error
            unset = tuple(name for name, is_unset in held.unset_fields().items() if is_unset)
            view = _view_of(held)
            error = error or held.release()
        text = None if error is None else describe_exception(error)
        return Answer(flags, granted, text, isinstance(error, BufferError), has_obj, unset, view)

    def reference_change(self, flags: Flags) -> int:
        """By how much each request moves the count, if it does so steadily."""
        times = 8
        for _ in range(3):
            change = int(_native.repeat(self._exporter, flags, times) / times)
            if change == 0:
                break
        return change

    def _growth(self, flags: Flags, times: int, *, collects: bool) -> tuple[int, int]:
        """In Python's memory blocks, and in malloc's bytes."""

        def usage() -> tuple[int, int]:
            if collects:
                gc.collect()
            return sys.getallocatedblocks(), _native.heap_bytes()

        before = usage()
        _native.repeat(self._exporter, flags, times - 1)
        after = usage()
        return after[0] - before[0], after[1] - before[1]

    def leak(self, flags: Flags) -> str | None:
        """Growth counts only if it goes on through ever longer rounds, unlike a cache's."""
        if isinstance(getattr(type(self._exporter), "__buffer__", None), types.FunctionType):
            return None  # Python code can keep things, but cannot lose them
        least_block, enough_bytes = 3 * struct.calcsize("P"), 1 << 26
        for times in 8, 64, 256, 1024:
            blocks, size = self._growth(flags, times, collects=times > 8)
            if blocks < times // 2 and size < times * least_block:
                return None
            if size > enough_bytes and times > 8:
                break
        if size >= times * least_block:
            return f"about {size // times} bytes"
        return f"about {max(round(blocks / times), 1)} of Python's memory blocks"

    def _read(self, flags: Flags) -> dict[int, bytes] | None:
        with self._holding(flags) as held:
            return _sample(held)

    def _change_beside(self, flags: Flags, other: Flags) -> tuple[tuple[View, View] | None, bool]:
        """How a view changes while another comes and goes, and whether the two share their buf."""
        with self._holding(flags) as held:
            before = _view_of(held)
            with self._holding(other) as second:
                beside, during = _view_of(second), _view_of(held)
            after = during if during != before else _view_of(held)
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

    def compare_with_contents(self, flags: Flags) -> str | None:
        if self._contents is None:
            return None
        with self._holding(flags) as held:
            view, parts = _view_of(held), _sample(held, _MOST_COMPARED)
        if view and view.len != len(self._contents):
            return f"being {view.len} bytes instead of {len(self._contents)}"
        for start, actual in (parts or {}).items():
            if actual != (expected := self._contents[start : start + len(actual)]):
                return describe_difference(expected, actual, start)
        return None
