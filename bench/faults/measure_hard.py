"""Fuzzes each fault of hard/, and says whether its test.c fails with it and passes without."""

import argparse
import json
import os
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

import command
from catalogue import HARD_ADAPTER, ROOT


def tells_apart(folder: Path, fault: str) -> bool:
    source, program = folder / "test.c", folder / "test"
    sanitizers = ["-fsanitize=address,undefined"] * ("-fsanitize" in source.read_text())
    words = ["clang", "-O1", *sanitizers, f"-I{ROOT / 'include'}", source, HARD_ADAPTER]
    subprocess.run([*map(str, words), "-o", str(program)], check=True)

    def passes(name: str) -> bool:
        environment = {**os.environ, "BUFCHECK_FAULT": name}
        result = subprocess.run(["setarch", "-R", program], env=environment, capture_output=True)
        return result.returncode == 0

    return not passes(fault) and passes("")


def trial(fault: str, seed: int, seconds: float) -> tuple[str, float]:
    with tempfile.TemporaryDirectory() as out:
        words = "fuzz", "--seed", seed, "--stop-at-first", "--seconds", seconds
        run = command.run(*words, fault=fault, adapter=HARD_ADAPTER, out=out)
        if not run.summary["findings"]:
            return "missed", run.fuzzing_seconds
        tells = tells_apart(Path(run.summary["findings"][0]["path"]), fault)
    return "found, with a test" if tells else "found, but its test passes", run.fuzzing_seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=20)
    options = parser.parse_args()
    fates: Counter[str] = Counter()
    for fault in json.loads(HARD_ADAPTER.with_name("catalogue.json").read_text()):
        fate, seconds = trial(fault["name"], options.seed, options.seconds)
        print(f"{fault['name']:36}{seconds:6.2f} s  {fate}", flush=True)
        fates[fate] += 1
    for fate, count in fates.most_common():
        print(f"{count:5}  {fate}")


if __name__ == "__main__":
    main()
