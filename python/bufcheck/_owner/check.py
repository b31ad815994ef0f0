"""check_owner: every order of get, release, change and drop."""

from collections.abc import Callable, Iterable
from itertools import chain, islice
from operator import index
from typing import Any

from .._report.json_file import require_known
from .._report.report import Ledger, Report, count, name_of
from .._report.snippet import TestWriter
from .._report.waivers import Waivers
from .._rules import OWNER_RULES, Fault
from .._run.sandbox import Died, Sandbox
from .play import Owners, Played
from .steps import (
    CROWD_STEPS,
    PLAIN_STEPS,
    Steps,
    change_in,
    change_step,
    crowds,
    is_within,
    orders,
)


def _describe(owners: Owners) -> tuple[str, list[bool | None]]:
    """The owner's type, and whether each change can be made at all."""
    allowed = [owners.would_allow([], n, has_view=False) for n in range(len(owners.changes))]
    return name_of(type(owners.make())), allowed


class _Check:
    def __init__(self, sandbox: Sandbox[Owners], ledger: Ledger) -> None:
        self._sandbox, self._ledger = sandbox, ledger
        self.failures: list[tuple[Fault, Steps]] = []
        self.cases = self.judged = self.set_aside = 0

    def _play(self, steps: Steps) -> Played:
        try:
            return self._sandbox.call(Owners.play, steps)
        except Died as death:
            return Played(death.fault, has_items=True)

    def count_references(self) -> bool:
        """Returns whether it is safe to go on."""
        try:
            change = self._sandbox.call(Owners.reference_change)
        except Died:  # the first steps will show it
            return True
        if change:
            rule = "owner-leaked" if change > 0 else "reference-count"
            message = f"each view moves the owner's reference count by {change:+}"
            self.failures.append((Fault(rule, message), ("get", "release")))
        return change >= 0

    def run(self, all_steps: Iterable[Steps]) -> None:
        for steps in all_steps:
            # A leak ends no play early, so it says nothing of longer ones.
            grave = (few for fault, few in self.failures if fault.rule != "owner-leaked")
            if any(is_within(few, steps) for few in grave):
                self.set_aside += 1
                continue
            fault, refusal, has_items = self._play(steps)
            self.cases += 1
            self.judged += has_items and not refusal
            if refusal:
                self._ledger.add_refusal(refusal, steps)
            if fault:
                self.failures.append((fault, steps))
            if fault and fault.rule != "owner-leaked":  # the heap may be damaged
                self._sandbox.restart()
            if fault and fault.rule == "hang":
                self._ledger.notes.append("the check stopped early, at a hang")
                return


def check_owner(
    make: Callable[[], Any],
    view: Callable[[Any], object] = memoryview,
    *,
    changes: Iterable[Callable[[Any], object]] | Callable[[Any], object] = (),
    cases: int = 2000,
    case: Iterable[str] | None = None,
    rules: Iterable[str] | str | None = None,
    waivers: Waivers = None,
    timeout: float = 10.0,
    isolate: bool = True,
) -> Report:
    """Checks that memory stays put while a view of it is out, and goes once none is.

    `make()` gives a fresh owner, and `view(owner)` something that exports its memory. Each of
    `changes` is a function of the owner that might move or free that memory: it must raise, or
    leave the views that are out valid. Up to `cases` orders of steps are taken, or the one `case`.
    The other options are check_exporter's.
    """
    listed = [changes] if callable(changes) else list(changes)
    if not all(map(callable, [make, view, *listed])):
        raise TypeError("make, view and each of changes must be callable")
    if index(cases) < 1:
        raise ValueError("cases must be 1 or more")
    one_case = None if case is None else tuple(case)
    known = *PLAIN_STEPS, *CROWD_STEPS, *map(change_step, range(len(listed)))
    require_known("step", one_case or (), known)
    with Sandbox(Owners(make, view, listed), isolate=isolate, timeout=timeout) as sandbox:
        try:
            subject, allowed = sandbox.call(_describe)
        except Died:
            subject, allowed = name_of(make), []
        ledger = Ledger(subject, OWNER_RULES, rules, waivers)
        check, in_crowds = _Check(sandbox, ledger), list(crowds(len(listed)))[: cases // 2]
        every = chain(islice(orders(len(listed)), cases - len(in_crowds)), in_crowds)
        if check.count_references():
            check.run(every if one_case is None else [one_case])
    ledger.notes += sandbox.notes
    ledger.notes += [
        f"change {n} raises even with no view out" for n, can in enumerate(allowed) if not can
    ]
    ledger.notes += ["no changes were given, so only the owner's life was checked"] * (not listed)
    if check.set_aside:
        ledger.notes.append(f"{count(check.set_aside, 'order')} set aside as holding a failing one")

    options = {"view": None if view is memoryview else view, "changes": changes or None}
    writer, seen = TestWriter("owner", make, options), set()
    for fault, steps in check.failures:
        if not ledger.wants(fault.rule):
            continue
        reason = ledger.waiver_reason(fault.rule, fault.message, steps)
        # The fewest steps come first, and the last of them is the one that failed.
        last = None if fault.rule == "owner-leaked" else change_in(steps[-1])
        if (key := (fault.rule, last, reason)) not in seen:
            seen.add(key)
            ledger.add(
                fault.rule,
                fault.message,
                steps,
                writer.write(fault.rule, f"case={steps!r}"),
                reason,
            )
    if not check.judged and not check.failures:
        rule, message = "all-refused", "it gives no view that has any items"
        ledger.add(
            rule, message, None, writer.write(rule), ledger.waiver_reason(rule, message, None)
        )
    return ledger.report(check.cases, check.judged)
