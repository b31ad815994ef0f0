"""How many cases came to what."""

from collections import Counter

from .._model.case import Case, source_of
from .trial import Outcome

_MOST_KINDS_OF_REFUSAL = 500


class Tally:
    """It crosses to a fuzzing engine's process and back."""

    def __init__(self) -> None:
        self.cases = self.judged = self.judged_with_items = self.with_items = 0
        self.set_aside = self.unasked = 0
        self.doubts: Counter[str] = Counter()
        self.refusals: dict[str, tuple[Case, int]] = {}

    def add(self, case: Case, outcome: Outcome) -> None:
        has_items = source_of(case).nbytes > 0
        self.cases += 1
        self.with_items += has_items
        self.unasked += outcome.is_unasked
        if refusal := outcome.refusal:
            if refusal not in self.refusals and len(self.refusals) >= _MOST_KINDS_OF_REFUSAL:
                refusal = refusal.partition(":")[0]
            first, times = self.refusals.get(refusal, (case, 0))
            self.refusals[refusal] = first, times + 1
        elif outcome.doubt:
            self.doubts[outcome.doubt] += 1
        else:
            self.judged += 1
            self.judged_with_items += has_items

    @property
    def has_judged(self) -> bool:
        """Taking only empty buffers shows nothing, unless there were no others."""
        return bool(self.judged_with_items if self.with_items else self.judged)
