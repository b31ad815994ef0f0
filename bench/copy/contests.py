"""Sets up each copy for all who can do it, checks their results, and times them in turns."""

import ctypes as c
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from layouts import HD, Array, Layout, Side
from native import View, routine, sizes, view_of, view_of_rows

Call = Callable[[], object]
Libraries = dict[str, c.CDLL]
SHORTEST_TIMING = 1e-3
SECONDS_EACH = 0.25
TIMINGS_IN_A_TURN = 5


@dataclass
class Contest:
    """Every call must leave `output` equal to `expected`, gaps included."""

    name: str
    size: int
    output: Array
    expected: Array
    calls: dict[str, Call]


def noise(dtype: str, shape: tuple[int, ...]) -> Array:
    array = np.empty(shape, dtype)
    pattern = np.random.default_rng(array.size).integers(1, 127, 1_000_003, np.uint8)
    flat = array.reshape(-1).view(np.uint8)
    for start in range(0, flat.size, pattern.size):
        flat[start : start + pattern.size] = pattern[: flat.size - start]
    return array


def packing(
    libraries: Libraries, name: str, view: View, packed: Array, order: bytes = b"C"
) -> dict[str, Call]:
    sides = [packed.ctypes.data_as(c.c_void_p), c.byref(view)]
    if name == "from_contiguous":
        sides.reverse()
    arguments = (*sides, c.c_ssize_t(view.len), c.c_char(order))
    return {who: partial(routine(library, name), *arguments) for who, library in libraries.items()}


def reading(libraries: Libraries, layout: Layout) -> Contest:
    block = noise(layout.dtype, layout.block)
    view = layout.view(block)
    packed = np.empty(view.shape, view.dtype)
    calls = packing(libraries, "to_contiguous", view_of(view), packed)
    calls["NumPy"] = partial(np.copyto, packed, view)
    if layout.opencv_read:
        calls["OpenCV"] = partial(layout.opencv_read, block, packed)
    return Contest(f"{layout.name}, read", view.nbytes, packed, view.copy(), calls)


def writing(libraries: Libraries, layout: Layout) -> Contest | None:
    block, expected = np.zeros(layout.block, layout.dtype), np.zeros(layout.block, layout.dtype)
    view = layout.view(block)
    if not view.flags.writeable:
        return None
    packed = noise(view.dtype.str, view.shape)
    layout.view(expected)[...] = packed
    calls = packing(libraries, "from_contiguous", view_of(view), packed)
    calls["NumPy"] = partial(np.copyto, view, packed)
    if layout.opencv_write:
        calls["OpenCV"] = partial(layout.opencv_write, block, packed)
    return Contest(f"{layout.name}, written", view.nbytes, block, expected, calls)


def between_views(libraries: Libraries, name: str, dtype: str, to: Side, of: Side) -> Contest:
    block, expected = np.zeros(to[0], dtype), np.zeros(to[0], dtype)
    dst, src = to[1](block), of[1](noise(dtype, of[0]))
    to[1](expected)[...] = src
    calls: dict[str, Call] = {
        who: partial(library.bc_copy, c.byref(view_of(dst)), c.byref(view_of(src)))
        for who, library in libraries.items()
        if library is not c.pythonapi
    }
    calls["NumPy"] = partial(np.copyto, dst, src)
    calls["CPython"] = partial(c.pythonapi.PyObject_CopyData, c.py_object(dst), c.py_object(src))
    return Contest(name, dst.nbytes, block, expected, calls)


def row_pointers(libraries: Libraries) -> Iterator[Contest]:
    for name, channels, order in [
        ("1080p RGB", slice(None), "C"),
        ("1080p BGR to RGB", slice(None, None, -1), "C"),
        ("1080p RGB, Fortran order", slice(None), "F"),
    ]:
        image = noise("u1", (*HD, 3))[..., channels]
        rows = np.random.default_rng(0).permutation(len(image))
        table = (image.ctypes.data + rows * image.strides[0]).astype(np.uintp)
        view = view_of_rows(table, image)
        items = image[rows].ravel("F" if order == "F" else "C")
        packed = np.empty_like(items)
        calls = packing(libraries, "to_contiguous", view, packed, order.encode())
        yield Contest(f"row pointers, {name}, read", image.nbytes, packed, items, calls)
        calls = packing(libraries, "from_contiguous", view, items, order.encode())
        yield Contest(f"row pointers, {name}, written", image.nbytes, image, image.copy(), calls)


def seconds_of(call: Call, repeats: int = 1) -> float:
    start = time.thread_time()
    for _ in range(repeats):
        call()
    return (time.thread_time() - start) / repeats


def best_seconds(calls: dict[str, Call], first: dict[str, float], rounds: int) -> dict[str, float]:
    """Gives each a turn in every round, until it has used up its time. A turn is several timings,
    so that nobody is judged on the caches that another left."""
    best, spent = dict(first), dict(first)
    for _ in range(rounds):
        for who, call in calls.items():
            repeats = 1 + int(SHORTEST_TIMING / best[who])
            for _ in range(TIMINGS_IN_A_TURN):
                if spent[who] < SECONDS_EACH:
                    seconds = seconds_of(call, repeats)
                    best[who] = min(best[who], seconds)
                    spent[who] += seconds * repeats
    return best


def gigabytes_per_second(contest: Contest, rounds: int) -> dict[str, float]:
    first = {}
    for who, call in contest.calls.items():
        contest.output[...] = np.zeros((), contest.output.dtype)
        first[who] = seconds_of(call)
        if not np.array_equal(contest.output, contest.expected):
            raise SystemExit(f"{who} gave a wrong result for {contest.name}")
    source, target = noise("u1", (contest.size,)), noise("u1", (contest.size,))
    memcpy = partial(c.memmove, target.ctypes.data, source.ctypes.data, contest.size)
    first["memcpy"] = seconds_of(memcpy)
    best = best_seconds({**contest.calls, "memcpy": memcpy}, first, rounds)
    return {who: contest.size / seconds / 1e9 for who, seconds in best.items()}


def nanoseconds_per_call(
    libraries: Libraries, loops: c.CDLL, rounds: int
) -> dict[str, dict[str, float]]:
    count = 20_000
    matrix, cube = noise("f4", (3, 2)), noise("f4", (4, 5, 6))
    packed = c.create_string_buffer(matrix.T.tobytes())
    results = {}
    for title, name, array, argument, expected in [
        ("to_contiguous, 2×3 transposed", "to_contiguous", matrix.T, packed, 0),
        ("to_contiguous, 2×3 packed", "to_contiguous", matrix.T.copy(), packed, 0),
        ("from_contiguous, 2×3 transposed", "from_contiguous", matrix.T, packed, 0),
        ("get_pointer, 2×3", "get_pointer", matrix.T, sizes(1, 2), 20),
        ("get_pointer, 4×5×6", "get_pointer", cube, sizes(1, 2, 3), 180),
        ("is_contiguous, 2×3, no", "is_contiguous", matrix.T, b"C", 0),
        ("is_contiguous, 2×3, order A", "is_contiguous", matrix.T, b"A", 1),
        ("is_contiguous, 4×5×6, yes", "is_contiguous", cube, b"C", 1),
    ]:
        loop = getattr(loops, "repeat_" + name)
        calls: dict[str, Call] = {
            who: partial(loop, routine(library, name), c.byref(view_of(array)), argument, count)
            for who, library in libraries.items()
        }
        before = packed.raw
        for who, call in calls.items():
            if name == "to_contiguous":
                c.memset(packed, 0, array.nbytes)
            elif name == "from_contiguous":
                array[...] = 0
            if call() != expected or packed.raw != before or matrix.T.tobytes() != before[:-1]:
                raise SystemExit(f"{who} gave a wrong result for {title}")
        best = best_seconds(calls, {who: seconds_of(call) for who, call in calls.items()}, rounds)
        results[title] = {who: seconds / count * 1e9 for who, seconds in best.items()}
    return results
