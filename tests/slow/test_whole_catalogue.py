"""Every planted fault shows on its smallest case, and a seeded run finds it."""

import json
from pathlib import Path

import pytest
from kit import ROOT, SANITIZERS, bufcheck, build_test, exit_status, summary

FOLDER = ROOT / "bench" / "faults"
FAULTS = json.loads((FOLDER / "catalogue.json").read_text())

# Each takes a number that chance rarely gives, so finding it is an engine's job.
NEED_AN_ENGINE = {"gather_lane_wraps", "stack_buffer_one_short"}


def narrow_to_the_copy(case):
    """Spares the test the other targets' equal share of the cases."""
    if case["op"] == "kernel":
        return ["--target", case["name"]]
    is_copy = case["op"] in ("to_contiguous", "from_contiguous", "copy")
    return ["--target", case["op"]] if is_copy and not {"overlap", "invalid"} & set(case) else []


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault["name"])
def test_a_fault_is_real_and_is_found(fault):
    adapter, environment = ["--adapter", FOLDER / "adapter.c"], {"BUFCHECK_FAULT": fault["name"]}
    Path("minimum.json").write_text(json.dumps(fault["minimum"]))
    assert bufcheck("replay", *adapter, "minimum.json", env=environment).returncode == 1
    if fault["name"] not in NEED_AN_ENGINE:
        options = ["--cases", 400000, "--stop-at-first", *narrow_to_the_copy(fault["minimum"])]
        assert summary("check", *adapter, *options, status=1, env=environment)["findings"]


HARD = json.loads((FOLDER / "hard" / "catalogue.json").read_text())
HARD_ADAPTER = FOLDER / "hard" / "adapter.c"


@pytest.mark.parametrize("fault", [f for f in HARD if f["case"]], ids=lambda fault: fault["name"])
def test_a_hard_fault_gets_a_test_that_fails_and_then_passes(fault):
    environment = {"BUFCHECK_FAULT": fault["name"]}
    Path("case.json").write_text(json.dumps(fault["case"]))
    options = ["--adapter", HARD_ADAPTER, "case.json"]
    [finding] = summary("minimize", *options, status=1, env=environment)["findings"]
    needs_sanitizers = "-fsanitize" in Path(finding["path"], "test.c").read_text()
    test = build_test(finding, HARD_ADAPTER, *SANITIZERS * needs_sanitizers)
    assert exit_status(test, env=environment) != 0
    assert exit_status(test) == 0


def test_with_no_fault_chosen_the_hard_adapter_is_correct():
    assert summary("check", "--adapter", HARD_ADAPTER, "--cases", 50000, status=0)["judged"]
