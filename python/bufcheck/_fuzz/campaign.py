"""One check as a campaign: its stored findings, a sample, and then the engine."""

import hashlib
import os
import sys
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from itertools import islice

from .._consumer.check import searching
from .._consumer.sampler import Sampler
from .._consumer.search import Job, Search
from .._consumer.summary import report_of
from .._report.report import Report, count
from .._rules import CONSUMER_RULES
from .._run.sandbox import Died, Sandbox
from .coverage import instrumented, load_atheris
from .engine import TURN_SECONDS, Engine
from .inputs import Inputs
from .instrumentation import what_is_seen
from .store import Store

_SHARE_OF_SAMPLING, _SHARE_OF_PROBING = 1 / 4, 1 / 12
_SEEDS = 32
_SECONDS_FOR_VALUE_PROFILE = 60  # it swells the corpus
_MOST_FALSE_STARTS = 3
_DEATH_COST = 4000  # in calls: about ten times what it takes to start an engine under ASan


@dataclass(frozen=True)
class Plan:
    seconds: float
    stops_at_first: bool = False
    show: Callable[[str], None] = lambda _: None  # a line of progress

    def __post_init__(self) -> None:
        if not 0 < self.seconds < float("inf"):
            raise ValueError(f"the time to fuzz is a number of seconds above 0, not {self.seconds}")
        load_atheris()


class Interrupted(KeyboardInterrupt):
    def __init__(self, report: Report) -> None:
        self.report = report


def keep_findings(search: Search, store: Store) -> None:
    """From now on, as they come."""

    def keep(key: Hashable) -> None:
        store.keep(search.job, key, search.failures[key])

    search.on_failure, search.on_suspect = keep, store.keep_pending


def say_where(search: Search, store: Store) -> None:
    for folder in dict.fromkeys(store.folders.values()):
        search.notes[f"stored in {os.path.relpath(folder)}"] = None


class _Campaign:
    def __init__(self, search: Search, store: Store, plan: Plan) -> None:
        self._search, self._store, self._plan = search, store, plan
        self._start = self._shown = time.monotonic()
        self._probed: set[str] = set()
        self._probing_seconds = 0.0

    def _errors(self) -> int:
        failures = self._search.failures.values()
        return sum(CONSUMER_RULES[f.fault.rule] == "error" and not f.reason for f in failures)

    def _is_over(self, share: float = 1) -> bool:
        now, tally = time.monotonic(), self._search.tally
        if now - self._shown > TURN_SECONDS:
            self._shown, seconds = now, now - self._start
            self._plan.show(
                f"{seconds:.0f} of {self._plan.seconds:g} s, {count(tally.cases, 'case')} "
                f"({tally.cases / seconds:.0f}/s), {tally.judged} judged, "
                f"{count(self._errors(), 'error')}: {self._search.job.ledger.subject}"
            )
        is_late = now - self._start >= share * self._plan.seconds
        return is_late or (self._plan.stops_at_first and self._errors() > 0)

    def run(self) -> None:
        search, store = self._search, self._store
        store.corpus.mkdir(parents=True, exist_ok=True)
        search.stops_early, search.known.death_cost = False, _DEATH_COST
        keep_findings(search, store)
        store.replay(search)
        store.resume(search)
        search.sample(lambda: self._is_over(_SHARE_OF_SAMPLING) and search.tally.cases > 0)
        if self._is_over():
            return
        if search.sandbox.is_isolated:
            self._fuzz()
            return
        search.notes["no engine ran, since that needs a child process; cases were sampled"] = None
        draws = Sampler(search.job.subject.scope, search.appetite, time.time_ns()).draws()
        while not self._is_over():
            search.run(next(draws))

    def _engine(self, inputs: Inputs) -> Engine:
        search, subject = self._search, self._search.job.subject
        if not any(self._store.corpus.iterdir()):
            examples = map(inputs.encode, search.examples.values())
            for seed in *islice(examples, _SEEDS), *(inputs.drawn() for _ in range(_SEEDS)):
                (self._store.corpus / hashlib.sha1(seed).hexdigest()).write_bytes(seed)
        code = instrumented(search, list(search.examples.values()))
        search.notes |= dict.fromkeys(what_is_seen(subject.fn, len(code)))
        engine = Engine(search, self._store.corpus, code)
        engine.uses_value_profile = self._plan.seconds >= _SECONDS_FOR_VALUE_PROFILE
        return engine

    def _fuzz(self) -> None:
        search, job = self._search, self._search.job
        inputs = Inputs(job.subject.scope, search.appetite, job.seed)
        engine, false_starts = self._engine(inputs), 0
        self._probed = set(os.listdir(self._store.corpus))
        engine.seed = job.seed + len(self._probed)
        with Sandbox(engine, isolate=True, timeout=job.timeout, is_silent=True) as sandbox:
            engine.hand_back = sandbox.hand_back
            sandbox.patience += TURN_SECONDS
            while not self._is_over():
                try:
                    news = sandbox.call(Engine.turn, search.known, search.tally)
                except Died as death:
                    engine.deadly.add(input := engine.board.take())
                    engine.seed += 1
                    if call := inputs.decode(input):
                        search.follow_up(*call, death.fault)
                    elif (false_starts := false_starts + 1) == _MOST_FALSE_STARTS:
                        raise RuntimeError(
                            f"Atheris does not start: {death.fault.message}"
                        ) from None
                    continue
                if news.trouble:
                    raise RuntimeError(f"the check could not go on:\n{news.trouble}")
                search.known, search.tally = news.known, news.tally
                for case, manner, fault in news.suspects:
                    search.examine(case, manner, fault)
                    if fault.rule == "wrote-outside":  # the heap may be damaged
                        engine.seed += 1
                        sandbox.restart()
                self._probe_news(inputs)

    def _probe_news(self, inputs: Inputs) -> None:
        """A leak lies on some path, and the corpus has an input for each."""
        for name in set(os.listdir(self._store.corpus)) - self._probed:
            start = time.monotonic()
            if self._probing_seconds > _SHARE_OF_PROBING * (start - self._start):
                return
            self._probed.add(name)
            if call := inputs.decode((self._store.corpus / name).read_bytes()):
                self._search.probe(*call)
            self._probing_seconds += time.monotonic() - start


def run_campaign(job: Job, store: Store, plan: Plan) -> Report:
    """Raises Interrupted, with what was found until then."""
    is_interrupted = False
    with searching(job) as search:
        try:
            _Campaign(search, store, plan).run()
        except KeyboardInterrupt:
            is_interrupted = True
            search.notes["the campaign was interrupted"] = None
        finally:
            plan.show("")
    say_where(search, store)
    report = report_of(search)
    if is_interrupted:
        raise Interrupted(report)
    return report


def check_with_store(job: Job, store: Store) -> Report:
    """The quick check, after the stored findings. It writes nothing."""
    with searching(job) as search:
        store.replay(search)
        search.sample()
    return report_of(search)


def has_judged_nothing(report: Report) -> bool:
    return {finding.rule for finding in report.errors} == {"all-refused"}


class Progress:
    """One live line on a terminal, and a line now and then in a log."""

    _LOG_SECONDS = 10

    def __init__(self) -> None:
        self._logged = time.monotonic()

    def __call__(self, line: str) -> None:
        if sys.stderr.isatty():
            width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            print(f"\r\x1b[K{line[: width - 1]}", end="", file=sys.stderr, flush=True)
        elif line and time.monotonic() - self._logged > self._LOG_SECONDS:
            self._logged = time.monotonic()
            print(line, file=sys.stderr, flush=True)
