"""An exporter of any layout."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple, Self

from .. import _native
from .format import cached_format
from .layout import Flags, Layout, item_type, pack

# Kinds of value for which some bytes are invalid, or make arithmetic depend on its order.
CHOOSY_KINDS = frozenset({"float", "complex", "bool", "character"})


class Request(NamedTuple):
    flags: Flags
    granted: bool


class Buffer(_native.Exporter):
    """Exports memory of any valid layout, and records the requests that it gets.

    The arguments are those of Layout. `data` gives the items' bytes in C order; by default the
    memory counts 1, 2, 3 and so on, gaps included, with plain values for floats, bools and
    characters.
    """

    layout: Layout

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
    ) -> Self:
        if shape is None:
            if data is None:
                raise TypeError("Buffer() needs a shape, or data")
            shape = memoryview(data).nbytes // max(item_type(format, itemsize)[1], 1)
        layout = Layout(
            shape, strides, suboffsets, format, itemsize, readonly, misalign, rows, first_byte
        )
        return cls.from_layout(layout, data)

    @classmethod
    def from_layout(
        cls, layout: Layout, data: bytes | bytearray | memoryview | None = None
    ) -> Self:
        self = super().__new__(cls, pack(layout))
        self.layout = layout
        format = cached_format(layout.format)
        if data is None and format._kinds & CHOOSY_KINDS:
            first = (layout.first_byte - 1) % 256
            data = _native.tame(format._parsed, self.tobytes(), layout.itemsize, first)
        if data is not None:
            self._scatter(memoryview(data).tobytes())
        return self

    def __repr__(self) -> str:
        return f"Buffer({self.layout._arguments()})"

    def __reduce__(self) -> tuple[object, ...]:
        return self.from_layout, (self.layout, self.tobytes())

    def tobytes(self, order: str = "C") -> bytes:
        """The items' bytes as the oracle gathers them. This makes no request."""
        if order not in ("C", "F", "A"):
            raise ValueError(f"order is 'C', 'F' or 'A', not {order!r}")
        return self._gather(order)

    def tolist(self) -> Any:
        """The items as nested lists. An item of several values is a tuple."""
        data, size, format = self.tobytes(), self.itemsize, cached_format(self.format)
        rows: list[Any] = []
        for rank in range(math.prod(self.shape)):
            values = format.unpack(data[rank * size : (rank + 1) * size])
            rows.append(values[0] if len(values) == 1 else values)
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
        return self._counts()[0]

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
