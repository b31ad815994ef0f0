"""Functions of two buffers."""

import ctypes

import bufcheck
import pytest
from bufcheck import Flags, Layout, Transfer
from capi import function, held

from_contiguous = function(
    "PyBuffer_FromContiguous",
    *(ctypes.c_int, ctypes.c_void_p, ctypes.c_char_p, ctypes.c_ssize_t, ctypes.c_char),
)


def check(fn, cases=400, **options):
    return bufcheck.check_transfer(fn, cases=cases, **options)


def copy(dst, src):
    items = bytes(src)
    with held(dst, Flags.FULL) as view:
        if items:
            from_contiguous(ctypes.addressof(view), items, len(items), b"C")


def item_by_item(dst, src):
    with memoryview(dst) as to, memoryview(src) as source:
        for index in range(len(to)):
            to[index] = source[index]


def unchain(is_mended):
    """As CBC decryption does, each byte takes in the one before it in the input."""

    def transfer(dst, src):
        with memoryview(dst) as to, memoryview(src) as source:
            source = source.tobytes() if is_mended else source
            for index in range(len(to)):
                to[index] = source[index] ^ (source[index - 1] if index else 0)

    return transfer


ROWS = {"formats": "B", "ndim": 1}


@pytest.mark.parametrize("overlap", [None, "same", "any"])
def test_a_copy_through_a_temporary_passes(overlap):
    report = check(copy, overlap=overlap)
    assert report.findings == [] and report.judged > 300


def test_output_in_place_is_given_only_when_asked_for():
    assert check(unchain(False), **ROWS).ok
    assert check(unchain(True), overlap="same", **ROWS).ok
    (finding,) = check(unchain(False), overlap="same", **ROWS).findings
    assert (finding.rule, finding.case) == ("wrong-items", Transfer(Layout(3), Layout(3), 0))


def test_partial_overlaps_are_given_only_when_asked_for():
    assert check(item_by_item, overlap="same", **ROWS).ok
    report = check(item_by_item, overlap="any", **ROWS)
    assert {f.rule for f in report.findings} == {"wrong-items"}
    assert Transfer(Layout(2), Layout(2), 1) in [f.case for f in report.findings]


def test_one_start_and_two_strides():
    def trusts_equal_starts(dst, src):
        with held(dst, Flags.FULL) as to, held(src, Flags.FULL_RO) as source:
            is_one_start = to.buf == source.buf
        (item_by_item if is_one_start else copy)(dst, src)

    report = check(trusts_equal_starts, overlap="any", cases=1000, layouts=["c", "strided"], **ROWS)
    assert {f.rule for f in report.findings} == {"wrong-items"}


def test_a_changed_source_is_seen():
    def wipes(dst, src):
        copy(dst, src)
        if not src.readonly:
            copy(src, bytes(src.nbytes))

    assert [f.rule for f in check(wipes).findings] == ["source-changed"]


def test_a_read_only_destination_has_to_be_refused():
    def does_not_ask(dst, src):
        with held(dst, Flags.SIMPLE) as view:
            ctypes.memmove(view.buf, bytes(src), view.len)

    (finding,) = check(does_not_ask).findings
    assert finding.rule == "readonly-written" and "dst: read-only" in finding.message


def test_the_pasted_test_fails():
    (finding, *_) = check(item_by_item, overlap="any", **ROWS).findings
    names = {}
    exec(finding.test, names)
    with pytest.raises(bufcheck.ConformanceError, match="wrong-items"):
        names["test_wrong_items"]()


def test_misuse_is_explained():
    with pytest.raises(ValueError, match='did you mean "same"'):
        check(copy, overlap="Same")
    with pytest.raises(ValueError, match="shape"):
        Transfer(Layout(2), Layout(3))
    with pytest.raises(TypeError, match="must be a Transfer"):
        check(copy, case=Layout(1))
