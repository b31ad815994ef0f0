"""Runs cases in a sandbox, and follows each failure down to its smallest case."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from .._model.case import Case, Manner, features_of, overlap_of, sides_of, source_of, traits_of
from .._model.fronts import manner_in_words
from .._model.layout import HUGE_BYTES
from .._report.report import Ledger, count
from .._report.snippet import TestWriter
from .._rules import FATAL_RULES, Fault
from .._run.sandbox import Died, Sandbox
from .appetite import Appetite
from .known import DEATH_COST, Known, Mute
from .sampler import Sampler, size_of
from .shrink import Shrunk, shrink
from .subject import Subject
from .tally import Tally
from .trial import Outcome, Trial

_MOST_DEATHS, _MOST_HANGS = 200, 3
_MOST_LEAK_PROBES, _MOST_LEAKS = 80, 3
_MOST_PROBED_BYTES, _MOST_LEAKY_BYTES = 1 << 14, 1 << 20  # by chance, and with a reason
_LADDER_CASES, _BRIEF_LADDER_CASES = 42, 18
_SLOW_SECONDS = 0.25


@dataclass(frozen=True)
class Job:
    """One check, as the caller asked for it."""

    subject: Subject
    ledger: Ledger
    writer: TestWriter
    narrowing: dict[str, object]  # the options that choose the cases
    cases: int
    seed: int
    huge: bool
    timeout: float
    isolate: bool


class Failure(NamedTuple):
    fault: Fault
    case: Case
    reason: str | None  # why it is waived


class Search:
    def __init__(self, job: Job, sandbox: Sandbox[Trial]) -> None:
        self.job, self.sandbox, self._scope = job, sandbox, job.subject.scope
        self.appetite, self.known, self.tally = Appetite(), Known(), Tally()
        self.failures: dict[Hashable, Failure] = {}
        self.notes: dict[str, None] = {}
        self.is_stopped, self.stops_early = False, True
        self.examples: dict[Hashable, Case] = {}  # that passed, each unlike the others
        # For a campaign: around each shrinking, and whenever there is a finding or a smaller one.
        self.on_suspect: Callable[[Case | None], None] = lambda _: None
        self.on_failure: Callable[[Hashable], None] = lambda _: None
        self._verdicts: dict[tuple[Case, Manner, bool], set[tuple[str, str]]] = {}
        self._probed: set[Hashable] = set()
        self._cost = self._deaths = self._hangs = self._probes = 0
        self._leaks_left = _MOST_LEAKS  # each takes long to confirm

    def _attempt(
        self, case: Case, manner: Manner, *, for_leak: bool = False, is_final: bool = False
    ) -> Outcome:
        """A final verdict has hints, or takes a long look for a leak."""
        sandbox, patience = self.sandbox, self.sandbox.patience
        self._cost += DEATH_COST if for_leak else 1
        # Large memory takes its time, whatever is done with it.
        sandbox.patience *= 1 + source_of(case).nbytes // HUGE_BYTES
        try:
            if for_leak:
                sandbox.patience *= 3  # for many calls, and the one that runs past their time
                return sandbox.call(Trial.look_for_leak, case, manner, patience, not is_final)
            outcome = sandbox.call(Trial.run, case, manner, is_final).with_trap_read()
        except Died as death:
            self._cost += DEATH_COST
            return Outcome(faults=(death.fault,))
        finally:
            sandbox.patience = patience
        # Of many rows only some have guards, and the rest lie in the heap.
        if "indirect" in features_of(case) and any(
            f.rule == "wrote-outside" for f in outcome.faults
        ):
            sandbox.restart()
        return outcome

    def learn(self, case: Case, outcome: Outcome) -> None:
        self.appetite.learn(case, not outcome.refusal, self._scope.usual_formats)

    def run(self, case: Case, manner: Manner | None = None) -> Outcome | None:
        """None if it is set aside."""
        manners = self._scope.front.manners
        manner = manner or manners[(self.tally.cases + self.tally.set_aside) % len(manners)]
        if self.known.sets_aside(case, manner):
            self.tally.set_aside += 1
            return None
        outcome = self._attempt(case, manner)
        self.tally.add(case, outcome)
        self.known.cases += 1
        self.learn(case, outcome)
        for fault in outcome.faults:
            self.follow_up(case, manner, fault)
        if not outcome.faults:
            self._look_for_leak(case, manner, outcome.refusal)
        if (
            not outcome.faults
            and not outcome.refusal
            and source_of(case).nbytes < _MOST_PROBED_BYTES
        ):
            self.examples.setdefault((features_of(case), overlap_of(case) is None), case)
        return outcome

    def follow_up(self, case: Case, manner: Manner, fault: Fault) -> None:
        if fault.is_fatal:
            self.known.note_death(case, manner, fault)
        if self.job.ledger.wants(fault.rule) and self.known.wants_shrunk(case, fault):
            self.examine(case, manner, fault)
        self._deaths += fault.is_fatal
        self._hangs += fault.rule == "hang"
        # Each hang costs the whole timeout, which is worth it only while the check could pass.
        is_failing = any(f.fault.rule == "hang" and not f.reason for f in self.failures.values())
        is_dying = self._deaths > _MOST_DEATHS + self.known.cases // 4
        is_stuck = fault.rule == "hang" and (is_failing or self._hangs >= _MOST_HANGS)
        if self.stops_early and (is_stuck or is_dying):
            self.is_stopped = True
            self.notes[f"the check stopped early, at a {fault.rule}"] = None

    def _look_for_leak(self, case: Case, manner: Manner, refusal: str | None) -> None:
        """In a few cases, each the first to take some path. It takes many calls, which a caller
        would see if they were made in its own process."""
        source, way = source_of(case), (refusal or "")[:24]
        if self._probes >= _MOST_LEAK_PROBES or source.nbytes > _MOST_PROBED_BYTES:
            return
        marks: list[Hashable] = [source.nbytes.bit_length() // 3, overlap_of(case) is None]
        marks += [(n, name) for n, side in enumerate(sides_of(case)) for name in side.features]
        marks += [source.format] * (source.format in self._scope.usual_formats)
        marks += [("ndim", min(source.ndim, 4))]
        paths = {(way, mark) for mark in (["refused"] if refusal else marks)}
        if not paths <= self._probed:
            self._probed |= paths
            self._probes += 1
            self.probe(case, manner)

    def probe(self, case: Case, manner: Manner) -> None:
        """Looks for a leak."""
        if self._leaks_left <= 0 or not self._may_probe(case) or self.known.explains_a_leak(case):
            return
        if self.known.is_like_a_fatal_one(case):
            return
        outcome = self._attempt(case, manner, for_leak=True, is_final=True)
        if outcome.doubt:
            self.notes[f"{outcome.doubt}, so lost memory could not be seen"] = None
            self._leaks_left = 0
        for fault in outcome.faults:
            self._leaks_left -= {"leak": 1, "memory-kept": _MOST_LEAKS}.get(fault.rule, 0)
            self.follow_up(case, manner, fault)

    def _in_every_manner(self, case: Case) -> list[tuple[Manner, Fault]]:
        """The first breach of each rule."""
        outcomes: list[Outcome] = []
        found: dict[str, tuple[Manner, Fault]] = {}
        manners = self._scope.front.manners[: 1 if source_of(case).nbytes > HUGE_BYTES else None]
        for manner in manners:
            outcomes.append(outcome := self._attempt(case, manner, is_final=True))
            if not found and not outcome.faults and manner == manners[-1] and self._may_probe(case):
                outcome = self._attempt(case, manner, for_leak=True, is_final=True)
            for fault in outcome.faults:
                if self.job.ledger.wants(fault.rule):
                    found.setdefault(fault.rule, (manner, fault))
            if found.keys() & {*FATAL_RULES}:
                break
        self.tally.add(case, min(outcomes, key=lambda outcome: bool(outcome.refusal)))
        return list(found.values())

    def replay(self, case: Case) -> None:
        """Files what fails as it is."""
        for manner, fault in self._in_every_manner(case):
            self._file(fault, Shrunk(case, traits_of(case), ()), manner, 0)

    def retry(self, case: Case) -> bool:
        """Shrinks what fails, and returns whether anything does."""
        failures = self._in_every_manner(case)
        for manner, fault in failures:
            self.examine(case, manner, fault)
        return bool(failures)

    def _may_probe(self, case: Case) -> bool:
        is_small = source_of(case).nbytes <= _MOST_LEAKY_BYTES
        return is_small and self.sandbox.is_isolated and self.job.ledger.wants("leak")

    def _shows(self, case: Case, manner: Manner, fault: Fault) -> bool:
        """Many failures shrink along the same way, so verdicts are kept."""
        key = case, manner, _is_leak(fault)
        if key not in self._verdicts:
            faults = self._attempt(case, manner, for_leak=key[2]).faults
            self._verdicts[key] = set(map(_kind, faults))
        return _kind(fault) in self._verdicts[key]

    def _plainest_manner(self, case: Case, manner: Manner, fault: Fault) -> Manner:
        for name, plain in Manner._field_defaults.items():
            other = manner._replace(**{name: plain})
            manner = other if other != manner and self._shows(case, other, fault) else manner
        return manner

    def _shrunk(self, case: Case, manner: Manner, fault: Fault) -> tuple[Shrunk, Manner]:
        """Candidates share a process and get little time."""
        if source_of(case).nbytes > HUGE_BYTES:
            bits = source_of(case).nbytes.bit_length() - 1
            return Shrunk(case, traits_of(case), (f"2^{bits} bytes or more",)), manner
        timeout = self.sandbox.patience
        if not _is_leak(fault):
            self.sandbox.patience = min(timeout, 0.2 + 5 * self.sandbox.slowest)
        try:
            if fault.rule != "hang" and not self._shows(case, manner, fault):
                return Shrunk(case, traits_of(case), ()), manner
            manner = self._plainest_manner(case, manner, fault)
            # A block of whole pages has a guard at both ends, and a smaller one at only one.
            flipped = manner._replace(is_guard_after=not manner.is_guard_after)
            manners = (manner, flipped) if fault.rule.endswith("-outside") else (manner,)

            def showing(other: Case) -> Manner | None:
                return next((m for m in manners if self._shows(other, m, fault)), None)

            shrunk = shrink(case, self._scope, lambda other: showing(other) is not None)
            return shrunk, self._plainest_manner(
                shrunk.case, (shrunk.case != case and showing(shrunk.case)) or manner, fault
            )
        finally:
            self.sandbox.patience = timeout

    def examine(self, case: Case, manner: Manner, fault: Fault) -> None:
        """Shrinks a failure, tries the result again properly, and files it."""
        self.on_suspect(case)
        start = self._cost
        shrunk, plain_manner = self._shrunk(case, manner, fault)
        whole = Shrunk(case, traits_of(case), ())
        known = (f for f in self.failures.values() if f.case == shrunk.case)
        if twin := next((f for f in known if _kind(f.fault) == _kind(fault)), None):
            self.known.add(
                fault, _mute(shrunk, plain_manner, twin.reason), False, self._cost - start + 1
            )
        elif fault.rule == "hang" and shrunk.case == case:
            self._file(fault, shrunk, plain_manner, self._cost - start)
        elif again := self._alone(shrunk.case, plain_manner, fault):
            self._file(again, shrunk, plain_manner, self._cost - start)
        elif shrunk.case != case and (again := self._alone(case, manner, fault)):
            self._file(again, whole, manner, self._cost - start)
        elif fault.rule in ("leak", "memory-kept", "reference-count"):  # something was filling up
            self.known.add(
                fault, _mute(whole, manner, "it does not repeat"), False, self._cost - start
            )
        else:
            doubt = "it passed in a process of its own, so it depends on earlier calls or on chance"
            self._file(fault._replace(message=f"{fault.message}\n{doubt}"), whole, Manner(), 0)
        self.on_suspect(None)

    def _alone(self, case: Case, manner: Manner, fault: Fault) -> Fault | None:
        self.sandbox.restart()
        faults = self._attempt(case, manner, for_leak=_is_leak(fault), is_final=True).faults
        return next((other for other in faults if other.rule == fault.rule), None)

    def _file(self, fault: Fault, shrunk: Shrunk, manner: Manner, cost: int) -> None:
        cause = [*shrunk.cause, *manner_in_words(manner, self._scope.via)]
        message = fault.message + f"\nit takes: {'; '.join(cause)}" * bool(cause)
        message += "\nthe shrinking ran out of time, so a smaller case may do" * (
            not shrunk.is_finished
        )
        reason = self.job.ledger.waiver_reason(fault.rule, message, shrunk.case)
        is_huge = source_of(shrunk.case).nbytes > HUGE_BYTES
        identity = fault.signature if fault.has_site else "huge" if is_huge else shrunk.case
        key, failure = (
            (fault.rule, identity, reason),
            Failure(fault._replace(message=message), shrunk.case, reason),
        )
        old = self.failures.get(key)
        self.known.add(fault, _mute(shrunk, manner, reason), old is None, cost)
        if old is None or size_of(failure.case) < size_of(old.case):
            self.failures[key] = failure
            self.on_failure(key)

    def sample(self, is_over: Callable[[], bool] = lambda: False) -> None:
        """The quick check."""
        cases, sampler = self.job.cases, Sampler(self._scope, self.appetite, self.job.seed)
        is_brief = cases < 4 * _LADDER_CASES
        rungs = min(_BRIEF_LADDER_CASES if is_brief else _LADDER_CASES, cases // 4)
        small, end = sampler.small(cases), self.tally.cases + self.tally.set_aside + cases

        def run_until(count: int) -> None:
            while self.tally.cases + self.tally.set_aside < count and not (
                self.is_stopped or is_over()
            ):
                self.run(next(small))

        run_until(end - rungs)
        for rung in islice(sampler.ladder(is_brief=is_brief), rungs):
            outcome = None if self.is_stopped or is_over() else self.run(rung)
            if outcome and outcome.seconds > min(_SLOW_SECONDS, self.job.timeout / 16):
                size = count(source_of(rung).nbytes, "byte")
                self.notes[f"a call with {size} takes so long that no larger was tried"] = None
                break
        run_until(end)
        for layout in sampler.huge() if self.job.huge and not self.is_stopped else ():
            self.run(layout)


def _kind(fault: Fault) -> tuple[str, str]:
    return fault.rule, fault.signature


def _is_leak(fault: Fault) -> bool:
    return "leak" in _kind(fault)


def _mute(shrunk: Shrunk, manner: Manner, reason: str | None) -> Mute:
    format = source_of(shrunk.case).format
    return Mute(shrunk.trigger, None if format == "B" else format, reason is not None, manner)
