"""One finding hides no other, and each says what it takes."""

import json
import subprocess
from pathlib import Path

import pytest
from kit import ROOT, UNRULY, summary

TWO_FAULTS = ROOT / "tests" / "adapters" / "two_faults.c"


def check(faults, *options, command=("check", "--cases", 60000)):
    arguments = [*command, "--adapter", TWO_FAULTS, "--target", "is_contiguous", *options]
    return summary(*arguments, status=1, env={"FAULTS": faults})


def formats(findings):
    return sorted(finding["case"]["src"]["format"] for finding in findings)


def report(finding):
    return Path(finding["path"], "report.txt").read_text()


@pytest.mark.parametrize("faults", ["codes", "exits"])
def test_two_faults_with_the_same_traits_are_two_findings(faults):
    assert formats(check(faults)["findings"]) == ["c", "d"]


@pytest.mark.parametrize(("waived", "other"), ["cd", "dc"])
@pytest.mark.parametrize(
    "command", [("check", "--cases", 60000), ("fuzz", "--seconds", 60, "--stop-at-first")]
)
def test_a_waived_finding_hides_no_other(waived, other, command):
    waiver = {"rule": "is_contiguous/*", "when": f'format "{waived}"', "reason": "known"}
    Path("waivers.json").write_text(json.dumps({"bufcheck": 1, "waivers": [waiver]}))
    result = check("codes", "--waivers", "waivers.json", command=command)
    assert formats(result["findings"]) == [other]
    assert formats(result["waived"]) in ([waived], [])


def test_a_share_of_what_is_set_aside_is_still_tried():
    result = check("covered", "--seed", 3, command=("check", "--cases", 200000))
    assert sorted(f["case"]["src"]["strides"] for f in result["findings"]) == [[-8], [8]]
    assert result["targets"][0]["set_aside"] > 100


def test_a_cause_names_the_rank_or_the_itemsize():
    reports = [report(finding) for finding in check("numbers")["findings"]]
    causes = [line for text in reports for line in text.splitlines() if "it takes" in line]
    assert sorted(causes) == ["  it takes: 5 dimensions", "  it takes: itemsize 32"]


def test_the_printed_command_links_an_adapter_that_calls_the_library():
    options = ["--adapter", UNRULY, "--target", "to_contiguous", "--stop-at-first"]
    [finding] = summary("check", *options, status=1, env={"MISDEED": "refused-valid"})["findings"]
    assert "a dimension of extent 3" in report(finding)
    assert finding["fully_shrunk"]
    subprocess.run(report(finding).splitlines()[-1], shell=True, check=True)
