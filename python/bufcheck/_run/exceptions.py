"""What an exception from the code under test says about it."""

import traceback
from pathlib import Path

from .._report.report import describe_exception
from .._rules import Fault

_REFUSALS = BufferError, TypeError, ValueError, NotImplementedError, OverflowError


def is_own_file(path: str) -> bool:
    return Path(path).is_relative_to(Path(__file__).parents[1])


def is_internal_error(error: BaseException) -> bool:
    """A Rust panic and a test's own failure are no Exceptions, so that nothing swallows them."""
    return isinstance(error, AssertionError | SystemError) or not isinstance(error, Exception)


def looks_like_a_refusal(error: BaseException) -> bool:
    return isinstance(error, _REFUSALS)


def raised(rule: str, error: BaseException, remark: str = "") -> Fault:
    frames = [f for f in traceback.extract_tb(error.__traceback__) if not is_own_file(f.filename)]
    lines = [f"it raises {describe_exception(error)}"]
    lines += [f"in {f.name} {Path(f.filename).name}:{f.lineno}" for f in frames[-1:]]
    return Fault(rule, "\n".join([*lines, *[remark] * bool(remark)]), type(error).__name__)
