"""Owners of memory, each a small imitation of a mistake that was made in a real package."""

import array
import ctypes
import io
import mmap
import threading
import time

import bufcheck
import pytest
from bufcheck._rules import FATAL_RULES, OWNER_RULES
from capi import View, decref, fill_info, held, incref, raw_free, raw_malloc
from scripted import Exporter


class Owner(Exporter):
    """A right one: it counts its views, and does not move while there is one."""

    def __init__(self):
        self.views, self.size, self.memory = [], 24, raw_malloc(24)
        ctypes.memset(self.memory, 7, self.size)

    def __del__(self):
        raw_free(self.memory)

    def script(self, address, flags):
        fill_info(View.from_address(address), id(self), self.memory, self.size, 0, flags)
        self.count(+1)
        return 0, None

    def on_release(self, address):
        self.count(-1)

    def count(self, change):
        self.views.append(change)

    def is_lent(self):
        return sum(self.views) > 0

    def resize(self):
        if self.is_lent():
            raise BufferError("it is lent")
        old, self.memory = self.memory, raw_malloc(self.size)
        raw_free(old)


class CountStuckAtOne(Owner):
    def count(self, change):
        self.views = [max(change, 0)]


class NeverUnlocks(Owner):
    def on_release(self, address):
        pass


class CountNotAtomic(Owner):
    def count(self, change):
        before = sum(self.views)
        time.sleep(0)
        self.views = [before + change]


class ViewDoesNotHoldIt(Owner):
    def script(self, address, flags):
        return fill_info(View.from_address(address), None, self.memory, self.size, 0, flags), None

    def resize(self):
        raise BufferError("its size is fixed")


class HeldForGood(Owner):
    def count(self, change):
        super().count(change)
        incref(id(self) * (change > 0))


class DroppedTooOften(Owner):
    def on_release(self, address):
        super().on_release(address)
        decref(id(self))


class ShapeInTheOwner(Owner):
    def script(self, address, flags):
        self.shape = getattr(self, "shape", None) or (ctypes.c_ssize_t * 1)(self.size)
        super().script(address, flags)
        View.from_address(address).shape = self.shape
        return 0, None

    def resize(self):
        if hasattr(self, "shape"):
            self.shape[0] -= 1


class LeaksInsteadOfMoving(CountStuckAtOne):
    def resize(self):
        if self.is_lent():
            raise BufferError("it is lent")


class Asserts(Owner):
    def resize(self):
        assert not self.is_lent()


class Empty(Owner):
    def script(self, address, flags):
        View.from_address(address).obj = None
        return -1, BufferError("never")


def check(make, **options):
    return bufcheck.check_owner(make, lambda owner: owner, changes=make.resize, **options)


FAULTS = [
    ("view-dangles", ("get", "get", "release", "change 0"), CountStuckAtOne),
    ("view-dangles", ("get", "drop"), ViewDoesNotHoldIt),
    ("lock-lost", ("get", "get", "release", "change 0"), LeaksInsteadOfMoving),
    ("view-changed", ("get", "change 0"), ShapeInTheOwner),
    ("still-locked", ("get", "release", "change 0"), NeverUnlocks),
    ("owner-leaked", ("get", "release"), HeldForGood),
    ("reference-count", ("get", "release"), DroppedTooOften),
    ("unexpected-exception", ("get", "change 0"), Asserts),
    ("all-refused", None, Empty),
]


@pytest.mark.parametrize(("rule", "steps", "make"), FAULTS, ids=[f[2].__name__ for f in FAULTS])
def test_each_fault_is_found_with_its_fewest_steps(rule, steps, make):
    report = check(make, cases=100)
    assert [(f.rule, f.case) for f in report.findings][:1] == [(rule, steps)], report
    assert steps is None or not check(make, case=steps)


def test_every_rule_has_a_fault_here():
    assert {fault[0] for fault in FAULTS} | {*FATAL_RULES} == set(OWNER_RULES)


def test_a_count_that_is_not_atomic_is_seen():
    report = check(CountNotAtomic, cases=14)
    assert report.errors and all("threads" in str(f.case) for f in report.errors), report


def test_the_mended_owner_passes():
    report = check(Owner)
    assert report.findings == [] and report.judged == report.cases > 100


def test_a_wrapper_that_keeps_the_pointer_and_not_the_view():
    def wrap(owner):
        with held(owner) as view:
            wrapper = (ctypes.c_char * view.len).from_address(view.buf)
        wrapper.base = owner
        return wrapper

    def mended(owner):
        return (ctypes.c_char * len(owner)).from_buffer(owner)

    options = {"make": lambda: mmap.mmap(-1, 1), "changes": mmap.mmap.close, "cases": 40}
    assert bufcheck.check_owner(view=mended, **options).findings == []
    (finding,) = bufcheck.check_owner(view=wrap, **options).findings
    assert (finding.rule, finding.case) == ("view-dangles", ("get", "change 0"))


@pytest.mark.parametrize(
    ("make", "view", "changes"),
    [
        (lambda: bytearray(9), memoryview, [bytearray.clear, lambda b: b.extend(bytes(999))]),
        (lambda: array.array("i", [1]), memoryview, [array.array.pop, array.array.reverse]),
        (lambda: io.BytesIO(b"abc"), io.BytesIO.getbuffer, [io.BytesIO.close]),
        (lambda: b"a constant", memoryview, []),
    ],
)
def test_cpython_s_owners_pass(make, view, changes):
    assert bufcheck.check_owner(make, view, changes=changes, cases=150).findings == []


def test_a_reference_that_another_thread_drops_is_waited_for():
    def view(owner):
        threading.Timer(0.002, id, [owner]).start()
        return owner

    assert bufcheck.check_owner(Owner, view, cases=2, case=["get", "release"]).findings == []


def test_misuse_is_explained():
    with pytest.raises(TypeError, match="must be callable"):
        bufcheck.check_owner(bytearray(1))
    with pytest.raises(ValueError, match='did you mean "drop"'):
        bufcheck.check_owner(bytearray, case=["get", "dorp"])
    with pytest.raises(RuntimeError, match="exports no buffer"):
        bufcheck.check_owner(bytearray, len)
