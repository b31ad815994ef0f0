"""What a function is given in one call: one buffer, or the two of a transfer."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from operator import index
from typing import NamedTuple, TypeAlias

from .. import _native
from .buffer import ARRAYS, Buffer
from .layout import HUGE_BYTES, Layout, pack, packed_strides, trait_bits


@dataclass(frozen=True)
class Transfer:
    """The two buffers of check_transfer. Raises ValueError unless they can be made.

    With `overlap` they lie in one block, and the lowest byte of `dst` is that far after `src`'s.
    """

    dst: Layout
    src: Layout
    overlap: int | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.dst, Layout) or not isinstance(self.src, Layout):
            raise TypeError("dst and src must be Layouts")
        if self.overlap is not None and abs(index(self.overlap)) >= 2**63:
            raise ValueError(f"overlap {self.overlap} does not fit 64 bits")
        _native.features(pack_case(self))

    def __repr__(self) -> str:
        return spell(self, "")


Case: TypeAlias = Layout | Transfer


class Manner(NamedTuple):
    """How a case is lent, in the ways that real exporters differ. The defaults are the plainest."""

    is_guard_after: bool = False
    arrays: str = "shared"
    omits_strides: bool = False  # where they are C order's and the protocol allows it
    has_offset: bool = False  # the items start some way after the pointer
    dlpack_minor: int = 2  # -1 is a producer from before there were versions


def sides_of(case: Case) -> tuple[Layout, ...]:
    """In the order of the function's arguments."""
    return (case.dst, case.src) if isinstance(case, Transfer) else (case,)


def source_of(case: Case) -> Layout:
    return case.src if isinstance(case, Transfer) else case


def overlap_of(case: Case) -> int | None:
    return case.overlap if isinstance(case, Transfer) else None


def with_each_side(case: Case, change: Callable[[Layout], Layout]) -> Case:
    if isinstance(case, Transfer):
        return replace(case, dst=change(case.dst), src=change(case.src))
    return change(case)


def features_of(case: Case) -> frozenset[str]:
    if not isinstance(case, Transfer):
        return case.features
    is_askew = (case.overlap or 0) % max(case.src.itemsize, 1) != 0
    return case.dst.features | case.src.features | {*["unaligned"] * is_askew}


def traits_of(case: Case) -> int:
    if isinstance(case, Transfer):
        return trait_bits(_native.features(pack_case(case))[0])
    return case._study()[0]


def spell(case: Case, prefix: str = "bufcheck.") -> str:
    if not isinstance(case, Transfer):
        return f"{prefix}{case!r}"
    overlap = f", overlap={case.overlap}" * (case.overlap is not None)
    return f"{prefix}Transfer(dst={prefix}{case.dst!r}, src={prefix}{case.src!r}{overlap})"


def pack_case(case: Case) -> "_native.PackedCase":
    if isinstance(case, Transfer):
        return pack(case.src), pack(case.dst), case.overlap
    return pack(case), None, None


def unpack_case(packed: "_native.PackedCase", format: str | None = None) -> Case:
    """Both sides get the source's format, or `format` if the kit gave it none."""
    src, dst, overlap = packed
    source = Layout._unpack(src, format)
    if dst is None:
        return source
    return Transfer(Layout._unpack((*dst[:3], None, *dst[4:]), source.format), source, overlap)


def with_format(case: Case, format: str, itemsize: int) -> Case:
    """The same places, counted in items. A ragged stride stays as ragged as it can."""
    old = max(source_of(case).itemsize, 1)

    def scaled(distance: int) -> int:
        whole, rest = divmod(distance, old)
        return whole * itemsize + min(rest, max(itemsize - 1, 0))

    def change(layout: Layout) -> Layout:
        shape, strides, suboffsets, _, _, readonly, misalign, rows, first = pack(layout)
        tables = max((dim + 1 for dim, n in enumerate(suboffsets or ()) if n >= 0), default=0)
        strides = (*strides[:tables], *map(scaled, strides[tables:]))
        if suboffsets:
            last = scaled(suboffsets[tables - 1])
            suboffsets = (*suboffsets[: tables - 1], last, *suboffsets[tables:])
        if any(abs(stride) >= 2**63 for stride in strides):
            raise ValueError("a stride does not fit 64 bits")
        packed = shape, strides, suboffsets, None, itemsize, readonly, misalign, rows, first
        return Layout._unpack(packed, format)

    if not isinstance(case, Transfer):
        return change(case)
    return Transfer(change(case.dst), change(case.src), case.overlap and scaled(case.overlap))


def lend(case: Case, manner: Manner, data: bytes | None, *, guards: bool) -> tuple[Buffer, ...]:
    """The function's arguments, over one new memory. `data` is for the source."""
    guard = guards * (1 + manner.is_guard_after)
    memory = _native.Memory(pack_case(case), guard, ARRAYS.index(manner.arrays))
    if not isinstance(case, Transfer):
        return (Buffer._over(memory, False, case, data, manner.arrays),)
    dst = Buffer._over(memory, True, case.dst, None, manner.arrays)
    return dst, Buffer._over(memory, False, case.src, data, manner.arrays)


def packed_twin(layout: Layout, items: bytes) -> Buffer:
    twin = (layout.shape, packed_strides(layout.shape, layout.itemsize), None, None)
    packed = (*twin, layout.itemsize, layout.readonly, 0, 0, layout.first_byte)
    is_own_twin = layout.nbytes > HUGE_BYTES  # and to fill it would take all that memory
    return Buffer.from_layout(Layout._unpack(packed, layout.format), None if is_own_twin else items)
