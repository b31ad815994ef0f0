"""Whether two results are the same, and how to show one."""

import reprlib
from contextlib import suppress
from typing import Any

from .._model.format import cached_format
from .._model.item_types import only_field
from .._model.layout import Layout

_DIGEST_BYTES = 64  # of a hash that has no length of its own


def bytes_of(value: Any) -> bytes | None:
    if type(value) is bytes:
        return value
    try:
        return memoryview(value).tobytes()
    except (TypeError, ValueError, BufferError):
        return None


def _overrides(value: object, method: str) -> bool:
    return getattr(type(value), method) is not getattr(object, method)


def plain(value: Any) -> Any:
    """Arrays as lists, and what only equals itself, such as a hash object, as what it holds."""
    if hasattr(value, "tolist"):
        try:
            return value.tolist()
        except Exception:  # a format that struct lacks, or bytes that are no character
            return bytes_of(value)
    if _overrides(value, "__eq__"):
        return value
    if hasattr(value, "digest"):
        try:
            return value.digest()
        except TypeError:
            return value.digest(_DIGEST_BYTES)
    if hasattr(value, "getvalue"):
        return value.getvalue()
    return value if (contents := bytes_of(value)) is None else contents


def is_same(expected: Any, actual: Any) -> bool:
    """Equality that looks into arrays and containers, and takes one NaN for another."""
    if type(expected) is type(actual) and type(actual) in (bytes, int, str):
        return bool(expected == actual)
    if isinstance(expected, bytes | bytearray) or isinstance(actual, bytes | bytearray):
        a, b = (bytes_of(x) if bytes_of(x) is not None else plain(x) for x in (expected, actual))
        return type(a) is type(b) and bool(a == b)
    expected, actual = plain(expected), plain(actual)
    if isinstance(expected, list | tuple) and isinstance(actual, list | tuple):
        with suppress(Exception):  # arrays among the items have no truth
            if len(expected) > 16 and not hasattr(actual[0], "tolist") and expected == actual:
                return True
        return len(expected) == len(actual) and all(map(is_same, expected, actual))
    if isinstance(expected, dict) and isinstance(actual, dict):
        return expected.keys() == actual.keys() and all(
            is_same(expected[k], actual[k]) for k in expected
        )
    if isinstance(expected, complex) and isinstance(actual, complex):
        return is_same((expected.real, expected.imag), (actual.real, actual.imag))
    return bool(expected == actual or (expected != expected and actual != actual))


def holds_same_items(layout: Layout, expected: bytes, actual: bytes) -> bool:
    """Padding is no part of an item's value, and a copy need not keep it."""
    if expected == actual:
        return True
    format, size = cached_format(layout.format), layout.itemsize
    field = only_field(layout.format)
    is_all_value = field and field.size == size and field.kind in ("signed", "unsigned")
    if is_all_value or not len(expected) == len(actual) == layout.nbytes:
        return False
    pairs = ((expected[i : i + size], actual[i : i + size]) for i in range(0, len(actual), size))
    try:
        return all(a == b or is_same(format.unpack(a), format.unpack(b)) for a, b in pairs)
    except ValueError:  # no character has that number
        return False


def shown(value: object) -> str:
    shortener = reprlib.Repr()
    shortener.maxlist = shortener.maxtuple = 16
    shortener.maxother = shortener.maxstring = 200
    if not _overrides(value, "__repr__") or hasattr(value, "digest"):
        value = plain(value)
    if isinstance(value, bytes | bytearray) and len(value) > shortener.maxother:
        return f"{value[:48]!r}... ({len(value)} bytes)"
    return shortener.repr(value)
