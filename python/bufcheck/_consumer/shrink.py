"""Runs the kit's shrinker within the caller's options."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from .. import _native
from .._model.case import (
    Case,
    Transfer,
    pack_case,
    sides_of,
    source_of,
    traits_of,
    unpack_case,
    with_each_side,
    with_format,
)
from .._model.format import cached_format
from .._model.layout import Layout, fortran_strides, trait_bits
from .sampler import size_of
from .scope import Scope

_MOST_SECONDS = 10.0
_LONGEST_CUT = 4


class Shrunk(NamedTuple):
    case: Case
    trigger: int  # the traits of other cases that would fail for the same reason
    cause: tuple[str, ...]
    is_finished: bool = True


def _within(scope: Scope, packed: "_native.PackedCase", model: Case) -> Case | None:
    """The shrinker changes formats freely. Where the options forbid its choice, one of theirs with
    that size stands in."""
    with suppress(ValueError):
        case = unpack_case(packed)
        if isinstance(case, Transfer) and sides_of(model)[0].readonly:
            case = replace(case, dst=replace(case.dst, readonly=True))
        if scope.admits(case):
            return case
        for format in scope.usual_formats if scope.formats or scope.via != "buffer" else ():
            if cached_format(format).fits(source_of(case).itemsize):
                other = with_each_side(case, lambda side, f=format: replace(side, format=f))  # type: ignore[misc]
                if scope.admits(other):
                    return other
    return None


def _with_plainer_formats(case: Case, scope: Scope) -> Iterator[Case]:
    """The kit keeps itemsize as it cuts a format, but a function may trip over one field alone."""
    text, size = source_of(case).format, source_of(case).itemsize
    cuts = range(min(_LONGEST_CUT, len(text) - 1), 0, -1)
    texts = [text[:at] + text[at + n :] for n in cuts for at in range(len(text) - n, -1, -1)]
    usual = scope.usual_formats
    plainest = [usual[0]] if text != usual[0] else []
    # One mark stands for another, and one type for the rest, if they fail alike.
    marked = [">" + text[1:]] * (text[:1] == "!")
    marked += [text[0] + "B", text[0] + "H"] * (text[:1] in ("<", ">", "="))
    for other in plainest + texts + [format for format in marked if format != text]:
        with suppress(ValueError):
            if 0 < (other_size := cached_format(other).size) <= size:
                yield with_format(case, other, other_size)


def _simple_layouts(case: Case) -> Iterator[Case]:
    """For given contents, whose size the kit's moves seldom keep."""
    source = source_of(case)
    for format in "B", source.format:
        size = cached_format(format).size
        items = source.nbytes // max(size, 1)
        rows = next((n for n in range(2, 65) if items % n == 0), 1)
        shape = rows, items // rows
        with suppress(ValueError):
            layouts = [Layout(items, step * size, format=format) for step in (1, 2, -1)]
            layouts.append(Layout(shape, format=format))
            layouts.append(Layout(shape, fortran_strides(shape, size), format=format))
            for layout in layouts:
                yield Transfer(layouts[0], layout) if isinstance(case, Transfer) else layout


def _plainer(case: Case, scope: Scope) -> Iterator[Case]:
    if isinstance(case, Transfer) and case.dst.readonly:
        yield replace(case, dst=replace(case.dst, readonly=False))
    if scope.data:
        yield from (other for other in _simple_layouts(case) if size_of(other) < size_of(case))
    yield from _with_plainer_formats(case, scope)


def _writable(case: Case) -> Case:
    """To the kit a read-only destination makes a call invalid."""
    return (
        replace(case, dst=replace(case.dst, readonly=False)) if isinstance(case, Transfer) else case
    )


def _in_words(case: Case, causes: tuple[list[str], list[str], list[str]]) -> tuple[str, ...]:
    src, dst, call = ([text for text in texts if text != "a format"] for texts in causes)
    if not isinstance(case, Transfer):
        return *src, *call
    dst += ["read-only"] * case.dst.readonly
    return *(f"dst: {text}" for text in dst), *(f"src: {text}" for text in src), *call


def shrink(case: Case, scope: Scope, fails: Callable[[Case], bool]) -> Shrunk:
    deadline = time.monotonic() + _MOST_SECONDS

    def still_fails(candidate: Case | None) -> bool | None:
        if time.monotonic() > deadline:
            return None
        return candidate is not None and scope.admits(candidate) and fails(candidate)

    trigger, seen = -1, {case}
    while True:
        packed, traits, causes = _native.shrink(
            pack_case(_writable(case)),
            lambda candidate, model=case: still_fails(_within(scope, candidate, model)),  # type: ignore[misc]
        )
        case = settled = _within(scope, packed, case) or case
        trigger &= trait_bits(traits)
        while plainer := next(
            (c for c in _plainer(case, scope) if c not in seen and still_fails(c)), None
        ):
            seen.add(case := plainer)
        if case == settled:
            trigger &= traits_of(case) if scope.data else -1
            return Shrunk(case, trigger, _in_words(case, causes), time.monotonic() <= deadline)
