"""A build is never stale, and says what it cannot see."""

import os
import shutil
from pathlib import Path

import pytest
from kit import BUFCHECK, ROOT, bufcheck, run, succeed, summary, write_case
from project import edit

SANITIZED = ["clang", "-g", "-fsanitize=address,undefined"]
RIGHT, WRONG = "#define ROWS(n) (n)\n", "#define ROWS(n) ((n) - ((n) == 3))\n"


@pytest.fixture(autouse=True)
def project():
    shutil.copytree(ROOT / "examples" / "project", ".", dirs_exist_ok=True)
    edit("gather.c", "i < shape[0]", "i < ROWS(shape[0])")
    edit("gather.c", "<string.h>", '<string.h>\n#include "rows.h"')
    Path("rows.h").write_text(RIGHT)
    write_case(op="to_contiguous", src={"shape": [3], "strides": [2]})


def replay(*options, **settings):
    return bufcheck("replay", "case.json", "--adapter", "adapter.c", *options, **settings)


def make_libraries(*compiler):
    succeed(*(compiler or ["cc"]), "-fPIC", "-c", "gather.c")
    succeed("ar", "rcs", "libgather.a", "gather.o")
    if not Path("thin.a").exists():
        succeed("ar", "rcsT", "thin.a", "gather.o")
    Path("flags").write_text("libgather.a\n")
    Path("sources").write_text("gather.c\n")
    Path("script.ld").write_text("INPUT(libgather.a)\n")


@pytest.mark.parametrize(
    "ldflags",
    [
        "-Wl,--whole-archive,libgather.a,--no-whole-archive",
        "@flags",
        "@sources",
        "thin.a",
        "script.ld",
        "gather.c",
    ],
)
def test_a_change_behind_the_link_flags_is_seen(ldflags):
    make_libraries()
    assert replay("--ldflags", ldflags).returncode == 0
    Path("rows.h").write_text(WRONG)
    succeed("cc", "-c", "gather.c")
    succeed("ar", "rcs", "libgather.a", "gather.o")
    assert replay("--ldflags", ldflags).returncode == 1


def test_a_change_in_a_file_of_compiler_flags_is_seen():
    Path("rows.h").write_text("#define ROWS(n) ((n) - ((char)-1 > 0 && (n) == 3))\n")
    Path("adapter.c").write_text('#include "gather.c"\n' + Path("adapter.c").read_text())
    for flags, status in [("-fsigned-char", 0), ("-funsigned-char", 1)]:
        Path("flags").write_text(flags)
        assert replay("--cflags", "@flags").returncode == status


def test_what_has_not_changed_is_not_compiled_again():
    assert "building" in replay("--ldflags", "gather.c -lm").stderr
    again = replay("--ldflags", "gather.c -lm")
    assert (again.returncode, again.stderr) == (0, "")


def test_a_source_gets_the_flags_beside_it_and_may_be_cxx():
    Path("inner").mkdir()
    Path("rows.h").rename("inner/rows.h")
    Path("more.cpp").write_text("int *kept = new int;\n")
    assert replay("--ldflags", "-I inner gather.c more.cpp").returncode == 0


def test_the_compiler_s_warnings_are_shown_on_every_run():
    edit("adapter.c", "#include", '#warning "look here"\n#include')
    for _ in range(2):
        assert "look here" in replay("--ldflags", "gather.c").stderr


@pytest.mark.parametrize(
    ("ldflags", "named"),
    [("gather.o", "gather.o"), ("-L. -lgather -lm", "./libgather.a"), ("thin.a", "thin.a")],
)
def test_code_without_instrumentation_is_named(ldflags, named):
    make_libraries()
    warning = f"warning: {named} has no instrumentation"
    assert warning in replay("--ldflags", ldflags).stderr
    make_libraries(*SANITIZED)
    assert "warning" not in replay("--ldflags", ldflags).stderr


def test_code_without_coverage_is_named_when_it_is_fuzzed():
    options = "--adapter", "adapter.c", "--ldflags", "gather.o", "--target", "to_contiguous"
    for more, warns in [([], True), (["-fsanitize=fuzzer-no-link"], False)]:
        make_libraries(*SANITIZED, *more)
        result = bufcheck("fuzz", *options, "--seconds", 0.1)
        assert ("gather.o has no coverage" in result.stderr) == warns


def test_a_stray_write_is_seen_in_code_without_instrumentation():
    Path("rows.h").write_text("#define ROWS(n) (out[n] = 0, n)\n")
    make_libraries()
    result = replay("--ldflags", "gather.o")
    assert (result.returncode, "writes outside its block" in result.stdout) == (1, True)


REFUSES_PERSONALITY = """
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>
int main(int argc, char **argv) {
    struct sock_filter rules[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, 0),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_personality, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)};
    struct sock_fprog filter = {4, rules};
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) ||
        prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter))
        return 77;
    return execvp(argv[1], argv + 1);
}
"""


def test_where_addresses_cannot_be_fixed_the_program_has_a_fixed_one():
    Path("confined.c").write_text(REFUSES_PERSONALITY)
    succeed("cc", "confined.c", "-o", "confined")
    if run("./confined", "true").returncode != 0:
        pytest.skip("this system allows no seccomp filter")
    command = "./confined", BUFCHECK, "replay", "case.json", "--adapter", "adapter.c"
    succeed(*command, "--ldflags", "gather.c", env={"BUFCHECK_CACHE": "cache"})
    (program,) = [path for path in Path("cache").iterdir() if not path.suffix]
    assert "EXEC (Executable file)" in succeed("readelf", "-h", program, env={"LC_ALL": "C"})


def test_an_afl_from_before_the_option_for_the_longest_input_is_usable():
    Path("old").mkdir()
    Path("old/afl-fuzz").write_text(
        "#!/bin/sh\nfor word; do case $word in -G*) echo usage; exit 1;; esac; done\n"
        f'exec {shutil.which("afl-fuzz")} "$@"\n'
    )
    Path("old/afl-fuzz").chmod(0o755)
    options = "--adapter", "adapter.c", "--ldflags", "gather.c", "--target", "to_contiguous"
    settings = {
        "PATH": f"{Path('old').resolve()}:{os.environ['PATH']}",
        # AFL++ also refuses to start unless these hold what it wants.
        "LSAN_OPTIONS": "max_leaks=3",
        "MSAN_OPTIONS": "poison_in_dtor=1",
    }
    result = summary("fuzz", "--engine=afl", *options, "--seconds", 1.5, status=0, env=settings)
    assert result["cases"] > 0
