"""What a check returns."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from functools import partial
from textwrap import indent
from typing import Any, TypeAlias

from .._model.case import Case, Transfer, source_of
from .._model.layout import Flags
from .._rules import ALL_RULES, FATAL_RULES, GRAVITY, HARMS, Severity
from .json_file import require_known
from .waivers import Waiver, Waivers, waivers_for

Shown: TypeAlias = Flags | Case | tuple[str, ...] | None
_SHOWN_IN_FULL = 3  # of one rule


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def type_name(kind: Any) -> str:
    module, name = getattr(kind, "__module__", None), str(kind.__qualname__)
    return name if module in (None, "builtins") else f"{module}.{name}"


def name_of(function: object) -> str:
    while isinstance(function, partial):
        function = function.func
    return type_name(function if hasattr(function, "__qualname__") else type(function))


def describe_exception(error: BaseException) -> str:
    try:
        text = str(error).strip().partition("\n")[0]
    except Exception:
        text = ""
    text = text if len(text) <= 160 else text[:157] + "..."
    return f"{type(error).__name__}: {text}" if text else type(error).__name__


@dataclass(frozen=True)
class Finding:
    """`case` is the simplest request, the smallest layout or the fewest steps that show it."""

    rule: str
    severity: Severity
    message: str
    case: Shown
    test: str
    reason: str | None = None  # why it is waived

    @property
    def harm(self) -> str:
        """What it can do to a caller."""
        return HARMS[self.rule]

    @property
    def _case_line(self) -> str:
        if isinstance(self.case, tuple):
            return f"steps: {', '.join(self.case)}"
        label = {Flags: "request", Transfer: "buffers"}.get(type(self.case), "buffer")
        return "" if self.case is None else f"{label}: {self.case}"

    @property
    def _description(self) -> str:
        """What a waiver's `when` is looked for in."""
        headline, *details = self.message.split("\n")
        lines = [*filter(None, [self._case_line]), *details]
        return f"{self.severity} [{self.rule}] {headline}" + indent(
            "".join(f"\n{line}" for line in lines), "  "
        )

    def __str__(self) -> str:
        return f"{self._description}\n  harm: {self.harm}"


@dataclass(frozen=True)
class Refusal:
    """One way of refusing, how often it came, and the first case that met it."""

    error: str
    count: int
    case: Flags | Case | tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Report:
    subject: str
    cases: int
    findings: list[Finding]
    waived: list[Finding]
    unused_waivers: list[Waiver]
    refusals: list[Refusal]
    notes: list[str]
    judged: int = 0  # the cases that gave something to judge

    @property
    def errors(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.severity == "error"]

    @property
    def warnings(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.severity == "warning"]

    @property
    def ok(self) -> bool:
        """No errors. Warnings are allowed."""
        return not self.errors

    @property
    def refused(self) -> int:
        return sum(refusal.count for refusal in self.refusals)

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        rules = ", ".join(dict.fromkeys(finding.rule for finding in self.findings))
        return f"<Report {self._summary()}{': ' * bool(rules)}{rules}>"

    def _summary(self) -> str:
        parts = ["ok" if self.ok else count(len(self.errors), "error")]
        parts += [count(len(self.warnings), "warning")] * bool(self.warnings)
        parts += [f"{len(self.waived)} waived"] * bool(self.waived)
        parts.append(f"{count(self.cases, 'case')}, {self.refused} refused, {self.judged} judged")
        return f"{self.subject}: {', '.join(parts)}"

    def __str__(self) -> str:
        most_refusals = 8
        lines = [f"waived: {finding.rule}: {finding.reason}" for finding in self.waived]
        lines += [f"unused waiver: {w.rule}: {w.reason}" for w in self.unused_waivers]
        lines += [f"refused {r.count}: {r.error}" for r in self.refusals[:most_refusals]]
        if others := self.refusals[most_refusals:]:
            lines.append(
                f"refused {sum(r.count for r in others)} in {count(len(others), 'other way')}"
            )
        lines += [f"note: {note}" for note in self.notes]
        sections = [self._summary()]
        shown: Counter[str] = Counter()
        for finding in self.findings:
            shown[finding.rule] += 1
            if shown[finding.rule] > _SHOWN_IN_FULL:
                gap = "\n" * (1 + (shown[finding.rule] == _SHOWN_IN_FULL + 1))
                sections[-1] += f"{gap}also [{finding.rule}] {finding._case_line}"
                continue
            sections.append(str(finding))
            sections += [indent(finding.test.rstrip(), "    ")] * (finding.severity == "error")
        return "\n\n".join(sections + ["\n".join(lines)] * bool(lines))

    def to_dict(self) -> dict[str, Any]:
        """The same as data that json can write."""

        def plain(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
            data = {key: str(value) if isinstance(value, Flags) else value for key, value in pairs}
            return data | ({"harm": HARMS[data["rule"]]} if "severity" in data else {})

        return {"ok": self.ok, **asdict(self, dict_factory=plain)}


class ConformanceError(AssertionError):
    """A check found errors."""

    def __init__(self, report: Report) -> None:
        super().__init__(report)
        self.report = report


class Ledger:
    """Collects one check's findings and refusals, and applies its waivers."""

    def __init__(
        self,
        subject: str,
        severities: Mapping[str, Severity],
        rules: Iterable[str] | str | None,
        waivers: Waivers,
    ) -> None:
        self.subject, self._severities = subject, severities
        self.rules = list(
            severities if rules is None else [rules] if isinstance(rules, str) else rules
        )
        require_known("rule", self.rules, severities)
        if not self.rules:
            raise ValueError("rules is empty, so nothing would be checked")
        self._waivers = waivers_for(subject, waivers)
        self._used: set[Waiver] = set()
        self._findings: list[Finding] = []
        self._refusals: dict[str, Refusal] = {}
        self.notes: list[str] = []

    def wants(self, rule: str) -> bool:
        """A process that dies says nothing about any rule, so that is never passed over."""
        return rule in self.rules or rule in FATAL_RULES

    def waiver_reason(self, rule: str, message: str, case: Shown) -> str | None:
        description = Finding(rule, self._severities[rule], message, case, "")._description
        covering = [waiver for waiver in self._waivers if waiver.covers(rule, description)]
        self._used.update(covering)
        return covering[0].reason if covering else None

    def add(self, rule: str, message: str, case: Shown, test: str, reason: str | None) -> None:
        self._findings.append(Finding(rule, self._severities[rule], message, case, test, reason))

    def add_refusal(self, error: str, case: Flags | Case | tuple[str, ...], times: int = 1) -> None:
        """Refusals that differ only in their numbers, or in the format, count as one."""
        key = error
        if not isinstance(case, Flags | tuple) and (format := source_of(case).format) in key:
            key = re.sub(rf"(?<!\w){re.escape(format)}(?!\w)", "", key)
        key = re.sub(r"\d", "", key)
        known = self._refusals.get(key) or Refusal(error, 0, case)
        self._refusals[key] = Refusal(known.error, known.count + times, known.case)

    def _is_unused(self, waiver: Waiver) -> bool:
        is_misspelt = not waiver.names_any(ALL_RULES)
        return waiver not in self._used and (is_misspelt or waiver.names_any(self.rules))

    def _in_order(self) -> Iterator[Finding]:
        """The most harmful first. Tests that are pasted into one file need different names."""
        repeats: Counter[str] = Counter()
        for f in sorted(self._findings, key=lambda f: (f.severity, -GRAVITY[f.rule], f.rule)):
            repeats[f.rule] += 1
            name = f"\ndef test_{f.rule.replace('-', '_')}"
            number = f"_{repeats[f.rule]}" * (repeats[f.rule] > 1)
            yield replace(f, test=f.test.replace(f"{name}(", f"{name}{number}(", 1))

    def report(self, cases: int, judged: int) -> Report:
        findings = list(self._in_order())
        return Report(
            subject=self.subject,
            cases=cases,
            findings=[finding for finding in findings if finding.reason is None],
            waived=[finding for finding in findings if finding.reason is not None],
            unused_waivers=list(filter(self._is_unused, self._waivers)),
            refusals=sorted(self._refusals.values(), key=lambda refusal: -refusal.count),
            notes=self.notes,
            judged=judged,
        )
