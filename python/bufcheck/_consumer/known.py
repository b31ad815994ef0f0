"""Which failures are worth shrinking, and which cases are worth running, given those found.

A case that has the traits of a known failure most likely fails for the same reason, but may not:
traits say nothing of formats, or of exact sizes. So a share of such cases is always followed up,
and first those with something that none before them had.
"""

from collections import Counter
from dataclasses import dataclass, field

from .._model.case import Case, Manner, source_of, traits_of
from .._rules import CONSUMER_RULES, Fault

DEATH_COST = 40  # in calls
_MOST_OF_A_KIND, _MOST_OF_A_CAUSE = 24, 12
_ONE_FOLLOWED_UP_IN = 16
_PLAIN = Manner()


@dataclass(frozen=True)
class Mute:
    trigger: int
    format: str | None  # if the failure needs it
    is_waived: bool
    manner: Manner = _PLAIN  # the failure needs whatever is not plain here

    def suits(self, manner: Manner) -> bool:
        ways = zip(self.manner, _PLAIN, manner, strict=True)
        return all(needed in (plain, given) for needed, plain, given in ways)

    def covers(self, traits: int) -> bool:
        return self.trigger & ~traits == 0


def _explain(mutes: list[Mute], case: Case, manner: Manner | None = None) -> bool:
    mutes = [mute for mute in mutes if mute.suits(manner)] if manner else mutes
    if not mutes:
        return False
    traits, format = traits_of(case), source_of(case).format
    return any(mute.covers(traits) and mute.format in (None, format) for mute in mutes)


@dataclass
class _Kind:
    """The failures of one rule with one signature."""

    mutes: list[Mute] = field(default_factory=list)
    count: int = 0
    traits: int = 0
    formats: set[str] = field(default_factory=set)
    wasted: int = 0  # calls spent on shrinking to nothing new
    is_placed: bool = False

    def is_novel(self, case: Case, traits: int) -> bool:
        return bool(traits & ~self.traits) or source_of(case).format not in self.formats

    def see(self, case: Case, traits: int) -> None:
        self.traits |= traits
        if len(self.formats) < 1000:
            self.formats.add(source_of(case).format)


class Known:
    """It crosses to a fuzzing engine's process and back."""

    def __init__(self) -> None:
        self._kinds: dict[tuple[str, str], _Kind] = {}
        self._fatal: list[Mute] = []
        self._hangs: list[Mute] = []
        self._risked = _Kind()
        self.cases = self._credit = 0
        self.death_cost = DEATH_COST
        self.unexamined: Counter[str] = Counter()

    def add(self, fault: Fault, mute: Mute, is_new: bool, cost: int) -> None:
        kind = self._kinds.setdefault((fault.rule, fault.signature), _Kind())
        kind.wasted += cost if mute.is_waived or not is_new else 0
        kind.is_placed |= fault.has_site and not mute.is_waived
        if is_new or mute not in kind.mutes:
            kind.mutes.append(mute)
            if fault.is_fatal:
                (self._hangs if fault.rule == "hang" else self._fatal).append(mute)

    def sets_aside(self, case: Case, manner: Manner) -> bool:
        """Before it is run, since a death costs a process."""
        if _explain(self._hangs, case):
            return True
        if not _explain(self._fatal, case, manner):
            return False
        traits = traits_of(case)
        self._risked.count += 1
        self._credit += 1
        is_due = self._risked.count % _ONE_FOLLOWED_UP_IN == 0 or self._risked.is_novel(
            case, traits
        )
        if self._credit < -10 * DEATH_COST or not (is_due or self._credit > 10 * DEATH_COST):
            return True
        self._risked.see(case, traits)
        # One that lives shows that the traits say little, and pays for more.
        self._credit += DEATH_COST // 4
        return False

    def explains_a_leak(self, case: Case) -> bool:
        """Before one is looked for, which takes many calls."""
        kinds = (kind for key, kind in self._kinds.items() if "leak" in key)
        return _explain([mute for kind in kinds for mute in kind.mutes if not mute.is_waived], case)

    def is_like_a_fatal_one(self, case: Case) -> bool:
        return _explain(self._fatal + self._hangs, case)

    def note_death(self, case: Case, manner: Manner, fault: Fault) -> None:
        self._credit -= self.death_cost + DEATH_COST // 4
        kind = self._kinds.get((fault.rule, fault.signature))
        if not kind or _explain(self._fatal, case, manner):
            return
        self._fatal += [mute for mute in kind.mutes if _explain([mute], case, manner)]
        if not fault.has_site or not kind.mutes or _explain(self._fatal, case, manner):
            return
        # The same line again, so what the two cases do not share is not needed.
        traits = traits_of(case)
        if not any(mute.suits(manner) for mute in kind.mutes):
            kind.mutes.append(Mute(traits, None, False))
        shared = (
            Mute(mute.trigger & traits, None, False, mute.manner)
            for mute in kind.mutes
            if mute.suits(manner)
        )
        self._fatal.append(max(shared, key=lambda mute: mute.trigger.bit_count()))

    def wants_shrunk(self, case: Case, fault: Fault) -> bool:
        kind = self._kinds.setdefault((fault.rule, fault.signature), _Kind())
        traits, format = traits_of(case), source_of(case).format
        kind.count += 1
        covering = [mute for mute in kind.mutes if mute.covers(traits)]
        is_novel = kind.is_novel(case, traits)
        is_unexplained = not covering or (
            format not in kind.formats
            and all(mute.format not in (None, format) for mute in covering)
        )
        kind.see(case, traits)
        unwaived = sum(not mute.is_waived for mute in kind.mutes)
        if unwaived and (kind.is_placed or CONSUMER_RULES[fault.rule] == "warning"):
            return False
        is_due = is_unexplained or is_novel or kind.count % _ONE_FOLLOWED_UP_IN == 0
        allowance = (4000 if is_unexplained else 1000 if is_novel else 500) + self.cases // 4
        # While all is waived the check passes, so more depends on looking.
        allowance *= 1 if unwaived else 4
        has_room = unwaived < _MOST_OF_A_KIND and (
            sum(not mute.is_waived for mute in covering) < _MOST_OF_A_CAUSE
        )
        if is_due and has_room and kind.wasted < allowance:
            return True
        self.unexamined[fault.rule] += not unwaived or is_unexplained
        return False
