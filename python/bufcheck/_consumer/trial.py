"""One call of a function, and the verdict on it. This runs in the sandbox."""

import time
from collections.abc import Iterator
from typing import NamedTuple

from .. import _native
from .._model.buffer import Buffer
from .._model.case import Case, Manner, source_of
from .._model.difference import describe_difference
from .._model.layout import HUGE_BYTES, Flags
from .._report.report import describe_exception
from .._rules import Fault
from .._run.autopsy import cause_of_trap
from .._run.exceptions import raised
from .._run.threads import Grace
from .leaks import Leaks, References
from .refusals import is_refusal, judge_refusal
from .results import CannotJudge, hint_for, judge_answer
from .sameness import bytes_of
from .subject import Answer, Call, Subject

_STRAY_WRITES = {
    "gap": ("gap-written", "it writes between the items"),
    "table": ("table-changed", "it changes a table of pointers"),
    "outside": ("wrote-outside", "it writes outside the buffer's memory"),
}


class Outcome(NamedTuple):
    refusal: str | None = None
    faults: tuple[Fault, ...] = ()
    trap: str = ""  # is read outside the sandbox, where what is learnt of its stack lasts
    doubt: str | None = None  # why it could not be judged
    is_unasked: bool = False  # the function made no request
    seconds: float = 0.0

    def with_trap_read(self) -> "Outcome":
        if not self.trap:
            return self
        fault = cause_of_trap(self.trap)
        rules = {other.rule for other in self.faults}
        # A second release reads what the first gave back.
        if fault.rule in rules or (
            fault.rule == "used-after-release" and "released-twice" in rules
        ):
            return self._replace(trap="")
        return self._replace(faults=(fault, *self.faults), trap="")


class Trial:
    def __init__(self, subject: Subject) -> None:
        self._subject, self._leaks, self._grace = subject, Leaks(subject), Grace()

    def _calls(self, case: Case, manner: Manner) -> list[Call]:
        size, all_data = source_of(case).nbytes, self._subject.scope.data
        fitting = [data for data in all_data if len(data) == size]
        return [Call(case, manner, data) for data in fitting] or [Call(case, manner, None)]

    def run(self, case: Case, manner: Manner, hints: bool = False) -> Outcome:
        start, outcomes = time.thread_time(), []
        for call in self._calls(case, manner):
            outcomes.append(self._run(call, hints))
        worst = max(outcomes, key=lambda o: (bool(o.trap), len(o.faults), not o.refusal))
        return worst._replace(seconds=time.thread_time() - start)

    def look_for_leak(self, case: Case, manner: Manner, seconds: float, is_brief: bool) -> Outcome:
        try:
            fault = self._leaks.judge_memory(self._calls(case, manner)[0], seconds, is_brief)
        except CannotJudge as reason:
            return Outcome(doubt=str(reason))
        return Outcome(faults=(fault,) if fault else ())

    def _run(self, call: Call, hints: bool) -> Outcome:
        buffers = call.buffers(guards=True)
        before = [buffer.tobytes() for buffer in buffers]
        memory, references = buffers[0]._memory, References(buffers)
        memory.set_armed(True)
        try:
            outcome = self._call(call, buffers, before, hints)
            # By now the result or the exception is gone, and with it any view that it held.
            change = references.settle()
            if change > 0 or any(buffer.exports for buffer in buffers):
                self._grace.comes_true(references.are_back)
                change = references.settle()
            trap = _native.take_trap()
        finally:
            memory.set_armed(False)
        faults = [*self._writes(buffers, before), *outcome.faults, *self._loans(buffers, outcome)]
        if any(fault.rule == "readonly-written" for fault in faults):
            faults = [fault for fault in faults if fault.rule != "wrong-items"]
        is_unasked = bool(outcome.refusal) and not any(buffer._requests() for buffer in buffers)
        if change and not any(fault.rule in ("released-twice", "not-released") for fault in faults):
            faults += filter(None, [self._leaks.judge_references(call, buffers, change)])
        return Outcome(
            outcome.refusal, tuple(faults), outcome.trap or trap, outcome.doubt, is_unasked
        )

    def _call(
        self, call: Call, buffers: tuple[Buffer, ...], before: list[bytes], hints: bool
    ) -> Outcome:
        subject = self._subject
        try:
            result = subject.call(buffers, call.manner)
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:
            if trap := _native.take_trap():
                return Outcome(trap=trap)
            if not is_refusal(subject, error):
                return Outcome(faults=(raised("unexpected-exception", error),))
            return Outcome(
                describe_exception(error), (*judge_refusal(subject, call, before, error),)
            )
        # What it made of memory that is not there says nothing more.
        if trap := _native.take_trap():
            return Outcome(trap=trap)
        faults, doubt = [], None
        try:
            faults = judge_answer(subject, call, before, Answer(result, None, buffers))
        except CannotJudge as reason:
            doubt = str(reason)
        if subject.writes and len(before[0]) <= HUGE_BYTES:
            bytes_of(result)
        if trap := _native.take_trap():
            fault = cause_of_trap(trap.partition("\n")[0])
            message = fault.message.replace("it reads", "its result points", 1)
            message = message.replace("points the", "still points at the")
            return Outcome(faults=(Fault(fault.rule, message, "result"),))
        if hints and faults and faults[0].rule == "wrong-result":
            hint = hint_for(subject, call, result)
            faults[0] = faults[0]._replace(
                message=faults[0].message + f"\nhint: {hint}" * bool(hint)
            )
        return Outcome(None, tuple(faults), doubt=doubt)

    def _writes(self, buffers: tuple[Buffer, ...], before: list[bytes]) -> Iterator[Fault]:
        memory, is_huge = buffers[0]._memory, len(before[0]) > HUGE_BYTES
        if not is_huge and not memory.changed():
            return
        for number, buffer in enumerate(buffers):
            after = buffer.tobytes()
            # A source in the destination's memory changes with it.
            was = memory.gather(False, "C", True) if number else before[0]
            if after != was and buffer.readonly:
                difference = describe_difference(was, after)
                yield Fault("readonly-written", f"it writes to read-only items, {difference}")
            elif after != was and (number or not self._subject.writes):
                what = "the source" if number else "the items, which takes `writes`"
                yield Fault(
                    "source-changed", f"it changes {what}, {describe_difference(was, after)}"
                )
            if not is_huge:
                memory.scatter(buffer._is_dst, after)
        if stray := memory.changed():
            place, offset, old, new = stray
            own_array = "argument-changed", f"it changes the exporter's {place}"
            rule, message = _STRAY_WRITES.get(place, own_array)
            yield Fault(
                rule, f"{message}\nbyte {offset} of its block goes from {old:02x} to {new:02x}"
            )

    def _loans(self, buffers: tuple[Buffer, ...], outcome: Outcome) -> Iterator[Fault]:
        is_tensor = self._subject.scope.via == "dlpack"
        counts = [buffer._memory.counts(buffer._is_dst) for buffer in buffers]
        if any(surplus for _, surplus in counts):
            what = "runs the deleter" if is_tensor else "releases a view"
            yield Fault("released-twice", f"it {what} more than once")
        if any(exports for exports, _ in counts):
            what = "run the deleter" if is_tensor else "release the buffer"
            when = f"refusing it ({outcome.refusal})" if outcome.refusal else "returning"
            yield Fault("not-released", f"it does not {what} after {when}")
        source, writes = buffers[-1], self._subject.writes
        if outcome.refusal and source.readonly and (len(buffers) > 1 or not writes):
            asked = [request.flags for request in source.requests]
            if asked and all(Flags.WRITABLE in flags for flags in asked):
                yield Fault(
                    "demands-writable", f"it only reads, but asks for {asked[0]} and is refused"
                )
