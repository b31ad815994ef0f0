"""A fuzz target on its own, as OSS-Fuzz runs it."""

import re
import struct
from pathlib import Path

from kit import BUILD, LIBRARY, ROOT, run, succeed

PROGRAM = """
#include <bufcheck/adapter.h>
#include <stdint.h>
#include <stdio.h>
int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
static int copy(const bc_view *dst, const bc_view *src) { return dst->ndim ? -1 : 0; }
const bc_adapter *bufcheck_adapter(void) {
    static const bc_adapter adapter = {.abi = BC_ADAPTER_ABI, .copy = copy};
    return &adapter;
}
int main(int argc, char **argv) {
    static uint8_t input[4096];
    LLVMFuzzerInitialize(&argc, &argv);
    return LLVMFuzzerTestOneInput(input, fread(input, 1, sizeof input, fopen(argv[1], "rb")));
}
"""


def build():
    Path("main.c").write_text(PROGRAM)
    kit = [
        ROOT / "fuzzers" / "worker" / "entry.c",
        BUILD / "lib" / "bufcheck" / "libbufcheck-kit.a",
    ]
    succeed("cc", "-I", ROOT / "include", '-DBK_TARGET="copy"', "main.c", *kit, LIBRARY, "-lm")


def copy_bytes_of_shape(*shape):
    head = bytes([0, 255, 0, 0, 0, len(shape)])
    Path("input").write_bytes(head + struct.pack(f"<{1 + len(shape)}q", 1, *shape))
    return run("./a.out", "input")


def test_an_input_that_would_take_too_long_is_passed_over():
    build()
    assert copy_bytes_of_shape(*[2] * 23, *[1] * 41).returncode == 0
    assert copy_bytes_of_shape(0, *[2] * 23, *[1] * 40).returncode == 0
    assert "refused-valid" in copy_bytes_of_shape(*[2] * 12, *[1] * 52).stderr
    assert "refused-valid" in copy_bytes_of_shape(2048, 4096).stderr


def test_clusterfuzz_is_told_to_compare_wrong_answers_exactly():
    build()
    states = [
        re.search("ASSERTION FAILED: (.*)", copy_bytes_of_shape(*shape).stderr)[1]
        for shape in [(), (3,), (2, 2)]
    ]
    assert re.fullmatch(r"copy wrong-items FuzzerHash=\w+", states[0])
    assert states[0] != states[1] == states[2]
