"""Judges an exporter's answers. Each function yields pairs of a rule and a message."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeAlias

from .._model.format import Format, FormatError, decode, encode, walk
from .._model.layout import Flags, packed_strides
from .answers import MAX_NDIM, Answer, Comparison, View

Faults: TypeAlias = Iterator[tuple[str, str]]
Offsets: TypeAlias = Mapping[str, int] | Sequence[int]

# NumPy's parser has no pointers, bit fields, Pascal strings or sizes, and only the Z forms of
# complex numbers.
_UNPORTABLE_CODE = re.compile("Z(?![fdg])|[FDGnNPpu&Xtz]")
_PORTABLE = {"F": "Zf", "D": "Zd", "G": "Zg", "n": "q or i", "N": "Q or I", "P": "Q or I"}


class Declared(NamedTuple):
    """What the caller says of the exporter, since no answer can."""

    offsets: Offsets | None
    format: Format | None
    shape: tuple[int, ...] | None


def judge_alone(answer: Answer, declared: Declared) -> Faults:
    """What is wrong with an answer whatever the others say."""
    view, flags = answer.view, answer.flags
    if not answer.granted:
        yield from _judge_refusal(answer)
        return
    if answer.error:
        yield "exception-left", f"the request succeeds with an exception set: {answer.error}"
    if not view:
        yield "field-unset", f"the exporter does not set {', '.join(answer.unset)}"
        return
    if not answer.has_obj:
        yield "obj-missing", "obj is NULL, so nothing keeps the exporter alive"
    yield from _judge_presence(view, flags)
    yield from _judge_sizes(view, flags)
    if view.format is not None and Flags.FORMAT in flags and Flags.ND in flags:
        yield from _judge_format(decode(view.format), view.itemsize, declared.offsets)
    if view.readonly and Flags.WRITABLE in flags:
        yield "granted-readonly", "WRITABLE is granted, and the view is read-only"
    if view.is_readable:
        yield from _judge_grant(view, flags)


def judge_declared(view: View, declared: Declared) -> Faults:
    """For the fullest answer."""
    shape = view.shape if view.shape is not None else () if view.ndim == 0 else (view.len,)
    if declared.shape is not None and shape != declared.shape:
        yield "shape-differs", f"the shape is {shape}, not {declared.shape}"
    format = b"B" if view.format is None else view.format
    if declared.format and not _means_the_same(format, encode(declared.format.text)):
        yield "format-differs", f"the format is {decode(format)!r}, not {declared.format.text!r}"


def _unportable(format: Format) -> Iterator[str]:
    text = re.sub(r":[^:]*:", "", format.text)
    if re.search(r"\s", re.sub(r"\([^)]*\)", "", text)):
        yield "white space between items"
    if re.search(r"\)\(|[@=<>!^]\(", text):
        yield "a shape after a mark, or after another shape"
    for code in dict.fromkeys(_UNPORTABLE_CODE.findall(text)):
        yield f"the code {code}" + (
            f", for which {_PORTABLE[code]} would do" if code in _PORTABLE else ""
        )
    if re.search(r"[=<>!][^@^]*g", text):
        yield "a long double under a mark other than @ or ^"
    for fields in format.fields, *(field.fields for field in walk(format.fields)):
        names = [field.name for field in fields if field.name]
        if len(set(names)) < len(names):
            yield "one name for two fields"


def _judge_refusal(answer: Answer) -> Faults:
    if answer.error is None:
        yield "refusal-silent", "the request fails with no exception set"
    elif not answer.is_buffer_error:
        yield "refusal-type", f"the refusal is no BufferError: {answer.error}"
    if answer.has_obj:
        yield "refusal-obj", "the refusal does not set obj to NULL"


def _judge_presence(view: View, flags: Flags) -> Faults:
    for name, flag in (
        ("format", Flags.FORMAT),
        ("shape", Flags.ND),
        ("strides", Flags.STRIDES),
        ("suboffsets", Flags.INDIRECT),
    ):
        is_there, is_needless = getattr(view, name) is not None, name != "format" and view.ndim == 0
        if is_there and flag not in flags:
            yield f"{name}-unrequested", f"{name} is not NULL, though {flag} is not asked for"
        elif is_there and is_needless:
            yield "scalar-arrays", f"{name} is not NULL, though ndim is 0"
        elif not is_there and flag in flags and not is_needless and name != "suboffsets":
            yield f"{name}-missing", f"{name} is NULL, though {flag} is asked for"
    if view.suboffsets and not view.is_indirect and Flags.INDIRECT in flags:
        yield "suboffsets-idle", "the suboffsets are all negative, and must then be NULL"


def _judge_sizes(view: View, flags: Flags) -> Faults:
    shape = () if view.ndim == 0 and Flags.ND in flags else view.shape
    if Flags.ND in flags and not 0 <= view.ndim <= MAX_NDIM:
        yield "ndim-invalid", f"ndim is outside 0..{MAX_NDIM}"
    elif view.len < 0 or (shape is not None and min((view.itemsize, *shape)) < 0):
        yield "size-negative", "len, itemsize or an extent is negative"
    elif shape is not None and view.len != (size := math.prod(shape) * view.itemsize):
        yield "len-mismatch", f"len is {view.len}, and shape and itemsize make {size}"
    if view.len > 0 and not view.buf:
        yield "buf-null", "buf is NULL, and len is not 0"


def _judge_grant(memory: View, flags: Flags) -> Faults:
    granted, reason = memory.ruling(flags)
    if granted is False:
        is_indirect = memory.is_indirect and Flags.INDIRECT not in flags
        rule = "granted-indirect" if is_indirect else "granted-noncontiguous"
        yield rule, f"the request is granted, though {reason}"


def _judge_format(text: str, itemsize: int, offsets: Offsets | None) -> Faults:
    try:
        dialect = Format(text, ctypes=True)
    except FormatError as error:
        yield "format-invalid", str(error)
        return
    readings = [dialect]
    with suppress(FormatError):
        readings.insert(0, Format(text))
    # No text says how bit fields are packed, or what ctypes' own codes mean.
    is_settled = len(readings) == 2 and "bits" not in dialect._kinds
    format = next((reading for reading in readings if reading.fits(itemsize)), readings[0])
    if is_settled and not format.fits(itemsize):
        yield (
            "format-size",
            f"the format {text!r} describes {format.size} bytes, and itemsize is {itemsize}",
        )
    if reasons := "; ".join(_unportable(dialect)):
        yield "format-unportable", f"NumPy cannot read the format {text!r}: {reasons}"
    if offsets is not None and (wrong := "; ".join(_wrong_offsets(format, offsets))):
        yield "format-offsets", f"the format {text!r} {wrong}"


def _wrong_offsets(format: Format, expected: Offsets) -> Iterator[str]:
    if not isinstance(expected, Mapping):
        listed = [f.offset for f in format._members if f.kind != "padding" or f.name]
        if listed != list(expected):
            yield f"puts its fields at {listed}, not {list(expected)}"
        return
    actual = format.offsets
    for name, offset in expected.items():
        if name not in actual:
            yield f"has no field {name!r}"
        elif actual[name] != offset:
            yield f"puts {name!r} at {actual[name]}, not {offset}"


def _means_the_same(a: bytes, b: bytes) -> bool:
    try:
        return a == b or Format(a, ctypes=True).same_as(Format(b, ctypes=True))
    except FormatError:
        return False


def _steps(view: View) -> list[int]:
    """The strides that lead anywhere."""
    shape = view.shape or ()
    strides = view.strides or packed_strides(shape, view.itemsize)
    return [
        stride for extent, stride in zip(shape, strides, strict=True) if extent > 1 and view.len
    ]


def _differences(first: Answer, second: Answer, same_memory: bool) -> Iterator[str]:
    a, b = first.view, second.view
    assert a and b
    if a.len != b.len:
        yield "len"
    if not all(
        Flags.ND in x.flags and x.view and (x.view.shape or x.view.ndim == 0)
        for x in (first, second)
    ):
        return
    if a.itemsize != b.itemsize:
        yield "itemsize"
    if (a.shape or ()) != (b.shape or ()):
        yield "shape"
    elif same_memory and a.strides and b.strides and _steps(a) != _steps(b):
        yield "strides"
    if a.format is not None and b.format is not None and not _means_the_same(a.format, b.format):
        yield "format"


def judge_against(reference: Answer, answer: Answer, comparison: Comparison) -> Faults:
    """What is wrong with a grant, if the memory is as the reference says."""
    assert reference.view
    memory = f"{reference.flags} gives {reference.view}"
    if comparison.changed:
        before, after = comparison.changed
        message = "a view that is out changes when another comes or goes"
        yield "view-changed", f"{message}\nbefore: {before}\nafter:  {after}"
        return
    # A contiguous copy is a fair answer to a request that the memory itself cannot meet.
    is_no_copy = comparison.same_memory or comparison.difference
    faults = list(_judge_grant(reference.view, answer.flags)) if is_no_copy else []
    for rule, message in faults:
        yield rule, f"{message}\n{memory}"
    if faults:
        return
    if names := list(_differences(reference, answer, comparison.same_memory)):
        yield "answers-differ", f"two answers differ in {', '.join(names)}\n{memory}"
    elif comparison.difference:
        yield (
            "contents-differ",
            f"the items differ from {reference.flags}'s, {comparison.difference}",
        )
