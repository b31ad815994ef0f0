"""Each format target catches wrong implementations, shrinks the case and writes a test."""

import json
from pathlib import Path

import pytest
from kit import LIBRARY, ROOT, bufcheck, build_test, exit_status, summary, trouble, write_case

FAULTY = ROOT / "tests" / "adapters" / "format_faults.c"
ADAPTER = ["--adapter", FAULTY]

# The last number is the most text that a shrunk format may have.
FAULTS = [
    ("size_from_format", "record-unpadded", 5),
    ("size_from_format", "mark-ends-at-brace", 7),
    ("size_from_format", "complex-is-single", 2),
    ("size_from_format", "brace-may-stay-open", 2),
    ("size_from_format", "bits-do-not-pack", 2),
    ("list_values", "caret-aligns", 4),
    ("list_values", "network-is-little", 2),
    ("list_values", "ucs2-is-wide", 1),
    ("canonical_format", "canonical-is-a-copy", 3),
    ("canonical_format", "canonical-loses-order", 2),
    ("same_format", "same-by-text", 2),
    ("same_format", "same-by-size", 8),
    ("read_value", "sign-not-extended", 2),
    ("read_value", "zero-loses-sign", 3),
    ("read_value", "string-ends-at-nul", 2),
    ("write_value", "rounds-twice", 3),
    ("write_value", "nan-becomes-zero", 3),
    ("write_value", "clears-the-item", 3),
    ("write_value", "range-unchecked", 2),
    ("equal", "equal-by-bytes", 5),
    ("equal", "equal-needs-one-format", 3),
    ("equal", "equal-skips-last-row", 3),
    ("equal", "equal-ignores-shape", 3),
]


@pytest.mark.parametrize(("target", "fault", "longest"), FAULTS)
def test_a_fault_is_found_shrunk_and_kept_as_a_test(target, fault, longest):
    env = {"FAULT": fault}
    options = ["--target", target, "--cases", 30000, "--stop-at-first"]
    finding = summary("check", *ADAPTER, *options, status=1, env=env)["findings"][0]
    case = json.loads((Path(finding["path"]) / "case.json").read_text())
    for view in case["src"], case.get("dst", {}):
        assert len(view.get("format", "")) <= longest, case
        assert len(view.get("data", "")) <= 64, case
    test = build_test(finding, FAULTY, LIBRARY)
    assert exit_status(test, env=env) != 0
    assert exit_status(test) == 0


@pytest.mark.parametrize(
    ("fault", "setting"),
    [
        ("bits-do-not-pack", "OWN_RULES"),
        ("record-unpadded", "STRUCT_ONLY"),
        ("caret-aligns", "STRUCT_ONLY"),
    ],
)
def test_what_an_adapter_does_not_claim_is_not_judged(fault, setting):
    targets = ["--target", "size_from_format", "--target", "list_values"]
    summary(
        "check", *ADAPTER, *targets, "--cases", 10000, status=0, env={"FAULT": fault, setting: "1"}
    )


def test_a_typed_case_is_explained():
    case = write_case(
        op="equal",
        src={"format": "b", "shape": [2], "data": "01ff"},
        dst={"format": ">H", "shape": [2], "data": "000100ff"},
    )
    assert "item (1), value 0: SIGNED -1 against UNSIGNED 255" in bufcheck("explain", case).stdout
    assert bufcheck("replay", case).returncode == 0


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"op": "read_value", "src": {"format": "2h"}, "number": 2}, "no value of that number"),
        ({"op": "read_value", "src": {"format": "h", "data": "0g"}}, "hexadecimal"),
        ({"op": "list_values", "src": {"format": "h", "data": "00"}}, "takes no src.data"),
        ({"op": "list_values", "src": {"format": "9999999999999b"}}, "4096 values"),
        ({"op": "same_format", "src": {"format": "h"}, "dst": {}}, "a format is missing"),
        (
            {"op": "equal", "src": {"format": "h", "itemsize": 3}, "dst": {}},
            "not the format's size",
        ),
    ],
)
def test_an_impossible_case_is_named(members, message):
    assert message in trouble("replay", write_case(**members))
