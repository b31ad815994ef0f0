"""One call of a consumer, and the verdict on it. This runs in the sandbox."""

import gc
import reprlib
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from .._exporter.answers import describe_difference
from .._model.buffer import Buffer
from .._model.format import cached_format
from .._model.layout import Flags, Layout
from .._report.report import describe_exception

_STRAY_WRITES = {
    "gap": ("gap-written", "it writes between the items"),
    "table": ("table-changed", "it changes a table of pointers"),
    "outside": ("wrote-outside", "it writes outside the buffer's memory"),
}


class Outcome(NamedTuple):
    refusal: str | None = None
    rule: str | None = None
    message: str = ""


def _bytes_of(value: Any) -> bytes | None:
    try:
        return memoryview(value).tobytes()
    except (TypeError, ValueError, BufferError):
        return None


def _is_same(expected: Any, actual: Any) -> bool:
    """Equality that looks into arrays and containers, and takes one NaN for another."""
    if isinstance(expected, bytes | bytearray) or isinstance(actual, bytes | bytearray):
        return _bytes_of(expected) == _bytes_of(actual)
    expected, actual = (x.tolist() if hasattr(x, "tolist") else x for x in (expected, actual))
    if isinstance(expected, list | tuple) and isinstance(actual, list | tuple):
        return len(expected) == len(actual) and all(map(_is_same, expected, actual))
    if isinstance(expected, dict) and isinstance(actual, dict):
        return expected.keys() == actual.keys() and all(
            _is_same(expected[k], actual[k]) for k in expected
        )
    if isinstance(expected, complex) and isinstance(actual, complex):
        return _is_same((expected.real, expected.imag), (actual.real, actual.imag))
    return bool(expected == actual or (expected != expected and actual != actual))


def _holds_same_items(layout: Layout, expected: bytes, actual: bytes) -> bool:
    """Padding is no part of an item's value, and a copy need not keep it."""
    if expected == actual or len(expected) != len(actual) or len(actual) != layout.nbytes:
        return expected == actual
    format, size = cached_format(layout.format), layout.itemsize
    pairs = ((expected[i : i + size], actual[i : i + size]) for i in range(0, len(actual), size))
    try:
        return all(a == b or _is_same(format.unpack(a), format.unpack(b)) for a, b in pairs)
    except ValueError:  # no character has that number
        return False


def _shown(value: object) -> str:
    shortener = reprlib.Repr()
    shortener.maxlist = shortener.maxtuple = 16
    shortener.maxother = shortener.maxstring = 200
    return shortener.repr(value)


class Trial:
    def __init__(
        self,
        consumer: Callable[[Buffer], object],
        expected: Callable[[Buffer], object] | None,
        writes: Callable[[Buffer], bytes] | bool,
    ) -> None:
        self._consumer, self._expected, self._writes = consumer, expected, writes

    def run(self, layout: Layout) -> Outcome:
        buffer = Buffer.from_layout(layout)
        before = buffer.tobytes()
        outcome = self._call(buffer, before)
        # By now the result or the exception is gone, and with it any view that it held.
        if buffer.exports:
            gc.collect()
        for rule, message in self._misdeeds(buffer, before, outcome):
            return Outcome(outcome.refusal, rule, message)
        return outcome

    def _call(self, buffer: Buffer, before: bytes) -> Outcome:
        try:
            result = self._consumer(buffer)
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:
            return Outcome(refusal=describe_exception(error))
        wrong = self._judge_result(buffer.layout, before, result)
        return Outcome(None, "wrong-result", wrong) if wrong else Outcome()

    def _consult(self, name: str, model: Callable[[Buffer], Any], layout: Layout) -> Any:
        """The model gets a buffer of its own, which the consumer has not touched."""
        try:
            return model(Buffer.from_layout(layout))
        except Exception as error:
            error.add_note(f"`{name}` raised this for {layout}, which the consumer accepted")
            raise

    def _judge_result(self, layout: Layout, before: bytes, result: Any) -> str | None:
        if self._expected:
            expected = self._consult("expected", self._expected, layout)
            if _is_same(expected, result):
                return None
            both = f"expected  {_shown(expected)}\nactual    {_shown(result)}"
            return f"it returns a wrong result\n{both}"
        if self._writes:
            return None
        if (actual := _bytes_of(result)) is None:
            return (
                f"it returns {_shown(result)}, not the items' bytes; `expected` sets another result"
            )
        if _holds_same_items(layout, before, actual):
            return None
        return f"it returns the wrong bytes, {describe_difference(before, actual)}"

    def _misdeeds(
        self, buffer: Buffer, before: bytes, outcome: Outcome
    ) -> Iterator[tuple[str, str]]:
        """The gravest first."""
        after = buffer.tobytes()
        if buffer.readonly and after != before:
            yield (
                "readonly-written",
                f"it writes to read-only items, {describe_difference(before, after)}",
            )
        if stray := buffer._stray_write():
            place, offset, old, new = stray
            own_array = "argument-changed", f"it changes the exporter's {place}"
            rule, message = _STRAY_WRITES.get(place, own_array)
            yield rule, f"{message}\nbyte {offset} of its block goes from {old:02x} to {new:02x}"
        if not self._writes and after != before:
            change = describe_difference(before, after)
            yield "source-changed", f"it changes the items, which takes `writes`, {change}"
        if buffer._counts()[1]:
            yield "released-twice", "it releases a view more than once"
        if outcome.rule:
            yield outcome.rule, outcome.message
        if callable(self._writes) and not outcome.refusal:
            expected = memoryview(self._consult("writes", self._writes, buffer.layout)).tobytes()
            if not _holds_same_items(buffer.layout, expected, after):
                yield (
                    "wrong-items",
                    f"it leaves the wrong items, {describe_difference(expected, after)}",
                )
        if buffer.exports:
            when = f"refusing it ({outcome.refusal})" if outcome.refusal else "returning"
            yield "not-released", f"it does not release the buffer after {when}"
        if outcome.refusal and buffer.readonly and not self._writes:
            asked = [request.flags for request in buffer.requests]
            if asked and all(Flags.WRITABLE in flags for flags in asked):
                yield "demands-writable", f"it only reads, but asks for {asked[0]} and is refused"
