"""--sanitizer memory sees what the default cannot, and raises no false alarm."""

import shlex
from pathlib import Path

import pytest
from kit import LIBRARY, PLAIN, ROOT, bufcheck, exit_status, succeed, summary, trouble, write_case

MEMORY = "--sanitizer", "memory"

# Whatever the unset bytes hold, both routines give the right answer.
FORGETFUL = """#include <bufcheck/adapter.h>
#include <stdlib.h>
static volatile int sink;
static int is_contiguous(const bc_view *view, char order) {
    int *flags = malloc(2 * sizeof *flags);
    flags[0] = 0;
    if (flags[view->ndim > 1 && !FIXED]) /* used */
        sink = 1;
    free(flags);
    return bc_is_contiguous(view, order);
}
static int to_contiguous(void *out, const bc_view *src, ptrdiff_t len, char order) {
    volatile char *unset = malloc(1); /* passed on */
    const int status = bc_to_contiguous(out, src, len, order);
    if (len > 2 && !FIXED)
        ((char *)out)[2] ^= (char)(*unset ^ *unset);
    free((char *)unset);
    return status;
}
const bc_adapter *bufcheck_adapter(void) {
    static const bc_adapter adapter = {
        .abi = BC_ADAPTER_ABI, .is_contiguous = is_contiguous, .to_contiguous = to_contiguous};
    return &adapter;
}
"""

# To compare an unset value is no use of it until the result matters, but the engine hears of it.
CARELESS = """#include <bufcheck/adapter.h>
#include <stdlib.h>
static volatile int unread;
static int is_contiguous(const bc_view *view, char order) {
    volatile long *unset = malloc(sizeof *unset);
    unread = *unset == 12345;
    free((long *)unset);
    return bc_is_contiguous(view, order);
}
const bc_adapter *bufcheck_adapter(void) {
    static const bc_adapter adapter = {.abi = BC_ADAPTER_ABI, .is_contiguous = is_contiguous};
    return &adapter;
}
"""


@pytest.fixture
def forgetful():
    Path("forgetful.c").write_text(FORGETFUL)
    return "--adapter", "forgetful.c", "--cflags=-DFIXED=0"


def line_of(comment):
    return FORGETFUL[: FORGETFUL.index(f"/* {comment} */")].count("\n") + 1


@pytest.mark.parametrize("command", ["check", "fuzz", "fuzz --engine=afl"])
def test_correct_code_raises_no_alarm(command):
    amount = "--cases=4000" if command == "check" else "--seconds=3"
    assert summary(*command.split(), *MEMORY, "--adapter", PLAIN, amount, status=0)["cases"] > 0


def test_the_hooks_on_comparisons_raise_no_alarm():
    Path("careless.c").write_text(CARELESS)
    summary("fuzz", *MEMORY, "--adapter", "careless.c", "--seconds=1", status=0)


def test_the_library_is_clean():
    assert summary("check", *MEMORY, "--cases=10000", status=0)["cases"] > 0


@pytest.mark.parametrize("command", ["check", "fuzz"])
@pytest.mark.parametrize(
    ("target", "comment"), [("is_contiguous", "used"), ("to_contiguous", "passed on")]
)
def test_an_unset_value_is_found_and_blamed_on_its_line(forgetful, command, target, comment):
    options = *forgetful, *MEMORY, "--target", target, "--stop-at-first", "--seconds=100"
    (finding,) = summary(command, *options, status=1)["findings"]
    assert (finding["kind"], finding["repeats"]) == ("memory-error", True)
    assert finding["title"].endswith(f"at forgetful.c:{line_of(comment)}")
    assert "use-of-uninitialized-value" in finding["detail"]


def test_a_case_that_passes_by_default_is_replayed_and_shrunk(forgetful):
    write_case(op="is_contiguous", src={"shape": [4, 5, 6], "strides": [-100, 12, 2]})
    assert bufcheck("replay", *forgetful, "case.json").returncode == 0
    assert bufcheck("replay", *forgetful, *MEMORY, "case.json").returncode == 1
    (finding,) = summary("minimize", *forgetful, *MEMORY, "case.json", status=1)["findings"]
    assert len(finding["case"]["src"]["shape"]) == 2

    lines = (Path(finding["path"]) / "report.txt").read_text().splitlines()
    replay = shlex.split(lines[lines.index("Replay it") + 1])
    assert bufcheck(*replay[1:]).returncode == 1
    for fixed in (0, 1):
        build = lines[-1].removesuffix("&& ./a.out").replace("FIXED=0", f"FIXED={fixed}")
        succeed(*shlex.split(build))
        assert (exit_status("./a.out") == 0) == bool(fixed)


def test_an_adapter_that_would_raise_false_alarms_is_refused():
    succeed("cc", "-shared", "-fPIC", "-I", ROOT / "include", PLAIN, LIBRARY, "-o", "bare.so")
    assert "without -fsanitize=memory" in trouble("check", *MEMORY, "--adapter", "bare.so")
    assert "unknown sanitizer" in trouble("check", "--sanitizer", "thread")
