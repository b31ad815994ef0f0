import ctypes
import hashlib
import math
import os
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import bufcheck
import pytest
from bufcheck import Buffer, Flags, Layout
from bufcheck._rules import CONSUMER_RULES
from capi import View, decref, get_buffer, held, incref, raw_malloc, release, small_malloc


def check(*arguments, cases=300, **options):
    return bufcheck.check_consumer(*arguments, cases=cases, **options)


def poking(address_of, flags=Flags.FULL_RO):
    """A right reader that also flips one byte, if address_of(view) names one."""

    def consumer(buffer):
        result = bytes(buffer)
        with held(buffer, flags) as view:
            if view.len and (address := address_of(view)):
                ctypes.c_ubyte.from_address(address).value ^= 1
        return result

    return consumer


def is_row(view):
    return view.ndim == 1 and not view.suboffsets


def reads_as_packed(buffer):
    with held(buffer) as view:
        if (
            any(not 0 < stride < 4096 for stride in buffer.strides)
            or "overlapping" in buffer.layout.features
        ):
            raise ValueError("too odd")
        return ctypes.string_at(view.buf, view.len)


def never_releases(buffer):
    get_buffer(buffer, View(), Flags.FULL_RO)
    return bytes(buffer)


def forgets_on_the_error_path(buffer):
    if buffer.ndim > 1:
        get_buffer(buffer, View(), Flags.FULL_RO)
        raise ValueError("one dimension only")
    return bytes(buffer)


def releases_twice(buffer):
    with held(buffer, Flags.FULL_RO) as view:
        release(View.from_buffer_copy(view))
    return bytes(buffer)


def demands_writable(buffer):
    with held(buffer, Flags.FULL):
        return buffer.tobytes()


def when_reversed(misdeed):
    def consumer(buffer):
        if buffer.ndim and buffer.shape[-1] > 1 and buffer.strides[-1] < 0:
            misdeed()
        return bytes(buffer)

    return consumer


def address(pointer):
    return ctypes.cast(pointer, ctypes.c_void_p).value


def reads_one_more(buffer):
    with held(buffer, Flags.SIMPLE) as view:
        return ctypes.string_at(view.buf, view.len + bool(view.len))[: view.len]


def reads_after_release(buffer):
    with held(buffer, Flags.SIMPLE) as view:
        start, size = view.buf, view.len
    return ctypes.string_at(start, size)


def raising(error):
    def misdeed():
        raise error

    return when_reversed(misdeed)


def refusing(unwanted):
    def consumer(buffer):
        if unwanted(buffer):
            raise ValueError("no")
        return bytes(buffer)

    return consumer


class PanicException(BaseException):
    """As PyO3 raises it."""


FAULTS = [
    ("wrong-result", Layout(2, 2), reads_as_packed),
    ("wrong-result", Layout((2, 2), (1, 2)), lambda buffer: memoryview(buffer).tobytes("A")),
    ("wrong-result", Layout(()), lambda buffer: None),
    (
        "readonly-written",
        Layout((), readonly=True),
        poking(lambda v: v.readonly and not v.suboffsets and v.buf),
    ),
    ("source-changed", Layout(()), poking(lambda v: not v.readonly and not v.suboffsets and v.buf)),
    (
        "gap-written",
        Layout(2, 2),
        poking(
            lambda v: is_row(v)
            and v.shape[0] > 1
            and v.strides[0] > v.itemsize
            and v.buf + v.itemsize
        ),
    ),
    ("table-changed", Layout(1, suboffsets=0), poking(lambda v: v.suboffsets and v.buf)),
    ("wrote-outside", Layout(()), poking(lambda v: v.ndim == 0 and v.buf + v.len)),
    ("argument-changed", Layout(1), poking(lambda v: address(v.shape))),
    ("not-released", Layout(()), never_releases),
    ("not-released", Layout((1, 1)), forgets_on_the_error_path),
    ("released-twice", Layout(()), releases_twice),
    ("demands-writable", Layout((), readonly=True), demands_writable),
    ("read-outside", Layout(()), reads_one_more),
    ("used-after-release", Layout(()), reads_after_release),
    ("reference-count", Layout(()), lambda buffer: incref(id(buffer)) or bytes(buffer)),
    ("reference-count", Layout(()), lambda buffer: decref(id(buffer)) or bytes(buffer)),
    ("leak", Layout(()), lambda buffer: raw_malloc(40) and bytes(buffer)),
    ("leak", Layout(()), lambda buffer: small_malloc(8) and bytes(buffer)),
    ("unexpected-exception", Layout(2, -1), raising(AssertionError)),
    ("unexpected-exception", Layout(2, -1), raising(SystemError)),
    ("unexpected-exception", Layout(2, -1), raising(PanicException)),
    ("odd-refusal", Layout(2, -1), raising(IndexError)),
    ("refused-twin", Layout(0), refusing(lambda buffer: 0 in buffer.shape)),
    ("refused-twin", Layout((), format="<B"), refusing(lambda buffer: buffer.format == "<B")),
    ("all-refused", None, refusing(lambda buffer: buffer.nbytes)),
    ("all-refused", None, lambda buffer: int("")),
    ("crash", Layout(2, -1), when_reversed(lambda: ctypes.string_at(8, 8))),
    ("crash", Layout(2, -1), when_reversed(os.abort)),
    ("exit", Layout(2, -1), when_reversed(lambda: sys.exit(0))),
]


@pytest.mark.parametrize(("rule", "smallest", "consumer"), FAULTS, ids=[f[0] for f in FAULTS])
def test_each_fault_is_found_once_and_shrunk(rule, smallest, consumer):
    report = check(consumer)
    assert [(finding.rule, finding.case) for finding in report.findings] == [(rule, smallest)]
    assert report.ok == (CONSUMER_RULES[rule] == "warning")


def test_every_rule_has_a_fault_here():
    in_other_tests = {"hang", "wrong-items", "refused-valid", "memory-kept"}
    sanitizers = {"memory-error", "undefined-behaviour"}  # in test_python_fuzzing.py
    assert {fault[0] for fault in FAULTS} | in_other_tests | sanitizers == set(CONSUMER_RULES)


def spin():
    while True:
        pass


@pytest.mark.parametrize("misdeed", [spin, lambda: time.sleep(60)])
def test_a_hang_is_a_finding(misdeed):
    with ThreadPoolExecutor() as pool:  # another thread must not excuse it
        pool.submit(int).result()
        report = check(when_reversed(misdeed), case=Layout(2, -1), timeout=0.5)
    assert [finding.rule for finding in report.findings] == ["hang"]


def test_a_hang_is_shrunk():
    report = check(when_reversed(spin), timeout=1, formats="B", ndim=1, layouts="strided")
    assert [(f.rule, f.case) for f in report.findings] == [("hang", Layout(2, -1))]


def test_two_faults_are_two_findings():
    def consumer(buffer):
        is_wrong = buffer.nbytes and (buffer.suboffsets or buffer.readonly)
        return b"" if is_wrong else bytes(buffer)

    cases = {finding.case for finding in check(consumer).findings}
    assert cases == {Layout((), readonly=True), Layout(1, suboffsets=0)}


@pytest.mark.parametrize("consumer", [bytes, bytearray, memoryview])
def test_right_consumers_pass_and_refuse_nothing(consumer):
    report = check(consumer, cases=500)
    assert (report.findings, report.refused, report.cases) == ([], 0, 500)


def test_refusals_are_counted_and_explained():
    report = check(lambda b: hashlib.md5(b).digest(), lambda b: hashlib.md5(b.tobytes()).digest())
    assert report.ok and 0 < report.refused < report.cases
    assert "BufferError: the memory is not contiguous as asked" in str(report)
    assert "it refuses every buffer that is: strided, indirect" in str(report)


def test_values_agree_with_memoryview():
    report = check(lambda buffer: memoryview(buffer).tolist(), Buffer.tolist, cases=500)
    assert report.ok and report.refused < 300


def test_nan_and_padding_are_no_difference():
    assert check(lambda buffer: [math.nan], lambda buffer: [float("nan")], cases=5)
    padded = Layout((), format="T{B3xi}")
    assert check(lambda buffer: b"\1\0\0\0" + bytes(buffer)[4:], case=padded)
    assert not check(lambda buffer: b"\0\2\3\4" + bytes(buffer)[4:], case=padded)
    assert check(lambda buffer: b"\1\0", case=Layout((), format="bx"))


def test_a_consumer_of_one_type_gets_formats_that_start_with_it():
    def doubles(buffer):
        assert not buffer.format.startswith("d") or len(buffer.format) == 1
        return refusing(lambda buffer: buffer.format != "d")(buffer)

    assert check(doubles, rules="unexpected-exception").errors[0].case.format[0] == "d"


def test_results_that_cannot_be_compared_are_not_judged():
    class Result:
        def __eq__(self, other):
            raise RuntimeError("no")

    assert "to compare its results raises" in str(check(lambda buffer: Result(), "packed", cases=9))


def test_a_consumer_of_one_type_is_still_given_every_layout():
    def matrix_of_doubles(buffer):
        if (buffer.format, buffer.ndim) != ("d", 2):
            raise TypeError
        return b"" if buffer.suboffsets and buffer.nbytes else bytes(buffer)

    (finding,) = check(matrix_of_doubles).errors
    assert (finding.case.format, finding.case.shape) == ("d", (1, 1))


def test_a_format_shrinks_to_the_field_that_matters():
    def consumer(buffer):
        return b"?" if "e" in buffer.format[2:] and "T" not in buffer.format else bytes(buffer)

    assert len(check(consumer, cases=1000).findings[0].case.format) == 3


def seen_by(**options):
    seen = []
    check(lambda buffer: seen.append(buffer.layout) or bytes(buffer), isolate=False, **options)
    return seen


def test_the_default_reaches_every_feature_and_a_seed_repeats():
    seen = seen_by(cases=1000)
    assert len(set().union(*(layout.features for layout in seen))) == 10
    assert {0, 1, 2, 3, 4} < {layout.ndim for layout in seen}
    assert seen_by() == seen_by() != seen_by(seed=1)


def test_options_narrow_what_is_generated():
    seen = seen_by(
        formats=["d", "37s"], ndim=[2, 40], layouts=["fortran", "indirect"], without="empty"
    )
    assert {(layout.format, layout.ndim) for layout in seen} == {
        ("d", 2),
        ("d", 40),
        ("37s", 2),
        ("37s", 40),
    }
    assert all(layout.features & {"fortran", "indirect"} and layout.nbytes for layout in seen)


def test_shrinking_stays_within_the_options():
    (finding,) = check(reads_as_packed, formats="d", ndim=2, without="unaligned").findings
    assert (finding.case.format, finding.case.ndim, finding.case.nbytes) == ("d", 2, 16)


def zero_each(buffer, skipped=0):
    with memoryview(buffer) as view:
        for index in range(skipped, len(view)):
            view[index] = 0


def zero_as_packed(buffer):
    with held(buffer, Flags.RECORDS) as view:
        ctypes.memset(view.buf, 0, view.len)


def test_writers():
    options = {"writes": lambda buffer: bytes(buffer.nbytes), "formats": "B", "ndim": 1}
    assert check(zero_each, **options).findings == []
    assert {f.rule for f in check(lambda b: zero_each(b, 1), **options).findings} == {"wrong-items"}
    report = check(zero_as_packed, writes=True, without=["negative", "far"])
    assert [(f.rule, f.case) for f in report.findings] == [("gap-written", Layout(2, 2))]


def test_closures_over_what_cannot_be_pickled_work_from_any_thread():
    lock = threading.Lock()
    with ThreadPoolExecutor(3) as pool:
        good = pool.submit(check, lambda buffer: lock and bytes(buffer))
        bad = [pool.submit(check, when_reversed(os.abort)) for _ in range(2)]
        assert good.result().ok
        assert [[f.rule for f in future.result().findings] for future in bad] == [["crash"]] * 2


def test_a_consumer_that_needs_this_process_s_threads_is_not_called_hung():
    with ThreadPoolExecutor(1) as pool:
        pool.submit(int).result()
        report = check(lambda buffer: pool.submit(bytes, buffer).result(), timeout=2, cases=50)
    assert report.findings == [] and "waits for threads" in str(report)


def test_a_failure_that_does_not_repeat_says_so():
    calls = iter(range(10**6))
    report = check(
        lambda buffer: b"?" if next(calls) == 250 else bytes(buffer), rules="wrong-result"
    )
    assert "depends on earlier calls" in report.findings[0].message


def test_no_child_is_left():
    check(bytes, cases=1)
    with pytest.raises(ChildProcessError):
        os.waitpid(-1, os.WNOHANG)


def test_a_broken_model_is_not_blamed_on_the_consumer():
    with pytest.raises(RuntimeError, match=r"(?s)ZeroDivisionError.*`expected` raised this"):
        check(bytes, lambda buffer: 1 / 0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"formats": []}, "formats is empty"),
        ({"formats": "T{"}, "position"),
        ({"formats": "O"}, "holds addresses"),
        ({"ndim": 65}, "from 0 to 64"),
        ({"layouts": "Fortran"}, 'did you mean "fortran"'),
        ({"without": ["negatives"]}, 'did you mean "negative"'),
        ({"layouts": "indirect", "ndim": 0}, "leave no buffer"),
        ({"cases": 0}, "1 or more"),
    ],
)
def test_bad_options_are_explained(options, message):
    with pytest.raises(ValueError, match=message):
        check(bytes, **options)
