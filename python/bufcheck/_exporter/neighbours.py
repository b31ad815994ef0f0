"""Holds an exporter's __array_interface__ and __dlpack__ against its buffer, in the sandbox."""

import ctypes
import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from .. import _native
from .._model.format import decode
from .._model.fronts import reach
from .._model.item_types import DLPACK_CODES, NATIVE_ORDER, interface_type, only_field
from .._model.layout import Flags, packed_strides
from .answers import Asker, View, view_of

_SAMPLED_ITEMS = 64
_READ_ONLY = 1
_DLPACK_LETTERS = {code: letter for letter, code in DLPACK_CODES.items()}


class Description(NamedTuple):
    address: int
    shape: tuple[int, ...]
    strides: tuple[int, ...]
    itemsize: int
    typestr: str
    readonly: bool | None  # None if the protocol cannot say
    holder: object

    @property
    def span(self) -> range:
        own = reach(self.shape, self.strides, self.itemsize)
        return range(self.address + own.start, self.address + own.stop)

    def address_of(self, rank: int) -> int:
        address = self.address
        for extent, stride in zip(self.shape[::-1], self.strides[::-1], strict=True):
            rank, at = divmod(rank, extent)
            address += at * stride
        return address


def _by_interface(exporter: Any) -> Description:
    interface = exporter.__array_interface__
    typestr, shape, data = interface["typestr"], tuple(interface["shape"]), interface.get("data")
    itemsize = int(typestr[2:].partition("[")[0] or 8) * (4 if typestr[1] == "U" else 1)
    held = None
    if not isinstance(data, tuple):
        held = _native.HeldAnswer(exporter if data is None else data, Flags.FULL_RO)
        data = held.fields()[0] + interface.get("offset", 0), held.fields()[3]
    strides = tuple(interface.get("strides") or packed_strides(shape, itemsize))
    return Description(data[0], shape, strides, itemsize, typestr, bool(data[1]), (interface, held))


def _by_dlpack(exporter: Any) -> Description:
    if hasattr(exporter, "__dlpack_device__") and exporter.__dlpack_device__()[0] != 1:
        raise BufferError("it is not on the CPU")
    try:
        capsule = exporter.__dlpack__(max_version=(1, 0))
    except TypeError:
        capsule = exporter.__dlpack__()
    flags, address, code, bits, lanes, shape, steps = _native.read_tensor(capsule)
    size = bits * lanes // 8
    strides = packed_strides(shape, size) if steps is None else tuple(n * size for n in steps)
    letter = _DLPACK_LETTERS.get(code, "V") if lanes == 1 else "V"
    typestr = f"{NATIVE_ORDER if size > 1 else '|'}{letter}{size}"
    readonly = None if flags is None else bool(flags & _READ_ONLY)
    return Description(address, shape, strides, size, typestr, readonly, capsule)


NEIGHBOURS: dict[str, Callable[[Any], Description]] = {
    "__array_interface__": _by_interface,
    "__dlpack__": _by_dlpack,
}


def _by_buffer(view: View, readonly: bool) -> Description:
    shape = view.shape or (() if view.ndim == 0 and view.len == view.itemsize else (view.len,))
    itemsize = view.itemsize if math.prod(shape) * view.itemsize == view.len else 1
    try:
        # Plain bytes are what an exporter gives for a type that has no format.
        format = decode(view.format or b"B")
        named = interface_type(format, itemsize) if format != "B" and only_field(format) else None
    except ValueError:
        named = None
    strides = view.strides or packed_strides(shape, itemsize)
    return Description(
        view.buf, shape, strides, itemsize, named[0] if named else "", readonly, None
    )


def _is_other_type(own: str, other: str) -> bool:
    """Of the numbers, which all three protocols have."""
    if not own or not {own[1], other[1]} <= DLPACK_CODES.keys():
        return False
    return own[1] != other[1] or (own[0] != "|" and (own[0] == ">") != (other[0] == ">"))


def _differences(name: str, own: Description, other: Description) -> Iterator[tuple[str, str]]:
    is_shared = max(own.span.start, other.span.start) < min(own.span.stop, other.span.stop)
    if is_shared and own.readonly and other.readonly is None:
        yield "neighbour-doubtful", f"{name} lends read-only memory in a capsule that cannot say so"
    elif is_shared and own.readonly and not other.readonly:
        yield "neighbour-writable", f"{name} gives as writable what the buffer gives as read-only"
    if (own.shape, own.itemsize) != (other.shape, other.itemsize):
        is_as_bytes = own.itemsize == 1 and len(own.shape) == 1
        if not is_as_bytes or own.shape[0] != math.prod(other.shape) * other.itemsize:
            sizes = [f"shape {d.shape} and itemsize {d.itemsize}" for d in (other, own)]
            yield "neighbour-doubtful", f"{name} has {sizes[0]}, and the buffer {sizes[1]}"
        return
    if _is_other_type(own.typestr, other.typestr):
        yield (
            "neighbour-differs",
            f"{name} has the type {other.typestr}, and the buffer {own.typestr}",
        )
    count = math.prod(own.shape) * (own.itemsize > 0)
    steps = [math.prod(own.shape[dim + 1 :]) for dim in range(len(own.shape))]
    spread = range(0, count, count // _SAMPLED_ITEMS + 1)
    for rank in sorted({*spread, *(step for step in steps if step < count)}):
        places = own.address_of(rank), other.address_of(rank)
        if is_shared and places[0] != places[1]:
            yield (
                "neighbour-differs",
                f"{name} has item {rank} {places[1] - places[0]:+} bytes away",
            )
            return
        if len({ctypes.string_at(place, own.itemsize) for place in places}) > 1:
            yield "neighbour-differs", f"{name} has other bytes for item {rank} than the buffer"
            return


def judge_neighbour(asker: Asker, name: str, flags: Flags, readonly: bool) -> list[tuple[str, str]]:
    with asker.holding(flags) as held:
        view = view_of(held)
        if not view or not view.is_readable or view.is_indirect:
            return []
        try:
            other = NEIGHBOURS[name](asker.exporter)
        except Exception:  # it does not offer that, or not for this memory
            return []
        return list(_differences(name, _by_buffer(view, readonly), other))
