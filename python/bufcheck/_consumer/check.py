"""check_consumer and check_transfer: their options, and who runs the job that these make."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from operator import index
from typing import Any, Literal, TypeAlias

from .._model.buffer import Buffer
from .._model.case import Case, Transfer, sides_of
from .._model.layout import Layout
from .._report.json_file import require_known
from .._report.report import Ledger, Report, name_of
from .._report.snippet import TestWriter
from .._report.waivers import Waivers
from .._rules import CONSUMER_RULES
from .._run.sandbox import Sandbox
from .scope import Scope
from .search import Job, Search
from .subject import Subject
from .summary import report_of
from .trial import Trial

Refuses: TypeAlias = type[BaseException] | Iterable[type[BaseException]] | None
Via: TypeAlias = Literal["buffer", "numpy", "array_interface", "dlpack"]


@contextmanager
def searching(job: Job) -> Iterator[Search]:
    with Sandbox(Trial(job.subject), isolate=job.isolate, timeout=job.timeout) as sandbox:
        yield Search(job, sandbox)
    job.ledger.notes += sandbox.notes


def check_quickly(job: Job) -> Report:
    with searching(job) as search:
        search.sample()
    return report_of(search)


# The last runs every job. It is no context variable, since a test may check from any thread.
_runners: list[Callable[[Job], Report]] = [check_quickly]


@contextmanager
def running_with(runner: Callable[[Job], Report]) -> Iterator[None]:
    """Makes the checks within into something else, such as campaigns."""
    _runners.append(runner)
    try:
        yield
    finally:
        _runners.remove(runner)


def _exception_types(refuses: Refuses) -> tuple[type[BaseException], ...] | None:
    if refuses is None:
        return None
    types = tuple(refuses) if isinstance(refuses, Iterable) else (refuses,)
    if not all(isinstance(kind, type) and issubclass(kind, BaseException) for kind in types):
        raise TypeError(f"refuses is an exception type, or several, not {refuses!r}")
    return types


def _run(
    subject: Subject, repeated: dict[str, object], case: Case | None, options: dict[str, Any]
) -> Report:
    """`repeated` has the options that a pasted test needs, and `options` those of every check."""
    scope = subject.scope
    if not callable(subject.fn):
        raise TypeError(f"fn must be callable, not {type(subject.fn).__name__}")
    if subject.accepts is not None and not callable(subject.accepts):
        raise TypeError("accepts must be a function of the buffer")
    if index(options["cases"]) < 1 or not 0 <= index(options["seed"]) < 2**64:
        raise ValueError("cases must be 1 or more, and seed from 0 to 2**64 - 1")
    if case is not None and not all(map(scope.front.can_say, sides_of(case))):
        raise ValueError(f"via={scope.via!r} cannot say {case}")
    repeated |= {"accepts": subject.accepts, "via": None if scope.via == "buffer" else scope.via}
    narrowing: dict[str, object] = {"formats": scope.formats, "ndim": scope.ndims}
    narrowing |= {"layouts": scope.layouts, "without": scope.without, "overlap": scope.overlap}
    rules, waivers = options.pop("rules"), options.pop("waivers")
    ledger = Ledger(name_of(subject.fn), CONSUMER_RULES, rules, waivers)
    writer = TestWriter("transfer" if scope.is_transfer else "consumer", subject.fn, repeated)
    job = Job(subject, ledger, writer, narrowing, **options)
    if case is None:
        return _runners[-1](job)
    with searching(job) as search:
        search.replay(case)
    return report_of(search, is_one_case=True)


def check_consumer(
    fn: Callable[[Any], object],
    expected: Callable[[Buffer], object] | Literal["packed", "bytes"] | None = None,
    *,
    writes: Callable[[Buffer], bytes] | bool = False,
    refuses: Refuses = None,
    accepts: Callable[[Buffer], object] | None = None,
    data: object = None,
    huge: bool = False,
    via: Via = "buffer",
    formats: Iterable[str] | str | None = None,
    ndim: Iterable[int] | int | None = None,
    layouts: Iterable[str] | str | None = None,
    without: Iterable[str] | str = (),
    cases: int = 2000,
    seed: int = 0,
    case: Layout | None = None,
    rules: Iterable[str] | str | None = None,
    waivers: Waivers = None,
    timeout: float = 10.0,
    isolate: bool = True,
) -> Report:
    """Calls `fn(buffer)` with `cases` generated valid buffers, or with the one `case`.

    `fn` may refuse a buffer by raising. Otherwise it must return the items' bytes in C order, or
    what `expected` says: a function of the buffer, "packed" for what `fn` gives for a packed copy,
    or "bytes" for what it gives for bytes of the same items. For a consumer that writes,
    `writes(buffer)` gives the bytes that the items must then hold, or True allows any.

    `refuses` names the exceptions that are refusals, and `accepts(buffer)` says which buffers must
    not be refused. `data` gives the contents, `huge` adds buffers past 2 and 4 GiB, and `via` says
    by which protocol `fn` gets the memory.

    `formats`, `ndim` and `layouts` ("c", "fortran", "strided", "indirect") say what to generate,
    and `without` what not to: "indirect", "negative", "overlapping", "unaligned", "empty",
    "readonly" or "far". `rules` narrows what is reported. With `isolate` the calls are made in a
    forked child, where a crash, or no result within `timeout` seconds, is a finding.
    """
    if isinstance(expected, str):
        require_known("expected", [expected], ("packed", "bytes"))
    elif expected is not None and not callable(expected):
        raise TypeError('expected must be a function of the buffer, "packed" or "bytes"')
    if not callable(writes) and not isinstance(writes, bool):
        raise TypeError("writes must be True, or a function of the buffer")
    if case is not None and not isinstance(case, Layout):
        raise TypeError(f"case must be a Layout, not {type(case).__name__}")
    if huge and (data is not None or writes):
        raise ValueError("huge buffers are mostly zeros that take no memory, so no data or writes")
    scope = Scope(formats, ndim, layouts, without, via=via, data=data)
    scope.writes = bool(writes)
    subject = Subject(fn, scope, expected, writes, _exception_types(refuses), accepts)
    repeated = {"expected": expected, "writes": writes or None, "refuses": refuses, "data": data}
    options = {"cases": cases, "seed": seed, "huge": huge, "rules": rules, "waivers": waivers}
    return _run(subject, repeated, case, options | {"timeout": timeout, "isolate": isolate})


def check_transfer(
    fn: Callable[[Any, Any], object],
    *,
    overlap: Literal["same", "any"] | None = None,
    refuses: Refuses = None,
    accepts: Callable[[Buffer, Buffer], object] | None = None,
    data: object = None,
    via: Via = "buffer",
    formats: Iterable[str] | str | None = None,
    ndim: Iterable[int] | int | None = None,
    layouts: Iterable[str] | str | None = None,
    without: Iterable[str] | str = (),
    cases: int = 2000,
    seed: int = 0,
    case: Transfer | None = None,
    rules: Iterable[str] | str | None = None,
    waivers: Waivers = None,
    timeout: float = 10.0,
    isolate: bool = True,
) -> Report:
    """Calls `fn(dst, src)` with two buffers of one shape and format. `dst` must end as it does for
    two separate packed copies, and nothing else may change.

    With `overlap="same"` some calls get one memory as both, and with "any" also two views that
    share some of it. `data` gives the source's contents. The other options are check_consumer's.
    """
    require_known("overlap", [] if overlap is None else [overlap], ("same", "any"))
    if case is not None and not isinstance(case, Transfer):
        raise TypeError(f"case must be a Transfer, not {type(case).__name__}")
    scope = Scope(formats, ndim, layouts, without, via=via, data=data)
    scope.is_transfer, scope.writes, scope.overlap = True, True, overlap
    subject = Subject(fn, scope, "packed", True, _exception_types(refuses), accepts)
    options = {"cases": cases, "seed": seed, "huge": False, "rules": rules, "waivers": waivers}
    repeated = {"refuses": refuses, "data": data}
    return _run(subject, repeated, case, options | {"timeout": timeout, "isolate": isolate})
