"""The protocols by which a Buffer reaches a consumer. Each is a thin front on the same memory, and
the loan lasts as long as that protocol says."""

import ctypes
import importlib
from collections.abc import Callable
from functools import cache
from itertools import product
from types import ModuleType
from typing import Any, NamedTuple

from .. import _native
from .buffer import ARRAYS, Buffer
from .case import Manner, packed_twin
from .item_types import dlpack_code, interface_type
from .layout import Flags, Layout, packed_strides

_CPU = 1, 0
_READ_ONLY, _IS_COPIED = 1, 2
_DLPACK_ALIGNMENT = 256
_FIRST_MINOR_THAT_NEEDS_STRIDES = 2


class Front(NamedTuple):
    can_say: Callable[[Layout], bool]
    present: Callable[[Buffer, Manner], object]
    manners: tuple[Manner, ...]


def _has_c_strides(layout: Layout) -> bool:
    return layout.strides == packed_strides(layout.shape, layout.itemsize)


def reach(shape: tuple[int, ...], strides: tuple[int, ...], itemsize: int) -> range:
    """The bytes from a direct view's lowest item to its highest, counted from its first."""
    if 0 in shape:
        return range(0)
    travels = [(extent - 1) * stride for extent, stride in zip(shape, strides, strict=True)]
    return range(sum(t for t in travels if t < 0), sum(t for t in travels if t > 0) + itemsize)


class ArrayInterface:
    """Offers only __array_interface__. Its memory is on loan while it, or its data, is alive."""

    def __init__(self, buffer: Buffer, manner: Manner) -> None:
        layout = buffer.layout
        self._loan = _native.HeldAnswer(buffer, Flags.STRIDES)
        address = self._loan.fields()[0]
        typestr, descr = interface_type(layout.format, layout.itemsize) or ("", [])
        omits_strides = manner.omits_strides and _has_c_strides(layout)
        self.__array_interface__: dict[str, Any] = {
            "version": 3,
            "shape": layout.shape,
            "typestr": typestr,
            "descr": descr,
            "strides": None if omits_strides else layout.strides,
            "data": (address, layout.readonly),
        }
        if manner.has_offset and "far" not in layout.features:
            span = reach(layout.shape, layout.strides, layout.itemsize)
            block = (ctypes.c_ubyte * len(span)).from_address(address + span.start)
            vars(block)["loan"] = self._loan
            data = memoryview(block).toreadonly() if layout.readonly else memoryview(block)
            self.__array_interface__ |= {"data": data, "offset": -span.start}


@cache
def numpy() -> ModuleType:
    try:
        return importlib.import_module("numpy")
    except ImportError as error:
        raise ImportError('via="numpy" needs NumPy: pip install numpy') from error


def _dtype(descr: Any) -> Any:
    """NumPy would make a field of each run of padding."""
    if isinstance(descr, str):
        return numpy().dtype(descr)
    fields: dict[str, tuple[Any, int]] = {}
    size = 0
    for name, kind, *shape in descr:
        dtype = numpy().dtype((_dtype(kind), *shape)) if shape else _dtype(kind)
        fields |= {name: (dtype, size)} if name else {}
        size += dtype.itemsize
    formats, offsets = zip(*fields.values(), strict=True)
    return numpy().dtype(
        {"names": [*fields], "formats": formats, "offsets": offsets, "itemsize": size}
    )


def _ndarray(buffer: Buffer, manner: Manner) -> object:
    front = ArrayInterface(buffer, manner)
    descr = front.__array_interface__.pop("descr")
    array = numpy().asarray(front)
    return array.view(_dtype(descr)) if array.dtype.kind == "V" else array


class UnversionedTensor:
    """Offers only DLPack, as producers did before its version 1."""

    def __init__(self, buffer: Buffer, manner: Manner) -> None:
        self._buffer, self._manner = buffer, manner

    def __dlpack_device__(self) -> tuple[int, int]:
        return _CPU

    def __dlpack__(self, *, stream: object = None) -> object:
        return self._capsule(self._buffer, -1, 0, stream)

    def _capsule(self, buffer: Buffer, minor: int, flags: int, stream: object) -> object:
        if stream not in (None, -1):
            raise ValueError("a tensor on the CPU takes no stream")
        if minor < 0 and flags & _READ_ONLY:
            raise BufferError("a capsule with no version cannot say that it is read-only")
        manner = self._manner
        may_omit = minor < _FIRST_MINOR_THAT_NEEDS_STRIDES or buffer.ndim == 0
        omits_strides = manner.omits_strides and may_omit and _has_c_strides(buffer.layout)
        has_data = buffer.nbytes > 0 or manner.has_offset
        code, alignment = dlpack_code(buffer.format) or 0, _DLPACK_ALIGNMENT * manner.has_offset
        return _native.lend_tensor(
            buffer, code, minor, flags, not omits_strides, has_data, alignment
        )


class Tensor(UnversionedTensor):
    """Offers only DLPack, in whichever capsule the consumer can take."""

    def __dlpack__(
        self,
        *,
        stream: object = None,
        max_version: tuple[int, int] | None = None,
        dl_device: tuple[int, int] | None = None,
        copy: bool | None = None,
    ) -> object:
        if dl_device is not None and tuple(dl_device) != _CPU:
            raise BufferError("the tensor is on the CPU, and cannot move")
        buffer, flags = self._buffer, _READ_ONLY * self._buffer.readonly
        if copy:
            buffer, flags = packed_twin(buffer.layout, buffer.tobytes()), _IS_COPIED
        is_versioned = max_version is not None and max_version[0] >= 1
        return self._capsule(
            buffer, self._manner.dlpack_minor if is_versioned else -1, flags, stream
        )


def _tensor(buffer: Buffer, manner: Manner) -> object:
    is_unversioned = manner.dlpack_minor < 0 and not buffer.readonly
    if is_unversioned:
        return UnversionedTensor(buffer, manner)
    return Tensor(buffer, manner._replace(dlpack_minor=max(manner.dlpack_minor, 0)))


def _is_array(layout: Layout) -> bool:
    return not layout.suboffsets and interface_type(layout.format, layout.itemsize) is not None


def _is_ndarray(layout: Layout) -> bool:
    return _is_array(layout) and layout.ndim <= (32 if numpy().__version__[:2] == "1." else 64)


def _is_tensor(layout: Layout) -> bool:
    return (
        not layout.suboffsets
        and dlpack_code(layout.format) is not None
        and not any(stride % layout.itemsize for stride in layout.strides)
    )


def _manners(**choices: tuple[Any, ...]) -> tuple[Manner, ...]:
    choices |= {"is_guard_after": (False, True)}
    return tuple(Manner(**dict(zip(choices, m, strict=True))) for m in product(*choices.values()))


_EITHER = False, True
FRONTS = {
    "buffer": Front(lambda _: True, lambda buffer, _: buffer, _manners(arrays=ARRAYS)),
    "numpy": Front(_is_ndarray, _ndarray, _manners()),
    "array_interface": Front(
        _is_array, ArrayInterface, _manners(omits_strides=_EITHER, has_offset=_EITHER)
    ),
    "dlpack": Front(
        _is_tensor,
        _tensor,
        _manners(dlpack_minor=(2, 0, -1), omits_strides=_EITHER, has_offset=_EITHER),
    ),
}


def manner_in_words(manner: Manner, via: str) -> list[str]:
    is_dlpack = via == "dlpack"
    words = {
        "memory that ends where its page does": manner.is_guard_after,
        "a shape and strides made for each view": manner.arrays == "fresh",
        "a shape or strides inside the Py_buffer": manner.arrays == "inside",
        "NULL strides" if is_dlpack else "strides of None": manner.omits_strides,
        "a byte_offset" if is_dlpack else "data as a buffer and an offset": manner.has_offset,
        "DLPack 1.0": manner.dlpack_minor == 0,
        "a DLPack capsule with no version": manner.dlpack_minor < 0,
    }
    return [text for text, holds in words.items() if holds]
