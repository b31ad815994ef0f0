"""check_exporter: every legal request, judged by itself and against the fullest answer."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from operator import index

from .. import _native
from .._model.format import Format
from .._model.layout import Flags, whole_numbers
from .._report.report import Ledger, Report, count, type_name
from .._report.snippet import TestWriter
from .._report.waivers import Waivers
from .._rules import EXPORTER_RULES, FATAL_RULES
from .._run.sandbox import Died, Sandbox
from .answers import COMPARED_AT_ONCE, Answer, Asker
from .judge import Declared, Faults, Offsets, judge_against, judge_alone, judge_declared
from .neighbours import NEIGHBOURS, judge_neighbour

_CONTIGUITIES = Flags.C_CONTIGUOUS, Flags.F_CONTIGUOUS, Flags.ANY_CONTIGUOUS
_STRUCTURES = (
    *(Flags.SIMPLE, Flags.ND, Flags.STRIDES, *_CONTIGUITIES, Flags.INDIRECT),
    *(Flags.INDIRECT | contiguity for contiguity in _CONTIGUITIES),
)
_EXTRAS = Flags.SIMPLE, Flags.FORMAT, Flags.WRITABLE, Flags.WRITABLE | Flags.FORMAT

# The simplest first.
REQUESTS = tuple(structure | extra for extra in _EXTRAS for structure in _STRUCTURES)
_FORBIDDEN = Flags.FORMAT, Flags.FORMAT | Flags.WRITABLE
_OF_A_COPY = "when a copy of the Py_buffer is released, as the protocol allows, "


class _Hung(Exception):
    """Ends a check, since each further hang would cost the whole timeout."""


def _fullness(answer: Answer) -> tuple[bool, ...]:
    """Ranks answers by how freely the request let the exporter describe its memory."""
    flags = answer.flags
    is_free = not any(contiguity in flags for contiguity in _CONTIGUITIES)
    asked = Flags.STRIDES in flags and is_free, Flags.ND in flags, Flags.INDIRECT in flags
    return *asked, Flags.FORMAT in flags, Flags.WRITABLE not in flags


class _Check:
    def __init__(self, sandbox: Sandbox[Asker], declared: Declared, ledger: Ledger) -> None:
        self.sandbox, self.declared, self.ledger = sandbox, declared, ledger
        self.asked: set[Flags] = set()
        self.answers: dict[Flags, Answer] = {}
        self.faults: dict[str, dict[Flags, str]] = {}

    def note(self, flags: Flags, faults: Iterable[tuple[str, str]]) -> None:
        for rule, message in faults:
            self.faults.setdefault(rule, {}).setdefault(flags, message)

    @contextmanager
    def surviving(self, flags: Flags, when: str = "") -> Iterator[None]:
        try:
            yield
        except Died as death:
            rule = "forbidden-request" if flags in _FORBIDDEN else death.fault.rule
            self.note(flags, [(rule, when + death.fault.message)])
            if death.fault.rule == "hang":
                raise _Hung from None

    def count_references(self, flags: Flags, when: str = "") -> int:
        if change := self.sandbox.call(Asker.reference_change, flags, bool(when)):
            message = f"{when}each request and release moves the reference count by {change:+}"
            self.note(flags, [("reference-count", message)])
        return change

    def look_for_leak(self, flags: Flags, when: str = "") -> None:
        if "leak" not in self.faults and (lost := self.sandbox.call(Asker.leak, flags, bool(when))):
            self.note(flags, [("leak", f"{when}each request and release loses {lost}")])

    def ask(self, flags: Flags) -> None:
        if self.count_references(flags) < 0:  # one more request could free the exporter
            return
        answer = self.answers[flags] = self.sandbox.call(Asker.ask, flags)
        self.note(flags, judge_alone(answer, self.declared))
        self.look_for_leak(flags)

    def release_copy(self, flags: Flags) -> None:
        if self.count_references(flags, _OF_A_COPY) < 0:
            return
        error = self.sandbox.call(Asker.error_in_releasing_copy, flags)
        self.note(flags, [("exception-left", f"{_OF_A_COPY}it sets {error}")] * bool(error))
        self.look_for_leak(flags, _OF_A_COPY)

    def run(self, readonly: bool | None, size: int | None) -> None:
        for flags in REQUESTS:
            if flags not in _FORBIDDEN:
                self.asked.add(flags)
                with self.surviving(flags):
                    self.ask(flags)
        self.judge_together(readonly, size)
        for flags, answer in self.answers.items():
            if answer.granted and not self.faults.keys() & {"reference-count", *FATAL_RULES}:
                with self.surviving(flags, _OF_A_COPY):
                    self.release_copy(flags)
        # The protocol forbids FORMAT without ND, so no answer is wrong. Some consumers do ask.
        for flags in _FORBIDDEN if "reference-count" not in self.faults else ():
            self.asked.add(flags)
            with self.surviving(flags, "asked for FORMAT without ND, "):
                self.answers[flags] = self.sandbox.call(Asker.ask, flags)

    def judge_together(self, readonly: bool | None, size: int | None) -> None:
        grants = [answer for answer in self.answers.values() if answer.granted]
        if not grants:
            if Flags.FULL_RO in self.answers and not self.faults.keys() & {*FATAL_RULES}:
                error = self.answers[Flags.FULL_RO].error
                self.note(Flags.FULL_RO, [("all-refused", f"every request is refused: {error}")])
            return
        reference = max(grants, key=_fullness)
        readonly = self.judge_readonly(grants, readonly)
        if not reference.view or not reference.view.is_readable:
            return
        has_format = any(Flags.FORMAT in answer.flags for answer in grants)
        for flags, answer in self.answers.items():
            with self.surviving(flags):
                if answer.granted:
                    self.note(flags, self.judge_grant(reference, answer))
                else:
                    self.note(flags, _judge_refusal(reference, answer, readonly, has_format))
        self.note(reference.flags, judge_declared(reference.view, self.declared))
        if size is not None:
            with self.surviving(reference.flags):
                self.compare_with_contents(reference.flags, size)
        wants_neighbours = any(rule.startswith("neighbour") for rule in self.ledger.rules)
        for name in NEIGHBOURS if wants_neighbours or "crash" in self.ledger.rules else ():
            with self.surviving(reference.flags, f"asked for its {name}, "):
                faults = self.sandbox.call(judge_neighbour, name, reference.flags, readonly)
                self.note(reference.flags, faults)

    def compare_with_contents(self, flags: Flags, size: int) -> None:
        for start in range(0, max(size, 1), COMPARED_AT_ONCE):
            if wrong := self.sandbox.call(Asker.compare_with_contents, flags, start):
                message = f"the items differ from the contents given, {wrong}"
                self.note(flags, [("contents-differ", message)])
                return

    def judge_readonly(self, grants: list[Answer], declared: bool | None) -> bool:
        """Returns whether the memory is read-only."""
        said = {answer.flags: answer.view.readonly for answer in grants if answer.view}
        writable = [flags for flags, readonly in said.items() if not readonly]
        if declared:
            for flags in writable:
                self.note(flags, [("granted-readonly", "read-only memory is given as writable")])
            return True
        unasked = {flags: value for flags, value in said.items() if Flags.WRITABLE not in flags}
        locked = next((flags for flags, readonly in unasked.items() if readonly), None)
        if locked is not None and writable:
            # The protocol lets an exporter choose when WRITABLE is not asked for, but only once.
            rule = "readonly-varies" if all(unasked.values()) else "answers-differ"
            self.note(writable[0], [(rule, f"the view is writable, and {locked}'s is read-only")])
        return not writable if declared is None else False

    def judge_grant(self, reference: Answer, answer: Answer) -> Faults:
        if reference.view and answer.view and answer.view.is_readable:
            must_be_a_copy = reference.view.ruling(answer.flags)[0] is False
            comparison = self.sandbox.call(
                Asker.compare, reference.flags, answer.flags, must_be_a_copy
            )
            yield from judge_against(reference, answer, comparison)

    def describe(self, flags: Flags, message: str) -> str:
        answer = self.answers.get(flags)
        headline, newline, details = message.partition("\n")
        return (
            headline
            + (f"\nanswer: {answer.view}" if answer and answer.view else "")
            + newline
            + details
        )


def _judge_refusal(reference: Answer, answer: Answer, readonly: bool, has_format: bool) -> Faults:
    assert reference.view
    if not reference.view.ruling(answer.flags, readonly=readonly)[0]:
        return
    if Flags.FORMAT in answer.flags and not has_format:
        yield "format-refused", f"no request for the format is granted: {answer.error}"
    else:
        memory = f"{reference.flags} gives {reference.view}"
        yield (
            "refused-valid",
            f"a request that the memory meets is refused: {answer.error}\n{memory}",
        )


def _plain_offsets(offsets: Offsets | None) -> Offsets | None:
    if isinstance(offsets, Mapping):
        return {str(name): index(offset) for name, offset in offsets.items()}
    return None if offsets is None else [index(offset) for offset in offsets]


def check_exporter(
    obj: object,
    *,
    format: str | None = None,
    shape: Iterable[int] | int | None = None,
    offsets: Offsets | None = None,
    contents: bytes | None = None,
    readonly: bool | None = None,
    rules: Iterable[str] | str | None = None,
    waivers: Waivers = None,
    timeout: float = 10.0,
    isolate: bool = True,
) -> Report:
    """Sends `obj` every legal request and judges the answers. Never writes to its memory.

    Some things cannot be known from the answers, and are judged if given: the `format` and `shape`;
    the `offsets` of a record's fields, by dotted name or as a list; the `contents` in C order; and
    whether the memory is `readonly`. `rules` narrows what is reported. With `isolate` the requests
    are made in a forked child, where a crash, or no answer within `timeout` seconds, is a finding.
    """
    subject = type_name(type(obj))
    if not _native.is_exporter(obj):
        raise TypeError(f"{subject} objects do not support the buffer protocol")
    ledger = Ledger(subject, EXPORTER_RULES, rules, waivers)
    offsets = _plain_offsets(offsets)
    shape = None if shape is None else whole_numbers("shape", shape)
    declared = Declared(offsets, None if format is None else Format(format, ctypes=True), shape)
    items = (
        contents if contents is None or type(contents) is bytes else memoryview(contents).tobytes()
    )
    with Sandbox(Asker(obj, items), isolate=isolate, timeout=timeout) as sandbox:
        check = _Check(sandbox, declared, ledger)
        with suppress(_Hung):
            check.run(readonly, None if items is None else len(items))
    ledger.notes += sandbox.notes
    for flags, answer in check.answers.items():
        if not answer.granted:
            ledger.add_refusal(answer.error or "no exception", flags)

    options: dict[str, object] = {"format": format, "shape": shape, "offsets": offsets}
    options |= {"contents": items, "readonly": readonly}
    writer = TestWriter("exporter", obj, options)
    for rule in filter(ledger.wants, check.faults):
        # A waiver for some requests must not hide the same rule at others.
        groups: dict[str | None, list[tuple[Flags, str]]] = {}
        for flags in sorted(check.faults[rule], key=REQUESTS.index):
            message = check.describe(flags, check.faults[rule][flags])
            groups.setdefault(ledger.waiver_reason(rule, message, flags), []).append(
                (flags, message)
            )
        for reason, ((flags, message), *others) in groups.items():
            message += f"\nand {count(len(others), 'other request')}" * bool(others)
            is_warning = EXPORTER_RULES[rule] == "warning"
            test = writer.write(rule, f"rules={[rule]}", fails_on_warnings=is_warning)
            ledger.add(rule, message, flags, test, reason)
    return ledger.report(len(check.asked), len(check.asked - {*_FORBIDDEN}))
