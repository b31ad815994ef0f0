"""What a careful user would write without the kit: Hypothesis draws NumPy arrays and slices, and
each routine is compared with NumPy.

Hypothesis draws the same examples whichever fault is planted, so they are drawn and timed once,
and then tried on each fault.
"""

import contextlib
import ctypes
import math
import operator
import os
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, NamedTuple

import hypothesis
import numpy as np
from catalogue import ADAPTER, ROOT
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

FULL_RO = 0x11C
DTYPES = ["u1", "i2", "i4", "f8", "c16", "S3", "S12"]
PATTERN = (np.arange(1 << 22) % 251).astype("u1")
Array = np.ndarray[Any, Any]
Order = Literal["C", "F", "A"]


class Example(NamedTuple):
    dtype: str
    shape: tuple[int, ...]
    axes: list[int]
    index: Any
    order: Order

    def array(self, first: int) -> Array:
        size = math.prod(self.shape) * np.dtype(self.dtype).itemsize
        base = PATTERN[first : first + size].copy().view(self.dtype)
        sliced = base.reshape(self.shape).transpose(self.axes)[self.index]
        return sliced if isinstance(sliced, np.ndarray) else np.array(sliced, self.dtype)


@st.composite
def examples(draw: st.DrawFn) -> Example:
    shape = draw(arrays.array_shapes(min_dims=0, max_dims=4, min_side=0, max_side=20))
    axes = draw(st.permutations(range(len(shape))))
    index = draw(arrays.basic_indices(tuple(shape[axis] for axis in axes), allow_newaxis=True))
    orders: list[Order] = ["C", "F", "A"]
    return Example(draw(st.sampled_from(DTYPES)), shape, axes, index, draw(st.sampled_from(orders)))


POINTER, SIZE, ORDER, INT = ctypes.c_void_p, ctypes.c_ssize_t, ctypes.c_char, ctypes.c_int


class Adapter(ctypes.Structure):
    _fields_ = (
        ("abi", ctypes.c_uint),
        ("name", ctypes.c_char_p),
        ("lacks", ctypes.c_uint),
        ("promises", ctypes.c_uint),
        ("get_pointer", ctypes.CFUNCTYPE(POINTER, POINTER, POINTER)),
        ("is_contiguous", ctypes.CFUNCTYPE(INT, POINTER, ORDER)),
        ("to_contiguous", ctypes.CFUNCTYPE(INT, POINTER, POINTER, SIZE, ORDER)),
        ("from_contiguous", ctypes.CFUNCTYPE(INT, POINTER, POINTER, SIZE, ORDER)),
        ("copy", ctypes.CFUNCTYPE(INT, POINTER, POINTER)),
        ("fill_contiguous_strides", POINTER),
        ("size_from_format", ctypes.CFUNCTYPE(SIZE, ctypes.c_char_p)),
    )


def build(library: Path, folder: Path) -> Path:
    shared = folder / "catalogue.so"
    flags = ["-O1", "-shared", "-fPIC", f"-I{ROOT / 'include'}"]
    subprocess.run(["cc", *flags, ADAPTER, library, "-lm", "-o", shared], check=True)
    return shared


def load(shared: Path, fault: str) -> Adapter:
    os.environ["BUFCHECK_FAULT"] = fault
    entry = ctypes.CDLL(str(shared)).bufcheck_adapter
    entry.restype = ctypes.POINTER(Adapter)
    adapter: Adapter = entry().contents
    return adapter


def holds(adapter: Adapter, example: Example) -> bool:
    with contextlib.ExitStack() as views:

        def view(array: Array) -> ctypes.Array[ctypes.c_void_p]:
            buffer = (POINTER * 10)()
            ctypes.pythonapi.PyObject_GetBuffer(ctypes.py_object(array), buffer, FULL_RO)
            views.callback(ctypes.pythonapi.PyBuffer_Release, buffer)
            return buffer

        source, filled, copied = (example.array(first) for first in (1, 100, 200))
        src, order, size = view(source), example.order.encode(), source.nbytes
        expected, out = source.tobytes(example.order), ctypes.create_string_buffer(size)
        c, f = source.flags.c_contiguous, source.flags.f_contiguous
        last = [extent - 1 for extent in source.shape]
        address = source.ctypes.data + sum(map(operator.mul, last, source.strides))
        return bool(
            adapter.to_contiguous(out, src, size, order) == 0
            and out.raw == expected
            and adapter.from_contiguous(view(filled), expected, size, order) == 0
            and filled.tobytes(example.order) == expected
            and adapter.copy(view(copied), src) == 0
            and copied.tobytes() == source.tobytes()
            and adapter.is_contiguous(src, order) == {b"C": c, b"F": f, b"A": c or f}[order]
            and (size == 0 or adapter.get_pointer(src, (SIZE * len(last))(*last)) == address)
            and adapter.size_from_format(source.data.format.encode()) == source.itemsize
        )


class TimeIsUp(BaseException):
    """Not an Exception, which Hypothesis would set about shrinking."""


def draw_examples(shared: Path, seed: int, seconds: float) -> list[tuple[float, Example]]:
    """Runs the test on the correct implementation. Each example comes with its processor time."""
    adapter = load(shared, "")
    drawn: list[tuple[float, Example]] = []
    start = time.process_time()

    @hypothesis.seed(seed)
    @hypothesis.settings(max_examples=10**9, deadline=None, database=None)
    @hypothesis.given(examples())
    def test(example: Example) -> None:
        assert holds(adapter, example)
        drawn.append((time.process_time() - start, example))
        if drawn[-1][0] >= seconds:
            raise TimeIsUp

    run: Callable[[], None] = test
    with contextlib.suppress(TimeIsUp):
        run()
    return drawn


def count_passes(shared: Path, fault: str, drawn: list[tuple[float, Example]]) -> int:
    """How many examples pass before one fails or crashes, which a child process finds out."""
    reader, writer = os.pipe()
    child = os.fork()
    if child == 0:
        try:
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
            adapter = load(shared, fault)
            for _, example in drawn:
                if not holds(adapter, example):
                    break
                os.write(writer, b".")
        finally:
            os._exit(0)
    os.close(writer)
    with open(reader, "rb") as progress:
        passes = len(progress.read())
    os.waitpid(child, 0)
    return passes
