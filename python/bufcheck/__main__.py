"""python -m bufcheck 'module:expression'"""

import argparse
import ast
import contextlib
import importlib
import json
import sys
from pathlib import Path
from typing import Any

from . import _native
from ._consumer.check import check_consumer, check_transfer, running_with
from ._exporter.check import check_exporter
from ._fuzz.campaign import Interrupted, Plan, Progress, has_judged_nothing, run_campaign
from ._fuzz.store import DEFAULT_FOLDER, Store
from ._report.report import Report, describe_exception
from ._report.snippet import CallSite, given_site
from ._report.waivers import load_waivers
from ._run.runtime import RuntimeProblem, build_settings, restarter

_CONSUMER_OPTIONS = (
    *("expected", "writes", "refuses", "accepts", "data", "huge", "via", "overlap"),
    *("formats", "ndim", "layouts", "without", "cases", "seed"),
)
_EXPRESSIONS = "expected", "refuses", "accepts", "data"


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m bufcheck",
        description="Checks an exporter, or a function that consumes buffers.",
        epilog="Exit status: 0 no errors, 1 errors, 2 could not do the job.",
    )
    add = parser.add_argument
    add("targets", nargs="*", metavar="MODULE:EXPRESSION", help="as in 'numpy:zeros((2, 3)).T'")
    add("--waivers", action="append", default=[], metavar="FILE", help="known differences")
    add("--timeout", type=float, default=10.0, metavar="SECONDS", help="for each call (default 10)")
    add("--json", action="store_true", help="print a line of JSON for each target")
    add = parser.add_argument_group("for consumers").add_argument
    add("--expected", metavar="EXPRESSION", help="packed, bytes, or a function of the buffer")
    add("--writes", action="store_const", const=True, help="it may change the items")
    add("--refuses", metavar="EXPRESSION", help="the exception types that are refusals")
    add("--accepts", metavar="EXPRESSION", help="a function: true for a buffer that it must take")
    add("--data", metavar="EXPRESSION", help="the contents: bytes, or a list of them")
    add("--huge", action="store_const", const=True, help="add buffers past 2 and 4 GiB")
    add("--via", help="buffer, numpy, array_interface or dlpack")
    add("--transfer", action="store_true", help="it takes two buffers, dst and src")
    add("--overlap", help="for --transfer: same or any")
    add("--format", dest="formats", action="append", help="only this format; repeatable")
    add("--ndim", type=int, action="append", help="only this many dimensions; repeatable")
    add("--layout", dest="layouts", action="append", help="c, fortran, strided or indirect")
    add("--without", action="append", metavar="FEATURE", help="such as negative or unaligned")
    add("--cases", type=int, help="buffers to try (default 2000)")
    add("--seed", type=int, help="the same seed gives the same buffers (default 0)")
    add = parser.add_argument_group("for fuzzing consumers").add_argument
    add("--fuzz", type=float, metavar="SECONDS", help="run a campaign on each target")
    add("--stop-at-first", action="store_true", help="end it at the first error")
    add("--out", type=Path, metavar="DIR", help=f"findings and corpora (default {DEFAULT_FOLDER})")
    add(
        "--print-flags",
        action="store_true",
        help="print the shell's settings for a sanitized build",
    )
    return parser


def _evaluate(site: CallSite, key: str, expression: str) -> Any:
    tree = ast.parse(expression.strip(), "<expression>", "eval")
    site.arguments[key] = tree.body
    return eval(compile(tree, "<expression>", "eval"), dict(site.values))


def _runner(target: str, options: argparse.Namespace) -> contextlib.AbstractContextManager[None]:
    if options.fuzz is None:
        return contextlib.nullcontext()
    identity = f"{target} {options.transfer} {options.via}"
    store = Store(options.out or Path(DEFAULT_FOLDER), target, identity)
    plan = Plan(options.fuzz, options.stop_at_first, Progress())
    return running_with(lambda job: run_campaign(job, store, plan))


def _check(target: str, options: argparse.Namespace) -> Report:
    name, _, expression = target.partition(":")
    if not name.strip() or not expression.strip():
        raise ValueError("a target is MODULE:EXPRESSION, as in 'array:array(\"i\", [1, 2])'")
    module = importlib.import_module(name.strip())
    package = name.strip().partition(".")[0]
    site = CallSite(values={package: sys.modules[package], **vars(module)}, module=module)
    given_site.set(site)
    subject = _evaluate(site, "", expression)
    waivers = [waiver for path in options.waivers for waiver in load_waivers(path)]
    given = {key: vars(options)[key] for key in _CONSUMER_OPTIONS if vars(options)[key] is not None}
    is_consumer = given or options.transfer or options.fuzz is not None
    if callable(subject) and (is_consumer or not _native.is_exporter(subject)):
        misfits = {"expected", "writes", "huge"} if options.transfer else {"overlap"}
        for key in misfits & given.keys():
            raise ValueError(
                f"--{key} {'does not go with' if options.transfer else 'needs'} --transfer"
            )
        for key in _EXPRESSIONS:
            if key in given and (key, given[key]) not in (
                ("expected", "packed"),
                ("expected", "bytes"),
            ):
                given[key] = _evaluate(site, key, given[key])
        check = check_transfer if options.transfer else check_consumer
        with _runner(target, options):
            return check(subject, waivers=waivers, timeout=options.timeout, **given)
    if is_consumer:
        raise ValueError("it is not callable, so the options for consumers do not apply")
    return check_exporter(subject, waivers=waivers, timeout=options.timeout)


def _print(report: Report, options: argparse.Namespace) -> None:
    text = json.dumps(report.to_dict()) if options.json else str(report)
    encoding = sys.stdout.encoding
    print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)


def main() -> int:
    parser = _parser()
    options = parser.parse_args()
    if options.print_flags:
        print(build_settings())
        return 0
    if not options.targets:
        parser.error("it needs a MODULE:EXPRESSION")
    if options.fuzz is None and (options.out or options.stop_at_first):
        parser.error("--out and --stop-at-first need --fuzz")
    if options.fuzz is not None:
        restarter.prepare_to_fuzz()
    status = 0
    # An import may start the program again, which must not repeat a campaign.
    for target in options.targets:
        with contextlib.suppress(Exception, SystemExit), contextlib.redirect_stdout(sys.stderr):
            importlib.import_module(target.partition(":")[0].strip())
    for target in options.targets:
        try:
            with contextlib.redirect_stdout(sys.stderr):
                report = _check(target, options)
        except Interrupted as interruption:
            _print(interruption.report, options)
            return max(status, 2 if interruption.report.ok else 1)
        except (Exception, SystemExit) as error:
            is_traceback = isinstance(error, RuntimeError | RuntimeProblem)
            print(
                f"bufcheck: {target}: {error if is_traceback else describe_exception(error)}",
                file=sys.stderr,
            )
            status = 2
            continue
        _print(report, options)
        is_in_vain = options.fuzz is not None and has_judged_nothing(report)
        status = max(status, 2 if is_in_vain else int(not report.ok))
    return status


if __name__ == "__main__":
    sys.exit(main())
