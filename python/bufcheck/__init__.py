"""Checks exporters and consumers of Python's buffer protocol (PEP 3118).

bufcheck.assert_exporter(MyMatrix(2, 3))
bufcheck.assert_consumer(my_module.to_bytes)
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, ParamSpec

from ._consumer.check import check_consumer, check_transfer
from ._exporter.check import check_exporter
from ._fuzz.harness import fuzz
from ._model.buffer import Buffer, Request
from ._model.case import Transfer
from ._model.format import Field, Format, FormatError, calcsize, parse_format
from ._model.layout import Flags, Layout
from ._owner.check import check_owner
from ._report.report import ConformanceError, Finding, Refusal, Report
from ._report.waivers import Waiver, WaiverError, load_waivers
from ._run.runtime import watch_imports as _watch_imports

if TYPE_CHECKING:
    from .strategies import buffers as buffers

__all__ = [
    "Buffer",
    "ConformanceError",
    "Field",
    "Finding",
    "Flags",
    "Format",
    "FormatError",
    "Layout",
    "Refusal",
    "Report",
    "Request",
    "Transfer",
    "Waiver",
    "WaiverError",
    "assert_consumer",
    "assert_exporter",
    "assert_owner",
    "assert_transfer",
    "calcsize",
    "check_consumer",
    "check_exporter",
    "check_owner",
    "check_transfer",
    "fuzz",
    "load_waivers",
    "parse_format",
]

_Arguments = ParamSpec("_Arguments")


def _asserting(check: Callable[_Arguments, Report]) -> Callable[_Arguments, Report]:
    def assert_ok(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> Report:
        __tracebackhide__ = True
        report = check(*arguments, **keywords)
        if not report.ok:
            raise ConformanceError(report)
        return report

    assert_ok.__name__ = assert_ok.__qualname__ = check.__name__.replace("check", "assert")
    assert_ok.__doc__ = f"As {check.__name__}, and raises ConformanceError unless the report is ok."
    vars(assert_ok)["__wrapped__"] = check  # for help() and inspect.signature
    return assert_ok


assert_exporter = _asserting(check_exporter)
assert_consumer = _asserting(check_consumer)
assert_transfer = _asserting(check_transfer)
assert_owner = _asserting(check_owner)

# Tracebacks, pickles and pasted tests then use the public names.
for _name in __all__:
    globals()[_name].__module__ = __name__

_watch_imports()

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Hypothesis is optional and slow to import, so it waits until it is asked for."""
        if name in ("buffers", "strategies"):
            from importlib import import_module

            strategies = import_module(".strategies", __name__)
            return strategies.buffers if name == "buffers" else strategies
        if name == "__version__":
            from importlib.metadata import version

            return version(__name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
