"""Faults that go by values, history, addresses, overlap or size are found, and get a test."""

import json
from pathlib import Path

import pytest
from kit import (
    LIBRARY,
    ROOT,
    SANITIZERS,
    bufcheck,
    build_test,
    exit_status,
    summary,
    trouble,
    write_case,
)

TUNED = ROOT / "tests" / "adapters" / "tuned.c"
PLANE = {"itemsize": 2, "shape": [2, 3]}


def find(shortcut, target="to_contiguous", flags=()):
    """The finding's case and report, once its replay and its test have failed and then passed."""
    fault = {"SHORTCUT": shortcut}
    options = ["--adapter", TUNED, "--target", target, "--cases", 400000, "--stop-at-first"]
    [finding] = summary("check", *options, status=1, env=fault)["findings"]
    assert finding["fully_shrunk"]
    assert bufcheck("replay", "--adapter", TUNED, finding["path"], env=fault).returncode == 1
    test = build_test(finding, TUNED, LIBRARY, *flags)
    assert exit_status(test, env=fault) != 0
    assert exit_status(test) == 0
    return finding["case"], Path(finding["path"], "report.txt").read_text()


def test_one_odd_item_among_zeros():
    case, report = find("last-item-not-tested")
    assert len(case["src"]["shape"]) <= 1
    assert {"item": "00"} in [{"item": run["item"]} for run in case["contents"]["runs"]]
    assert "particular items" in report


def test_an_edge_value_of_a_float():
    case, _ = find("negative-zero")
    assert (case["src"]["itemsize"], case["src"]["shape"]) == (8, [])


@pytest.mark.parametrize("shortcut", ["page-aliasing", "page-crossing"])
def test_a_place_in_a_page(shortcut):
    case, report = find(shortcut)
    assert "page_offsets" in case
    assert "particular places in a page" in report


@pytest.mark.parametrize(("shortcut", "side"), [("from-below", "above"), ("from-above", "below")])
def test_a_destination_on_one_side(shortcut, side):
    assert find(shortcut)[0]["dst_lies"] == side


@pytest.mark.parametrize(
    ("shortcut", "same_memory"), [("plan-ignores-pitch", False), ("plan-by-address", True)]
)
def test_a_plan_of_the_call_before(shortcut, same_memory):
    case, report = find(shortcut)
    [earlier] = case["earlier"]
    assert earlier.get("same_memory", False) == same_memory
    assert earlier["src"]["shape"] == case["src"]["shape"]
    assert max(case["src"]["shape"]) == 2
    assert "earlier calls" in report


def test_a_pointer_that_is_kept_from_the_call_before():
    assert len(find("kept-pointer", flags=SANITIZERS)[0]["earlier"]) == 1


def test_an_unrelated_call_long_before_is_found_among_the_worker_s():
    [earlier] = find("poisoned-long-ago")[0]["earlier"]
    assert len(earlier["src"]["shape"]) == 64


def test_a_failure_that_counts_calls():
    [earlier] = find("pool-runs-out")[0]["earlier"]
    assert earlier["times"] == 300


def test_many_slow_calls_are_no_hang():
    call = {"op": "to_contiguous", "src": PLANE}
    case = write_case(**call, earlier=[{**call, "times": 60}])
    assert bufcheck("replay", "--adapter", TUNED, case, env={"SHORTCUT": "slow"}).returncode == 0


def test_views_of_one_array():
    assert find("transposed-in-place", "overlap")[0]["overlap"] == 0
    assert abs(find("distance-in-32-bits", "overlap")[0]["overlap"]) == 2**32


def test_where_the_routine_s_own_temporary_lies():
    assert "in one block" in find("aligned-temporary", "overlap")[1]


def test_rows_shared_through_tables():
    assert "rows out of order" in find("middle-rows-ignored", "overlap")[1]
    assert find("same-table-is-same-view", "overlap")[0]["one_table"] == 0


def test_a_large_view_of_odd_items():
    view = find("long-odd-rows")[0]["src"]
    assert (view["itemsize"], view["shape"]) == (3, [2**15 + 1, 1])


def test_contents_are_the_items_that_the_case_describes():
    runs = [{"at": 4, "item": "ff"}, {"at": -1, "count": 1, "byte": 1, "item": "80"}]
    contents = {"hold": 2, "runs": runs}
    case = write_case(op="to_contiguous", src={**PLANE, "strides": [-2, 4]}, contents=contents)
    lines = bufcheck("explain", case).stdout.splitlines()
    items = [line.split("  ")[2] for line in lines if "  to out" in line]
    assert items == ["01 02", "01 02", "03 04", "03 04", "ff ff", "ff 80"]


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"page_offsets": [1, 0]}, "multiples of 64"),
        ({"page_offsets": [0]}, "two entries"),
        ({"dst_lies": "beside"}, "anywhere, above, below"),
        ({"contents": []}, "must be an object"),
        ({"contents": {"hold": 0}}, "a hold of 1 or more"),
        ({"contents": {"runs": [{"item": "0"}]}}, "runs[0].item must be"),
        ({"contents": {"runs": [{"item": "00"}] * 5}}, "over the limit of 4"),
        ({"earlier": [{"op": "copy", "src": PLANE}]}, 'earlier[0]: copy needs "dst"'),
        ({"earlier": [{"op": "validate", "src": {}, "times": 0}]}, "times is outside"),
        ({"earlier": [{"op": "validate", "src": {}, "earlier": []}]}, "none of its own"),
        ({"earlier": [{"op": "validate", "src": PLANE}] * 200}, "over the limit"),
        (
            {"earlier": [{"op": "to_contiguous", "src": {"shape": [2**20]}, "times": 99}]},
            "together are over the limits",
        ),
    ],
)
def test_a_mistaken_setting_is_explained(members, message):
    assert message in trouble("explain", write_case(op="to_contiguous", src=PLANE, **members))


def test_an_input_of_a_later_version_is_refused():
    Path("input").write_bytes(b"\x89bufcas\x03")
    assert "has version 3" in trouble("explain", "input")


def test_a_whole_case_means_the_same_to_any_adapter():
    summary("fuzz", "--adapter", TUNED, "--target", "copy", "--seconds", 1, status=0)
    inputs = Path("bufcheck-out/corpus/copy").iterdir()
    whole = next(path for path in inputs if path.read_bytes().startswith(b"\x89bufcas\x02"))
    adapters = [["--adapter", ROOT / "tests" / "adapters" / "plain.c", "--cflags=-DLACKS=31"], []]
    cases = [json.loads(bufcheck("explain", *a, whole, "--json").stdout) for a in adapters]
    assert cases[0] == cases[1]
