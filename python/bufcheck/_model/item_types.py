"""A format in the words of the array interface and of DLPack, where they have words for it."""

import math
import sys
from functools import lru_cache
from typing import Any

from .format import Field, cached_format

NATIVE_ORDER = "<" if sys.byteorder == "little" else ">"
_LETTERS = {"bool": "b", "signed": "i", "unsigned": "u", "float": "f", "complex": "c", "bytes": "S"}
DLPACK_CODES = {"i": 0, "u": 1, "f": 2, "c": 5, "b": 6}


def _typestr(field: Field) -> str | None:
    letter = _LETTERS.get(field.kind)
    if field.code == "w":
        return f"{field.byte_order}U1"
    if (
        not letter
        or field.size == 0
        or (is_long_double(field) and field.byte_order != NATIVE_ORDER)
    ):
        return None
    return f"{'|' if letter == 'S' or field.size == 1 else field.byte_order}{letter}{field.size}"


def is_long_double(field: Field) -> bool:
    return field.size > {"float": 8, "complex": 16}.get(field.kind, field.size)


def only_field(format: str) -> Field | None:
    """The field of a format that is one plain value and nothing else."""
    parsed = cached_format(format)
    match parsed.fields:
        case (Field(name=None, shape=()) as field,) if field.kind not in ("record", "padding"):
            return field if field.size == parsed.size else None
    return None


def _descr(fields: tuple[Field, ...], size: int) -> list[Any] | None:
    entries: list[Any] = []
    end = 0
    for number, field in enumerate(field for field in fields if field.kind != "padding"):
        kind = _descr(field.fields, field.size) if field.kind == "record" else _typestr(field)
        name = field.name or f"f{number}"
        if not kind or 0 in field.shape or any(name == entry[0] for entry in entries):
            return None
        entries += [("", f"|V{field.offset - end}")] * (field.offset > end)
        entries.append((name, kind, field.shape) if field.shape else (name, kind))
        end = field.offset + field.size * math.prod(field.shape)
    return entries and entries + [("", f"|V{size - end}")] * (size > end)


@lru_cache(maxsize=512)
def interface_type(format: str, itemsize: int) -> tuple[str, list[Any]] | None:
    """The typestr and the descr."""
    if field := only_field(format):
        typestr = _typestr(field)
        return (typestr, [("", typestr)]) if typestr else None
    descr = _descr(cached_format(format)._members, itemsize)
    return (f"|V{itemsize}", descr) if descr else None


@lru_cache(maxsize=512)
def dlpack_code(format: str) -> int | None:
    field = only_field(format)
    typestr = field and not is_long_double(field) and _typestr(field)
    return DLPACK_CODES.get(typestr[1]) if typestr and typestr[0] in (NATIVE_ORDER, "|") else None
