"""Requests and layouts, as plain data."""

import enum
import math
import operator
from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import cache, lru_cache
from typing import Self, SupportsIndex

from .. import _native
from .format import cached_format, decode, encode, walk

_ROWS = ("apart", "packed", "shared")
POINTER_SLOT = 8  # the kit's tables have room for this much on every machine
HUGE_BYTES = 1 << 28  # beyond this a buffer is packed, and mostly zeros
_FEATURE_BITS = (
    *("c", "fortran", "indirect", "negative", "overlapping", "unaligned", "empty", "readonly"),
    "far",
)
_PLAINEST_FORMATS = {0: "T{}", 1: "B", 2: "H", 4: "I", 8: "Q"}


class Flags(enum.IntFlag):
    """The PyBUF_ request flags."""

    SIMPLE = 0
    WRITABLE = 0x1
    FORMAT = 0x4
    ND = 0x8
    STRIDES = 0x18
    C_CONTIGUOUS = 0x38
    F_CONTIGUOUS = 0x58
    ANY_CONTIGUOUS = 0x98
    INDIRECT = 0x118
    CONTIG = 0x9
    CONTIG_RO = 0x8
    STRIDED = 0x19
    STRIDED_RO = 0x18
    RECORDS = 0x1D
    RECORDS_RO = 0x1C
    FULL = 0x11D
    FULL_RO = 0x11C

    def __str__(self) -> str:
        names, covered = [], 0
        for name in (
            *("INDIRECT", "C_CONTIGUOUS", "F_CONTIGUOUS", "ANY_CONTIGUOUS"),
            *("STRIDES", "ND", "WRITABLE", "FORMAT"),
        ):
            flag = Flags[name]
            if flag in self and flag.value & ~covered:
                names.append(name)
                covered |= flag.value
        if self.value & ~covered:
            names.append(hex(self.value & ~covered))
        return "|".join(names) or "SIMPLE"

    def __format__(self, specification: str) -> str:
        return format(self.value, specification) if specification else str(self)

    def __repr__(self) -> str:
        return f"<Flags {self}>"


def whole_numbers(name: str, values: Iterable[SupportsIndex] | SupportsIndex) -> tuple[int, ...]:
    try:
        numbers = tuple(map(operator.index, values if isinstance(values, Iterable) else [values]))
    except TypeError:
        raise TypeError(f"{name} must be whole numbers, not {values!r}") from None
    if any(not -(2**63) <= number < 2**63 for number in numbers):
        raise ValueError(f"{name} {numbers} does not fit 64 bits")
    return numbers


def packed_strides(
    shape: tuple[int, ...], itemsize: int, suboffsets: tuple[int, ...] | None = None
) -> tuple[int, ...]:
    """C order, in which each indirect dimension starts a table of pointers."""
    strides, step = [], itemsize
    for dim in reversed(range(len(shape))):
        if suboffsets and suboffsets[dim] >= 0:
            step = POINTER_SLOT
        strides.append(step)
        step = min(step * max(shape[dim], 1), 2**63 - 1)
    return tuple(reversed(strides))


def fortran_strides(shape: tuple[int, ...], itemsize: int) -> tuple[int, ...]:
    return packed_strides(shape[::-1], itemsize)[::-1]


def holds_addresses(format: str) -> bool:
    """Whether a consumer may follow the items' bytes as pointers."""
    return any(
        field.kind in ("object", "function") or field.code == "&"
        for field in walk(cached_format(format).fields)
    )


@dataclass(frozen=True, init=False, repr=False)
class Layout:
    """All that it takes to make a Buffer again. Raises ValueError unless it is a valid one.

    Strides are in bytes and default to C order. `misalign` is how far the data starts after a
    64-byte boundary. `rows` says where an indirect layout's pointers lead: to blocks "apart", to
    rows "packed" end to end, or to one "shared" row. Memory counts up from `first_byte`.
    """

    shape: tuple[int, ...]
    strides: tuple[int, ...]
    suboffsets: tuple[int, ...] | None
    format: str
    itemsize: int
    readonly: bool
    misalign: int
    rows: str
    first_byte: int

    def __init__(
        self,
        shape: Iterable[int] | int,
        strides: Iterable[int] | int | None = None,
        suboffsets: Iterable[int] | int | None = None,
        format: str | None = None,
        itemsize: int | None = None,
        readonly: bool = False,
        misalign: int = 0,
        rows: str = "apart",
        first_byte: int = 1,
    ) -> None:
        shape = whole_numbers("shape", shape)
        format, itemsize = item_type(format, itemsize)
        steps = None if strides is None else whole_numbers("strides", strides)
        offsets = None if suboffsets is None else whole_numbers("suboffsets", suboffsets)
        for name, numbers in ("strides", steps), ("suboffsets", offsets):
            if numbers is not None and len(numbers) != len(shape):
                raise ValueError(f"{name} {numbers} and shape {shape} differ in length")
        if rows not in _ROWS:
            raise ValueError(f"rows is one of {', '.join(_ROWS)}, not {rows!r}")
        if max(offsets or [-1]) < 0:
            offsets, rows = None, "apart"
        vars(self).update(
            shape=shape,
            strides=packed_strides(shape, itemsize, offsets) if steps is None else steps,
            suboffsets=offsets,
            format=format,
            itemsize=itemsize,
            readonly=bool(readonly),
            misalign=misalign,
            rows=rows,
            first_byte=first_byte,
        )
        self._study()

    def _study(self) -> tuple[int, frozenset[str]]:
        """The kit's traits as bits, and the features. Raises ValueError for an invalid layout."""
        facts: tuple[int, frozenset[str]] | None = vars(self).get("_facts")
        if facts is None:
            traits, features = _native.features((pack(self), None, None))
            facts = vars(self)["_facts"] = trait_bits(traits), _feature_names(features)
        return facts

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_facts"}

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def nbytes(self) -> int:
        return math.prod(self.shape) * self.itemsize

    @property
    def features(self) -> frozenset[str]:
        """The names that check_consumer's `layouts` and `without` would know it by."""
        return self._study()[1]

    def _arguments(self) -> str:
        usual: dict[str, object] = {"format": "B", "itemsize": cached_format(self.format).size}
        usual |= {"readonly": False, "misalign": 0, "rows": "apart", "first_byte": 1, "strides": ()}
        return ", ".join(
            f"{field.name}={getattr(self, field.name)!r}"
            for field in fields(self)
            if getattr(self, field.name) != usual.get(field.name)
        )

    def __repr__(self) -> str:
        return f"Layout({self._arguments()})"

    @classmethod
    def _unpack(cls, packed: "_native.Packed", format: str | None = None) -> Self:
        """As the constructor, less the checks that the kit's own numbers have no need of."""
        shape, strides, suboffsets, text, itemsize, readonly, misalign, rows, first = packed
        is_indirect = suboffsets is not None and max(suboffsets, default=-1) >= 0
        self = cls.__new__(cls)
        vars(self).update(
            shape=shape,
            strides=strides,
            suboffsets=suboffsets if is_indirect else None,
            format=item_type(format if text is None else decode(text), itemsize)[0],
            itemsize=itemsize,
            readonly=readonly,
            misalign=misalign,
            rows=_ROWS[rows * is_indirect],
            first_byte=first,
        )
        self._study()
        return self


def trait_bits(traits: tuple[int, int, int]) -> int:
    """Those of the source, the destination and the call, as one set."""
    return traits[0] | traits[1] << 64 | traits[2] << 128


@cache
def _feature_names(bits: int) -> frozenset[str]:
    names = {name for bit, name in enumerate(_FEATURE_BITS) if bits >> bit & 1}
    return frozenset(names if names & {"c", "fortran", "indirect"} else names | {"strided"})


@lru_cache(maxsize=512)
def item_type(format: str | None, itemsize: int | None) -> tuple[str, int]:
    """Fills in whichever is missing, and checks that the two agree."""
    if itemsize is not None and operator.index(itemsize) < 0:
        raise ValueError(f"itemsize {itemsize} is negative")
    if format is None:
        format = "B" if itemsize is None else _PLAINEST_FORMATS.get(itemsize, f"{itemsize}s")
    parsed = cached_format(format)
    if itemsize is not None and not parsed.fits(itemsize):
        raise ValueError(f"the format {format!r} takes {parsed.size} bytes, not {itemsize}")
    if parsed._kinds & {"object", "function", "pointer"} and holds_addresses(format):
        raise ValueError(f"the format {format!r} holds addresses, which cannot be made up")
    return parsed.text, parsed.size if itemsize is None else operator.index(itemsize)


def pack(layout: Layout) -> "_native.Packed":
    return (
        layout.shape,
        layout.strides,
        layout.suboffsets,
        encode(layout.format),
        layout.itemsize,
        layout.readonly,
        layout.misalign,
        _ROWS.index(layout.rows),
        layout.first_byte,
    )
