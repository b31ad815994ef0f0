"""FetchContent and CPack."""

import json
import re
import shutil
from pathlib import Path

import pytest
from kit import BUILD, EITHER_ORDER, ROOT, run, succeed
from programs import hears_comparisons, sanitizer_calls
from project import UNRANDOMIZED, commit_all, copy_checkout, setup

LIBRARY_USER = """
cmake_minimum_required(VERSION 3.21)
project(user LANGUAGES C)
include(FetchContent)
FetchContent_Declare(bufcheck GIT_REPOSITORY "${URL}" GIT_TAG main)
FetchContent_MakeAvailable(bufcheck)
add_executable(user main.c)
target_link_libraries(user PRIVATE bufcheck::static)
install(TARGETS user)
"""
PROGRAM = """
#include <bufcheck/buffer.h>
int main(void) { int unused; return bc_size_from_format("<3h") != 6; }
"""


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    repository = copy_checkout(tmp_path_factory.mktemp("remote") / "bufcheck")
    commit_all(repository)
    return repository.as_uri()


def test_fetched_it_adds_only_the_library_to_a_build_that_needs_no_more(url):
    Path("CMakeLists.txt").write_text(LIBRARY_USER)
    Path("main.c").write_text(PROGRAM)
    succeed("cmake", "-GNinja", "-S.", "-Bbuild", f"-DURL={url}", "-DJANSSON_LIBRARY=OFF")
    output = succeed("cmake", "--build", "build")
    succeed("build/user")
    assert "unused" not in output, "bufcheck's warning flags reached the project"
    assert "CMAKE_BUILD_TYPE:STRING=\n" in Path("build/CMakeCache.txt").read_text()
    succeed("cmake", "--install", "build", "--prefix", "prefix")
    assert [path.name for path in Path("prefix").rglob("*") if path.is_file()] == ["user"]


def test_fetched_it_gives_the_example_its_replay_and_its_fuzzers(url):
    shutil.copytree(ROOT / "examples" / "project", "project")
    options = [f"-DGATHER_BUFCHECK_URL={url}", "-DCMAKE_C_COMPILER=clang"]
    succeed("cmake", "-GNinja", "-Sproject", "-Bbuild", *options)
    succeed("cmake", "--build", "build", "--target", "all", "gather_fuzzers")
    output = succeed(*UNRANDOMIZED, "ctest", "--test-dir", "build", "--verbose")
    assert re.search(r" [1-9]\d+ passed, 0 failed", output)
    assert "0 tests failed out of 1" in output
    succeed(*UNRANDOMIZED, "build/gather_fuzz_to_contiguous", "-runs=300")
    assert hears_comparisons("build/gather_fuzz_to_contiguous")


def build_fuzzer(sanitizer, *options):
    shutil.copytree(ROOT / "examples" / "project", "project")
    flags = f"-fsanitize={sanitizer},fuzzer-no-link"
    oss_fuzz = {"CC": "clang", "CFLAGS": flags, "LIB_FUZZING_ENGINE": "-fsanitize=fuzzer"}
    succeed("cmake", "-GNinja", "-Sproject", "-Bbuild", *options, env=oss_fuzz)
    succeed("cmake", "--build", "build", "--target", "gather_fuzzers", env=oss_fuzz)
    return "build/gather_fuzz_to_contiguous"


def test_installed_it_gives_fuzzers_that_raise_no_alarm_under_msan():
    succeed("cmake", "--install", BUILD, "--prefix", "prefix")
    fuzzer = build_fuzzer("memory", f"-DCMAKE_PREFIX_PATH={Path('prefix').resolve()}")
    succeed(*UNRANDOMIZED, fuzzer, "-seed=1", "-runs=2000")


def test_fetched_it_gives_fuzzers_that_pass_oss_fuzz_s_check_of_a_build(url):
    fuzzer = build_fuzzer("undefined", f"-DGATHER_BUFCHECK_URL={url}")
    calls = sanitizer_calls(fuzzer)
    assert (calls["asan"], calls["ubsan"] > 200) == (0, True)
    succeed(*UNRANDOMIZED, fuzzer, "-seed=1", "-runs=300")


def test_without_a_python_for_the_package_its_tests_are_off():
    options = "-DBUFCHECK_TESTS=ON", "-DCMAKE_DISABLE_FIND_PACKAGE_Python=ON"
    succeed("cmake", "-GNinja", "-S", ROOT, "-Bbuild", *options)
    tests = json.loads(succeed("ctest", "--test-dir", "build", "--show-only=json-v1"))["tests"]
    off = {"name": "DISABLED", "value": True}
    running = {test["name"].partition("/")[0] for test in tests if off not in test["properties"]}
    assert running & {"cli", "python"} == {"cli"}


@pytest.mark.parametrize("generator", ["TGZ", "DEB"])
def test_the_command_works_from_a_package(generator):
    setup("package")
    succeed("cpack", "--config", BUILD / "CPackConfig.cmake", "-G", generator, "-B", Path.cwd())
    Path("unpacked").mkdir()
    if generator == "DEB":
        (package,) = Path().glob("*.deb")
        assert "libjansson4" in succeed("dpkg-deb", "--field", package, "Depends")
        succeed("dpkg-deb", "--extract", package, "unpacked")
    else:
        succeed("tar", "-xf", *Path().glob("*.tar.gz"), "-C", "unpacked")
    (command,) = Path("unpacked").glob("*/bin/bufcheck")
    result = run(command, "check", "--adapter", EITHER_ORDER, "--stop-at-first")
    assert result.returncode == 1, result.stderr
    assert "to_contiguous copies the wrong bytes" in result.stdout
