"""The layouts that are timed, and how OpenCV copies those that it has a routine for."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
# Takes the block that holds the view, and the packed array.
Peer = Callable[[Array, Array], object]


@dataclass(frozen=True)
class Layout:
    name: str
    dtype: str
    block: tuple[int, ...]
    view: Callable[[Array], Array]
    opencv_read: Peer | None = None
    opencv_write: Peer | None = None


def transposed(name: str, dtype: str, *block: int) -> Layout:
    return Layout(
        name,
        dtype,
        block,
        lambda a: a.swapaxes(0, 1),
        lambda a, packed: cv2.transpose(a, packed),
        lambda a, packed: cv2.transpose(packed, a),
    )


def split(pixels: Array, planes: Array) -> object:
    return cv2.split(pixels, list(planes))


def merge(planes: Array, pixels: Array) -> object:
    return cv2.merge(list(planes), pixels)


def to_planes(name: str, dtype: str, *block: int) -> Layout:
    return Layout(
        name, dtype, block, lambda a: a.transpose(2, 0, 1), split, lambda a, p: merge(p, a)
    )


def to_pixels(name: str, dtype: str, *block: int) -> Layout:
    return Layout(
        name, dtype, block, lambda a: a.transpose(1, 2, 0), merge, lambda a, p: split(p, a)
    )


def swapped(name: str, dtype: str, *block: int) -> Layout:
    return Layout(
        name,
        dtype,
        block,
        lambda a: a[..., ::-1],
        lambda a, packed: cv2.cvtColor(a, cv2.COLOR_BGR2RGB, packed),
        lambda a, packed: cv2.cvtColor(packed, cv2.COLOR_BGR2RGB, a),
    )


def mirrored(name: str, dtype: str, *block: int) -> Layout:
    return Layout(
        name,
        dtype,
        block,
        lambda a: a[:, ::-1],
        lambda a, packed: cv2.flip(a, 1, packed),
        lambda a, packed: cv2.flip(packed, 1, a),
    )


def field(records: Array) -> Array:
    return records[:, 4:16].view("V12")[:, 0]


HD = (1080, 1920)
M = 1 << 20

COMMON = [
    transposed("transpose u8 4096²", "u1", 4096, 4096),
    transposed("transpose f32 2048²", "f4", 2048, 2048),
    transposed("transpose f64 1500²", "f8", 1500, 1500),
    transposed("transpose f32 250²", "f4", 250, 250),
    to_planes("1080p u8, HWC to CHW", "u1", *HD, 3),
    to_pixels("1080p u8, CHW to HWC", "u1", 3, *HD),
    swapped("1080p BGR to RGB", "u1", *HD, 3),
    Layout(
        "1080p RGBA to RGB",
        "u1",
        (*HD, 4),
        lambda a: a[..., :3],
        lambda a, packed: cv2.cvtColor(a, cv2.COLOR_RGBA2RGB, packed),
        lambda a, packed: cv2.mixChannels([packed], [a], [0, 0, 1, 1, 2, 2]),
    ),
    Layout("one channel of stereo i16, 4M", "i2", (4 * M, 2), lambda a: a[:, 0]),
    Layout("reversed f32, 4M", "f4", (4 * M,), lambda a: a[::-1]),
    Layout("crop f32 2000² of 2048²", "f4", (2048, 2048), lambda a: a[24:2024, 24:2024]),
    Layout("f32 12⁶, axes (5,2,0,4,1,3)", "f4", (12,) * 6, lambda a: a.transpose(5, 2, 0, 4, 1, 3)),
    Layout(
        "column broadcast f32 2048²", "f4", (2048, 1), lambda a: np.broadcast_to(a, (2048,) * 2)
    ),
    Layout("12-byte field of 20-byte records, 1M", "u1", (M, 20), field),
]

OTHERS = [
    transposed("transpose u16 3001×1999", "u2", 3001, 1999),
    transposed("transpose u8 512²", "u1", 512, 512),
    transposed("transpose 700×900 pairs of f64", "f8", 700, 900, 2),
    transposed("transpose 1080p RGB", "u1", *HD, 3),
    mirrored("mirror 1080p RGB", "u1", *HD, 3),
    to_planes("224² f32, HWC to CHW", "f4", 224, 224, 3),
    to_planes("720p RGBA to planes", "u1", 720, 1280, 4),
    to_planes("6 channels of i16 to planes, 500k", "i2", 1, 500_000, 6),
    Layout(
        "f32 NCHW to NHWC, 16×64×56×56", "f4", (16, 64, 56, 56), lambda a: a.transpose(0, 2, 3, 1)
    ),
    Layout("200k f64 3×3 matrices, transposed", "f8", (200_000, 3, 3), lambda a: a.swapaxes(1, 2)),
    Layout("every other pixel of 1080p RGB", "u1", (*HD, 3), lambda a: a[::2, ::2]),
    Layout("one column of f64 200k×16", "f8", (200_000, 16), lambda a: a[:, 3]),
]

TENSORS = [
    Layout("f32 256³, axes (0,2,1)", "f4", (256,) * 3, lambda a: a.swapaxes(1, 2)),
    Layout("f32 256³, axes reversed", "f4", (256,) * 3, np.transpose),
    Layout("f32 64⁴, axes reversed", "f4", (64,) * 4, np.transpose),
    Layout("f32 16×15×16×15×16×16, axes reversed", "f4", (16, 15, 16, 15, 16, 16), np.transpose),
]

# Each is far larger than a cache. The second of a pair has ten times the bytes.
SCALED = {
    "transpose f32, odd rows": [transposed("", "f4", n, n) for n in (3001, 9487)],
    "transpose f32, rows of whole cache lines": [transposed("", "f4", n, n) for n in (3008, 9488)],
    "u8, HWC to CHW": [to_planes("", "u1", n, 4000, 3) for n in (3000, 30000)],
    "reversed f32": [Layout("", "f4", (n,), lambda a: a[::-1]) for n in (9_000_000, 90_000_000)],
}

# Name, dtype, and the block and view of the destination and of the source.
Side = tuple[tuple[int, ...], Callable[[Array], Array]]
PAIRS: list[tuple[str, str, Side, Side]] = [
    (
        "f32 crop to transposed crop",
        "f4",
        ((1600, 1600), lambda a: a[50:1550, 50:1550].T),
        ((2048, 2048), lambda a: a[:1500, :1500]),
    ),
    (
        "1080p BGRA to RGBA, alpha kept",
        "u1",
        ((*HD, 4), lambda a: a[..., :3]),
        ((*HD, 4), lambda a: a[..., 2::-1]),
    ),
    (
        "every third f64 to every other, 1M",
        "f8",
        ((2 * M,), lambda a: a[::2]),
        ((3 * M,), lambda a: a[::3]),
    ),
]
