"""check_consumer: generated buffers go in, and each failure is shrunk to its smallest layout."""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from operator import index
from typing import Any, NamedTuple

from .. import _native
from .._model.buffer import Buffer
from .._model.layout import Layout, pack
from .._report.report import Ledger, Report, count, type_name
from .._report.snippet import TestWriter
from .._report.waivers import Waivers
from .._rules import CONSUMER_RULES
from .._run.sandbox import Died, Sandbox
from .scope import COMMON_FORMATS, FEATURES, LAYOUTS, Scope
from .shrink import shrink
from .trial import Outcome, Trial

_FATAL = "crash", "exit", "hang"
_SHRINKS_PER_RULE = 6
_MOST_DEATHS = 50


class _Failure(NamedTuple):
    rule: str
    layout: Layout
    message: str
    trigger: int  # the traits of other layouts that would fail for the same reason
    cause: tuple[str, ...]


def _traits(layout: Layout) -> int:
    return _native.features(pack(layout))[0]


def _size(layout: Layout) -> tuple[int, ...]:
    return layout.ndim, layout.nbytes, len(repr(layout))


class _Check:
    def __init__(self, sandbox: Sandbox[Trial], scope: Scope, ledger: Ledger) -> None:
        self.sandbox, self.scope, self.ledger = sandbox, scope, ledger
        self.failures: list[_Failure] = []
        self.cases = self.refused = self.set_aside = 0
        self.offered: set[str] = set()
        self.taken: set[str] = set()

    def attempt(self, layout: Layout) -> Outcome:
        try:
            outcome = self.sandbox.call(Trial.run, layout)
        except Died as death:
            return Outcome(None, death.rule, death.message)
        if outcome.rule == "wrote-outside":  # the heap may be damaged
            self.sandbox.restart()
        return outcome

    def is_known(self, layout: Layout, rules: Iterable[str]) -> bool:
        for rule in rules:
            triggers = [failure.trigger for failure in self.failures if failure.rule == rule]
            if triggers and any(trigger & ~_traits(layout) == 0 for trigger in triggers):
                return True
        return False

    def run(self, layouts: Iterable[Layout], shrinks: bool) -> None:
        unexplained: Counter[str] = Counter()
        for layout in layouts:
            if self.is_known(layout, _FATAL):
                self.set_aside += 1
                continue
            outcome = self.attempt(layout)
            self.tally(layout, outcome)
            rule = outcome.rule
            if not rule or not self.ledger.wants(rule) or self.is_known(layout, [rule]):
                continue
            unexplained[rule] += 1
            if unexplained[rule] <= _SHRINKS_PER_RULE:
                failure = _Failure(rule, layout, outcome.message, _traits(layout), ())
                self.failures.append(self.reduce(failure) if shrinks else failure)
            if rule == "hang" or (rule in _FATAL and unexplained[rule] > _MOST_DEATHS):
                self.ledger.notes.append(f"the check stopped early, at a {rule}")
                return

    def tally(self, layout: Layout, outcome: Outcome) -> None:
        self.cases += 1
        self.offered |= layout.features
        if outcome.refusal:
            self.refused += 1
            self.ledger.add_refusal(outcome.refusal, layout)
            return
        self.taken |= layout.features
        if layout.format in (self.scope.formats or COMMON_FORMATS) and layout.ndim <= 4:
            self.scope.accepted[layout.format, layout.ndim] = None

    def reduce(self, failure: _Failure) -> _Failure:
        """Candidates share a process and get little time, so the result is tried again properly."""
        timeout = self.sandbox.patience
        self.sandbox.restart()
        self.sandbox.patience = min(timeout, 0.2 + 5 * self.sandbox.slowest)
        shrunk = shrink(failure.layout, self.scope, lambda c: self.attempt(c).rule == failure.rule)
        self.sandbox.patience = timeout
        if failure.rule == "hang" and shrunk.layout == failure.layout:
            return failure
        for layout in dict.fromkeys([shrunk.layout, failure.layout]):
            self.sandbox.restart()
            outcome = self.attempt(layout)
            if outcome.rule == failure.rule:
                smaller = _Failure(failure.rule, layout, outcome.message, *shrunk[1:])
                return smaller if layout == shrunk.layout else failure
        doubt = "it passed in a process of its own, so it depends on earlier calls or on chance"
        return failure._replace(message=f"{failure.message}\n{doubt}")

    def distinct_failures(self) -> list[_Failure]:
        smallest: dict[tuple[str, tuple[str, ...]], _Failure] = {}
        for failure in sorted(self.failures, key=lambda failure: _size(failure.layout)):
            if all((failure.rule, failure.layout) != known[:2] for known in smallest.values()):
                smallest.setdefault((failure.rule, failure.cause), failure)
        return list(smallest.values())


def _name_of(consumer: object) -> str:
    while isinstance(consumer, partial):
        consumer = consumer.func
    return type_name(consumer if hasattr(consumer, "__qualname__") else type(consumer))


def check_consumer(
    fn: Callable[[Any], object],
    expected: Callable[[Buffer], object] | None = None,
    *,
    writes: Callable[[Buffer], bytes] | bool = False,
    formats: Iterable[str] | str | None = None,
    ndim: Iterable[int] | int | None = None,
    layouts: Iterable[str] | str | None = None,
    without: Iterable[str] | str = (),
    cases: int = 2000,
    seed: int = 0,
    case: Layout | None = None,
    rules: Iterable[str] | str | None = None,
    waivers: Waivers = None,
    timeout: float = 10.0,
    isolate: bool = True,
) -> Report:
    """Calls `fn(buffer)` with `cases` generated valid buffers, or with the one `case`.

    `fn` may raise, which is a refusal. Otherwise it must return what `expected(buffer)` does: by
    default the items' bytes in C order. For a consumer that writes, `writes(buffer)` gives the
    bytes that the items must then hold, or True allows any.

    `formats`, `ndim` and `layouts` ("c", "fortran", "strided", "indirect") say what to generate,
    and `without` what not to: "indirect", "negative", "overlapping", "unaligned", "empty",
    "readonly" or "far". `rules` narrows what is reported. With `isolate` the calls are made in a
    forked child, where a crash, or no result within `timeout` seconds, is a finding.
    """
    if not callable(fn):
        raise TypeError(f"fn must be callable, not {type(fn).__name__}")
    if expected is not None and not callable(expected):
        raise TypeError("expected must be a function of the buffer")
    if not callable(writes) and not isinstance(writes, bool):
        raise TypeError("writes must be True, or a function of the buffer")
    if case is not None and not isinstance(case, Layout):
        raise TypeError(f"case must be a Layout, not {type(case).__name__}")
    if index(cases) < 1 or not 0 <= index(seed) < 2**64:
        raise ValueError("cases must be 1 or more, and seed from 0 to 2**64 - 1")
    scope = Scope(formats, ndim, layouts, without)
    narrowing = {"formats": scope.formats, "ndim": scope.ndims, "layouts": scope.layouts}
    narrowing["without"] = scope.without.copy() or None
    if writes:  # what overlapping items end up holding depends on the order of the writes
        scope.without.append("overlapping")
    ledger = Ledger(_name_of(fn), CONSUMER_RULES, rules, waivers)
    with Sandbox(Trial(fn, expected, writes), isolate=isolate, timeout=timeout) as sandbox:
        check = _Check(sandbox, scope, ledger)
        check.run([case] if case else scope.generate(seed, cases), shrinks=not case)
    ledger.notes += sandbox.notes
    if check.set_aside:
        ledger.notes.append(f"{count(check.set_aside, 'buffer')} set aside as like a fatal one")

    writer = TestWriter("consumer", fn, {"expected": expected, "writes": writes or None})
    for rule, layout, message, _, cause in check.distinct_failures():
        message += f"\nit takes: {'; '.join(cause)}" * bool(cause)
        more = [f"case=bufcheck.{layout!r}", *[f"timeout={timeout!r}"] * (rule == "hang")]
        test = writer.write(rule, *more, fails_on_warnings=CONSUMER_RULES[rule] == "warning")
        ledger.add(rule, message, layout, test, ledger.waiver_reason(rule, message, layout))
    if case:
        return ledger.report(check.cases)
    if check.refused == check.cases:
        rule, message = "all-refused", f"it refuses all {count(check.cases, 'buffer')}"
        test = writer.write(
            rule, *(f"{key}={value!r}" for key, value in narrowing.items() if value)
        )
        ledger.add(rule, message, None, test, ledger.waiver_reason(rule, message, None))
    elif never := [
        n for n in dict.fromkeys(LAYOUTS + FEATURES) if n in check.offered - check.taken
    ]:
        ledger.notes.append(f"it refuses every buffer that is: {', '.join(never)}")
    return ledger.report(check.cases)
