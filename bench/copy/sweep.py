"""Random layouts, so that the figures do not rest on a choice of examples."""

import math
import random
from collections.abc import Iterator
from itertools import pairwise

from layouts import Array, Layout

DTYPES = {"u8": "u1", "u16": "u2", "f32": "f4", "f64": "f8", "c128": "c16"}
LEAST_BYTES, MOST_BYTES = 64 << 10, 12_000_000
MOST_BLOCK_BYTES = 100_000_000
CHANCE = 0.2  # of each of a step, padding and reversal, on each axis


def draw_shape(rng: random.Random, itemsize: int) -> list[int]:
    """Cuts the logarithm of the size at random places, which gives both short and long axes."""
    bits = rng.uniform(math.log2(LEAST_BYTES / itemsize), math.log2(MOST_BYTES / itemsize))
    cuts = [0, *sorted(rng.uniform(0, bits) for _ in range(rng.randrange(5))), bits]
    shares = [high - low for low, high in pairwise(cuts)]
    powers_of_two = rng.random() < CHANCE
    return [max(2, round(2 ** (round(share) if powers_of_two else share))) for share in shares]


def draw_layout(rng: random.Random) -> Layout | None:
    """None if rounding or steps have taken the size out of range."""
    label = rng.choice(list(DTYPES))
    itemsize = int(DTYPES[label][1:])
    shape = draw_shape(rng, itemsize)
    block, slices = [], []
    for extent in shape:
        step = rng.randint(2, 4) if rng.random() < CHANCE else 1
        block.append(extent * step + (rng.randint(1, 8) if rng.random() < CHANCE else 0))
        reverse = rng.random() < CHANCE
        slices.append(
            slice((extent - 1) * step, None, -step) if reverse else slice(0, extent * step, step)
        )
    axes = rng.sample(range(len(shape)), len(shape))
    if (
        not LEAST_BYTES <= math.prod(shape) * itemsize <= MOST_BYTES
        or math.prod(block) * itemsize > MOST_BLOCK_BYTES
    ):
        return None

    def view(array: Array) -> Array:
        return array[tuple(slices)].transpose(axes)

    extents = "×".join(str(shape[k]) for k in axes)
    strides = ", ".join(str(itemsize * math.prod(block[k + 1 :]) * slices[k].step) for k in axes)
    return Layout(f"{label} {extents}, strides ({strides})", DTYPES[label], tuple(block), view)


def random_layouts(seed: int) -> Iterator[Layout]:
    rng = random.Random(seed)
    while True:
        if layout := draw_layout(rng):
            yield layout
