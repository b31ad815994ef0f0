"""Every check can fail, and none fails on correct code."""

import pytest
from kit import LIBRARY, PLAIN, ROOT, SANITIZERS, UNRULY, build_test, exit_status, succeed, summary

# misdeed: (target, kind, the most items that it takes)
MISDEEDS = {
    "wrong-pointer": ("get_pointer", "wrong-answer", 1),
    "wrong-answer": ("is_contiguous", "wrong-answer", 1),
    "wrong-strides": ("fill_contiguous_strides", "wrong-answer", 4),
    "wrong-items": ("round_trip", "wrong-items", 3),
    "overlap": ("overlap", "wrong-items", 2),
    "refused-valid": ("to_contiguous", "refused-valid", 3),
    "accepted-invalid": ("invalid_views", "accepted-invalid", None),
    "lax-validate": ("validate", "accepted-invalid", 1),
    "lax-bounds": ("validate_bounds", "accepted-invalid", 1),
    "wrote-and-refused": ("invalid_views", "wrote-and-refused", 2),
    "gap-written": ("only_items", "gap-written", 2),
    **{
        kind: ("to_contiguous", kind, 3)
        for kind in [
            "source-changed",
            "table-changed",
            "argument-changed",
            "leak",
            "bad-read",
            "bad-write",
            "memory-error",
            "undefined-behaviour",
            "crash",
            "exit",
            "hang",
        ]
    },
}
NEED_SANITIZERS = {"leak", "bad-read", "bad-write", "memory-error", "undefined-behaviour"}


def count_items(case):
    count = 1
    for extent in case.get("src", case.get("dst"))["shape"]:
        count *= extent
    return count


def findings_of(misdeed, *options, adapter=UNRULY, command=("check", "--cases", 20000)):
    arguments = [*command, "--adapter", adapter, *options]
    return summary(*arguments, status=1, env={"MISDEED": misdeed})["findings"]


@pytest.mark.parametrize("misdeed", MISDEEDS)
def test_a_misdeed_is_named_shrunk_and_tested(misdeed):
    target, kind, most_items = MISDEEDS[misdeed]
    [finding] = findings_of(misdeed, "--target", target, "--stop-at-first")
    assert finding["kind"] == kind
    assert most_items is None or count_items(finding["case"]) <= most_items
    test = build_test(finding, UNRULY, LIBRARY, *(SANITIZERS if kind in NEED_SANITIZERS else []))
    assert exit_status(test, env={"MISDEED": misdeed}) != 0
    assert exit_status(test) == 0


def test_a_wrong_size_shrinks_to_one_code():
    findings = findings_of("wrong-size", "--target", "size_from_format")
    assert "h" in [finding["case"]["src"].get("format") for finding in findings]


def test_a_stray_write_is_seen_without_sanitizers():
    succeed("cc", "-shared", "-fPIC", "-I", ROOT / "include", UNRULY, LIBRARY, "-o", "bare.so")
    [finding] = findings_of("bad-write", "--stop-at-first", adapter="bare.so")
    assert finding["kind"] == "wrote-outside"
    test = build_test(finding, UNRULY, LIBRARY)
    assert (exit_status(test, env={"MISDEED": "bad-write"}), exit_status(test)) == (1, 0)


@pytest.mark.parametrize("engine", ["libfuzzer", "afl"])
@pytest.mark.parametrize("misdeed", ["crash", "hang", "exit"])
def test_an_engine_survives_the_end_of_its_process(engine, misdeed):
    command = ("fuzz", "--engine", engine, "--seconds", 120, "--stop-at-first")
    [finding] = findings_of(misdeed, "--target", "to_contiguous", command=command)
    assert (finding["kind"], count_items(finding["case"])) == (misdeed, 3)


def test_a_run_goes_on_and_groups_findings_by_cause():
    findings = findings_of("two-faults crash", "--target=is_contiguous", "--target=to_contiguous")
    assert sorted((finding["op"], finding["kind"]) for finding in findings) == [
        ("is_contiguous", "wrong-answer"),
        ("is_contiguous", "wrong-answer"),
        ("to_contiguous", "crash"),
    ]


@pytest.mark.parametrize("lacks", [0, 0x1F, 0x4, 0x9])
def test_correct_code_that_promises_nothing_raises_no_alarm(lacks):
    options = ["--adapter", PLAIN, f"--cflags=-DLACKS={lacks}", "--cases", 20000]
    result = summary("check", *options, status=0)
    skipped = {target["name"]: target["skipped"] for target in result["targets"]}
    assert (result["result"], result["cases"]) == ("clean", 20000)
    assert skipped["overlap"] == skipped["invalid_views"] == "not promised"
    assert skipped["validate"] == "not offered"
