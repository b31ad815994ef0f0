"""Each example's mistake is found, shrunk, and turned into a test."""

import shutil
from pathlib import Path

import pytest
from kit import (
    EITHER_ORDER,
    ROOT,
    SANITIZERS,
    WIDE_LOAD,
    bufcheck,
    build_test,
    exit_status,
    run,
    succeed,
    summary,
)

METHODS = {
    "check": ["check"],
    "libfuzzer": ["fuzz", "--engine", "libfuzzer"],
    "afl": ["fuzz", "--engine", "afl"],
}
each_method = pytest.mark.parametrize("method", METHODS)


def first_finding(adapter, method="check"):
    options = ["--adapter", adapter, "--seconds", 120, "--seed", 1, "--stop-at-first"]
    [finding] = summary(*METHODS[method], *options, status=1)["findings"]
    return finding


@each_method
def test_a_wrong_fast_path(method):
    finding = first_finding(EITHER_ORDER, method)
    assert finding["kind"] == "wrong-items"
    assert finding["case"]["src"]["shape"] == [2, 2]
    assert finding["case"]["src"]["itemsize"] == 1
    assert exit_status(build_test(finding, EITHER_ORDER)) != 0
    assert exit_status(build_test(finding, EITHER_ORDER, "-DFIXED")) == 0


@each_method
def test_a_mistake_that_only_a_sanitizer_sees(method):
    finding = first_finding(WIDE_LOAD, method)
    assert finding["kind"] == "bad-read"
    assert finding["case"]["src"] == {"itemsize": 3, "shape": []}
    assert exit_status(build_test(finding, WIDE_LOAD)) == 0
    assert exit_status(build_test(finding, WIDE_LOAD, *SANITIZERS)) != 0
    assert exit_status(build_test(finding, WIDE_LOAD, *SANITIZERS, "-DFIXED")) == 0


@pytest.mark.parametrize("example", [EITHER_ORDER, WIDE_LOAD], ids=lambda path: path.stem)
def test_one_mistake_is_one_finding_and_its_correction_is_clean(example):
    options = ["check", "--adapter", example, "--cases", 6000]
    assert len(summary(*options, status=1)["findings"]) == 1
    assert summary(*options, "--cflags=-DFIXED", status=0)["cases"] == 6000


def test_the_commands_in_a_report_work_as_typed():
    adapter = shutil.copy(EITHER_ORDER, "my $HOME adapter.c")
    lines = (Path(first_finding(adapter)["path"]) / "report.txt").read_text().splitlines()
    replay = run("sh", "-c", lines[lines.index("Replay it") + 1])
    assert (replay.returncode, "1 failed" in replay.stdout) == (1, True)
    test = run("sh", "-c", lines[lines.index("Run its test") + 1])
    assert (test.returncode, "expected" in test.stdout) == (1, True)


def test_the_readme_shows_the_real_report():
    report = (Path(first_finding(EITHER_ORDER)["path"]) / "report.txt").read_text()
    assert report.split("\nThe oracle says")[0] in (ROOT / "README.md").read_text()


def test_a_shared_object_is_an_adapter():
    succeed("cc", "-shared", "-fPIC", "-I", ROOT / "include", EITHER_ORDER, "-o", "mine.so")
    assert first_finding("mine.so")["case"]["src"]["shape"] == [2, 2]


def test_a_cxx_file_is_an_adapter():
    Path("mine.cpp").write_text("""
        #include <bufcheck/adapter.h>
        #include <string>
        const bc_adapter *bufcheck_adapter() {
            static bc_adapter adapter{};
            adapter.abi = BC_ADAPTER_ABI;
            adapter.size_from_format = [](const char *f) {
                return ptrdiff_t(std::string(f).size());
            };
            return &adapter;
        }""")
    finding = first_finding("mine.cpp")
    assert finding["op"] == "size_from_format"
    assert exit_status(build_test(finding, "mine.cpp", compiler="c++")) != 0


def test_minimize_shrinks_a_raw_input():
    seeds = ROOT / "corpus" / "seeds" / "copy"
    Path("wrong.c").write_text(WIDE_LOAD.read_text().replace("== 3", "> 1").replace("FIXED", "abs"))
    failure = summary("replay", "--adapter", "wrong.c", seeds, status=1)["findings"][0]
    [finding] = summary("minimize", "--adapter", "wrong.c", failure["path"], status=1)["findings"]
    assert len(finding["case"]["src"]["shape"]) <= 1
    assert bufcheck("minimize", finding["path"]).returncode == 0
