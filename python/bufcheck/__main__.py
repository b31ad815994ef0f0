"""python -m bufcheck 'module:expression'"""

import argparse
import ast
import contextlib
import importlib
import json
import sys
from typing import Any

from . import _native
from ._consumer.check import check_consumer, check_transfer
from ._exporter.check import check_exporter
from ._report.report import Report, describe_exception
from ._report.snippet import CallSite, given_site
from ._report.waivers import load_waivers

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
    add("targets", nargs="+", metavar="MODULE:EXPRESSION", help="as in 'numpy:zeros((2, 3)).T'")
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
    return parser


def _evaluate(site: CallSite, key: str, expression: str) -> Any:
    tree = ast.parse(expression.strip(), "<expression>", "eval")
    site.arguments[key] = tree.body
    return eval(compile(tree, "<expression>", "eval"), dict(site.values))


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
    if callable(subject) and (given or options.transfer or not _native.is_exporter(subject)):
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
        return check(subject, waivers=waivers, timeout=options.timeout, **given)
    if given or options.transfer:
        raise ValueError("it is not callable, so the options for consumers do not apply")
    return check_exporter(subject, waivers=waivers, timeout=options.timeout)


def main() -> int:
    options = _parser().parse_args()
    status = 0
    for target in options.targets:
        try:
            with contextlib.redirect_stdout(sys.stderr):
                report = _check(target, options)
        except (Exception, SystemExit) as error:
            is_traceback = isinstance(error, RuntimeError)
            print(
                f"bufcheck: {target}: {error if is_traceback else describe_exception(error)}",
                file=sys.stderr,
            )
            status = 2
            continue
        text = json.dumps(report.to_dict()) if options.json else str(report)
        encoding = sys.stdout.encoding
        print(text.encode(encoding, "backslashreplace").decode(encoding))
        status = max(status, int(not report.ok))
    return status


if __name__ == "__main__":
    sys.exit(main())
