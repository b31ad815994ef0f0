"""Writes docs/conformance.md."""

# ruff: noqa: E501 (the page's text keeps the width of the other pages)

import argparse
import platform
import re
import sys
from collections.abc import Iterable, Iterator

from confirm import PREAMBLE, Json
from harm import Fault, Sighting, load, look_for
from kit import ROOT, succeed
from peers import old_peers, pin_latest, prepare
from results import ROUTINE_CASES, survey, survey_routines
from subjects import PEERS

TITLES = {
    "opencv-python-headless": "OpenCV",
    "numpy": "NumPy",
    "cython": "Cython",
    "scipy": "SciPy",
    "pillow": "Pillow",
    "av": "PyAV",
}
KINDS = {
    "wrong-results": "Wrong results",
    "immutable-memory": "Immutable memory changed",
    "crashes": "Crashes and freed memory",
}

INTRODUCTION = """\
# Faults in real packages

bufcheck finds **{count} harmful faults in {packages} projects**: each gives a wrong result, changes immutable
memory or crashes, in a current release. Another {excused} do the same
where the package may say that the caller is at fault. Those are marked †, with the reason, and are not counted.

Every input is a valid buffer or array. A row gives the call that finds the fault and [the rule](python-rules.md) that it
reports. The lines of the same number show it without bufcheck, and the call uses their imports
and `from bufcheck import *`. [CPython's routines](#cpythons-routines) and
[smaller differences](#smaller-differences) follow.

"Tracker" is what a model found in a stored copy of the project's tracker, so a report may exist where
it says none. A *related* thread is about a similar fault, or mentions this one in passing.
"""

METHOD = """\
## How this page is made

```sh
ci/conformance --python python3.13 --faults-python python3.14
```

The command installs wheels into `build/peers`, and runs every call and every listing above. It stops if
only one of the two shows a fault, and leaves out a fault that neither shows. This run was on {machine},
with CPython {python} for the harmful faults.

| Option | Meaning |
|---|---|
| `--python PATH` | adds an interpreter to CPython's routines and smaller differences |
| `--faults-python PATH` | the interpreter for the harmful faults. Their releases need 3.12 or later, and wheels for it |
| `--latest` | first moves `current.txt` and `faulty.txt` to the newest releases |

Those files are in `tests/conformance`. To add a fault, add it to a file in `faults/` there, and its package to
`faulty.txt`. The `with_` modules are ours, in `extensions/`.
"""

DIFFERENCES = """\
## Smaller differences

A fixed survey of {subjects} exporters and consumers, listed in [`subjects.py`](../tests/conformance/subjects.py), finds
these as well. They have not been shown to harm a caller of a current release. Each is confirmed without bufcheck,
by [`confirm.py`](../tests/conformance/confirm.py). Warnings are in *italics*.
"""


def code(text: str) -> str:
    return "`" + text.replace("|", "\\|") + "`"


def table(header: list[str], rows: Iterable[list[str]]) -> Iterator[str]:
    for cells in header, ["---"] * len(header), *rows:
        yield f"| {' | '.join(cells)} |"
    yield ""


def listing(blocks: Iterable[str]) -> str:
    return "```python\n" + "\n\n".join(blocks) + "\n```\n"


def linked(text: str) -> str:
    return re.sub(r"([\w-]+/[\w-]+)#(\d+)", r"[\g<0>](https://github.com/\1/issues/\2)", text)


def tracker(fault: Fault) -> str:
    return linked(fault.report or (f"related: {fault.related}" if fault.related else "none found"))


def sightings_of(kind: str, python: str, newest: str) -> Iterator[Sighting]:
    """Wheels lag behind CPython, so its own faults are looked for in the newest interpreter."""
    folder = prepare("faulty", python)
    for fault in load(kind):
        where = [newest] if fault.package == "CPython" else [python, folder]
        sighting = look_for(fault, *where)
        print(f"{fault.package}: {fault.summary}{' (mended)' * (not sighting)}", file=sys.stderr)
        if sighting:
            yield sighting


def harmful(title: str, sightings: list[Sighting], first_number: int) -> Iterator[str]:
    rows, blocks = [], []
    for number, (fault, version, outcome) in enumerate(sightings, first_number):
        release = f"{TITLES.get(fault.package, fault.package)} {version}"
        summary = fault.summary + f". † {linked(fault.excuse)}" * bool(fault.excuse)
        found = f"{code(fault.check)}: {fault.rule}"
        rows.append([str(number), release, summary, found, tracker(fault)])
        blocks.append(f"# {number}. {release}\n{fault.lines}  # {outcome}")
    yield f"## {title}\n"
    yield from table(["No.", "Release", "Fault", "Found by", "Tracker"], rows)
    yield listing(blocks)


def routines(summaries: list[Json]) -> Iterator[str]:
    yield "## CPython's routines\n"
    yield (
        f"`bufcheck check --adapter cpython --cases {ROUTINE_CASES}` finds these differences and "
        "no others.\nThey are on file as [waivers](waivers.md#cpython).\n"
    )
    reasons = sorted({f["reason"]: f["proof"] for s in summaries for f in s["waived"]}.items())

    def rules(summary: Json, reason: str) -> str:
        found = {finding["rule"] for finding in summary["waived"] if finding["reason"] == reason}
        return ", ".join(sorted(found)) or "none"

    rows = ([reason, *(rules(summary, reason) for summary in summaries)] for reason, _ in reasons)
    yield from table(["Difference", *(s["adapter"].split()[1] for s in summaries)], rows)
    yield (
        "These lines show each without bufcheck. [`capi`](../tests/python/capi.py) wraps the C API "
        "with ctypes,\nand its `made` builds a `Py_buffer`.\n"
    )
    proofs = (f"# {why}\n{p.lines}{'  # dies of a signal' * p.dies}" for why, p in reasons)
    yield listing([PREAMBLE.rstrip(), *proofs])


def differences(results: list[Json], shown: set[tuple[str, str]]) -> Iterator[str]:
    """One row for each subject that is the first of its peer to break a rule."""
    examples: dict[tuple[str, str], str] = {}
    versions: dict[tuple[str, str], dict[str, None]] = {}
    for result in results:
        for row in result["rows"]:
            for finding in row["findings"]:
                peer, rule = result["peer"], finding["rule"]
                if (peer, rule) not in shown:
                    key = peer, rule if finding["severity"] == "error" else f"*{rule}*"
                    examples.setdefault(key, row["expression"])
                    versions.setdefault(key, {})[result["version"]] = None
    rules: dict[tuple[str, str], list[str]] = {}
    for (peer, rule), example in examples.items():
        releases = f"{TITLES.get(peer, peer)} {', '.join(versions[peer, rule])}"
        rules.setdefault((releases, code(example)), []).append(rule)
    subjects = sum(len(peer.exporters) + len(peer.consumers) for peer in PEERS.values())
    yield DIFFERENCES.format(subjects=subjects)
    rows = ([releases, ", ".join(names), example] for (releases, example), names in rules.items())
    yield from table(["Releases", "Rules", "First shown by"], rows)
    clear = [r for r in results if not any(row["findings"] for row in r["rows"])]
    if names := [f"{TITLES.get(r['peer'], r['peer'])} {r['version']}" for r in clear]:
        yield f"It finds nothing in {', '.join(names)}.\n"


def surveys(pythons: list[str]) -> Iterator[Json]:
    for python in pythons:
        yield survey("CPython", python=python)
    for peer in list(PEERS)[1:]:
        print(f"Surveying {peer}", file=sys.stderr)
        for generation in ["current"] + ["old"] * (peer in old_peers()):
            yield survey(peer, generation)


def version_of(python: str) -> str:
    return succeed(python, "-c", "import platform; print(platform.python_version())").strip()


def page(pythons: list[str], faults_python: str) -> Iterator[str]:
    newest = max(*pythons, faults_python, key=lambda python: int(version_of(python).split(".")[1]))
    seen = {title: list(sightings_of(kind, faults_python, newest)) for kind, title in KINDS.items()}
    faults = [sighting.fault for sightings in seen.values() for sighting in sightings]
    counted = [fault for fault in faults if not fault.excuse]
    packages = {fault.package for fault in counted}
    excused = len(faults) - len(counted)
    yield INTRODUCTION.format(count=len(counted), packages=len(packages), excused=excused)
    number = 1
    for title, sightings in seen.items():
        yield from harmful(title, sightings, number)
        number += len(sightings)
    yield from routines([survey_routines(python) for python in pythons])
    yield from differences(list(surveys(pythons)), {(f.package, f.rule) for f in faults})
    machine = f"{platform.machine()} {platform.system()}"
    yield METHOD.format(machine=machine, python=version_of(faults_python))


def main() -> None:
    parser = argparse.ArgumentParser(prog="ci/conformance", description=__doc__)
    parser.add_argument("--python", action="append", default=[], help="one more interpreter")
    parser.add_argument("--faults-python", default=sys.executable, help="runs the harmful faults")
    parser.add_argument("--latest", action="store_true", help="check the newest releases")
    options = parser.parse_args()
    pythons = [sys.executable, *options.python]
    if version_of(options.faults_python).startswith("3.11."):
        parser.error("current releases need Python 3.12 or later: name one with --faults-python")
    if options.latest:
        pin_latest("current", pythons[0])
        pin_latest("faulty", options.faults_python)
    (ROOT / "docs" / "conformance.md").write_text(
        "\n".join(page(pythons, options.faults_python)), "utf-8"
    )


if __name__ == "__main__":
    main()
