"""FetchContent and CPack."""

import re
import shutil
from pathlib import Path

import pytest
from kit import BUILD, EITHER_ORDER, ROOT, run, succeed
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
