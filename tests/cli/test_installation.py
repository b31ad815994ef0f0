"""An installation, moved away from where it was made, as other builds use it."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from kit import BUFCHECK, BUILD, ROOT, run, succeed
from project import UNRANDOMIZED, edit, help_section, target_names

PROGRAM = """
#include <bufcheck/buffer.h>
#include <stdio.h>
int main(void) { return printf("%td", bc_size_from_format("<3h")) < 0; }
"""
CONSUMER = """
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES C)
find_package(bufcheck ${WANTED} REQUIRED)
foreach(kind bufcheck static)
  add_executable(with_${kind} main.c)
  target_link_libraries(with_${kind} PRIVATE bufcheck::${kind})
endforeach()
"""
KERNEL_PROJECT = """
cmake_minimum_required(VERSION 3.21)
project(mine LANGUAGES C)
enable_testing()
find_package(bufcheck REQUIRED COMPONENTS kit)
bufcheck_add_fuzzers(mine SOURCES "${ADAPTER}" TARGETS validate KERNELS blur)
"""


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installation")
    succeed("cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved here")


def configure(prefix, source, *options):
    return run(
        "cmake", "-GNinja", "-S", source, "-Bbuild", f"-DCMAKE_PREFIX_PATH={prefix}", *options
    )


def build(prefix, source, *options):
    result = configure(prefix, source, *options)
    assert result.returncode == 0, result.stderr
    succeed("cmake", "--build", "build")


def example(old="", new="", file="gather.c"):
    project = Path(shutil.copytree(ROOT / "examples" / "project", "my project"))
    edit(project / file, old, new)
    return project


def ctest(**options):
    words = ["ctest", "--test-dir", "build", "--verbose", "--no-tests=error"]
    return run(*UNRANDOMIZED, *words, **options)


def test_find_package_gives_both_libraries(prefix):
    Path("main.c").write_text(PROGRAM)
    Path("CMakeLists.txt").write_text(CONSUMER)
    build(prefix, ".", "-DWANTED=0.1")
    assert succeed("build/with_bufcheck") == succeed("build/with_static") == "6"
    assert "libbufcheck.so.0" in succeed("readelf", "-d", "build/with_bufcheck")
    assert "libbufcheck.so" not in succeed("readelf", "-d", "build/with_static")
    assert "compatible" in configure(prefix, ".", "-DWANTED=1.0").stderr


def test_pkg_config_gives_the_flags(prefix):
    Path("main.c").write_text(PROGRAM)
    where = {"PKG_CONFIG_PATH": str(prefix / "lib" / "pkgconfig")}
    flags = shlex.split(succeed("pkg-config", "--cflags", "--libs", "bufcheck", env=where))
    succeed("cc", "main.c", *flags)
    assert succeed("./a.out", env={"LD_LIBRARY_PATH": str(prefix / "lib")}) == "6"
    version = succeed("pkg-config", "--modversion", "bufcheck", env=where)
    assert succeed(prefix / "bin" / "bufcheck", "--version") == f"bufcheck {version}"


def test_the_shared_library_exports_what_the_headers_declare_and_no_more(prefix):
    headers = "".join(path.read_text() for path in (prefix / "include/bufcheck").iterdir())
    declared = re.findall(r"^BC_API [^(;]*?\b(bc_\w+)\(", headers, re.MULTILINE)
    listing = succeed("nm", "-D", "--defined-only", "-j", prefix / "lib" / "libbufcheck.so.0")
    assert "bc_copy" in declared
    assert set(listing.split()) == {"BUFCHECK_0"} | {f"{name}@@BUFCHECK_0" for name in declared}


def test_the_static_library_keeps_to_its_prefixes(prefix):
    listing = succeed("nm", "-g", "--defined-only", prefix / "lib" / "libbufcheck.a")
    names = re.findall(r"^[0-9a-f]+ \w (\S+)", listing, re.MULTILINE)
    assert {name.partition("_")[0] for name in names} == {"bc", "bci"}


def test_the_manual_page_has_every_command_flag_and_target(prefix):
    page = prefix / "share" / "man" / "man1" / "bufcheck.1"
    result = run("groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rLL=300n", page)
    assert (result.returncode, result.stderr) == (0, "")
    manual = " ".join(result.stdout.split())
    for command in help_section("Commands"):
        for line in succeed(BUFCHECK, command, "--help").splitlines():
            assert " ".join(line.split()).removeprefix("Usage: ").removeprefix("Options:") in manual
    assert all(target in manual for target in target_names())


def test_nothing_that_a_build_reads_points_into_the_checkout(prefix):
    for path in [*prefix.glob("lib/cmake/*/*"), *prefix.glob("lib/pkgconfig/*")]:
        assert str(ROOT) not in path.read_text(), path
    assert not [path for path in prefix.rglob("*") if not path.resolve().is_relative_to(prefix)]


def test_each_target_has_seeds_because_the_cmake_function_lists_them(prefix):
    seeds = prefix / "share" / "bufcheck" / "corpus" / "seeds"
    assert sorted(path.name for path in seeds.iterdir()) == sorted(target_names())


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_the_example_replays_the_corpus_and_fails_once_it_is_broken(prefix, compiler):
    project = example()
    build(prefix, project, f"-DCMAKE_C_COMPILER={compiler}")
    result = ctest()
    assert result.returncode == 0, result.stdout
    assert re.search(r" [1-9]\d+ passed, 0 failed", result.stdout)

    edit(project / "gather.c", "i * strides[0]", "i * (strides[0] < 0 ? -strides[0] : strides[0])")
    succeed("cmake", "--build", "build")
    result = ctest()
    assert result.returncode != 0
    assert re.search(r"FAILED .*regressions/reversed-rows.json", result.stdout)
    assert "heap-buffer-overflow" in result.stdout


def test_the_example_gets_a_fuzzer_that_finds_a_fault(prefix):
    project = example()
    build(prefix, project, "-DCMAKE_C_COMPILER=clang")
    fuzz = [*UNRANDOMIZED, "build/gather_fuzz_to_contiguous", "-seed=1", "-len_control=0"]
    succeed("cmake", "--build", "build", "--target", "gather_fuzzers")
    succeed(*fuzz, "-runs=300")

    edit(project / "gather.c", "i < shape[0]", "i < shape[0] - (shape[0] == 3)")
    succeed("cmake", "--build", "build", "--target", "gather_fuzzers")
    assert "copies the wrong bytes" in run(*fuzz, "-runs=100000").stderr


def test_a_kernel_gets_the_replay_and_a_fuzzer(prefix):
    Path("CMakeLists.txt").write_text(KERNEL_PROJECT)
    catalogue = f"-DADAPTER={ROOT / 'bench' / 'faults' / 'adapter.c'}"
    build(prefix, ".", "-DCMAKE_C_COMPILER=clang", catalogue)
    succeed("cmake", "--build", "build", "--target", "mine_fuzz_blur")
    fuzz = [*UNRANDOMIZED, "build/mine_fuzz_blur", "-seed=1", "-len_control=0"]
    succeed(*fuzz, "-runs=300")
    assert ctest().returncode == 0

    fault = {"BUFCHECK_FAULT": "blur_reads_padding"}
    assert "blur writes the wrong items" in run(*fuzz, "-runs=100000", env=fault).stderr
    assert "blur writes the wrong items" in ctest(env=fault).stdout


def test_a_project_may_use_the_names_that_the_replay_uses_inside(prefix):
    names = "int text, note, die, exists, read_file, list_add;"
    build(prefix, example("#include <string.h>", f"#include <string.h>\n{names}"))
    assert ctest().returncode == 0


def test_a_mistaken_call_of_the_function_is_explained(prefix):
    project = example("TARGETS to_contiguous", "TARGETS to_contig", "CMakeLists.txt")
    assert "no target 'to_contig'" in configure(prefix, project).stderr
    edit(project / "CMakeLists.txt", "SOURCES", "")
    assert "Usage: bufcheck_add_fuzzers" in configure(prefix, project).stderr
