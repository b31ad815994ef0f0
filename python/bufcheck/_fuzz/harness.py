"""A test as a fuzz target of OSS-Fuzz, where libFuzzer's own command line rules.

An input's first byte says which of the test's checks it is for.
"""

import argparse
import hashlib
import sys
import zipfile
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from itertools import islice
from pathlib import Path
from types import FunctionType
from typing import NoReturn

from .. import _native
from .._consumer.check import running_with, searching
from .._consumer.sampler import Sampler
from .._consumer.search import Job, Search
from .._consumer.summary import report_of
from .._report.report import ConformanceError, Report, name_of
from .._rules import CONSUMER_RULES
from .._run.runtime import restarter
from .campaign import keep_findings, say_where
from .coverage import instrumented, load_atheris
from .engine import STEERING_FLAGS, signal_outcome
from .inputs import MOST_BYTES, Inputs
from .store import DEFAULT_FOLDER, Store

_SEEDS = 200
_FRAMES_OF_A_CRASH_STATE = 3


def _jobs_of(test: Callable[[], object]) -> list[Job]:
    jobs: list[Job] = []

    def collect(job: Job) -> Report:
        job.writer.site  # noqa: B018  (it is read from the stack, while the test is on it)
        jobs.append(job)
        return job.ledger.report(0, 0)

    with running_with(collect):
        test()
    if not jobs:
        raise ValueError(f"{name_of(test)} calls neither assert_consumer nor assert_transfer")
    return jobs


def _raise(error: Exception, depth: int, itself: Callable[..., NoReturn]) -> NoReturn:
    if depth > 1:
        itself(error, depth - 1, itself)
    raise error


def _fail(report: Report) -> NoReturn:
    """ClusterFuzz tells crashes apart by the names of their last frames."""
    name = f"{report.errors[0].rule}_in_{report.subject}".replace("-", "_").replace(".", "_")
    named = FunctionType(_raise.__code__.replace(co_name=name), globals())
    named(ConformanceError(report), _FRAMES_OF_A_CRASH_STATE, named)
    raise AssertionError


class _Target:
    def __init__(self, searches: list[Search]) -> None:
        self._searches = searches
        self._inputs = [Inputs(s.job.subject.scope, s.appetite, s.job.seed) for s in searches]

    def _which(self, input: bytes) -> int:
        return input[0] % len(self._searches) if input else 0

    def mutate(self, parent: bytes, room: int, seed: int) -> bytes:
        which = self._which(parent) if seed % 64 else seed // 64 % len(self._searches)
        return (bytes([which]) + self._inputs[which].mutate(parent[1:], room - 1, seed))[:room]

    def test(self, input: bytes) -> None:
        search = self._searches[which := self._which(input)]
        if call := self._inputs[which].decode(input[1:]):
            _native.listen()
            outcome = search.run(*call)
            signal_outcome(not (outcome and outcome.refusal))
            failures = search.failures.values() if outcome and outcome.faults else ()
            if any(CONSUMER_RULES[f.fault.rule] == "error" and not f.reason for f in failures):
                _fail(report_of(search, is_one_case=True))

    def write_seeds(self, path: Path) -> int:
        """Without a call of the function, which might crash the build."""
        with zipfile.ZipFile(path, "w") as archive:
            for which, (search, inputs) in enumerate(
                zip(self._searches, self._inputs, strict=True)
            ):
                cases = Sampler(search.job.subject.scope, search.appetite, 0).small(2 * _SEEDS)
                for seed in {bytes([which]) + inputs.encode(next(cases)) for _ in range(_SEEDS)}:
                    archive.writestr(hashlib.sha1(seed).hexdigest(), seed)
        return 0

    def minimize(self, path: Path, out: Path, test: str) -> int:
        input = path.read_bytes()
        search = self._searches[which := self._which(input)]
        if not (call := self._inputs[which].decode(input[1:])):
            raise ValueError(f"{path} is no input of this harness, with these options")
        store = Store(out, test.rpartition(".")[2], f"{test} {which}")
        keep_findings(search, store)
        search.retry(call[0])
        say_where(search, store)
        print(report := report_of(search, is_one_case=True))
        return int(not report.ok)

    def fuzz(self) -> None:
        atheris = load_atheris()
        for search in self._searches:
            cases = list(islice(Sampler(search.job.subject.scope, search.appetite, 0).small(0), 20))
            # In a child, since a crash that no input explains would fail the whole build.
            with searching(replace(search.job, isolate=True)) as scout:
                for function, code in instrumented(scout, cases):
                    function.__code__ = code
        atheris.instrument_func(signal_outcome)
        _native.hear_comparisons()
        arguments = [sys.argv[0], *STEERING_FLAGS, f"-max_len={MOST_BYTES}", *sys.argv[1:]]
        atheris.Setup(arguments, self.test, custom_mutator=self.mutate)
        atheris.Fuzz()


def fuzz(test: Callable[[], object]) -> NoReturn:
    """The main function of a harness for Atheris and OSS-Fuzz, which fuzzes the consumer and
    transfer checks that `test()` makes.

    The program takes libFuzzer's arguments, or `--seeds ZIP` to write a seed corpus, or
    `--minimize FILE [--out DIR]` to turn a crash file into a finding.
    """
    parser = argparse.ArgumentParser(description="A fuzz target. It takes libFuzzer's arguments.")
    parser.add_argument("--seeds", type=Path, metavar="ZIP", help="write a seed corpus")
    parser.add_argument("--minimize", type=Path, metavar="FILE", help="make a crash file a finding")
    parser.add_argument("--out", type=Path, default=DEFAULT_FOLDER, metavar="DIR", help="for that")
    is_ours = any(word.startswith("--") for word in sys.argv[1:])
    options = parser.parse_args(None if is_ours else [])
    restarter.prepare_to_fuzz()
    try:
        with ExitStack() as stack:
            jobs = [replace(job, isolate=bool(options.minimize)) for job in _jobs_of(test)]
            target = _Target([stack.enter_context(searching(job)) for job in jobs])
            if options.seeds:
                sys.exit(target.write_seeds(options.seeds))
            if options.minimize:
                sys.exit(target.minimize(options.minimize, options.out, name_of(test)))
            target.fuzz()
    except (ImportError, OSError, ValueError) as error:
        print(f"bufcheck: {error}", file=sys.stderr)
    sys.exit(2)
