"""Memory faults that are seen with no sanitizer, and right code that looks like them."""

import ctypes
import functools
import os
import signal
import subprocess
import sys
import threading
import time

import bufcheck
import pytest
from bufcheck import Flags, Layout
from capi import View, get_buffer, held, raw_malloc, release


def check(*arguments, cases=300, **options):
    return bufcheck.check_consumer(*arguments, cases=cases, **options)


@pytest.mark.parametrize(
    ("offset", "words"),
    [(lambda view: -1, "before the start of the"), (lambda view: view.len, "past the end of the")],
)
def test_a_read_of_one_byte_too_far_names_the_place(offset, words):
    def consumer(buffer):
        with held(buffer, Flags.SIMPLE) as view:
            ctypes.string_at(view.buf + offset(view), min(view.len, 1))
        return bytes(buffer)

    (finding,) = check(consumer).findings
    assert finding.rule == "read-outside" and words in finding.message
    assert not check(consumer, case=finding.case)


def test_a_read_past_the_shape_is_seen():
    def consumer(buffer):
        with held(buffer, Flags.FULL_RO) as view:
            return view.shape[view.ndim] if view.ndim > 1 else None

    report = check(consumer, lambda buffer: None)
    assert "it reads past the end of the shape" in report.findings[0].message


@pytest.mark.parametrize("field", ["shape", "strides", "format"])
def test_a_view_s_arrays_are_out_of_bounds_after_the_release(field):
    def consumer(buffer):
        with held(buffer, Flags.FULL_RO) as view:
            address = ctypes.c_void_p.from_buffer(view, getattr(View, field).offset).value
        ctypes.string_at(address, 1)
        return bytes(buffer)

    report = check(consumer, ndim=2)
    assert [f.rule for f in report.findings] == ["used-after-release"]
    assert f"it reads the {field} after the release" in str(report)


def test_a_result_that_outlives_its_view_is_seen():
    def wrap(buffer):
        with held(buffer, Flags.SIMPLE) as view:
            return (ctypes.c_char * view.len).from_address(view.buf)

    (finding,) = check(wrap).findings
    assert finding.rule == "used-after-release" and "its result still points" in finding.message


def test_the_items_stay_while_another_view_is_out():
    def consumer(buffer):
        with memoryview(buffer):
            with held(buffer, Flags.SIMPLE) as view:
                start, size = view.buf, view.len
            return ctypes.string_at(start, size)

    assert check(consumer).findings == []


def moving_its_view(is_mended):
    def consumer(buffer):
        filled = View()
        get_buffer(buffer, filled, Flags.ND)
        moved = filled if is_mended else View.from_buffer_copy(filled)
        if not is_mended:
            ctypes.memset(ctypes.addressof(filled), 0, ctypes.sizeof(filled))
        try:
            return ctypes.string_at(moved.buf, moved.shape[0] * moved.itemsize)
        finally:
            release(moved)

    return consumer


def test_a_shape_inside_the_py_buffer_shows_that_it_was_moved():
    assert check(moving_its_view(True), ndim=1).findings == []
    (finding,) = check(moving_its_view(False), ndim=1).findings
    assert finding.case == Layout(1) and "inside the Py_buffer" in finding.message


def test_a_leak_on_the_error_path_is_seen():
    def consumer(buffer):
        if buffer.ndim > 1 and raw_malloc(100):
            raise ValueError("one dimension only")
        return bytes(buffer)

    assert [(f.rule, f.case) for f in check(consumer).findings] == [("leak", Layout((1, 1)))]


def test_what_a_consumer_keeps_is_no_leak():
    kept, last = [], {}

    @functools.lru_cache(maxsize=128)
    def cached(items):
        return items

    def remembers_the_last(buffer):
        last["buffer"] = buffer
        return cached(bytes(buffer))

    assert check(remembers_the_last).findings == []
    assert check(lambda buffer: kept.append(buffer) or bytes(buffer)).findings == []
    assert check(lambda buffer: kept.append(bytes(buffer) * 9) or bytes(buffer)).findings == []


def test_a_view_that_another_thread_gives_back_is_waited_for():
    def consumer(buffer):
        threading.Timer(0.002, memoryview(buffer).release).start()
        return buffer.tobytes()

    assert check(consumer, cases=20, rules=["not-released", "reference-count"]).findings == []


def test_memory_that_an_object_may_hold_out_of_sight_is_a_warning():
    class Writer:
        def write(self, buffer):
            return raw_malloc(100) and bytes(buffer)

    assert [f.rule for f in check(Writer().write).findings] == ["memory-kept"]


STOPPED = """
import time, bufcheck
def slow(buffer):
    print("called", flush=True)
    for _ in range(10):
        time.sleep(0.02)
    return bytes(buffer)
print(repr(bufcheck.check_consumer(slow, case=bufcheck.Layout(1), timeout=1.5, rules="hang")))
"""


def test_time_spent_stopped_is_no_hang():
    command = sys.executable, "-c", STOPPED
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, process_group=0) as process:
        process.stdout.readline()
        os.killpg(process.pid, signal.SIGSTOP)
        time.sleep(2)
        os.killpg(process.pid, signal.SIGCONT)
        assert ": ok" in process.stdout.read()
