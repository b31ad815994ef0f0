"""Takes one order of steps with a fresh owner, and judges what follows. It runs in the sandbox."""

import gc
import sys
import weakref
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .. import _native
from .._exporter.answers import View, sample, view_of
from .._model.fronts import reach
from .._model.layout import Flags
from .._report.report import describe_exception, name_of, type_name
from .._rules import Fault
from .._run.exceptions import is_internal_error, raised
from .._run.threads import Grace
from .steps import Steps, change_in

_THREADS, _VIEWS_A_THREAD, _MOST_CROWD_BYTES = 4, 1000, 1 << 28
_NEW_OWNERS = 3  # to see whether a private cache hands the memory out again


class Played(NamedTuple):
    fault: Fault | None = None
    refusal: str | None = None
    has_items: bool = False


class _Ended(Exception):
    def __init__(self, played: Played) -> None:
        self.played = played


def _fail(rule: str, message: str) -> _Ended:
    return _Ended(Played(Fault(rule, message), None, True))


def _span(view: View) -> range:
    if view.is_indirect or not view.is_readable:
        return range(0)
    has_strides = view.shape is not None and view.strides is not None
    own = (
        reach(view.shape or (), view.strides or (), view.itemsize)
        if has_strides
        else range(view.len)
    )
    return range(view.buf + own.start, view.buf + own.stop)


def _overlap(a: range, b: range) -> bool:
    return max(a.start, b.start) < min(a.stop, b.stop)


@dataclass
class _Loan:
    held: _native.HeldAnswer
    view: View
    contents: dict[int, bytes] | None = None
    changes_before: int = 0


@dataclass(frozen=True)
class Owners:
    make: Callable[[], Any]
    view: Callable[[Any], object]
    changes: Sequence[Callable[[Any], object]]
    grace: Grace = field(default_factory=Grace)

    def borrow(self, owner: object) -> _Loan:
        """Only the Py_buffer holds what `view` returns, as in a consumer."""
        try:
            exporter = self.view(owner)
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:
            if is_internal_error(error):
                raise _Ended(Played(raised("unexpected-exception", error))) from None
            raise _Ended(Played(refusal=describe_exception(error))) from None
        if not _native.is_exporter(exporter):
            raise TypeError(
                f"`view` returns a {type_name(type(exporter))}, which exports no buffer"
            )
        held = _native.HeldAnswer(exporter, Flags.FULL_RO)
        if not (view := view_of(held)):
            refusal = held.outcome()[1]
            raise _Ended(Played(refusal=describe_exception(refusal) if refusal else "no view"))
        return _Loan(held, view)

    def allows(self, owner: object, change: int) -> bool:
        try:
            self.changes[change](owner)
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:
            if is_internal_error(error):
                raise _Ended(Played(raised("unexpected-exception", error))) from None
            return False
        return True

    def would_allow(self, made: list[int], change: int, *, has_view: bool) -> bool | None:
        """With a fresh owner that has had the same changes, and has had no view or has just one."""
        owner = self.make()
        try:
            is_alike = all(self.allows(owner, earlier) for earlier in made)
            loan = self.borrow(owner) if has_view else None
            allowed = self.allows(owner, change) if is_alike else None
        except _Ended:
            return None
        if loan:
            loan.held.release()
        return allowed

    def spans_of_new_owners(self) -> list[range]:
        try:
            owners = [self.make() for _ in range(_NEW_OWNERS)]
            loans = [self.borrow(owner) for owner in owners]
        except _Ended:
            return []
        spans = [_span(loan.view) for loan in loans]
        # Owners that share their memory anyway show nothing.
        return [] if _overlap(spans[0], spans[1]) or _overlap(spans[1], spans[2]) else spans

    def reference_change(self) -> int:
        """With each view that comes and goes, if it is steady."""
        owner, changes = self.make(), []
        spares, before = [owner] * 16, 0
        try:
            for _ in range(4):
                before = sys.getrefcount(owner)
                self.borrow(owner).held.release()
                self.grace.comes_true(lambda: sys.getrefcount(owner) <= before)  # noqa: B023
                changes.append(sys.getrefcount(owner) - before)
                _native.add_references(owner, max(-changes[-1], 0))
        except _Ended:
            return 0
        del spares
        return changes[-1] if all(changes) else 0

    def play(self, steps: Steps) -> Played:
        play = _Play(self)
        try:
            for step in steps:
                play.take(step)
            play.finish()
        except _Ended as end:
            return end.played
        return Played(has_items=play.has_items)


def _watch(owner: object) -> Callable[[], object] | None:
    try:
        return weakref.ref(owner)
    except TypeError:
        return None


class _Play:
    def __init__(self, owners: Owners) -> None:
        self._owners, self._owner = owners, owners.make()
        self._watched = _watch(self._owner)
        self._loans: list[_Loan] = []
        self._crowd: list[_Loan] = []
        self._made: list[int] = []
        self.has_items = False

    def take(self, step: str) -> None:
        change = change_in(step)
        if change is not None:
            self._change(change)
        elif step == "get":
            self._loans.append(loan := self._owners.borrow(self._owner))
            loan.changes_before = len(self._made)
            self.has_items |= loan.view.len > 0
        elif step == "drop":
            self._owner = None
            gc.collect()
        elif "many" in step:
            self._move_crowd(step)
        elif self._loans:
            # Half of the views go back as a copy of their Py_buffer, which the protocol allows.
            is_last = step == "release the last"
            self._loans.pop(-1 if is_last else 0).held.release(is_last)
        self._inspect(step, may_write=change is not None)

    def _move_crowd(self, step: str) -> None:
        size = max(self._loans[0].view.len, 1) if self._loans else 1
        each = min(_VIEWS_A_THREAD, _MOST_CROWD_BYTES // _THREADS // size)

        def work(number: int) -> list[_Loan]:
            if step.startswith("get"):
                return [self._owners.borrow(self._owner) for _ in range(each)]
            for loan in self._crowd[number::_THREADS]:
                loan.held.release()
            return []

        interval = sys.getswitchinterval()
        sys.setswitchinterval(1e-6)
        try:
            with ThreadPoolExecutor(_THREADS if "threads" in step else 1) as pool:
                self._crowd = [loan for part in pool.map(work, range(_THREADS)) for loan in part]
        finally:
            sys.setswitchinterval(interval)

    def _change(self, change: int) -> None:
        owners, made = self._owners, self._made.copy()
        name = f"change {change} ({name_of(owners.changes[change])})"
        is_allowed = owners.allows(self._owner, change)
        if not is_allowed and not self._loans:
            is_possible = owners.would_allow(made, change, has_view=False)
            is_allowed = bool(is_possible) and owners.grace.comes_true(
                lambda: owners.allows(self._owner, change)
            )
            if is_possible and not is_allowed:
                raise _fail("still-locked", f"{name} is refused, though every view is back")
        if not is_allowed:
            return
        self._made.append(change)
        self._inspect(name, may_write=True)
        # After a change the views that are out may be of memory that the owner has left to them.
        is_bound = any(loan.changes_before == len(made) for loan in self._loans)
        if is_bound and owners.would_allow(made, change, has_view=True) is False:
            message = f"{name} goes through with a view out, though it is refused with only one"
            raise _fail("lock-lost", message)

    def _inspect(self, step: str, *, may_write: bool) -> None:
        spans = [_span(loan.view) for loan in self._loans]
        is_freed = any(_native.is_freed(span.start, len(span)) for span in set(spans))
        if spans and not is_freed and (may_write or step in ("drop", "get")):
            fresh = self._owners.spans_of_new_owners()
            is_freed = any(_overlap(span, other) for span in spans for other in fresh)
        if is_freed:
            raise _fail("view-dangles", f"after {step}, a view that is out points at freed memory")
        for loan in self._loans:
            if (now := view_of(loan.held)) != loan.view:
                both = f"before: {loan.view}\nafter:  {now}"
                raise _fail("view-changed", f"after {step}, a view that is out has changed\n{both}")
            before, loan.contents = loan.contents, sample(loan.held)
            # Contents may move on by themselves.
            if step == "drop" and before != loan.contents and loan.contents == sample(loan.held):
                raise _fail("view-dangles", "after drop, a view that is out has other items")

    def finish(self) -> None:
        for loan in self._loans + self._crowd:
            loan.held.release()
        self._loans, self._crowd, self._owner = [], [], None
        watched = self._watched
        if watched is None or watched() is None:
            return
        if self._owners.grace.comes_true(lambda: watched() is None):
            return
        control = self._owners.make()
        for change in self._made:
            self._owners.allows(control, change)
        watched_control, control = weakref.ref(control), None
        gc.collect()
        if watched() is not None and watched_control() is None:
            raise _fail(
                "owner-leaked", "the owner lives on once it is dropped and its views are back"
            )
