"""The cases of a quick check: a few plain ones, draws from the kit's generator, and a ladder of
sizes."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from random import Random

from .. import _native
from .._model.buffer import CHOOSY_KINDS
from .._model.case import Case, Transfer, source_of
from .._model.format import cached_format
from .._model.fronts import reach
from .._model.layout import Layout, fortran_strides, packed_strides
from .appetite import Appetite
from .scope import COMMON_FORMATS, Scope

_MOST_BYTES, _MOST_ITEMS, _MOST_MISSES = 1 << 17, 1 << 13, 5000
_PLAIN_SHAPES = (3,), (2, 3), (3, 3), (2, 3, 4), (32,)
_LADDER_BITS, _CHEAP_BITS = range(5, 23), 16
_HUGE_BITS = 31, 32
_MORE_FIELDS = (*"bBhiqfd?csx", "3s", "2i", "Zf", "T{b}", "(2)h")


def is_settled(format: str) -> bool:
    """Readers do not agree on how bit fields are packed."""
    return "bits" not in cached_format(format)._kinds


def _is_small(layout: Layout) -> bool:
    steps = math.prod(max(extent, 1) for extent in layout.shape)
    return layout.nbytes <= max(_MOST_BYTES, 16 * layout.itemsize) and steps <= _MOST_ITEMS


def _grown(example: Layout, size: int) -> tuple[int, ...]:
    """The example's shape with at least `size` bytes. The last extents may be all that it takes."""
    rest = example.shape[1:]
    return (-(-size // (math.prod(rest) * example.itemsize)), *rest) if example.shape else ()


def _even(example: Layout, size: int) -> tuple[int, ...]:
    side = 1 << max(size // example.itemsize, 1).bit_length() // (example.ndim + 1)
    rest = (side,) * (example.ndim - 1)
    return (-(-size // (math.prod(rest) * example.itemsize)), *rest)


class Sampler:
    def __init__(self, scope: Scope, appetite: Appetite, seed: int) -> None:
        self._scope, self._appetite, self._seed = scope, appetite, seed
        self._random, self._number = Random(seed), 0

    def _layout(self, format: str | None, ndim: int, shape: tuple[int, ...] | None) -> Layout:
        self._number += 1
        itemsize = -1 if format is None else cached_format(format).size
        ndim = ndim if shape is None else len(shape)
        packed = _native.draw(self._seed, self._number, self._scope.lacks, itemsize, ndim, shape)[0]
        # Of the formats with no size, this is the one that real exporters give.
        if packed[4] == 0 and format is None:
            return Layout._unpack((*packed[:3], None, *packed[4:]), "T{}")
        return Layout._unpack(packed, format)

    def _overlap(self, dst: Layout, src: Layout) -> int:
        size, pick = max(src.itemsize, 1), self._random.randint
        dst_size, src_size = (
            side.nbytes if side.suboffsets else len(reach(side.shape, side.strides, size))
            for side in (dst, src)
        )
        anywhere = pick(-dst_size, src_size)
        near = [0, 0, size * pick(-3, 3), size * pick(-3, 3), anywhere // size * size, anywhere]
        # Besides: the same last byte, and ends that barely meet.
        return self._random.choice([*near, src_size - dst_size, src_size - size, size - dst_size])

    def _paired(self, src: Layout, *, is_plain: bool = False) -> Case:
        if not self._scope.is_transfer:
            return src
        pick = self._random.randrange
        if self._scope.overlap and pick(4) == 0:
            return Transfer(replace(src, readonly=False, misalign=0, first_byte=1), src, 0)
        dst = src if is_plain or pick(6) == 0 else self._layout(src.format, -1, src.shape)
        dst = replace(dst, readonly=dst.readonly and pick(2) == 0, first_byte=1)
        if self._scope.overlap != "any" or pick(3) == 0:
            return Transfer(dst, src)
        return Transfer(replace(dst, misalign=0, readonly=False), src, self._overlap(dst, src))

    def _plain(self) -> Iterator[Layout]:
        """A function of one type and one ndim would refuse nearly every random draw, so these find
        out what it takes."""
        scope = self._scope
        if scope.data:
            for format, shape in scope.data_shapes:
                with suppress(ValueError):
                    yield Layout(shape, format=format)
            yield from (Layout(len(data)) for data in scope.data)
            return
        shapes = [(2,) * min(n, 4) + (1,) * (n - 4) for n in scope.ndims or ()] or _PLAIN_SHAPES
        for shape in shapes:
            for format in scope.usual_formats:
                layout = Layout(shape, format=format)
                yield layout
                if len(shape) > 1 and (format, len(shape)) not in self._appetite.examples:
                    yield replace(layout, strides=fortran_strides(shape, layout.itemsize))

    def _shape_of_data(self, format: str, ndim: int) -> tuple[int, ...]:
        size, itemsize = len(self._random.choice(self._scope.data)), cached_format(format).size
        left, shape = size // max(itemsize, 1), []
        ndim = ndim if ndim >= 0 else self._random.choice([1, 1, 2, 2, 3, 4])
        for _ in range(ndim - 1):
            shape.append(self._random.choice([n for n in range(1, 65) if left % n == 0]))
            left //= shape[-1]
        shape += [left] * (ndim > 0)
        self._random.shuffle(shape)
        return tuple(shape)

    def _draw(self) -> Case | None:
        scope, pick, choose = self._scope, self._random.randrange, self._random.choice
        format = choose(scope.usual_formats) if scope.formats or scope.data else None
        ndim, shape = choose(scope.ndims) if scope.ndims else -1, None
        examples = self._appetite.examples
        if examples and pick(8 if self._appetite.is_hopeless("other") else 2):
            example = choose(list(examples.values()))
            format, ndim = example.format, example.ndim if pick(2) else ndim
            if pick(2) == 0:
                shape = _grown(example, pick(1, 2 << pick(5, 12)))
            if not scope.formats and format in COMMON_FORMATS and pick(6) == 0:
                format = choose("<>=@!<>") + format
        if scope.data and format:
            shape = self._shape_of_data(format, ndim)
        source = self._layout(format, ndim, shape)
        if shape and not self._appetite.takes_unpacked and pick(4):
            source = replace(
                source, strides=packed_strides(shape, source.itemsize), suboffsets=None
            )
        is_fit = (scope.data or _is_small(source)) and (format or is_settled(source.format))
        return self._paired(source) if is_fit else None

    def _longer_format(self) -> Case | None:
        """One that starts like a taken one gets furthest into a parser, even if it is refused."""
        example = self._random.choice(list(self._appetite.examples.values()))
        more = self._random.choices(_MORE_FIELDS, k=self._random.randint(1, 3))
        return self._paired(Layout(example.shape, format=example.format + "".join(more)))

    def draws(self) -> Iterator[Case]:
        misses = 0
        while misses < _MOST_MISSES:
            is_longer = self._appetite.is_hopeless("other") and self._random.randrange(16) == 0
            is_longer = is_longer and bool(self._appetite.examples)
            try:
                case = self._longer_format() if is_longer else self._draw()
            except ValueError:
                case = None
            if case is None or not self._scope.admits(case):
                misses += 1
            elif is_longer or self._appetite.wants(case, self._random.getrandbits(16)):
                misses = 0
                yield case
        raise ValueError("the options leave no buffer, or next to none, that can be made")

    def small(self, cases: int) -> Iterator[Case]:
        """Without end. Each draw goes by what the appetite has learnt from those before it."""
        made = 0
        for layout in self._plain():
            case = Transfer(layout, layout) if self._scope.is_transfer else layout
            if made < max(cases // 4, 20) and self._scope.admits(case):
                made += 1
                yield case
        yield from self.draws()

    def _examples(self, *, are_cheap: bool) -> list[Layout]:
        """To give floats their plain values takes time."""
        examples = [example for example in self._appetite.examples.values() if example.ndim]
        cheap = [e for e in examples if not cached_format(e.format)._kinds & CHOOSY_KINDS]
        return cheap if are_cheap and cheap else examples

    def _rung(self, example: Layout, shape: tuple[int, ...], is_bent: bool) -> Case | None:
        for _ in range(20):
            with suppress(ValueError):
                source = self._layout(example.format, -1, shape) if is_bent else None
                case = self._paired(
                    source or Layout(shape, format=example.format), is_plain=not is_bent
                )
                is_bent = is_bent or not self._scope.admits(case)
                if self._scope.admits(case) and self._appetite.wants(case, 1):
                    return case
        return None

    def ladder(self, *, is_brief: bool) -> Iterator[Case]:
        """Each power of two, a little more than it, and the same in some other layout."""
        for bits in () if self._scope.data else _LADDER_BITS:
            examples = self._examples(are_cheap=bits > _CHEAP_BITS)
            kinds = ["exact"] if is_brief else ["exact", "more", "bent"]
            if not is_brief and bits > _CHEAP_BITS:
                kinds = ["bent" if bits % 2 else "more"]
            for kind in kinds if examples else ():
                example = self._random.choice(examples)
                shape = (_even if kind == "bent" else _grown)(
                    example, (1 << bits) + (kind == "more")
                )
                rung = self._rung(example, shape, kind == "bent")
                if rung := rung or self._rung(example, _grown(example, 1 << bits), False):
                    yield rung

    def huge(self) -> Iterator[Layout]:
        """With the smallest items that it takes, since a count may overflow as well as a size."""
        examples = sorted(self._examples(are_cheap=True), key=lambda e: (e.itemsize, e.ndim))
        for example in (
            examples[:1] + [e for e in examples if e.itemsize > examples[0].itemsize][:1]
        ):
            for bits in _HUGE_BITS:
                with suppress(ValueError):
                    layout = Layout(_grown(example, (1 << bits) + 4096), format=example.format)
                    if self._scope.admits(layout):
                        yield layout


def size_of(case: Case) -> tuple[int, ...]:
    return source_of(case).ndim, source_of(case).nbytes, len(repr(case))
