"""A kernel is a target like any other: it is fuzzed, shrunk, tested, waived and gated."""

import json
import re
from pathlib import Path

import pytest
from kit import LIBRARY, ROOT, SANITIZERS, build_test, exit_status, succeed, summary, trouble

CATALOGUE = ROOT / "bench" / "faults" / "adapter.c"
FAULTS = {
    "sum_lanes_drop_tail": ("sum", "wrong-answer"),
    "sum_assumes_alignment": ("sum", "undefined-behaviour"),
    "fill_covers_padding": ("fill", "gap-written"),
    "blur_reads_padding": ("blur", "wrong-items"),
    "add_stages_in_source": ("add", "source-changed"),
    "argmax_starts_at_zero": ("argmax", "wrong-answer"),
}

# Sums floats from the last to the first unless they are packed, which rounding would show.
ANY_ORDER = """
#include <bufcheck/adapter.h>
#include <stdlib.h>
static int total(const bc_view *view, void *result) {
    float *items = malloc((size_t)view->len + 1);
    const ptrdiff_t count = view->len / 4;
    const int is_packed = bc_is_contiguous(view, 'C');
    bc_to_contiguous(items, view, view->len, 'C');
    for (ptrdiff_t i = SKIPS && !is_packed; i < count; i++)
        *(float *)result += items[is_packed ? i : count - 1 - i];
    free(items);
    return 0;
}
const bc_adapter *bufcheck_adapter(void) {
    static const char *const formats[] = {"f", NULL};
    static const bc_limits limits = {.formats = formats};
    static const bc_kernel kernels[] = {{"total", 0, 1, 4, total, .limits = &limits}, {0}};
    static const bc_adapter adapter = {.abi = BC_ADAPTER_ABI, .kernels = kernels};
    return &adapter;
}
"""


def search(fault, *options, status=1, command=("check", "--cases", 40000)):
    arguments = [*command, "--adapter", CATALOGUE, "--target", FAULTS[fault][0], *options]
    return summary(*arguments, status=status, env={"BUFCHECK_FAULT": fault})


@pytest.fixture(scope="module")
def catalogue_object(tmp_path_factory):
    path = tmp_path_factory.mktemp("catalogue") / "adapter.o"
    succeed("cc", "-c", *SANITIZERS, "-I", ROOT / "include", CATALOGUE, "-o", path)
    return path


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_named_and_gets_a_test_that_fails_until_it_is_mended(fault, catalogue_object):
    [finding] = search(fault, "--stop-at-first")["findings"]
    assert finding["rule"] == "/".join(FAULTS[fault])
    test = build_test(finding, catalogue_object, LIBRARY, *SANITIZERS)
    assert exit_status(test, env={"BUFCHECK_FAULT": fault}) != 0
    assert exit_status(test) == 0


@pytest.mark.parametrize("engine", ["libfuzzer", "afl"])
def test_an_engine_fuzzes_a_kernel_and_its_corpus_replays(engine):
    options = ["--adapter", CATALOGUE, "--target", "blur"]
    summary("fuzz", "--engine", engine, "--seconds", 1.5, *options, status=0)
    replay = ["replay", "--adapter", CATALOGUE, "bufcheck-out/corpus/blur"]
    failures = summary(*replay, status=1, env={"BUFCHECK_FAULT": "blur_reads_padding"})["findings"]
    assert {failure["op"] for failure in failures} == {"blur"}


def test_a_waiver_goes_by_the_kernel_s_name():
    waivers = [{"rule": rule, "reason": "known"} for rule in ("fill/*", "fil/*")]
    Path("waivers.json").write_text(json.dumps({"bufcheck": 1, "waivers": waivers}))
    options = ["--waivers", "waivers.json"]
    result = search("fill_covers_padding", *options, status=0, command=("check", "--cases", 2000))
    assert result["waived"]
    assert [waiver["rule"] for waiver in result["unused_waivers"]] == ["fil/*"]


def test_the_order_of_a_sum_is_free_and_the_gate_sees_a_lost_item():
    Path("total.c").write_text(ANY_ORDER)
    summary("check", "--adapter", "total.c", "--cflags=-DSKIPS=0", "--cases", 5000, status=0)
    gate = ["gate", "--adapter", "total.c", "--cflags=-DSKIPS=1", "--old-cflags=-DSKIPS=0"]
    result = summary(*gate, "--seconds", 0.4, status=1)
    assert {finding["rule"] for finding in result["new"]} == {"total/wrong-answer"}
    assert list(result["operations"]) == ["total"]


def test_an_unknown_kernel_is_refused_and_the_known_ones_are_listed():
    assert "  argmax\n" in trouble("check", "--adapter", CATALOGUE, "--target", "argmin")


def test_the_manual_s_kernel_is_clean():
    blocks = re.findall(r"```c\n(.*?)```", (ROOT / "docs" / "kernels.md").read_text(), re.DOTALL)
    Path("mine.c").write_text(blocks[0])
    assert summary("check", "--adapter", "mine.c", "--cases", 3000, status=0)["judged"] > 2900
