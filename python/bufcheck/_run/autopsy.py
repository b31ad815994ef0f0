"""Turns a trap, a sanitizer's report or a signal into a fault that names its place."""

import os
import re
import signal

from .._rules import Fault
from .stacks import Frame, read_stack

_PLACE = re.compile(r"^bufcheck place: (\w+) (\w+) (-?\d+) (-?\d+) (\d+) (\d)$", re.MULTILINE)
_ADDRESS_ERROR = re.compile(r"ERROR: AddressSanitizer: (?:attempting )?([\w-]+)")
_UNDEFINED = re.compile(r"^(.*?): runtime error: (.*)$", re.MULTILINE)
_UNDEFINED_KIND = re.compile(r"SUMMARY: UndefinedBehaviorSanitizer: ([\w-]+)")
_ACCESS = re.compile(r"^(READ|WRITE) of size \d+", re.MULTILINE)
_LOCATION = re.compile(r"is located (.*?region)")
_SIGNALS = "SEGV", "BUS", "FPE", "ILL", "ABRT", "stack-overflow"
_SHOWN_FRAMES = 4


def _located(rule: str, kind: str, lines: list[str], stack: list[Frame]) -> Fault:
    """Blames the first frame that is neither the interpreter's nor a runtime's."""
    own = next((n for n, frame in enumerate(stack) if not frame.is_runtime), None)
    if own is None:
        named = [frame for frame in stack if frame.function and frame.is_interpreter]
        return Fault(rule, "\n".join([*lines, *(f"in {frame}" for frame in named[:1])]), kind)
    frames = [frame for frame in stack[own : own + _SHOWN_FRAMES] if not frame.is_runtime]
    message = "\n".join([*lines, *(f"in {frame}" for frame in frames)])
    site = stack[own].line
    return Fault(rule, message, f"{kind} {site}".strip(), bool(site))


def _stray_access(place: re.Match[str], is_write: bool, stack: list[Frame]) -> Fault:
    _, name, side, offset, size, is_returned = place.groups()
    owner = {"0": "the source's", "1": "the destination's"}.get(side, "the")
    what = f"{owner} {'table of pointers' if name == 'table' else name}"
    verb, at = "writes" if is_write else "reads", int(offset)
    where = f"byte {at} of a block of {size}"
    if is_returned == "1":
        return _located("used-after-release", "", [f"it {verb} {what} after the release"], stack)
    if 0 <= at < int(size):
        return _located("gap-written", "", ["it writes between the items", where], stack)
    edge = "before the start" if at < 0 else "past the end"
    rule = "wrote-outside" if is_write else "read-outside"
    return _located(rule, "", [f"it {verb} {edge} of {what}", where], stack)


def cause_of_trap(note: str) -> Fault:
    """`note` is what the module's signal handler wrote."""
    place = _PLACE.search(note)
    assert place
    return _stray_access(place, place[1] == "write", read_stack(note))


def cause_in_report(log: str) -> Fault | None:
    if undefined := _UNDEFINED.search(log):
        kind = found[1] if (found := _UNDEFINED_KIND.search(log)) else "undefined-behavior"
        source = re.sub(r"(:\d+):\d+$", r"\1", undefined[1])
        stack = read_stack(log[undefined.start() :])
        if not any(frame.line for frame in stack if not frame.is_runtime):
            stack = [Frame("", "", source)]
        headline = f"UndefinedBehaviorSanitizer: {kind}: {undefined[2]}"
        return _located("undefined-behaviour", kind, [headline], stack)
    error = _ADDRESS_ERROR.search(log)
    if not error or error[1] in _SIGNALS:
        return None
    report, place = log[error.start() :], _PLACE.search(log)
    access, stack = _ACCESS.search(report), read_stack(report)
    if place and access:
        return _stray_access(place, access[1] == "WRITE", stack)
    location = _LOCATION.search(report)
    details = [access[0].lower()] if access else []
    details += [location[1]] if location else []
    lines = [f"AddressSanitizer: {error[1]}", *[", ".join(details)] * bool(details)]
    # What a stray access happens to hit changes as the case shrinks.
    return _located("memory-error", access[1] if access else error[1], lines, stack)


def cause_of_death(log: str, status: int | None) -> Fault:
    if (place := _PLACE.search(log)) and place[1] != "reported":
        return cause_of_trap(log[place.start() :])
    if fault := cause_in_report(log):
        return fault
    if noted := re.search(r"^bufcheck signal: (\d+)", log, re.MULTILINE):
        number, log = int(noted[1]), log[noted.start() :]
    elif status is not None and os.WIFSIGNALED(status):
        number = os.WTERMSIG(status)
    elif status is None or log.strip():
        return Fault("crash", "\n".join(["the process died", *log.strip().split("\n")[:3]]).strip())
    else:
        return Fault("exit", f"the process ended with status {os.WEXITSTATUS(status)}")
    headline = f"the process died of signal {number} ({signal.strsignal(number)})"
    return _located("crash", "", [headline], read_stack(log))
