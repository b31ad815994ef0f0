"""Turns a search into a report, which says what it could not see."""

from .._model.case import spell
from .._report.report import Report, count
from .._rules import CONSUMER_RULES
from .search import Failure, Job, Search


def test_of(job: Job, failure: Failure) -> str:
    rule = failure.fault.rule
    more = [f"case={spell(failure.case)}", *[f"timeout={job.timeout!r}"] * (rule == "hang")]
    return job.writer.write(rule, *more, fails_on_warnings=CONSUMER_RULES[rule] == "warning")


def _nothing_judged(search: Search) -> str:
    tally, subject = search.tally, search.job.subject
    refused = sum(times for _, times in tally.refusals.values())
    if tally.doubts:
        return f"it takes no buffer that can be judged: {tally.doubts.most_common(1)[0][0]}"
    message = f"it refuses all {count(refused, 'buffer')}" + " that are not empty" * bool(
        tally.judged
    )
    if tally.unasked == refused and subject.scope.via == "buffer":
        return (
            f"{message}\nhint: it never asks for the memory; if it wants a certain type, pass it "
            'memoryview(buffer), or set via="numpy", "array_interface" or "dlpack"'
        )
    if any("'Buffer'" in error or "bufcheck.Buffer" in error for error in tally.refusals):
        message += "\nhint: if it wants more than the buffer protocol, pass it memoryview(buffer)"
    elif not subject.scope.data:
        message += "\nhint: data= gives it contents that it can parse, and formats= a rare type"
    return message


def _notes(search: Search) -> list[str]:
    tally, appetite, job = search.tally, search.appetite, search.job
    notes = [f"{count(n, 'buffer')} could not be judged: {why}" for why, n in tally.doubts.items()]
    if tally.set_aside:
        notes.append(f"{count(tally.set_aside, 'buffer')} set aside as like a fatal one")
    for rule, times in (+search.known.unexamined).items():
        notes.append(f"{count(times, 'more buffer')} broke the rule {rule}, and went unshrunk")
    if not job.isolate and job.ledger.wants("leak"):
        notes.append("lost memory is not looked for with isolate=False")
    if not tally.has_judged:
        return notes
    if never := appetite.never_taken():
        notes.append(f"it refuses every buffer that is: {', '.join(never)}")
    scope = job.subject.scope
    if job.subject.expected == "packed" and not appetite.takes_unpacked and not scope.overlap:
        notes.append(
            "it takes only packed buffers, so its results were held against their own like"
        )
    return notes


def report_of(search: Search, *, is_one_case: bool = False) -> Report:
    job, tally = search.job, search.tally
    ledger = job.ledger
    for failure in search.failures.values():
        fault = failure.fault
        ledger.add(fault.rule, fault.message, failure.case, test_of(job, failure), failure.reason)
    for error, (case, times) in tally.refusals.items():
        ledger.add_refusal(error, case, times)
    ledger.notes += search.notes
    if not is_one_case:
        ledger.notes += _notes(search)
    if not is_one_case and not tally.has_judged and not search.is_stopped:
        rule, message = "all-refused", _nothing_judged(search)
        narrowing = (f"{key}={value!r}" for key, value in job.narrowing.items() if value)
        test = job.writer.write(rule, *narrowing)
        ledger.add(rule, message, None, test, ledger.waiver_reason(rule, message, None))
    return ledger.report(tally.cases, tally.judged)
