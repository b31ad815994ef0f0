"""What a consumer is given, and what it is held against."""

import ctypes
import gzip
import hashlib
import io
import statistics
import zlib

import bufcheck
import pytest
from bufcheck import Buffer, Flags, Layout, Waiver
from capi import held


def check(*arguments, cases=300, **options):
    return bufcheck.check_consumer(*arguments, cases=cases, **options)


def found(report):
    return [(finding.rule, finding.case) for finding in report.findings]


def wrong_for_c_and_d(buffer):
    return b"x" if buffer.layout.format in ("c", "d") else bytes(buffer)


def test_one_finding_does_not_hide_another():
    assert {f.case.format for f in check(wrong_for_c_and_d).errors} == {"c", "d"}


def test_a_waived_finding_does_not_hide_another():
    waivers = [Waiver("wrong-result", "known", when="format='c'")]
    report = check(wrong_for_c_and_d, waivers=waivers)
    assert [f.case.format for f in report.errors] == ["d"]
    assert [f.case.format for f in report.waived] == ["c"]


def test_a_waived_crash_does_not_hide_a_wrong_result_in_the_same_layouts():
    def consumer(buffer):
        if buffer.suboffsets and buffer.readonly:
            return b"?"
        return ctypes.string_at(8, 8) if buffer.suboffsets else bytes(buffer)

    report = check(consumer, cases=1000, waivers={"crash": "known"})
    assert {f.rule for f in report.errors} == {"wrong-result"}


def only_rows(buffer):
    if buffer.ndim != 1:
        raise LookupError("one dimension only")
    return bytes(buffer)


def test_refuses_says_which_exceptions_are_refusals():
    assert [f.rule for f in check(only_rows).findings] == ["odd-refusal"]
    assert check(only_rows, refuses=LookupError).findings == []
    assert [f.rule for f in check(only_rows, refuses=[TypeError]).errors] == [
        "unexpected-exception"
    ]


def test_accepts_makes_a_refusal_an_error():
    assert check(only_rows, refuses=LookupError, accepts=lambda b: b.ndim == 1).ok
    report = check(only_rows, refuses=LookupError, accepts=lambda b: b.ndim >= 1)
    assert found(report) == [("refused-valid", Layout((1, 1)))]


@pytest.mark.parametrize("consumer", [hashlib.md5, hashlib.shake_128, zlib.crc32, io.BytesIO])
def test_hashes_and_writers_need_no_lambda(consumer):
    report = check(consumer, "bytes")
    assert report.findings == [] and report.judged > 200


def test_bytes_sees_what_is_wrong_on_every_layout_and_packed_does_not():
    def counts_items(buffer):
        return len(memoryview(buffer).tobytes()[: len(buffer)])

    assert check(counts_items, "packed", ndim=1).ok
    assert check(counts_items, "bytes", ndim=1).errors[0].case.itemsize == 2


def test_packed_sees_what_depends_on_the_layout():
    report = check(lambda buffer: hash(memoryview(buffer).tobytes("A")), "packed")
    assert found(report) == [("wrong-result", Layout((2, 2), (1, 2)))]


def test_a_result_that_varies_by_itself_is_not_judged():
    report = check(lambda buffer: bytes(buffer) + __import__("os").urandom(8), "bytes")
    assert found(report) == [("all-refused", None)]
    assert "different results" in report.findings[0].message


def test_data_is_laid_out_in_every_way():
    stream = zlib.compress(bytes(range(48)), 0) + b"\0"
    assert "data=" in str(check(zlib.decompress, "bytes", cases=50))
    assert check(lambda b: zlib.decompress(bytes(b)), "bytes", data=stream).judged == 300
    report = check(lambda b: zlib.decompress(memoryview(b).tobytes("A")), "bytes", data=[stream])
    assert report.findings[0].rule == "odd-refusal"
    assert report.findings[0].case.features >= {"fortran"}


@pytest.mark.parametrize(
    ("consumer", "expected", "hint"),
    [
        (lambda b: memoryview(b).tobytes("A"), None, 'expected=lambda b: b.tobytes("A")'),
        (lambda b: memoryview(b).tolist(), None, "expected=bufcheck.Buffer.tolist"),
        (zlib.crc32, None, 'expected="bytes"'),
        (lambda b: b.ndim, None, 'expected="bytes"'),
    ],
)
def test_a_wrong_result_suggests_the_option_that_explains_it(consumer, expected, hint):
    assert hint in str(check(consumer, expected, cases=100)).replace('"packed"', '"bytes"')


def test_corrupt_streams_are_not_passed_over():
    def counts_items(buffer):
        stream = gzip.compress(bytes(buffer))[:-4] + len(buffer).to_bytes(4, "little")
        return gzip.decompress(stream)

    (finding,) = check(counts_items, ndim=1, without="empty").findings
    assert finding.rule == "odd-refusal" and "BadGzipFile" in finding.message


def test_len_is_the_first_extent():
    assert len(Buffer((2, 3))) == 2 and Buffer(0)
    with pytest.raises(TypeError):
        len(Buffer(()))


def test_sizes_reach_each_power_of_two_and_go_to_what_is_taken():
    sizes = []
    report = check(
        lambda b: sizes.append(memoryview(b).nbytes) or zlib.adler32(b),
        "bytes",
        cases=2000,
        isolate=False,
    )
    assert report.ok and report.refused < report.cases / 4
    assert {size.bit_length() for size in sizes} >= set(range(24))
    assert statistics.median(sizes) >= 32


def test_huge_buffers_show_a_length_that_went_through_32_bits():
    def last_bytes(buffer, length=lambda size: size):
        with held(buffer, Flags.SIMPLE) as view:
            size = length(view.len)
            return size, ctypes.string_at(view.buf + max(size - 16, 0), min(size, 16))

    def through_32_bits(buffer):
        return last_bytes(buffer, lambda size: size % 2**32)

    options = {"expected": last_bytes, "cases": 20, "formats": "B"}
    assert check(through_32_bits, **options).ok
    assert check(last_bytes, huge=True, **options).ok
    (finding,) = check(through_32_bits, huge=True, **options).findings
    assert finding.case.nbytes > 2**32


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"expected": "byte"}, ValueError, 'did you mean "bytes"'),
        ({"refuses": "ValueError"}, TypeError, "exception type"),
        ({"accepts": True}, TypeError, "function of the buffer"),
        ({"data": "text"}, TypeError, "bytes-like"),
        ({"data": []}, ValueError, "empty list"),
        ({"data": b"a", "huge": True}, ValueError, "no data"),
        ({"via": "dl_pack"}, ValueError, 'did you mean "dlpack"'),
        ({"via": "dlpack", "formats": "3s"}, ValueError, "no type for"),
    ],
)
def test_bad_options_are_explained(options, error, message):
    with pytest.raises(error, match=message):
        check(bytes, **options)
