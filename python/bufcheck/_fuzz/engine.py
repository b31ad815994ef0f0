"""Atheris, in a child of its own. It never returns, so it reports from within a case."""

import mmap
import os
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any, NamedTuple

from .. import _native
from .._consumer.known import Known
from .._consumer.search import Search
from .._consumer.tally import Tally
from .._consumer.trial import Trial
from .._model.case import Case, Manner
from .._rules import Fault
from .coverage import load_atheris
from .inputs import MOST_BYTES, Inputs

TURN_SECONDS = 0.25
# The kit's mutator does all the choosing, and the parent sees to crashes, hangs and memory.
STEERING_FLAGS = ["-len_control=0", "-detect_leaks=0", "-reduce_inputs=0", "-mutate_depth=1"]
_QUIET_FLAGS = [
    *("-verbosity=0", "-print_funcs=0", "-reload=0", "-rss_limit_mb=0"),
    *(f"-handle_{name}=0" for name in ("segv", "bus", "abrt", "ill", "fpe", "int", "term", "xfsz")),
    "-timeout=1000000",  # to Atheris, 0 is no time at all
    f"-exact_artifact_path={os.devnull}",
    f"-max_len={MOST_BYTES}",
]
_ONE_PROTECTED_IN = 8


class News(NamedTuple):
    known: Known
    tally: Tally
    suspects: list[tuple[Case, Manner, Fault]]
    trouble: str = ""  # a traceback


class Board:
    """Shared memory with the input in hand, which outlives the child."""

    def __init__(self) -> None:
        self._page = mmap.mmap(-1, 2 + MOST_BYTES)

    def put(self, input: bytes) -> None:
        self._page[: 2 + len(input)] = len(input).to_bytes(2) + input

    def take(self) -> bytes:
        input = self._page[2 : 2 + int.from_bytes(self._page[:2])]
        self.put(b"")
        return input


def signal_outcome(is_taken: bool) -> int:
    """The one branch of ours that the engine sees. With none at all, libFuzzer would give up."""
    return 1 if is_taken else 0


class Engine:
    def __init__(
        self, search: Search, corpus: Path, code: list[tuple[FunctionType, CodeType]]
    ) -> None:
        self._search, self._corpus, self._code = search, corpus, code
        self._trial = Trial(search.job.subject)
        self.board, self.deadly, self.seed = Board(), set[bytes](), 0
        self.uses_value_profile = False
        self.hand_back: Callable[[News], tuple[Any, ...]]

    def turn(self, known: Known, tally: Tally) -> News:
        self._known, self._tally, self._end = known, tally, time.monotonic() + TURN_SECONDS
        self._inputs = Inputs(self._search.job.subject.scope, self._search.appetite, self.seed)
        atheris = load_atheris()
        for function, code in self._code:
            function.__code__ = code
        atheris.instrument_func(signal_outcome)
        _native.hear_comparisons()
        flags = [
            f"-seed={self.seed % 2**31 + 1}",
            f"-use_value_profile={self.uses_value_profile:d}",
        ]
        arguments = ["bufcheck", *STEERING_FLAGS, *_QUIET_FLAGS, *flags, str(self._corpus)]
        atheris.Setup(arguments, self._test, custom_mutator=self._mutate)
        atheris.Fuzz()
        raise RuntimeError("Atheris has stopped")

    def _report(self, suspects: list[tuple[Case, Manner, Fault]], trouble: str = "") -> None:
        self._known, self._tally = self.hand_back(News(self._known, self._tally, suspects, trouble))
        self._end = time.monotonic() + TURN_SECONDS

    def _mutate(self, parent: bytes, room: int, seed: int) -> bytes:
        try:
            return self._inputs.mutate(parent, room, seed)
        except Exception:
            self._report([], traceback.format_exc())
            raise

    def _test(self, input: bytes) -> None:
        self.board.put(input)
        try:
            suspects = self._run(input)
        except SystemExit as exit:
            os._exit(exit.code if isinstance(exit.code, int) else 1)
        except Exception:
            self._report([], traceback.format_exc())
            raise
        if suspects or time.monotonic() > self._end:
            self._report(suspects)

    def _run(self, input: bytes) -> list[tuple[Case, Manner, Fault]]:
        call, known = self._inputs.decode(input), self._known
        if call is None or input in self.deadly:
            return []
        case, manner = call
        if known.sets_aside(case, manner):
            self._tally.set_aside += 1
            return []
        _native.prefer_poison(known.cases % _ONE_PROTECTED_IN != 0)
        _native.listen()
        outcome = self._trial.run(case, manner).with_trap_read()
        signal_outcome(not outcome.refusal)
        self._tally.add(case, outcome)
        known.cases += 1
        if outcome.refusal or known.cases % 8 == 0:
            self._search.learn(case, outcome)
        wants = self._search.job.ledger.wants
        faults = (f for f in outcome.faults if wants(f.rule) and known.wants_shrunk(case, f))
        return [(case, manner, fault) for fault in faults]
