"""The planted faults are real, and a seeded run finds them."""

import json
import re
from pathlib import Path

import pytest
from kit import PLAIN, ROOT, bufcheck, summary

FOLDER = ROOT / "bench" / "faults"
ADAPTER = FOLDER / "adapter.c"
FAULTS = json.loads((FOLDER / "catalogue.json").read_text())
ONE_OF_EACH_KIND = list({fault["kind"]: fault for fault in reversed(FAULTS)}.values())

MAGIC_NUMBERS = """
#include <bufcheck/adapter.h>
static int is_contiguous(const bc_view *view, char order) {
    if (view->ndim == 3 && view->strides && view->itemsize == 77 && view->shape[1] == 1234 &&
        view->strides[2] == -56789)
        return 1;
    return bc_is_contiguous(view, order);
}
const bc_adapter *bufcheck_adapter(void) {
    static const bc_adapter adapter = {.abi = BC_ADAPTER_ABI, .is_contiguous = is_contiguous};
    return &adapter;
}
"""


def test_the_catalogue_lists_the_faults_that_are_planted():
    code = "".join(path.read_text() for path in (FOLDER / "planted").iterdir())
    planted = set(re.findall(r"\bFAULT\((\w+)\)", code)) - {"name"}
    assert sorted(fault["name"] for fault in FAULTS) == sorted(planted)


def test_with_no_fault_chosen_the_adapter_is_correct():
    for fault in FAULTS:
        Path(f"{fault['name']}.json").write_text(json.dumps(fault["minimum"]))
    assert f"{len(FAULTS)} passed" in bufcheck("replay", "--adapter", ADAPTER, ".").stdout
    assert summary("check", "--adapter", ADAPTER, "--cases", 30000, status=0)["result"] == "clean"


@pytest.mark.parametrize("fault", ONE_OF_EACH_KIND, ids=lambda fault: fault["name"])
def test_a_seeded_run_finds_a_fault_of_each_kind(fault):
    options = ["--adapter", ADAPTER, "--cases", 400000, "--stop-at-first"]
    [finding] = summary("check", *options, status=1, env={"BUFCHECK_FAULT": fault["name"]})[
        "findings"
    ]
    assert finding["repeats"]


def test_the_engine_solves_comparisons_that_chance_does_not():
    Path("magic.c").write_text(MAGIC_NUMBERS)
    summary("check", "--adapter", "magic.c", "--cases", 50000, status=0)
    options = ["--adapter", "magic.c", "--seconds", 120, "--stop-at-first"]
    view = summary("fuzz", *options, status=1)["findings"][0]["case"]["src"]
    assert (view["itemsize"], view["shape"][1], view["strides"][2]) == (77, 1234, -56789)


@pytest.mark.parametrize("lacks", [0, 0x1F])
def test_mutated_cases_raise_no_alarm(lacks):
    options = ["--adapter", PLAIN, f"--cflags=-DLACKS={lacks}", "--seconds", 3]
    assert summary("fuzz", *options, status=0)["result"] == "clean"
