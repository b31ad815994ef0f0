"""Every planted fault shows on its smallest case, and a seeded run finds it."""

import json
from pathlib import Path

import pytest
from kit import ROOT, bufcheck, summary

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
