"""Measures `python -m bufcheck --fuzz` on the fault catalogue's copies, built as an extension."""

import argparse
import json
import os
import resource
import shlex
import subprocess
import sys
import sysconfig
import tempfile
import time
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
CATALOGUE = HERE.parent / "faults"
BUILD = Path(os.environ.get("BUFCHECK_BUILD", ROOT / "build" / "default"))
COUNTING = "tuple((bytes(range(251)) * (b.nbytes // 251 + 2))[n : n + b.nbytes] for n in b'CF')"
CHECKS = {
    "to_contiguous": [
        *("planted:gather", "--accepts=lambda b: True"),
        "--expected=lambda b: tuple(map(b.tobytes, 'CFA'))",
    ],
    "from_contiguous": [
        *("planted:scatter", "--accepts=lambda b: not b.readonly", "--writes"),
        f"--expected=lambda b: {COUNTING}",
    ],
    "copy": [
        "planted:copy",
        "--accepts=lambda d, s: not d.readonly",
        "--transfer",
        "--overlap=any",
    ],
}
Json = dict[str, Any]


def run(*words: object, fault: str = "") -> str:
    environment = os.environ | {"BUFCHECK_FAULT": fault, "PYTHONPATH": f"{BUILD / 'python'}:."}
    result = subprocess.run(list(map(str, words)), env=environment, capture_output=True, text=True)
    if result.returncode not in (0, 1) or not result.stdout:
        raise RuntimeError(result.stderr)
    return result.stdout


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def stretched(seconds: float) -> float:
    """On a busy machine, the time that gives a run so much of one processor."""
    start, used = time.monotonic(), time.process_time()
    while time.process_time() - used < 0.1:
        pass
    return seconds * (time.monotonic() - start) / (time.process_time() - used)


def build() -> None:
    settings = shlex.split(run(sys.executable, "-m", "bufcheck", "--print-flags"))[1:]
    flags = dict(setting.split("=", 1) for setting in settings)
    includes = f"-I{ROOT / 'include'}", f"-I{sysconfig.get_path('include')}"
    sources = HERE / "planted.c", CATALOGUE / "adapter.c", BUILD / "lib" / "libbufcheck.a"
    words = [flags["CC"], *flags["CFLAGS"].split(), "-shared", "-fPIC", *includes, *sources]
    subprocess.run([*map(str, words), "-o", "planted.so"], check=True)


def fuzz(routine: str, seconds: float, fault: str = "") -> Json:
    with tempfile.TemporaryDirectory() as out:
        options = f"--fuzz={stretched(seconds)}", "--stop-at-first", f"--out={out}", "--json"
        command = sys.executable, "-m", "bufcheck", *CHECKS[routine], *options
        report: Json = json.loads(run(*command, fault=fault))
    return report


def command_finds(fault: str, seconds: float) -> bool:
    targets = [f"--target={name}" for name in (*CHECKS, "overlap")]
    with tempfile.TemporaryDirectory() as out:
        options = f"--seconds={stretched(seconds)}", "--stop-at-first", f"--out={out}", "--json"
        words = BUILD / "bin" / "bufcheck", "fuzz", f"--adapter={CATALOGUE / 'adapter.c'}"
        return bool(json.loads(run(*words, *targets, *options, fault=fault))["findings"])


def faults(seconds: float, names: list[str]) -> None:
    """Of those that a valid call of a copy shows. Each check gets a third of the time."""
    found = {"command": 0, "extension": 0}
    for fault in json.loads((CATALOGUE / "catalogue.json").read_text()):
        name, case = fault["name"], fault["minimum"]
        if case["op"] not in CHECKS or case.get("invalid") or (names and name not in names):
            continue
        if not command_finds(name, seconds):
            print(f"{name:36} the command misses it", flush=True)
            continue
        # The order changes nothing but how long this takes.
        routines = sorted(CHECKS, key=lambda routine: routine != case["op"])
        reports = (fuzz(routine, seconds / len(CHECKS), name) for routine in routines)
        report = next((report for report in reports if not report["ok"]), None)
        found["command"] += 1
        found["extension"] += report is not None
        verdict = report and f"{report['findings'][0]['rule']} in {report['cases']} cases"
        print(f"{name:36} {verdict or 'MISSED'}", flush=True)
    print(f"{found['extension']} of the {found['command']} that the command finds")


def alarms(seconds: float, _: list[str]) -> None:
    for routine in CHECKS:
        report = fuzz(routine, seconds / len(CHECKS))
        print(f"{routine:16}{report['judged']:10,} judged, findings: {report['findings']}")


def rate(seconds: float, _: list[str]) -> None:
    """For each second of processor time. The campaign's includes its start and its sampling."""
    bare = float(run(sys.executable, HERE / "bare_loop.py", seconds))
    start = processor_seconds()
    ours = fuzz("to_contiguous", seconds)["cases"] / (processor_seconds() - start)
    print(f"bare loop {bare:,.0f}/s, campaign {ours:,.0f}/s: {ours / bare:.2f} of it")


def main() -> None:
    measures = {measure.__name__: measure for measure in (faults, alarms, rate)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", choices=measures)
    parser.add_argument("--seconds", type=float, default=20, help="for each fault, or in all")
    parser.add_argument("--faults", nargs="+", default=[], metavar="NAME", help="only these")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        build()
        measures[options.measure](options.seconds, options.faults)


if __name__ == "__main__":
    main()
