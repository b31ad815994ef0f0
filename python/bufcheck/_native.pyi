from collections.abc import Callable
from typing import Any, Self, TypeAlias

_Numbers: TypeAlias = tuple[int, ...]

# shape, strides, suboffsets, format, itemsize, readonly, misalign, rows, first_byte
Packed: TypeAlias = tuple[
    _Numbers, _Numbers, _Numbers | None, bytes | None, int, bool, int, int, int
]

# name, kind, code, byte order, offset, size, alignment, shape, members
PackedField: TypeAlias = tuple[
    bytes | None, int, str, str, int, int, int, _Numbers, tuple[PackedField, ...]
]

def is_exporter(candidate: object, /) -> bool: ...
def fork() -> int:
    """As os.fork, with a child that dies with its parent and no warning about threads."""

def draw(seed: int, number: int, lacks: int, itemsize: int, ndim: int, /) -> Packed:
    """A generated layout. An itemsize or ndim of -1 is drawn too."""

def features(layout: Packed, /) -> tuple[int, dict[str, int]]:
    """The kit's traits as bits, and the package's features. ValueError if it cannot be built."""

def ruling(layout: Packed, flags: int, /) -> tuple[bool | None, str]:
    """Whether the request must be granted (None: either), and why not."""

def shrink(
    layout: Packed, still_fails: Callable[[Packed], bool | None], /
) -> tuple[Packed, int, list[str]]:
    """The smallest layout, the traits that trigger it, and its cause. None ends the search."""

def repeat(exporter: object, flags: int, times: int, /) -> int:
    """Gets and releases a view, and returns the change in the reference count."""

def heap_bytes() -> int:
    """What malloc has handed out, or 0 where that cannot be known."""

def parse(text: bytes, ctypes: bool, /) -> object:
    """Raises ValueError(message, position)."""

def root(parsed: object, /) -> PackedField: ...
def canonical(parsed: object, /) -> bytes: ...
def same(a: object, b: object, /) -> bool: ...
def fits(parsed: object, itemsize: int, /) -> bool: ...
def unpack(parsed: object, item: bytes, /) -> tuple[Any, ...]: ...
def tame(parsed: object, items: bytes, itemsize: int, first: int, /) -> bytearray:
    """The items with plain values in place of their floats, bools and characters."""

class Exporter:
    def __new__(cls, layout: Packed, /) -> Self: ...
    def __buffer__(self, flags: int, /) -> memoryview: ...
    def _gather(self, order: str, /) -> bytes: ...
    def _scatter(self, items: bytes, /) -> None: ...
    def _stray_write(self) -> tuple[str, int, int, int] | None:
        """The first changed byte that is no item's: its place, offset, old and new value."""

    def _requests(self) -> list[tuple[int, int]]: ...
    def _counts(self) -> tuple[int, int]:
        """Views that are out, and releases that had no view."""

class HeldAnswer:
    def __new__(cls, exporter: object, flags: int, /) -> Self: ...
    def outcome(self) -> tuple[bool, BaseException | None, bool]:
        """Whether it was granted, the exception that was set, and whether obj is not NULL."""

    def unset_fields(self) -> dict[str, int]: ...
    def fields(
        self,
    ) -> tuple[
        int, int, int, bool, int, bytes | None, _Numbers | None, _Numbers | None, _Numbers | None
    ]:
        """buf, len, itemsize, readonly, ndim, format, shape, strides, suboffsets. None is NULL."""

    def read(self, start: int, end: int, /) -> bytes:
        """Part of the items' bytes in C order. The view must be valid."""

    def release(self) -> BaseException | None: ...
