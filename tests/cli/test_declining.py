"""A declined case is no finding and no pass, and the summary says which were which."""

from pathlib import Path

import pytest
from kit import ROOT, bufcheck, summary, trouble, write_case

CHOOSY = ["--adapter", ROOT / "tests" / "adapters" / "choosy.c"]


def check(choice, *options, status):
    arguments = ["check", *CHOOSY, "--cases", 6000, *options]
    return summary(*arguments, status=status, env={"CHOICE": choice})


def counts(result):
    ran = [target for target in result["targets"] if not target["skipped"]]
    return {target["name"]: (target["judged"], target["declined"]) for target in ran}


@pytest.mark.parametrize("choice", ["deep", "even"])
def test_every_entry_may_decline_and_the_cases_are_counted(choice):
    result = check(choice, status=0)
    for name in ("copy", "get_pointer", "is_contiguous"):
        judged, declined = counts(result)[name]
        assert judged > declined > 0
    assert result["judged"] + result["declined"] == result["cases"]
    assert result["warnings"] == []


def test_a_refusal_is_still_a_finding_and_its_cause_is_the_rank():
    [finding] = check("refuses-deep", "--target", "copy", status=1)["findings"]
    assert finding["kind"] == "refused-valid"
    assert "it takes: 5 dimensions\n" in Path(finding["path"], "report.txt").read_text()


def test_a_routine_that_declines_may_not_have_written():
    kinds = {finding["kind"] for finding in check("after-writing", status=1)["findings"]}
    assert kinds == {"wrote-and-refused"}


def test_what_no_exporter_may_produce_may_be_refused():
    plain = {"itemsize": 2, "shape": [2]}
    write_case("idle.json", op="copy", src={**plain, "suboffsets": [-1]}, dst=plain)
    write_case("size.json", op="copy", src={**plain, "format": "i"}, dst=plain)
    write_case("plain.json", op="copy", src=plain, dst=plain)
    result = bufcheck("replay", *CHOOSY, ".", env={"CHOICE": "broken-exports"})
    assert (result.returncode, result.stdout) == (0, "1 passed, 0 failed, 0 skipped, 2 declined\n")


def test_a_run_that_judged_nothing_is_not_clean():
    assert check("all", status=2)["result"] == "incomplete"
    assert check("contiguity", "--target", "is_contiguous", "--target", "copy", status=2)
    case = write_case(op="copy", src={}, dst={})
    assert "no case was judged" in trouble("replay", *CHOOSY, case, env={"CHOICE": "all"})
    assert "declines it" in trouble("minimize", *CHOOSY, case, env={"CHOICE": "all"})


def test_a_target_that_mostly_declines_is_warned_of():
    assert check("contiguity", status=0)["warnings"] == [
        "is_contiguous is untested: every case was declined"
    ]
    output = bufcheck("check", *CHOOSY, "--cases", 6000, env={"CHOICE": "most"}).stdout
    assert "warning: get_pointer declined" in output
    assert output.count("skipped") == 1
    assert " judged and " in output.splitlines()[-1]


def test_limits_that_contradict_each_other_are_refused():
    message = trouble("check", *CHOOSY, env={"CHOICE": "impossible"})
    assert "min_ndim (3) is above max_ndim (2)" in message
