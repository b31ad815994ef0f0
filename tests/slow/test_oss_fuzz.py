"""ci/oss-fuzz/build.sh under the variables that OSS-Fuzz's builder image sets, without Docker."""

import configparser
import re
import shutil
import zipfile
from pathlib import Path

import pytest
from kit import EITHER_ORDER, ROOT, run, succeed, summary
from programs import hears_comparisons, sanitizer_calls
from project import UNRANDOMIZED, copy_checkout, newest_clang, setup, target_names

COMMON = "-O1 -fno-omit-frame-pointer -gline-tables-only -DFUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION"
FATAL = (
    "array-bounds,bool,builtin,enum,function,integer-divide-by-zero,null,object-size,return,"
    "returns-nonnull-attribute,shift,signed-integer-overflow,unreachable,vla-bound,vptr"
)
FLAGS = {
    "address": "-fsanitize=address -fsanitize-address-use-after-scope",
    "undefined": f"-fsanitize={FATAL},unsigned-integer-overflow -fno-sanitize-recover={FATAL}",
    "memory": "-fsanitize=memory -fsanitize-memory-track-origins",
    "coverage": "-fprofile-instr-generate -fcoverage-mapping -pthread",
}
RUNNER = {
    "UBSAN_OPTIONS": "silence_unsigned_overflow=1",
    "LLVM_PROFILE_FILE": "profile.raw",
    "AFL_QUIET": "1",
}
LIMITS = ["-rss_limit_mb=2560", "-timeout=25"]

# The flags that OSS-Fuzz's own list lacks are all that can see this.
MISALIGNED = """
#include <bufcheck/adapter.h>
static volatile int sink;
static void *get_pointer(const bc_view *view, const ptrdiff_t *indices) {
    static _Alignas(int) char bytes[8];
    char *volatile odd = bytes + 1;
    sink = *(int *)odd;
    return bc_get_pointer(view, indices);
}
static int offset(const bc_view *view, void *result) {
    *(int *)result = view->len > 0 && (size_t)view->buf % 64 != 0;
    return 0;
}
static const bc_kernel kernels[] = {{"offset", 0, 1, sizeof(int), offset}, {0}};
"""


@pytest.fixture(scope="module", autouse=True)
def tools():
    setup("oss-fuzz", "afl")


def toolchain(engine, sanitizer):
    flags = f"{COMMON} {FLAGS[sanitizer]}"
    if engine == "afl":
        (driver,) = Path(shutil.which("afl-fuzz")).parent.glob("../lib/afl/libAFLDriver.a")
        compilers, library = ("afl-clang-fast", "afl-clang-fast++"), str(driver)
    else:
        compilers, library = newest_clang(), "-fsanitize=fuzzer"
        flags += "" if sanitizer == "coverage" else " -fsanitize=fuzzer-no-link"
    return {
        "CC": compilers[0],
        "CXX": compilers[1],
        "CFLAGS": flags,
        "CXXFLAGS": flags,
        "LIB_FUZZING_ENGINE": library,
        "FUZZING_ENGINE": engine,
        "SANITIZER": sanitizer,
        "ARCHITECTURE": "x86_64",
    }


def build(engine, sanitizer, *arguments, script="ci/oss-fuzz/build.sh"):
    """Returns $OUT, once it has been moved and all else is gone."""
    here = Path.cwd()
    source = copy_checkout(here / "src" / "bufcheck")
    places = {"SRC": str(here / "src"), "WORK": str(here / "work"), "OUT": str(here / "built")}
    variables = {**toolchain(engine, sanitizer), **places, **RUNNER}
    succeed(*UNRANDOMIZED, "bash", "-eu", script, *arguments, cwd=source, env=variables)
    shutil.rmtree("src")
    shutil.rmtree("work")
    return (here / "built").rename(here / "out")


def unpack_seeds(out, target):
    folder = Path("seeds", target)
    with zipfile.ZipFile(out / f"{target}_seed_corpus.zip") as archive:
        archive.extractall(folder)
    seeds = ROOT / "corpus" / (f"seeds/{target}" if target in target_names() else "kernels")
    assert contents(folder).items() >= contents(seeds).items()
    return folder


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def run_libfuzzer(out, target, *arguments):
    options = configparser.ConfigParser()
    options.read_string((out / f"{target}.options").read_text())
    flags = [f"-{name}={value}" for name, value in options["libfuzzer"].items()]
    flags += [*LIMITS, f"-dict={out / target}.dict", "-seed=1", *arguments]
    return run(*UNRANDOMIZED, out / target, *flags, unpack_seeds(out, target), env=RUNNER)


def files_of(targets):
    endings = ["", ".dict", ".options", "_seed_corpus.zip"]
    return sorted(target + ending for target in targets for ending in endings)


@pytest.mark.parametrize("sanitizer", FLAGS)
def test_every_target_runs_under_libfuzzer(sanitizer):
    script = ".clusterfuzzlite/build.sh" if sanitizer == "coverage" else "ci/oss-fuzz/build.sh"
    out = build("libfuzzer", sanitizer, script=script)
    assert sorted(path.name for path in out.iterdir()) == files_of(target_names())
    for target in target_names():
        result = run_libfuzzer(out, target, "-runs=" + ("0" if sanitizer == "coverage" else "300"))
        assert result.returncode == 0, result.stderr
        assert re.search(r"^Done \d+ runs", result.stderr, re.MULTILINE)

    # OSS-Fuzz rejects a build with too few calls to its own sanitizer, or too many to another.
    calls = sanitizer_calls(out / "copy")
    assert calls["asan"] >= 1000 if sanitizer == "address" else calls["asan"] == 0
    assert calls["msan"] >= 1000 if sanitizer == "memory" else calls["msan"] <= 3
    assert calls["ubsan"] > 200 if sanitizer == "undefined" else calls["ubsan"] <= 200
    assert hears_comparisons(out / "copy") == (sanitizer != "coverage")
    if sanitizer == "coverage":
        assert Path("profile.raw").stat().st_size > 0


def test_every_target_runs_under_afl():
    out = build("afl", "address")
    assert sorted(path.name for path in out.iterdir()) == files_of(target_names())
    for target in target_names():
        seeds = sorted(unpack_seeds(out, target).iterdir())
        output = succeed(*UNRANDOMIZED, out / target, *seeds)
        assert output.count("Execution successful") == len(seeds)

    settings = ["NO_UI", "SKIP_CPUFREQ", "NO_AFFINITY", "I_DONT_CARE_ABOUT_MISSING_CRASHES"]
    fuzz = ["afl-fuzz", "-i", "seeds/copy", "-o", "afl", "-x", out / "copy.dict", "-E", "5000"]
    succeed(*UNRANDOMIZED, *fuzz, "--", out / "copy", env={f"AFL_{s}": "1" for s in settings})
    queue = [path.name for path in Path("afl/default/queue").glob("id:*")]
    assert any("orig:" not in name for name in queue)
    assert not list(Path("afl/default/crashes").glob("id:*"))


def test_another_adapter_gets_its_targets_and_its_crashes_go_into_minimize():
    adapter = EITHER_ORDER.read_text().replace(
        ".to_contiguous =", ".get_pointer = get_pointer, .kernels = kernels, .to_contiguous ="
    )
    Path("both.c").write_text(MISALIGNED + adapter)
    out = build("libfuzzer", "undefined", Path("both.c").resolve(), "-DNDEBUG")
    assert (out / "to_contiguous").exists()
    assert not (out / "copy").exists()
    assert "misaligned address" in run_libfuzzer(out, "get_pointer", "-runs=0").stderr
    assert "FAILED: offset wrong-answer" in run_libfuzzer(out, "offset", "-runs=0").stderr

    crash = "clusterfuzz-testcase-minimized-to_contiguous-5721"
    result = run_libfuzzer(out, "to_contiguous", "-runs=99999", f"-exact_artifact_path={crash}")
    assert result.returncode != 0
    assert "ASSERTION FAILED: to_contiguous wrong-items" in result.stderr
    (finding,) = summary("minimize", "--adapter", "both.c", crash, status=1)["findings"]
    assert (finding["kind"], finding["case"]["src"]["shape"]) == ("wrong-items", [2, 2])
