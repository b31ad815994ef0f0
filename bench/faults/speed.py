"""Measures the harness on correct implementations, with ASan and UBSan on."""

import argparse
import resource
import tempfile
from pathlib import Path

import baseline
import command
from catalogue import ADAPTER, HARD_ADAPTER, ROOT

COPY_TARGETS = ["to_contiguous", "from_contiguous", "copy"]
CORRECT: list[Path | str] = [
    "library",
    ADAPTER,
    HARD_ADAPTER,
    ROOT / "tests" / "adapters" / "plain.c",
]


def rate(seconds: float) -> None:
    """Cases for each second of processor time, beside the baseline's."""
    with tempfile.TemporaryDirectory() as folder:
        shared = baseline.build(command.LIBRARY, Path(folder))
        usual = len(baseline.draw_examples(shared, 1, seconds)) / seconds
    print(f"{'Hypothesis and NumPy':24}{usual:9,.0f}/s")
    command.run("check", "--cases", 1)  # builds the adapter
    for target in COPY_TARGETS:
        run = command.run("check", "--target", target, "--seconds", seconds)
        ours = run.summary["cases"] / run.fuzzing_seconds
        print(f"{target:24}{ours:9,.0f}/s {ours / usual:5.0f} times")


def jobs(seconds: float) -> None:
    """Cases with two jobs, beside one. It needs two idle processors."""
    for method in ("check", "libfuzzer"):
        words = [*command.METHODS[method], "--seconds", seconds, "--jobs"]
        one, two = (command.run(*words, count).summary["cases"] for count in (1, 2))
        print(f"{method:10}{one:10,} {two:10,} {two / one:5.2f} times")


def memory(seconds: float) -> None:
    """The peak of the largest process so far, as runs get longer."""
    for length in (seconds / 9, seconds / 3, seconds):
        command.run("fuzz", "--target", "copy", "--seconds", length)
        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
        print(f"{length:6.0f} s {peak / 1024:6.0f} MiB")


def alarms(seconds: float) -> None:
    """Findings on correct implementations, of which there should be none."""
    for adapter in CORRECT:
        for method in ("check", "libfuzzer"):
            words = [*command.METHODS[method], "--seconds", seconds]
            summary = command.run(*words, adapter=adapter).summary
            found = [finding["case"] for finding in summary["findings"]]
            print(f"{summary['adapter']:10} {method:10}{summary['cases']:12,} cases", *found)


def main() -> None:
    measures = {measure.__name__: measure for measure in (rate, jobs, memory, alarms)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", choices=measures)
    parser.add_argument("--seconds", type=float, default=10, help="for each run")
    options = parser.parse_args()
    measures[options.measure](options.seconds)


if __name__ == "__main__":
    main()
