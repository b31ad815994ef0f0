"""Times each method on each planted fault, and appends one JSON line for each trial."""

import argparse
import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import baseline
import catalogue
import command
from catalogue import Json


def time_command(method: str, faults: list[str], seed: int, seconds: float) -> Iterator[Json]:
    words = [*command.METHODS[method], "--seed", seed, "--stop-at-first", "--seconds"]
    command.run(*words, 0.1)  # builds the adapter
    share = command.run(*words, 1).share
    for fault in faults:
        # On a busy machine the run is stretched, so that it gets the same processor time.
        run = command.run(*words, seconds / share, fault=fault)
        share = (3 * share + run.share) / 4
        trial: Json = {"fault": fault, "cases": run.summary["cases"], "seconds": None}
        if run.summary["findings"] and run.fuzzing_seconds <= seconds:
            trial["seconds"] = round(run.fuzzing_seconds, 3)
            trial["size"] = catalogue.size_of(run.summary["findings"][0]["case"])
        yield trial


def time_baseline(faults: list[str], seed: int, seconds: float) -> Iterator[Json]:
    with tempfile.TemporaryDirectory() as folder:
        shared = baseline.build(command.LIBRARY, Path(folder))
        drawn = baseline.draw_examples(shared, seed, seconds)
        for fault in faults:
            passes = baseline.count_passes(shared, fault, drawn)
            found = round(drawn[passes][0], 3) if passes < len(drawn) else None
            yield {"fault": fault, "cases": min(passes + 1, len(drawn)), "seconds": found}


def main() -> None:
    methods = [*command.METHODS, "hypothesis"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path)
    parser.add_argument("--methods", nargs="+", choices=methods, default=methods)
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--faults", nargs="+", choices=catalogue.load(), metavar="NAME")
    parser.add_argument("--seconds", type=float, default=10)
    options = parser.parse_args()
    faults = options.faults or list(catalogue.load())
    for seed in options.seeds:
        for method in options.methods:
            if method == "hypothesis":
                trials = time_baseline(faults, seed, options.seconds)
            else:
                trials = time_command(method, faults, seed, options.seconds)
            for trial in trials:
                with options.results.open("a") as results:
                    print(json.dumps({"method": method, "seed": seed, **trial}), file=results)


if __name__ == "__main__":
    main()
