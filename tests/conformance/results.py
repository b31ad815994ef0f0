"""Runs the checks, and confirms every finding before handing it on."""

import json
import sys
import tempfile

import kit
from confirm import ROUTINE_PROOFS, Json, proof_of, verify
from peers import HERE, PACKAGE, prepare, search_path
from subjects import PEERS

WAIVERS = kit.ROOT / "fuzzers" / "adapters" / "cpython" / "waivers.json"
ROUTINE_CASES = 60_000


def survey(peer: str, generation: str = "current", python: str = sys.executable) -> Json:
    folders = [] if peer == "CPython" else [prepare(generation)]
    text = kit.succeed(python, HERE / "survey.py", peer, env=search_path(PACKAGE, *folders))
    result: Json = json.loads(text)
    findings = [(row, finding) for row in result["rows"] for finding in row["findings"]]
    for row, finding in findings:
        finding["proof"] = proof_of(peer, row, finding)
    proofs = [finding["proof"] for _, finding in findings]
    verify(proofs, PEERS[peer].setup, search_path(*folders), python)
    return result


def survey_routines(python: str = sys.executable) -> Json:
    """Fails if CPython has a finding that its waivers do not explain."""
    with tempfile.TemporaryDirectory() as out:
        adapter = "--adapter", "cpython", "--python", python, "--waivers", WAIVERS
        summary: Json = kit.summary(
            "check", *adapter, "--cases", ROUTINE_CASES, "--out", out, status=0
        )
    for finding in summary["waived"]:
        (start,) = filter(finding["reason"].startswith, ROUTINE_PROOFS)
        finding["proof"] = ROUTINE_PROOFS[start]
    proofs = dict.fromkeys(finding["proof"] for finding in summary["waived"])
    verify(list(proofs), "", search_path(), python)
    return summary
