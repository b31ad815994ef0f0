import array
import ctypes
import mmap
import os
import pickle
import sys
import time

import bufcheck
import pytest
from bufcheck import Buffer, Flags, check_exporter
from bufcheck._rules import EXPORTER_RULES
from capi import (
    View,
    decref,
    fill_info,
    get_buffer,
    incref,
    numbers,
    raw_free,
    raw_malloc,
    small_malloc,
)
from scripted import Exporter


class Scripted(Exporter):
    """Answers as `inner` does, once `ask` has changed the request and `edit` the answer."""

    def __init__(self, inner=None, ask=lambda flags: flags, edit=lambda view, flags: None):
        self.inner, self.ask, self.edit = inner or Buffer((2, 3), format="i"), ask, edit

    def script(self, address, flags):
        view, flags = View.from_address(address), Flags(flags)
        view.obj = None
        get_buffer(self.inner, view, self.ask(flags))
        self.edit(view, flags)
        return 0, None


def setting(when=Flags.SIMPLE, inner=None, **fields):
    def edit(view, flags):
        for name, value in fields.items():
            if when in flags:
                setattr(view, name, value)

    return Scripted(inner, edit=edit)


def refusing(unwanted, error=BufferError):
    def ask(flags):
        if unwanted in flags:
            raise error("no")
        return flags

    return Scripted(ask=ask)


def replying(status, error, base=Scripted):
    class Replying(base):
        def script(self, address, flags):
            View.from_address(address).obj = None
            if status == 0:
                super().script(address, flags)
            return status, error

    return Replying()


def asking_always(extra, inner=None):
    return Scripted(inner, ask=lambda flags: flags | extra)


def ignoring_the_layout(inner):
    def edit(view, flags):
        view.suboffsets = view.suboffsets if Flags.INDIRECT in flags else None
        view.strides = view.strides if Flags.STRIDES in flags else None
        view.shape = view.shape if Flags.ND in flags else None

    return Scripted(inner, lambda flags: flags & (Flags.WRITABLE | Flags.FORMAT) | 0x118, edit)


class Forgetful(Scripted):
    def script(self, address, flags):
        before = View.from_buffer_copy(View.from_address(address))
        super().script(address, flags)
        View.from_address(address).suboffsets = before.suboffsets
        return 0, None


class Choosing(Scripted):
    """Has two memories, and picks one by the request."""

    def __init__(self, when, special, usual):
        super().__init__()
        self.when, self.special, self.usual = when, special, usual

    def script(self, address, flags):
        self.inner = self.special if self.when(Flags(flags)) else self.usual
        return super().script(address, flags)


def sharing_its_shape():
    shape = numbers(1)

    def edit(view, flags):
        if Flags.ND in flags:
            shape[0], view.itemsize = (4, 1) if Flags.FORMAT in flags else (1, 4)
            view.shape = shape

    return Scripted(Buffer(4), edit=edit)


def strided():
    return Buffer((2, 3), (80, 16), format="d", data=bytes(48))


def indirect():
    return Buffer((2, 3), suboffsets=(0, -1))


def editing(edit):
    return Scripted(edit=lambda view, flags: edit(view))


FAULTS = [
    ("granted-noncontiguous", Flags.SIMPLE, lambda: ignoring_the_layout(strided())),
    ("granted-noncontiguous", Flags.F_CONTIGUOUS, lambda: ignoring_the_layout(Buffer((2, 3)))),
    ("granted-indirect", Flags.SIMPLE, lambda: ignoring_the_layout(indirect())),
    ("granted-readonly", Flags.WRITABLE, lambda: setting(readonly=1)),
    ("refused-valid", Flags.ANY_CONTIGUOUS, lambda: refusing(Flags.ANY_CONTIGUOUS)),
    ("refused-valid", Flags.WRITABLE, lambda: refusing(Flags.WRITABLE)),
    ("all-refused", Flags.FULL_RO, lambda: refusing(Flags.SIMPLE)),
    ("field-unset", Flags.SIMPLE, Forgetful),
    ("obj-missing", Flags.SIMPLE, lambda: setting(obj=None)),
    ("buf-null", Flags.SIMPLE, lambda: setting(buf=None)),
    ("ndim-invalid", Flags.ND, lambda: setting(ndim=65)),
    ("size-negative", Flags.SIMPLE, lambda: setting(len=-1)),
    ("len-mismatch", Flags.ND, lambda: setting(len=6)),
    ("shape-missing", Flags.ND, lambda: setting(shape=None)),
    ("strides-missing", Flags.STRIDES, lambda: setting(strides=None)),
    ("format-missing", Flags.ND | Flags.FORMAT, lambda: setting(format=None)),
    ("scalar-arrays", Flags.ND, lambda: setting(Flags.ND, Buffer(()), shape=numbers(1))),
    ("suboffsets-idle", Flags.INDIRECT, lambda: setting(suboffsets=numbers(-1, -1))),
    ("suboffsets-unrequested", Flags.SIMPLE, lambda: asking_always(0x118, indirect())),
    ("shape-unrequested", Flags.SIMPLE, lambda: asking_always(Flags.ND)),
    ("strides-unrequested", Flags.SIMPLE, lambda: asking_always(Flags.STRIDES)),
    ("format-unrequested", Flags.SIMPLE, lambda: setting(format=b"i")),
    ("format-invalid", Flags.ND | Flags.FORMAT, lambda: setting(Flags.FORMAT, format=b"T{i")),
    ("format-size", Flags.ND | Flags.FORMAT, lambda: setting(Flags.FORMAT, format=b"h")),
    ("answers-differ", Flags.FULL, lambda: setting(Flags.FULL, format=b"f")),
    ("answers-differ", Flags.SIMPLE, lambda: Choosing(lambda f: not f, Buffer(2), Buffer(3))),
    ("contents-differ", Flags.SIMPLE, lambda: Choosing(lambda f: not f, b"ab", b"ba")),
    ("view-changed", Flags.ND, sharing_its_shape),
    ("refusal-silent", Flags.SIMPLE, lambda: replying(-1, None)),
    ("exception-left", Flags.SIMPLE, lambda: replying(0, KeyError())),
    ("reference-count", Flags.SIMPLE, lambda: editing(lambda view: incref(view.obj))),
    ("reference-count", Flags.SIMPLE, lambda: editing(lambda view: decref(view.obj))),
    ("leak", Flags.SIMPLE, lambda: editing(lambda view: raw_malloc(8))),
    ("leak", Flags.SIMPLE, lambda: editing(lambda view: small_malloc(8))),
    ("crash", Flags.SIMPLE, lambda: editing(lambda view: ctypes.string_at(8, 8))),
    ("crash", Flags.SIMPLE, lambda: setting(buf=8)),
    ("exit", Flags.SIMPLE, lambda: editing(lambda view: os._exit(3))),
    ("hang", Flags.SIMPLE, lambda: editing(lambda view: time.sleep(60))),
    ("refusal-type", Flags.F_CONTIGUOUS, lambda: refusing(Flags.F_CONTIGUOUS, ValueError)),
    ("refusal-obj", Flags.WRITABLE, lambda: b"abc"),
    ("format-refused", Flags.ND | Flags.FORMAT, lambda: refusing(Flags.FORMAT)),
    ("format-unportable", Flags.ND | Flags.FORMAT, lambda: Buffer(3, format="<D")),
    (
        "forbidden-request",
        Flags.FORMAT,
        lambda: Scripted(ask=lambda f: os.abort() if f == 4 else f),
    ),
    ("readonly-varies", Flags.WRITABLE, lambda: Choosing(lambda f: f & 1, bytearray(1), b"\0")),
]


@pytest.mark.parametrize(("rule", "request_", "make"), FAULTS, ids=[fault[0] for fault in FAULTS])
def test_each_fault_is_found_with_its_simplest_request(rule, request_, make):
    report = check_exporter(make(), timeout=0.3 if rule == "hang" else 30)
    assert {finding.rule: finding.case for finding in report.findings}.get(rule) == request_, report
    assert report.ok == (EXPORTER_RULES[rule] == "warning"), report


def test_every_rule_has_a_fault_above():
    given = {"format-offsets", "format-differs", "shape-differs"}
    neighbours = {rule for rule in EXPORTER_RULES if "neighbour" in rule}  # in test_fronts.py
    sanitizers = {"memory-error", "undefined-behaviour"}  # in test_python_fuzzing.py
    assert {fault[0] for fault in FAULTS} | given | neighbours | sanitizers == set(EXPORTER_RULES)


def caching_for_a_while():
    cache = []
    return editing(lambda view: len(cache) < 200 and cache.append(object()))


def with_moving_contents():
    def edit(view):
        byte = ctypes.c_ubyte.from_address(view.buf)
        byte.value = (byte.value + 1) % 251

    return editing(edit)


class OneAtATime(Scripted):
    def script(self, address, flags):
        if self.inner.exports:
            View.from_address(address).obj = None
            return -1, BufferError("in use")
        return super().script(address, flags)


RIGHT = {
    "one view at a time": OneAtATime,
    "bytearray": lambda: bytearray(b"abc"),
    "empty bytearray": bytearray,
    "array": lambda: array.array("d", [1, 2]),
    "empty array": lambda: array.array("i"),
    "mmap": lambda: mmap.mmap(-1, 1 << 30),
    "memoryview": lambda: memoryview(b"abcdef")[::-2],
    "cast": lambda: memoryview(bytearray(24)).cast("i", (2, 3)),
    "scalar": lambda: memoryview(b"abcd").cast("i", ()),
    "indirect": lambda: memoryview(indirect()),
    "redirecting": lambda: pickle.PickleBuffer(strided()),
    "unspoilt": Scripted,
    "FORMAT without ND as SIMPLE": lambda: Scripted(
        ask=lambda flags: flags if Flags.ND in flags else flags & ~Flags.FORMAT.value
    ),
    "a cache that fills": caching_for_a_while,
    "contents that move on": with_moving_contents,
    "another spelling": lambda: setting(Flags.FULL, format=b"=l"),
    "trailing padding": lambda: Buffer(2, format="ib", itemsize=8),
    "a contiguous copy": lambda: Choosing(
        lambda flags: Flags.STRIDES not in flags,
        Buffer(2, data=b"\1\3"),
        Choosing(lambda flags: flags & 0xE0, Buffer(2, data=b"\1\3"), Buffer(2, 2)),
    ),
}


@pytest.mark.parametrize("make", RIGHT.values(), ids=RIGHT)
def test_right_exporters_draw_no_finding(make):
    assert check_exporter(make()).findings == []


def test_format_without_nd_is_asked_last():
    buffer = Buffer(2)
    check_exporter(buffer, isolate=False)
    is_doubtful = [r.flags & (Flags.FORMAT | Flags.ND) == Flags.FORMAT for r in buffer.requests]
    assert is_doubtful == sorted(is_doubtful) and any(is_doubtful)


def test_the_exporter_is_left_as_it_was():
    data = bytearray(b"abc")
    references = sys.getrefcount(data)
    assert check_exporter(data, isolate=False).ok
    assert sys.getrefcount(data) == references
    data += b"d"  # no view is still out
    assert data == b"abcd"


def test_lost_references_are_made_good():
    exporter = editing(lambda view: decref(view.obj))
    spares = [exporter.inner] * 100
    assert not check_exporter(exporter, isolate=False)
    assert spares[0].shape == (2, 3)


def test_offsets_are_judged_when_given():
    exporter = Buffer(1, format="T{T{d:x:B:y:}:a:xxxxxxxB:b:}")
    assert check_exporter(exporter, offsets={"a.y": 8, "b": 23})
    assert check_exporter(exporter, offsets=[0, 23])
    for offsets in {"b": 16}, {"c": 0}, [0, 16]:
        assert [f.rule for f in check_exporter(exporter, offsets=offsets).errors] == [
            "format-offsets"
        ]


def test_contents_and_readonly_are_judged_when_given():
    assert check_exporter(Buffer(2, 2), contents=b"\1\3", readonly=False)
    for options, rule in [
        ({"contents": b"\1\2"}, "contents-differ"),
        ({"contents": b"\1"}, "contents-differ"),
        ({"readonly": True}, "granted-readonly"),
    ]:
        assert [f.rule for f in check_exporter(Buffer(2, 2), **options).errors] == [rule]


def test_format_and_shape_are_judged_when_given():
    assert check_exporter(Buffer((), format="f"), format="=f", shape=())
    report = check_exporter(Buffer(4), format="f", shape=())
    assert {f.rule for f in report.errors} == {"format-differs", "shape-differs"}


def test_all_of_the_contents_are_compared():
    contents = bytearray(5 << 20)
    contents[(4 << 20) + 12345] = 1
    (finding,) = check_exporter(bytearray(len(contents)), contents=contents).findings
    assert f"first at byte {(4 << 20) + 12345}" in finding.message


def test_a_large_object_stays_out_of_its_test():
    (finding,) = check_exporter(bytes(2**30)).findings
    assert "bytes(2 ** 30)" in finding.test and len(finding.test) < 200
    # As at a prompt, there is no source to take the expression from.
    (finding,) = eval("check_exporter(bytes(2**24))").findings
    assert len(finding.test) < 200


class KeyedByAddress(Exporter):
    """Finds a view's record by where its Py_buffer lies, which a consumer is free to change."""

    def __init__(self):
        self.memory, self.records = ctypes.create_string_buffer(4), {}

    def script(self, address, flags):
        fill_info(View.from_address(address), id(self), ctypes.addressof(self.memory), 4, 0, flags)
        self.records[address] = raw_malloc(64)
        return 0, None

    def on_release(self, address):
        raw_free(self.records.pop(address, None))


def test_a_copy_of_the_struct_is_released():
    (finding,) = check_exporter(KeyedByAddress()).findings
    assert finding.rule == "leak" and "a copy of the Py_buffer" in finding.message


def test_the_most_harmful_finding_comes_first():
    report = check_exporter((ctypes.c_int * 3 * 2)())
    rules = [finding.rule for finding in report.findings]
    assert rules[:2] == ["granted-noncontiguous", "strides-missing"]
    assert report.findings[-1].harm == "none to a caller that keeps to the protocol"


def test_assert_exporter_raises_with_the_report():
    assert bufcheck.assert_exporter(b"warnings are allowed").warnings
    with pytest.raises(AssertionError, match=r"(?s)strides-missing.*def test_strides_missing"):
        bufcheck.assert_exporter((ctypes.c_int * 2)())


def test_misuse_is_an_error_and_no_finding():
    with pytest.raises(TypeError, match="int objects do not support"):
        check_exporter(1)
    with pytest.raises(ValueError, match='did you mean "leak"'):
        check_exporter(b"", rules=["leaks"])
    with pytest.raises(ValueError, match="timeout"):
        check_exporter(b"", timeout=0)
