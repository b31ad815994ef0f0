"""Format strings, read by the C library's parser."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from .. import _native

# In the order of bc_kind.
_KINDS = (
    *("padding", "bool", "signed", "unsigned", "float", "complex", "bytes", "pascal"),
    *("character", "bits", "pointer", "object", "function", "record"),
)


def encode(text: str) -> bytes:
    return text.encode(errors="surrogateescape")


def decode(text: bytes) -> str:
    return text.decode(errors="surrogateescape")


class FormatError(ValueError):
    """A malformed format. `position` counts characters from 0."""

    def __init__(self, reason: str, text: str, position: int) -> None:
        super().__init__(reason, text, position)
        self.reason, self.text, self.position = reason, text, position

    def __str__(self) -> str:
        return f"{self.reason}, at position {self.position} of the format {self.text!r}"


@dataclass(frozen=True)
class Field:
    """One field. `offset` counts from its record's start, and `size` is that of one element."""

    name: str | None
    kind: str
    code: str
    byte_order: str
    offset: int
    size: int
    alignment: int
    shape: tuple[int, ...]
    fields: tuple["Field", ...]


def _field(packed: "_native.PackedField") -> Field:
    name, kind, code, order, offset, size, alignment, shape, members = packed
    label = None if name is None else decode(name)
    fields = tuple(map(_field, members))
    return Field(label, _KINDS[kind], code, order, offset, size, alignment, shape, fields)


def walk(fields: tuple[Field, ...]) -> Iterator[Field]:
    for field in fields:
        yield field
        yield from walk(field.fields)


def _named_offsets(
    fields: tuple[Field, ...], prefix: str, start: int, offsets: dict[str, int]
) -> None:
    listed = [field for field in fields if field.kind != "padding" or field.name]
    given = {field.name for field in listed}
    for number, field in enumerate(listed):
        name = field.name
        if not name or prefix + name in offsets:
            name = f"f{number}"
            while name in given or prefix + name in offsets:
                name += "_"
        offsets[prefix + name] = start + field.offset
        if field.kind == "record":
            _named_offsets(field.fields, f"{prefix}{name}.", start + field.offset, offsets)


class Format:
    """A parsed format: the struct module's syntax with the additions of PEP 3118.

    With `ctypes`, also the dialect that ctypes writes. Raises FormatError.
    """

    def __init__(self, text: str | bytes, *, ctypes: bool = False) -> None:
        if not isinstance(text, str | bytes):
            raise TypeError(f"a format is a str, not {type(text).__name__}")
        self.text = decode(text) if isinstance(text, bytes) else text
        self._ctypes = ctypes
        if "\0" in self.text:
            raise FormatError("a NUL character", self.text, self.text.index("\0"))
        raw = encode(self.text)
        try:
            self._parsed = _native.parse(raw, ctypes)
        except ValueError as error:
            reason, position = error.args
            raise FormatError(reason, self.text, len(decode(raw[:position]))) from None
        root = _field(_native.root(self._parsed))
        self.size, self.alignment, self.fields = root.size, root.alignment, root.fields

    def __repr__(self) -> str:
        return f"Format({self.text!r}{', ctypes=True' * self._ctypes})"

    @property
    def canonical(self) -> str:
        """The same fields with every byte order, size and pad byte spelt out."""
        return decode(_native.canonical(self._parsed))

    @property
    def offsets(self) -> dict[str, int]:
        """Where each field starts in the item, by dotted name. One with no name of its own is
        f0, f1... by its place, with an underscore after it if that name is taken."""
        offsets: dict[str, int] = {}
        _named_offsets(self._members, "", 0, offsets)
        return offsets

    @property
    def _members(self) -> tuple[Field, ...]:
        """The fields, without the T{} that most exporters put around them all."""
        match self.fields:
            case (Field(kind="record", name=None, shape=(), offset=0) as record,):
                return record.fields
        return self.fields

    @cached_property
    def _kinds(self) -> frozenset[str]:
        return frozenset(field.kind for field in walk(self.fields))

    def fits(self, itemsize: int) -> bool:
        """Whether itemsize is the size, or the size rounded up to the alignment."""
        return _native.fits(self._parsed, itemsize)

    def same_as(self, other: "Format | str") -> bool:
        """Whether both put the same types of value at the same offsets."""
        other = other if isinstance(other, Format) else Format(other)
        return _native.same(self._parsed, other._parsed)

    def unpack(self, item: bytes | bytearray | memoryview) -> tuple[Any, ...]:
        """The values of one item, flattened in the order of memory."""
        return _native.unpack(self._parsed, memoryview(item).tobytes())


def parse_format(text: str | bytes, *, ctypes: bool = False) -> Format:
    """The same as Format(text)."""
    return Format(text, ctypes=ctypes)


def calcsize(text: str | bytes) -> int:
    """Like struct.calcsize, for the whole syntax of PEP 3118."""
    return Format(text).size


@lru_cache(maxsize=512)
def cached_format(text: str) -> Format:
    return Format(text)
