"""References and memory that a function loses with each call."""

import gc
import inspect
import sys
import time
from collections.abc import Iterator
from functools import partial
from types import FunctionType, ModuleType

from .. import _native
from .._model.buffer import Buffer
from .._rules import Fault
from .._run.growth import is_kept, reachable, steady_growth
from .results import CannotJudge
from .subject import Call, Subject

_SPARE_REFERENCES = 16
_INERT = str, bytes, int, float, complex, type(None), ModuleType


def _named_objects(fn: object) -> Iterator[object]:
    if isinstance(fn, partial):
        yield from (*fn.args, *fn.keywords.values(), *_named_objects(fn.func))
    elif isinstance(fn, FunctionType):
        names = inspect.getclosurevars(fn)
        for value in (*names.nonlocals.values(), *names.globals.values(), *(fn.__defaults__ or ())):
            members = vars(value) if isinstance(value, ModuleType) else {}
            for thing in value, *(members.get(name) for name in fn.__code__.co_names):
                yield getattr(thing, "__self__", thing)
    elif not isinstance(fn, type):
        yield getattr(fn, "__self__", None if inspect.isroutine(fn) else object())


def _has_state(fn: object) -> bool:
    """Whether it works on some object, which may be collecting what it is given out of sight."""
    return any(not isinstance(x, _INERT) and not callable(x) for x in _named_objects(fn))


def _loss(subject: Subject, rule: str, what: str) -> Fault:
    if not _has_state(subject.fn):
        return Fault(rule, f"each call loses {what}")
    return Fault("memory-kept", f"each call keeps {what}, which an object of yours may hold", rule)


class References:
    """Counts those to the buffers of one call, and holds spares in case it drops too many."""

    def __init__(self, buffers: tuple[Buffer, ...]) -> None:
        self._buffers, self._spares = buffers, buffers * _SPARE_REFERENCES
        self._before = self._counts()

    def _counts(self) -> list[int]:
        return [sys.getrefcount(buffer) - buffer.exports for buffer in self._buffers]

    def are_back(self) -> bool:
        return (
            not any(buffer.exports for buffer in self._buffers) and self._counts() <= self._before
        )

    def settle(self) -> int:
        """Makes good any loss, and returns it, or else the largest gain."""
        changes = [now - before for now, before in zip(self._counts(), self._before, strict=True)]
        for number, change in enumerate(changes):
            if change < 0:
                _native.add_references(self._buffers[number], -change)
                self._before[number] = self._counts()[number]
        return min(changes) if min(changes) < 0 else max(changes)


class Leaks:
    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        self._keeps_buffers: bool | None = None
        self._keeps_memory = False

    def judge_references(
        self, call: Call, buffers: tuple[Buffer, ...], change: int
    ) -> Fault | None:
        """A function may keep what it was given: all of it where Python can see, or the last."""
        if change < 0:
            return Fault(
                "reference-count", "it drops a reference to the buffer that it does not own"
            )
        if change and self._keeps_buffers is None:
            found = (x for x in reachable(self._subject.fn) if any(x is b for b in buffers))
            self._keeps_buffers = next(found, None) is not None
        if not change or self._keeps_buffers:
            return None
        references = References(buffers)
        for calls in 1, 2, 3:
            self._subject.answer(buffers, call.manner)
            gc.collect()
            if references.settle() < calls:
                return None
        return _loss(self._subject, "reference-count", "a reference to the buffer")

    def judge_memory(self, call: Call, seconds: float, is_brief: bool) -> Fault | None:
        """Raises CannotJudge. A brief look suits the neighbours of a case that is known to leak."""
        deadline = time.monotonic() + seconds

        def repeat(times: int) -> None:
            for _ in range(times):
                if time.monotonic() > deadline:
                    raise CannotJudge("it is too slow to be called again and again")
                self._subject.answer(call.buffers(), call.manner)

        if not self._keeps_buffers and not self._keeps_memory:
            buffers = call.buffers()
            references = References(buffers)
            self._subject.answer(buffers, call.manner)
            gc.collect()
            if not references.are_back():  # then it is the buffers' own memory that would grow
                return None
            growth = steady_growth(repeat, is_brief=is_brief)
            if not growth:
                return None
            self._keeps_memory = not is_brief and is_kept(repeat, growth, self._subject.fn)
            if not self._keeps_memory:
                return _loss(self._subject, "leak", str(growth))
        raise CannotJudge("it keeps something of each call")
