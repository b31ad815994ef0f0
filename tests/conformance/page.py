"""Writes docs/conformance.md."""

import argparse
import platform
import sys
from collections.abc import Iterable, Iterator

from confirm import PREAMBLE, Json, Proof
from kit import ROOT
from peers import old_peers, pin_latest
from results import ROUTINE_CASES, survey, survey_routines
from subjects import PEERS

TITLES = {"numpy": "NumPy", "cython": "Cython"}

INTRODUCTION = """\
# Conformance of real implementations

What bufcheck reports of CPython and of widely used packages, on {machine}. Every input
was valid. A finding is a difference from the protocol as
[the rules](python-rules.md) state it. Many do no harm to the consumers in use.
Warnings are in *italics*.

`ci/conformance` writes this page. `--python PATH` adds an interpreter to the two CPython sections,
and `--latest` first moves the versions in `tests/conformance/current.txt` to the newest releases.
Exporters get `check_exporter` and consumers `check_consumer`, with default options except where the
table shows some. The Cython, pybind11 and nanobind modules are ours, in
`tests/conformance/extensions`.

The command confirms every finding with lines that do not use bufcheck, and stops if one fails. Each
section shows them for the first finding of each rule. They start with the lines below, where
[`capi`](../tests/python/capi.py) wraps the C API with ctypes: `ask` makes one request, and `made`
builds a `Py_buffer`.

```python
{preamble}```
"""


def code(text: str) -> str:
    return "`" + text.replace("|", "\\|") + "`"


def table(header: list[str], rows: Iterable[list[str]]) -> Iterator[str]:
    for cells in header, ["---"] * len(header), *rows:
        yield f"| {' | '.join(cells)} |"
    yield ""


def listing(setup: str, proofs: dict[str, Proof]) -> Iterator[str]:
    blocks = [setup.rstrip()] if setup else []
    for title, proof in proofs.items():
        blocks.append(f"# {title}\n{proof.lines}{'  # dies of a signal' * proof.dies}")
    yield "```python\n" + "\n\n".join(blocks) + "\n```\n"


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
    yield from listing("", dict(reasons))


def verdict(row: Json) -> str:
    def name(finding: Json) -> str:
        rule = finding["rule"] if finding["severity"] == "error" else f"*{finding['rule']}*"
        case = finding["case"]
        detail = case if row["role"] == "exporter" else f"format {case['format']}"
        return f"{rule} ({code(detail)})"

    text = ", ".join(map(name, row["findings"])) or "passes"
    if row["role"] == "consumer":
        refused = sum(refusal["count"] for refusal in row["refusals"])
        text += f"; refuses {refused} of {row['cases']}" if refused else ""
    return text


def section(peer: str, results: list[Json]) -> Iterator[str]:
    yield f"## {TITLES.get(peer, peer)}\n"
    for role, subjects in ("exporter", PEERS[peer].exporters), ("consumer", PEERS[peer].consumers):
        columns = [[verdict(row) for row in r["rows"] if row["role"] == role] for r in results]
        rows = []
        for (expression, options), first, *others in zip(subjects, *columns, strict=True):
            label = code(expression) + f" with {code(options)}" * bool(options)
            rows.append([label, first, *("the same" if x == first else x for x in others)])
        if rows:
            yield from table([role.title(), *(result["version"] for result in results)], rows)
    proofs: dict[str, tuple[str, Proof]] = {}
    for result in results:
        for finding in (finding for row in result["rows"] for finding in row["findings"]):
            title = f"{result['version']}, {finding['rule']}: {finding['message'].splitlines()[0]}"
            proofs.setdefault(finding["rule"], (title, finding["proof"]))
    yield from listing(PEERS[peer].setup, dict(proofs.values()))


def page(pythons: list[str]) -> Iterator[str]:
    machine = f"{platform.machine()} {platform.system()}"
    yield INTRODUCTION.format(machine=machine, preamble=PREAMBLE)
    yield from routines([survey_routines(python) for python in pythons])
    yield from section("CPython", [survey("CPython", python=python) for python in pythons])
    for peer in list(PEERS)[1:]:
        print(f"Checking {peer}", file=sys.stderr)
        generations = ["current"] + ["old"] * (peer in old_peers())
        yield from section(peer, [survey(peer, generation) for generation in generations])


def main() -> None:
    parser = argparse.ArgumentParser(prog="ci/conformance", description=__doc__)
    parser.add_argument("--python", action="append", default=[], help="one more interpreter")
    parser.add_argument("--latest", action="store_true", help="check the newest releases")
    options = parser.parse_args()
    if options.latest:
        pin_latest()
    text = "\n".join(page([sys.executable, *options.python]))
    (ROOT / "docs" / "conformance.md").write_text(text, "utf-8")


if __name__ == "__main__":
    main()
