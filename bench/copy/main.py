"""Times the library's copies beside its peers'."""

import argparse
import ctypes as c
import sys
from collections.abc import Iterable, Iterator
from itertools import islice

import cv2

import contests
import report
from layouts import COMMON, OTHERS, PAIRS, SCALED, TENSORS, Layout
from sweep import random_layouts

SWEEP_SEED, SWEEP_COUNT = 1224, 200


def both_ways(
    libraries: contests.Libraries, layouts: list[Layout], word: str
) -> Iterator[contests.Contest]:
    for layout in layouts:
        if word in layout.name:
            yield contests.reading(libraries, layout)
            if written := contests.writing(libraries, layout):
                yield written


def run(group: Iterable[contests.Contest], rounds: int) -> report.Speeds:
    speeds = {}
    for contest in group:
        speeds[contest.name] = contests.gigabytes_per_second(contest, rounds)
        figures = ", ".join(f"{who} {speed:.2f}" for who, speed in speeds[contest.name].items())
        print(f"{contest.name}: {figures} GB/s", file=sys.stderr)
    return speeds


def without_cpython(libraries: contests.Libraries) -> contests.Libraries:
    """CPython would take most of the time, and is never the best peer on many items."""
    return {who: library for who, library in libraries.items() if library is not c.pythonapi}


def read_all(
    libraries: contests.Libraries, layouts: Iterable[Layout], rounds: int
) -> report.Speeds:
    return run((contests.reading(without_cpython(libraries), one) for one in layouts), rounds)


def scaling(libraries: contests.Libraries, rounds: int) -> dict[str, list[dict[str, float]]]:
    def speed(layout: Layout) -> dict[str, float]:
        contest = contests.reading(libraries, layout)
        contest.calls = {report.LIBRARY: contest.calls[report.LIBRARY]}
        return contests.gigabytes_per_second(contest, rounds)

    return {name: [speed(layout) for layout in pair] for name, pair in SCALED.items()}


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench/copy/run", description=__doc__)
    parser.add_argument("library", help=argparse.SUPPRESS)
    parser.add_argument("loops", help=argparse.SUPPRESS)
    parser.add_argument("--only", metavar="WORD", help="print the layouts so named; write nothing")
    parser.add_argument("--rounds", metavar="N", type=int, default=5, help="turns for each")
    parser.add_argument("--sweep", metavar="SEED", type=int, help="print that sweep; write nothing")
    options = parser.parse_args()
    rounds = options.rounds
    cv2.setNumThreads(1)
    libraries = {report.LIBRARY: c.CDLL(options.library), "CPython": c.pythonapi}

    seed = SWEEP_SEED if options.sweep is None else options.sweep
    layouts = islice(random_layouts(seed), SWEEP_COUNT)
    if options.sweep is not None:
        print(report.sweep(seed, read_all(libraries, layouts, 2 * rounds)))
        return
    if options.only is not None:
        if not run(both_ways(libraries, COMMON + OTHERS + TENSORS, options.only), rounds):
            parser.error(f"no layout has {options.only!r} in its name")
        return
    report.write(
        random=report.sweep(seed, read_all(libraries, layouts, 2 * rounds)),
        tensors=read_all(libraries, TENSORS, rounds),
        common=run(both_ways(libraries, COMMON, ""), rounds),
        others=run(both_ways(libraries, OTHERS, ""), rounds)
        | run((contests.between_views(libraries, *pair) for pair in PAIRS), rounds)
        | run(contests.row_pointers(libraries), rounds),
        calls=contests.nanoseconds_per_call(libraries, c.CDLL(options.loops), 4 * rounds),
        scaling=scaling(libraries, rounds),
    )


if __name__ == "__main__":
    main()
