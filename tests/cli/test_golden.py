"""Stored findings, corpora and compiled adapters keep their meaning."""

import json
import platform
from pathlib import Path

import pytest
from golden import FACTS, FOLDER, pinned, read_back
from kit import succeed, summary, write_case


@pytest.mark.parametrize("topic", FACTS)
def test_what_is_pinned_still_holds(topic):
    if topic != "abi" and platform.machine() != "x86_64":
        pytest.skip("the pinned cases hold the native sizes of x86-64")
    now, then = FACTS[topic](), pinned(topic)
    assert {name: now.get(name) for name in then} == then
    assert not now.keys() - then.keys(), "run ci/pin-goldens"


def test_each_pinned_case_reads_back_as_itself():
    cases = [case for case in pinned("encoding").values() if isinstance(case, dict)]
    assert len(cases) > 100
    assert read_back([json.dumps(case) for case in cases], ".")[1] == cases


def test_the_typed_cases_have_every_operation():
    typed = {json.loads(line)["op"] for line in (FOLDER / "cases.jsonl").read_text().splitlines()}
    assert typed >= {case["op"] for case in pinned("encoding").values() if isinstance(case, dict)}


def test_an_adapter_of_the_first_abi_still_loads():
    succeed("cc", "-shared", "-fPIC", FOLDER / "first_adapter.c", "-o", "first.so")
    write_case("right.json", op="size_from_format", src={"format": "<h"})
    write_case("wrong.json", op="size_from_format", src={"format": "<i"})
    write_case("later.json", op="validate", src={})
    result = summary("replay", "--adapter", "first.so", *sorted(Path().glob("*.json")), status=1)
    assert (result["adapter"], [f["path"] for f in result["findings"]]) == ("first", ["wrong.json"])
    assert (result["cases"], result["skipped"]) == (2, 1)


def test_an_adapter_from_before_limits_is_not_read_past_its_end():
    Path("old.c").write_text("""
        #include <bufcheck/adapter.h>
        const bc_adapter *bufcheck_adapter(void) {
            static const bc_adapter adapter = {0xBC010000U | offsetof(bc_adapter, limits),
                .copy = bc_copy, .limits = (const void *)1, .kernels = (const void *)1};
            return &adapter;
        }""")
    assert summary("check", "--adapter", "old.c", "--cases", 300, status=0)["judged"] == 300
