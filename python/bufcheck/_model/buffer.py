"""An exporter of any layout."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple, Self

from .. import _native
from .format import cached_format
from .layout import HUGE_BYTES, Flags, Layout, item_type, pack

# Kinds of value for which some bytes are invalid, or make arithmetic depend on its order.
CHOOSY_KINDS = frozenset({"float", "complex", "bool", "character"})
ARRAYS = "shared", "fresh", "inside"
_MARKED_ITEMS = 16


class Request(NamedTuple):
    flags: Flags
    granted: bool


class Buffer(_native.Exporter):
    """Exports memory of any valid layout, and records the requests that it gets.

    The arguments are those of Layout. `data` gives the items' bytes in C order; by default the
    memory counts 1, 2, 3 and so on, gaps included, with plain values for floats, bools and
    characters. `arrays` says where a view's shape, strides and format lie: "shared" by all views,
    "fresh" for each and gone with it, or "inside" the Py_buffer where they can be.
    """

    layout: Layout
    _memory: _native.Memory
    _is_dst: bool
    _arrays: str

    def __new__(
        cls,
        shape: Iterable[int] | int | None = None,
        strides: Iterable[int] | int | None = None,
        suboffsets: Iterable[int] | int | None = None,
        format: str | None = None,
        itemsize: int | None = None,
        readonly: bool = False,
        misalign: int = 0,
        rows: str = "apart",
        first_byte: int = 1,
        *,
        data: bytes | bytearray | memoryview | None = None,
        arrays: str = "shared",
    ) -> Self:
        if shape is None:
            if data is None:
                raise TypeError("Buffer() needs a shape, or data")
            shape = memoryview(data).nbytes // max(item_type(format, itemsize)[1], 1)
        layout = Layout(
            shape, strides, suboffsets, format, itemsize, readonly, misalign, rows, first_byte
        )
        return cls.from_layout(layout, data, arrays)

    @classmethod
    def from_layout(
        cls,
        layout: Layout,
        data: bytes | bytearray | memoryview | None = None,
        arrays: str = "shared",
    ) -> Self:
        if arrays not in ARRAYS:
            raise ValueError(f"arrays is one of {', '.join(ARRAYS)}, not {arrays!r}")
        memory = _native.Memory((pack(layout), None, None), 0, ARRAYS.index(arrays))
        return cls._over(memory, False, layout, data, arrays)

    @classmethod
    def _over(
        cls,
        memory: _native.Memory,
        is_dst: bool,
        layout: Layout,
        data: bytes | bytearray | memoryview | None,
        arrays: str,
    ) -> Self:
        self = super().__new__(cls, memory, is_dst)
        self.layout, self._memory, self._is_dst, self._arrays = layout, memory, is_dst, arrays
        format = cached_format(layout.format)
        if data is not None:
            memory.scatter(is_dst, data if type(data) is bytes else memoryview(data).tobytes())
        elif layout.nbytes > HUGE_BYTES:
            self._mark_edges()
        elif format._kinds & CHOOSY_KINDS:
            first = (layout.first_byte - 1) % 256 + 0xA0 * is_dst
            plain = _native.tame(format._parsed, self.tobytes(), layout.itemsize, first)
            memory.scatter(is_dst, bytes(plain))
        return self

    def _mark_edges(self) -> None:
        """Where a length or an offset that went through 32 bits would part from the true one."""
        size, last = self.itemsize, self.nbytes - _MARKED_ITEMS * self.itemsize
        edges = (edge // size * size - _MARKED_ITEMS // 2 * size for edge in (2**31, 2**32))
        for number, start in enumerate([0, *(edge for edge in edges if edge < last), last]):
            first = (self.layout.first_byte + 50 * number) % 256
            mark = Buffer(_MARKED_ITEMS, format=self.format, itemsize=size, first_byte=first)
            self._memory.mark(start, mark.tobytes())

    def __repr__(self) -> str:
        arrays = f", arrays={self._arrays!r}" * (self._arrays != "shared")
        return f"Buffer({self.layout._arguments()}{arrays})"

    def __reduce__(self) -> tuple[object, ...]:
        return self.from_layout, (self.layout, self.tobytes(), self._arrays)

    def __len__(self) -> int:
        """The first extent, as for a memoryview."""
        if not self.shape:
            raise TypeError("a scalar buffer has no length")
        return self.shape[0]

    def __bool__(self) -> bool:
        return True

    def tobytes(self, order: str = "C") -> bytes:
        """The items' bytes as the oracle gathers them. This makes no request."""
        if order not in ("C", "F", "A"):
            raise ValueError(f"order is 'C', 'F' or 'A', not {order!r}")
        return self._memory.gather(self._is_dst, order)

    def tolist(self) -> Any:
        """The items as nested lists. An item of several values is a tuple."""
        format = cached_format(self.format)._parsed
        rows = _native.unpack_items(format, self.tobytes(), math.prod(self.shape))
        for dim in reversed(range(self.ndim)):
            extent, count = self.shape[dim], math.prod(self.shape[:dim])
            rows = [rows[row * extent : (row + 1) * extent] for row in range(count)]
        return rows[0]

    @property
    def requests(self) -> list[Request]:
        """Every request so far, in order."""
        return [Request(Flags(flags), bool(granted)) for flags, granted in self._requests()]

    @property
    def exports(self) -> int:
        """How many views are granted and not yet released."""
        return self._memory.counts(self._is_dst)[0]

    @property
    def shape(self) -> tuple[int, ...]:
        return self.layout.shape

    @property
    def strides(self) -> tuple[int, ...]:
        return self.layout.strides

    @property
    def suboffsets(self) -> tuple[int, ...] | None:
        return self.layout.suboffsets

    @property
    def format(self) -> str:
        return self.layout.format

    @property
    def itemsize(self) -> int:
        return self.layout.itemsize

    @property
    def readonly(self) -> bool:
        return self.layout.readonly

    @property
    def ndim(self) -> int:
        return self.layout.ndim

    @property
    def nbytes(self) -> int:
        return self.layout.nbytes
