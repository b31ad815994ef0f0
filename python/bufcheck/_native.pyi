from collections.abc import Callable
from typing import Any, Self, TypeAlias

_Numbers: TypeAlias = tuple[int, ...]

# shape, strides, suboffsets, format, itemsize, readonly, misalign, rows, first_byte
Packed: TypeAlias = tuple[
    _Numbers, _Numbers, _Numbers | None, bytes | None, int, bool, int, int, int
]

# src, dst, overlap
PackedCase: TypeAlias = tuple[Packed, Packed | None, int | None]

# The kit's traits as bits: of src, of dst and of the call
_Traits: TypeAlias = tuple[int, int, int]

# name, kind, code, byte order, offset, size, alignment, shape, members
PackedField: TypeAlias = tuple[
    bytes | None, int, str, str, int, int, int, _Numbers, tuple[PackedField, ...]
]

def is_exporter(candidate: object, /) -> bool: ...
def fork() -> int:
    """As os.fork, with a child that dies with its parent and no warning about threads."""

def draw(
    seed: int, number: int, lacks: int, itemsize: int, ndim: int, shape: _Numbers | None, /
) -> PackedCase:
    """A generated layout. An itemsize or ndim of -1, or a shape of None, is drawn too."""

def features(case: PackedCase, /) -> tuple[_Traits, int]:
    """The traits, and the source's features as bits. ValueError if it cannot be built."""

def ruling(layout: Packed, flags: int, /) -> tuple[bool | None, str]:
    """Whether the request must be granted (None: either), and why not."""

def shrink(
    case: PackedCase, still_fails: Callable[[PackedCase], bool | None], /
) -> tuple[PackedCase, _Traits, tuple[list[str], list[str], list[str]]]:
    """The smallest case, the traits that trigger it, and its cause. None ends the search."""

def decode(target: str, lacks: int, input: bytes, /) -> PackedCase | None: ...
def listen() -> None:
    """The comparisons from now on are those of the mutator's last input."""

def encode(case: PackedCase, /) -> bytes: ...
def numbered_input(target: str, lacks: int, seed: int, number: int, /) -> bytes: ...
def mutate(target: str, lacks: int, input: bytes, max_size: int, seed: int, /) -> bytes: ...
def hear_comparisons() -> bool:
    """Sends instrumented code's comparisons to the mutator, if the hooks are preloaded."""

def repeat(exporter: object, flags: int, times: int, releases_copy: bool, /) -> int:
    """Gets and releases a view, and returns the change in the reference count."""

def add_references(thing: object, count: int, /) -> None: ...
def heap_bytes() -> int:
    """What malloc has handed out, or 0 where that cannot be known."""

def is_freed(address: int, size: int, /) -> bool:
    """True only if some of it is unmapped, poisoned, or handed out again by an allocator."""

def watch_faults(log: int, /) -> None:
    """Sets the traps. A fatal signal or a sanitizer writes to the descriptor, unless it is -1."""

def unwatch_faults() -> None: ...
def take_trap() -> str:
    """The place and stack of a stray access since the last call, or nothing."""

def prefer_poison(does: bool, /) -> None:
    """Under ASan, returned memory is then poisoned and not protected. That saves system calls, but
    only instrumented code is stopped."""

def has_symbol(name: str, /) -> bool: ...
def lend_tensor(
    exporter: Exporter,
    code: int,
    minor: int,
    flags: int,
    has_strides: bool,
    has_data: bool,
    alignment: int,
    /,
) -> object:
    """A DLPack capsule, with no version if `minor` is -1. Its data pointer has that alignment."""

def read_tensor(
    capsule: object, /
) -> tuple[int | None, int, int, int, int, _Numbers, _Numbers | None]:
    """flags, the first item's address, code, bits, lanes, shape, strides. Raises ValueError."""

def parse(text: bytes, ctypes: bool, /) -> object:
    """Raises ValueError(message, position)."""

def root(parsed: object, /) -> PackedField: ...
def canonical(parsed: object, /) -> bytes: ...
def same(a: object, b: object, /) -> bool: ...
def fits(parsed: object, itemsize: int, /) -> bool: ...
def unpack(parsed: object, item: bytes, /) -> tuple[Any, ...]: ...
def unpack_items(parsed: object, items: bytes, count: int, /) -> list[Any]: ...
def tame(parsed: object, items: bytes, itemsize: int, first: int, /) -> bytearray:
    """The items with plain values in place of their floats, bools and characters."""

class Memory:
    def __new__(cls, case: PackedCase, guard: int, arrays: int, /) -> Self:
        """`guard` is 0 for none, 1 for one before each block, and 2 for one after it."""

    def gather(self, is_dst: bool, order: str, as_expected: bool = False, /) -> bytes: ...
    def scatter(self, is_dst: bool, items: bytes, /) -> None:
        """They are then expected, too."""

    def mark(self, offset: int, items: bytes, /) -> None: ...
    def changed(self) -> tuple[str, int, int, int] | None:
        """The first byte that is not as expected: its place, offset, old and new value."""

    def counts(self, is_dst: bool, /) -> tuple[int, int]:
        """Views that are out, and releases that had no view."""

    def set_armed(self, is_armed: bool, /) -> None:
        """While it is, guarded memory that has been given back is out of bounds."""

class Exporter:
    def __new__(cls, memory: Memory, is_dst: bool, /) -> Self: ...
    def __buffer__(self, flags: int, /) -> memoryview: ...
    def _requests(self) -> list[tuple[int, int]]: ...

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

    def release(self, releases_copy: bool = False, /) -> BaseException | None: ...
