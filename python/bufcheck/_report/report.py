"""What a check returns."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from textwrap import indent
from typing import Any

from .._model.layout import Flags, Layout
from .._rules import CONSUMER_RULES, EXPORTER_RULES, Severity
from .waivers import Waiver, Waivers, require_known, waivers_for


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def type_name(kind: Any) -> str:
    module, name = getattr(kind, "__module__", None), str(kind.__qualname__)
    return name if module in (None, "builtins") else f"{module}.{name}"


def describe_exception(error: BaseException) -> str:
    try:
        text = str(error).strip().partition("\n")[0]
    except Exception:
        text = ""
    text = text if len(text) <= 160 else text[:157] + "..."
    return f"{type(error).__name__}: {text}" if text else type(error).__name__


@dataclass(frozen=True)
class Finding:
    """`case` is the simplest request, or the smallest layout, that shows it."""

    rule: str
    severity: Severity
    message: str
    case: Flags | Layout | None
    test: str
    reason: str | None = None  # why it is waived

    def __str__(self) -> str:
        label = "request" if isinstance(self.case, Flags) else "buffer"
        case = "" if self.case is None else f"\n{label}: {self.case}"
        headline, newline, details = self.message.partition("\n")
        return f"{self.severity} [{self.rule}] {headline}" + indent(case + newline + details, "  ")


@dataclass(frozen=True)
class Refusal:
    """One way of refusing, how often it came, and the first case that met it."""

    error: str
    count: int
    case: Flags | Layout


@dataclass(frozen=True, repr=False)
class Report:
    subject: str
    cases: int
    findings: list[Finding]
    waived: list[Finding]
    unused_waivers: list[Waiver]
    refusals: list[Refusal]
    notes: list[str]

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
        parts.append(f"{count(self.cases, 'case')}, {self.refused} refused")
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
        for finding in self.findings:
            sections.append(str(finding))
            sections += [indent(finding.test.rstrip(), "    ")] * (finding.severity == "error")
        return "\n\n".join(sections + ["\n".join(lines)] * bool(lines))

    def to_dict(self) -> dict[str, Any]:
        """The same as data that json can write."""

        def plain(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
            return {key: str(value) if isinstance(value, Flags) else value for key, value in pairs}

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
        self._subject, self._severities = subject, severities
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
        return rule in self.rules or rule in ("crash", "exit", "hang")

    def waiver_reason(self, rule: str, message: str, case: Flags | Layout | None) -> str | None:
        description = str(Finding(rule, self._severities[rule], message, case, ""))
        covering = [waiver for waiver in self._waivers if waiver.covers(rule, description)]
        self._used.update(covering)
        return covering[0].reason if covering else None

    def add(
        self, rule: str, message: str, case: Flags | Layout | None, test: str, reason: str | None
    ) -> None:
        self._findings.append(Finding(rule, self._severities[rule], message, case, test, reason))

    def add_refusal(self, error: str, case: Flags | Layout) -> None:
        """Refusals that differ only in their numbers, or in the format, count as one."""
        key = error
        if isinstance(case, Layout):
            key = re.sub(rf"(?<!\w){re.escape(case.format)}(?!\w)", "", key)
        key = re.sub(r"\d", "", key)
        known = self._refusals.get(key, Refusal(error, 0, case))
        self._refusals[key] = replace(known, count=known.count + 1)

    def _is_unused(self, waiver: Waiver) -> bool:
        is_misspelt = not waiver.names_any(EXPORTER_RULES | CONSUMER_RULES)
        return waiver not in self._used and (is_misspelt or waiver.names_any(self.rules))

    def report(self, cases: int) -> Report:
        findings = sorted(self._findings, key=lambda finding: finding.severity != "error")
        return Report(
            subject=self._subject,
            cases=cases,
            findings=[finding for finding in findings if finding.reason is None],
            waived=[finding for finding in findings if finding.reason is not None],
            unused_waivers=list(filter(self._is_unused, self._waivers)),
            refusals=sorted(self._refusals.values(), key=lambda refusal: -refusal.count),
            notes=self.notes,
        )
