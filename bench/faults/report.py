"""Prints a table of measure.py's results, and plots the faults found against time."""

import argparse
import json
import math
import statistics
from pathlib import Path

import catalogue
import matplotlib.pyplot as plt
from catalogue import Json

LABELS = {
    "libfuzzer": "fuzz (libFuzzer)",
    "afl": "fuzz (AFL++)",
    "check": "check",
    "hypothesis": "Hypothesis and NumPy",
}
FAULTS = catalogue.load()
SHORTEST, LONGEST = 0.003, 10


def median(trials: list[Json], field: str) -> float:
    """A miss counts as infinite."""
    return statistics.median(math.inf if t["seconds"] is None else t[field] for t in trials)


def count_found(trials: list[Json]) -> str:
    return f"{sum(trial['seconds'] is not None for trial in trials)} of {len(trials)}"


def is_minimal(trial: Json) -> bool:
    return tuple(trial["size"]) <= catalogue.size_of(FAULTS[trial["fault"]]["minimum"])


def row(label: str, trials: list[Json]) -> str:
    seconds, shrunk = median(trials, "seconds"), [trial for trial in trials if "size" in trial]
    cells = [
        label,
        str(len({trial["seed"] for trial in trials})),
        count_found(trials),
        count_found([trial for trial in trials if catalogue.is_hard(FAULTS[trial["fault"]])]),
        f"{seconds:.2f} s" if seconds < math.inf else "a miss",
        f"{median(trials, 'cases'):,.0f}" if seconds < math.inf else "",
        f"{sum(map(is_minimal, shrunk)) / len(shrunk):.1%}" if shrunk else "",
    ]
    return "| " + " | ".join(cells) + " |"


def plot(methods: dict[str, list[Json]], path: Path) -> None:
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "bufcheck"})
    figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")
    for label, trials in methods.items():
        times = sorted(max(t["seconds"], SHORTEST) for t in trials if t["seconds"] is not None)
        found = [100 * count / len(trials) for count in range(len(times) + 1)]
        text = f"{label}: {100 - found[-1]:.0f}% missed"
        axes.step([SHORTEST, *times, LONGEST], [*found, found[-1]], where="post", label=text)
    axes.set(xscale="log", xlim=(SHORTEST, LONGEST), ylim=(0, 101))
    axes.set(xlabel="Processor seconds", ylabel="Trials that have found their fault (%)")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend(loc="center right")
    figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path)
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    trials = [json.loads(line) for line in options.results.read_text().splitlines()]
    methods = {label: [t for t in trials if t["method"] == name] for name, label in LABELS.items()}
    methods = {label: own for label, own in methods.items() if own}
    print("| Method | Seeds | Found | Hard ones | Median time | Median cases | At the minimum |")
    print("|---|---|---|---|---|---|---|")
    for label, own in methods.items():
        print(row(label, own))
    for label, own in methods.items():
        missed = sorted({trial["fault"] for trial in own if trial["seconds"] is None})
        print(f"\n{label} missed: {' '.join(missed) or 'none'}")
    if options.plot:
        plot(methods, options.plot)


if __name__ == "__main__":
    main()
