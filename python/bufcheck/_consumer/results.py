"""Judges what a function returned, and the items that it left."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from .._model.buffer import Buffer
from .._model.case import Transfer, sides_of
from .._model.difference import describe_difference
from .._model.item_types import NATIVE_ORDER, only_field
from .._model.layout import HUGE_BYTES, Layout
from .._report.report import describe_exception
from .._rules import Fault
from .sameness import bytes_of, holds_same_items, is_same, shown
from .subject import Answer, Call, Subject

_TWINS = {"packed": "a packed copy", "bytes": "bytes of the same items"}


class CannotJudge(Exception):
    """There is no right answer to hold the call against. The text says why."""


def _wrong_result(expected: object, actual: object, source: str = "") -> Fault:
    lines = [f"it returns a wrong result{source}", f"expected  {shown(expected)}"]
    return Fault("wrong-result", "\n".join([*lines, f"actual    {shown(actual)}"]))


def _wrong_items(layout: Layout, expected: bytes, actual: bytes) -> list[Fault]:
    if holds_same_items(layout, expected, actual):
        return []
    difference = describe_difference(expected, actual)
    return [Fault("wrong-items", f"it leaves the wrong items, {difference}")]


def _written(answer: Answer) -> bytes:
    first = answer.arguments[0]
    return first.tobytes() if isinstance(first, Buffer) else bytes(first)


def _is_same_as_twin(twin: object, own: object) -> bool:
    try:
        return is_same(twin, own)
    except Exception as error:
        raise CannotJudge(f"to compare its results raises {describe_exception(error)}") from None


def _differences(subject: Subject, call: Call, twin: Answer, own: Answer) -> list[Fault]:
    faults = []
    if not isinstance(call.case, Transfer) and not _is_same_as_twin(twin.result, own.result):
        source = f", by what it gives for {_TWINS[str(subject.expected)]}"
        faults.append(_wrong_result(twin.result, own.result, source))
    if subject.writes is True:
        faults += _wrong_items(sides_of(call.case)[0], _written(twin), _written(own))
    return faults


def _judge_by_twin(subject: Subject, call: Call, before: list[bytes], own: Answer) -> list[Fault]:
    kind = str(subject.expected)
    twin = subject.answer_for_twins(kind, call.case, before)
    if twin.error and kind == "packed":
        raise CannotJudge("it refuses their packed copies")
    if twin.error:
        refusal = f"for {_TWINS[kind]} it raises {describe_exception(twin.error)}"
        return [Fault("wrong-result", f"it returns {shown(own.result)}, though {refusal}")]
    faults = _differences(subject, call, twin, own)
    if faults:
        # A result may hold the time, as gzip's does, or be random.
        own_again = subject.answer(call.buffers(), call.manner)
        twin_again = subject.answer_for_twins(kind, call.case, before)
        if twin_again.error or _differences(subject, call, twin, twin_again):
            raise CannotJudge("two calls with the same items give different results")
        if not own_again.error and not _differences(subject, call, twin, own_again):
            raise CannotJudge("two calls with the same items give different results")
    return faults


def judge_answer(subject: Subject, call: Call, before: list[bytes], own: Answer) -> list[Fault]:
    """Raises CannotJudge."""
    layout, faults = sides_of(call.case)[0], []
    if isinstance(subject.expected, str):
        faults = _judge_by_twin(subject, call, before, own)
    elif subject.expected:
        expected = subject.consult("expected", call)
        faults = [] if is_same(expected, own.result) else [_wrong_result(expected, own.result)]
    elif (actual := bytes_of(own.result)) is None and not subject.writes:
        message = f"it returns {shown(own.result)}, not the items' bytes; `expected` sets another"
        faults = [Fault("wrong-result", f"{message} result")]
    elif (
        actual is not None
        and not subject.writes
        and not holds_same_items(layout, before[0], actual)
    ):
        difference = describe_difference(before[0], actual)
        faults = [Fault("wrong-result", f"it returns the wrong bytes, {difference}")]
    if callable(subject.writes):
        expected = memoryview(subject.consult("writes", call)).tobytes()
        faults += _wrong_items(layout, expected, _written(own))
    return faults


def _fits(subject: Subject, layout: Layout, items: bytes, result: Any) -> bool:
    """Whether the result would be right for these items."""
    with suppress(Exception):
        other = Call(layout, subject.scope.front.manners[0], items)
        own = Answer(result, None, other.buffers())
        return not judge_answer(replace(subject, writes=False), other, [items], own)
    return False


def _has_padding(layout: Layout) -> bool:
    zeros, size = bytes(layout.itemsize), min(layout.itemsize, 64)
    item = replace(layout, shape=(), strides=(), suboffsets=None)
    marked = (zeros[:at] + b"\1" + zeros[at + 1 :] for at in range(size))
    return any(holds_same_items(item, zeros, other) for other in marked)


def hint_for(subject: Subject, call: Call, result: Any) -> str | None:
    """The option, or the mistake, that would explain a wrong result."""
    layout = call.case
    if isinstance(layout, Transfer) or layout.nbytes > HUGE_BYTES:
        return None
    (buffer,) = call.buffers()
    items, packed = (
        buffer.tobytes(),
        Layout(layout.shape, format=layout.format, itemsize=layout.itemsize),
    )
    if buffer.tobytes("A") != items and _fits(subject, packed, buffer.tobytes("A"), result):
        option = 'expected=lambda b: b.tobytes("A")'
        if subject.expected:
            option = 'layouts="c", or an `expected` that reads b.tobytes("A"),'
        return f"it reads the items in memory order; {option} says that this is meant"
    if isinstance(subject.expected, str) and _has_padding(layout):
        return "the items have padding, which a copy need not keep; formats= can leave them out"
    field = only_field(layout.format)
    if field and field.byte_order not in (NATIVE_ORDER, "|") and layout.format[0] in "<>!":
        native = replace(packed, format="=" + layout.format[1:])
        if _fits(subject, native, items, result):
            return "it ignores the format's byte order"
    if subject.expected or subject.writes:
        return None
    if bytes_of(result) is None and _fits(
        replace(subject, expected=Buffer.tolist), packed, items, result
    ):
        return "it returns the items' values, which expected=bufcheck.Buffer.tolist would accept"
    # For a buffer that is its own twin these two always fit, and say what kind of function it is.
    for kind in ["bytes"] * (subject.scope.via == "buffer") + ["packed"]:
        if _fits(replace(subject, expected=kind), packed, items, result):
            return f'it gives the same for {_TWINS[kind]}, which expected="{kind}" would accept'
    return None
