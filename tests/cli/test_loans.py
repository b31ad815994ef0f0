"""The checks on requests, views of views and lending can fail, and their findings are small."""

import math

import pytest
from kit import (
    LIBRARY,
    ROOT,
    SANITIZERS,
    build_test,
    exit_status,
    summary,
    trouble,
    write_case,
)

MISLEADING = ROOT / "tests" / "adapters" / "misleading.c"

# misdeed: (target, op, kind, the most dimensions or steps, the most items)
MISDEEDS = {
    "ignores-writable": ("requests", "answer_request", "accepted-invalid", 0, 1),
    "any-bit-counts": ("requests", "answer_request", "refused-valid", 2, 4),
    "always-strides": ("requests", "answer_request", "wrong-answer", 1, 1),
    "forgets-suboffsets": ("requests", "answer_request", "wrong-answer", 0, 1),
    "hides-readonly": ("requests", "fill_info", "wrong-answer", 1, 1),
    "keeps-len": ("slicing", "slice", "wrong-answer", 1, 1),
    "keeps-stride": ("slicing", "slice", "wrong-answer", 1, 3),
    "shifts-buf": ("slicing", "slice", "wrong-answer", 2, 2),
    "one-past-the-end": ("slicing", "index", "accepted-invalid", 1, 1),
    "inverse-axes": ("transpose", "transpose", "wrong-answer", 3, 2),
    "fortran-cast": ("cast", "cast", "wrong-answer", 1, 4),
    "keeps-format": ("cast", "cast", "wrong-answer", 0, 1),
    "stays-writable": ("whole_views", "to_readonly", "wrong-answer", 0, 1),
    "needless-copy": ("whole_views", "get_contiguous", "wrong-answer", 2, 4),
    "short-copy": ("whole_views", "get_contiguous", "wrong-items", 2, 21),
    "never-releases": ("transpose", "transpose", "leak", 0, 1),
    "ignores-formats": ("assignment", "assign_slice", "accepted-invalid", 1, 1),
    "writes-the-first-too": ("assignment", "assign_slice", "wrong-items", 1, 2),
    "ignores-order": ("assignment", "copy_to_object", "wrong-items", 2, 4),
    "slice-holds-nothing": ("lending", "lending", "accepted-invalid", 2, 1),
    "resize-forgets": ("lending", "lending", "wrong-answer", 2, 2),
}


def size_of(case):
    if case["op"] == "lending":
        return len(case["steps"]), case["size"]
    shape = case.get("dst", case.get("src"))["shape"]
    return len(shape), math.prod(shape)


def check(misdeed, target, status):
    options = ["--adapter", MISLEADING, "--target", target, "--cases", 5000, "--stop-at-first"]
    return summary("check", *options, status=status, env={"MISDEED": misdeed})


@pytest.mark.parametrize("misdeed", MISDEEDS)
def test_a_misdeed_is_named_shrunk_and_tested(misdeed):
    target, op, kind, most_dims, most_items = MISDEEDS[misdeed]
    [finding] = check(misdeed, target, status=1)["findings"]
    assert (finding["op"], finding["kind"]) == (op, kind)
    dims, items = size_of(finding["case"])
    assert dims <= most_dims and items <= most_items, finding["case"]
    test = build_test(finding, MISLEADING, LIBRARY, *(SANITIZERS if kind == "leak" else []))
    assert exit_status(test, env={"MISDEED": misdeed}) != 0
    assert exit_status(test) == 0


def test_a_refusal_that_is_counted_as_a_grant():
    [finding] = check("refusal-counts", "lending", status=1)["findings"]
    assert [step["do"] for step in finding["case"]["steps"]][:2] == ["slice", "get"]


def test_what_is_unsupported_is_not_judged():
    assert check("unsupported", "slicing", status=0)["findings"] == []


def explanation(**members):
    return summary("explain", write_case(**members), status=0)["cases"][0]["explanation"]


def test_what_a_typed_case_leaves_out_means_what_it_does_in_python():
    backward = explanation(op="slice", step=-2, src={"shape": [5]})
    assert "view.shape[0] is 3" in backward
    assert "item (0) is at src_data + 4" in backward
    assert "view.shape[0] is 3" in explanation(op="transpose", src={"shape": [2, 3]})
    cast = explanation(op="cast", src={"shape": [8]}, to={"format": "h", "shape": [2, 2]})
    assert "item (1, 1) is at src_data + 6" in cast
    for flags in ("RECORDS", "STRIDES | WRITABLE|FORMAT", 0x1D):
        refused = explanation(op="fill_info", flags=flags, src={"shape": [1], "readonly": True})
        assert "WRITABLE is asked of read-only memory" in refused
    steps = [{"do": "slice"}, {"do": "resize", "size": 1}]
    assert "step 2, resize: is refused" in explanation(op="lending", size=4, steps=steps)


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"op": "fill_info", "flags": "STRIDE", "src": {"shape": [1]}}, 'did you mean "STRIDES"?'),
        ({"op": "fill_info", "flags": 0x20, "src": {"shape": [1]}}, "no combination"),
        ({"op": "slice", "index": 1, "src": {"shape": [1]}}, 'slice takes no "index"'),
        ({"op": "slice", "step": 0, "src": {"shape": [1]}}, "the step is 0"),
        ({"op": "transpose", "axes": [0], "src": {"shape": [1, 2]}}, "one entry for each"),
        ({"op": "cast", "src": {"shape": [2]}}, 'cast needs "to"'),
        ({"op": "cast", "src": {"shape": [3]}, "to": {"format": "h", "shape": [2]}}, "another len"),
        ({"op": "lending", "size": 65}, "size is outside 0..64"),
        ({"op": "lending", "steps": [{"do": "release"}]}, "releases one that is not"),
        ({"op": "lending", "steps": [{"do": "get", "veiw": 1}]}, 'did you mean "view"?'),
        ({"op": "lending", "steps": [{"do": "get", "view": 9}]}, "view is outside 0..3"),
        ({"op": "lending", "steps": [3]}, "a list of objects"),
        ({"op": "lending", "steps": [{"do": "get"}] * 17}, "over the limit of 16"),
    ],
)
def test_an_impossible_case(members, message):
    assert message in trouble("explain", write_case(**members))
