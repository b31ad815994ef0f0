"""Judges an exception: whether it is a refusal, and whether that one is in order."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from .._model.case import Case, source_of, with_each_side
from .._model.format import cached_format
from .._model.item_types import only_field
from .._model.layout import HUGE_BYTES, Layout
from .._report.report import describe_exception
from .._rules import Fault
from .._run.exceptions import is_internal_error, looks_like_a_refusal, raised
from .scope import COMMON_FORMATS
from .subject import Call, Subject

_MOST_TWIN_BYTES = 1 << 12


def is_refusal(subject: Subject, error: BaseException) -> bool:
    if subject.refuses is None:
        return not is_internal_error(error)
    return isinstance(error, subject.refuses)


@lru_cache(maxsize=512)
def _other_spellings(format: str) -> list[str]:
    parsed = cached_format(format)
    others = (other for other in COMMON_FORMATS if other != format and only_field(format))
    return [other for other in others if parsed.same_as(cached_format(other))]


def _with_items(layout: Layout) -> Layout:
    return replace(layout, shape=tuple(max(extent, 1) for extent in layout.shape))


def _near_twins(call: Call) -> Iterator[tuple[str, str, Case]]:
    """Cases that differ in nothing that should matter: the kind of each, and its description."""
    source = source_of(call.case)
    for other in _other_spellings(source.format):
        twin = with_each_side(call.case, lambda side, other=other: replace(side, format=other))  # type: ignore[misc]
        kind = "mark" if source.format[1:] == other and source.format[0] in "@=<>!" else "spelling"
        yield kind, f"the same type spelt {other!r}", twin
    if 0 in source.shape and call.data is None:
        with suppress(ValueError):
            yield "empty", "the same with an item in it", with_each_side(call.case, _with_items)


def judge_refusal(
    subject: Subject, call: Call, before: list[bytes], error: BaseException
) -> Iterator[Fault]:
    if subject.accepts and subject.consult("accepts", call):
        message = f"it refuses a buffer that `accepts` says it takes: {describe_exception(error)}"
        yield Fault("refused-valid", message)
        return
    source = source_of(call.case)
    is_too_much = isinstance(error, MemoryError) and source.nbytes > HUGE_BYTES
    is_odd = subject.refuses is None and not looks_like_a_refusal(error) and not is_too_much
    twins = [
        twin
        for twin in _near_twins(call)
        if source_of(twin[2]).nbytes <= _MOST_TWIN_BYTES and subject.scope.admits(twin[2])
    ]
    if (is_odd or twins) and subject.expected == "bytes":
        for_bytes = subject.answer_for_twins("bytes", call.case, before).error
        if type(for_bytes) is type(error):  # it is the contents that are refused, as a parser may
            return
    if is_odd:
        remark = f"that does not look like a refusal; refuses={type(error).__name__} says it is one"
        yield raised("odd-refusal", error, remark)
        return
    for kind, words, twin in twins if subject.accepts is None else ():
        if not subject.answer(call._replace(case=twin).buffers(), call.manner).error:
            message = f"it refuses this buffer, and takes {words}\n{describe_exception(error)}"
            yield Fault("refused-twin", message, kind)
            return
