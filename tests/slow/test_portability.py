"""The corpus means the same, and passes, under MSan, with 32-bit pointers and on a big-endian
machine."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

import pytest
from golden import DECODE, lines_of
from kit import ROOT, run, succeed, summary
from project import UNRANDOMIZED, newest_clang, setup

CORPUS = [ROOT / "corpus" / "regressions", ROOT / "corpus" / "seeds"]


@dataclass
class Machine:
    folder: Path
    runner: list
    is_narrow: bool

    def run(self, program, *arguments):
        return run(*self.runner, self.folder / program, *arguments)


def cross_options(architecture, processor):
    succeed(ROOT / "ci" / "cross-jansson", "i386", "s390x")
    jansson = ROOT / "build" / "cross" / architecture / "usr"
    return {
        "CMAKE_SYSTEM_NAME": "Linux",
        "CMAKE_SYSTEM_PROCESSOR": processor,
        "CMAKE_C_COMPILER": f"{processor}-linux-gnu-gcc",
        "CMAKE_C_FLAGS": "-O1",
        "CMAKE_EXE_LINKER_FLAGS": "-static",
        "JANSSON_INCLUDE_DIR": jansson / "include",
        "JANSSON_LIBRARY": next(jansson.glob("lib/*/libjansson.a")),
    }


@pytest.fixture(scope="module", params=["msan", "i386", "s390x"])
def machine(request, tmp_path_factory):
    setup("portability", "oss-fuzz")
    if request.param == "msan":
        flags = "-O1 -gline-tables-only -fsanitize=memory -fno-sanitize-recover=all"
        options = {"CMAKE_C_COMPILER": newest_clang()[0], "CMAKE_C_FLAGS": flags}
        runner = UNRANDOMIZED
    else:
        options = cross_options(request.param, {"i386": "i686"}.get(request.param, request.param))
        runner = [f"qemu-{request.param}"]
    folder = tmp_path_factory.mktemp(request.param)
    settings = [f"-D{name}={value}" for name, value in options.items()]
    succeed("cmake", "-GNinja", "-S", ROOT / "tests" / "portability", "-B", folder, *settings)
    succeed("cmake", "--build", folder)
    return Machine(folder, runner, is_narrow=request.param == "i386")


def without_validity(case):
    """Whether a size overflows is the machine's affair, and the case is the same either way."""
    return {key: value for key, value in json.loads(case).items() if key != "invalid"}


def test_any_bytes_decode_to_the_same_case(machine):
    here = lines_of(succeed(DECODE, 300))
    there = lines_of(machine.run("decode", 300).stdout)
    read = without_validity if machine.is_narrow else str
    different = [(a, b) for a, b in zip(here, there, strict=True) if read(a[1]) != read(b[1])]
    assert len(here) > 10_000
    assert not different, f"{len(different)} differ, first {different[0]}"


def test_the_corpus_holds_the_same_cases(machine):
    here = dict(lines_of(succeed(DECODE, *CORPUS)))
    there = dict(lines_of(machine.run("decode", *CORPUS).stdout))
    if machine.is_narrow:
        there = {path: without_validity(case) for path, case in there.items() if case[0] == "{"}
        assert len(there) > 0.7 * len(here)
        here = {path: without_validity(here[path]) for path in there}
    assert there == here


def test_the_corpus_passes(machine):
    result = machine.run("replay", *CORPUS)
    assert result.returncode == 0, result.stdout[-4000:] + result.stderr[-4000:]
    passed, skipped = map(
        int, re.search(r"(\d+) passed, 0 failed, (\d+) skip", result.stdout).groups()
    )
    print(f"{passed} passed, {skipped} skipped")
    native = summary("replay", *CORPUS, status=0)["cases"]
    assert 0.7 * native < passed <= native if machine.is_narrow else passed == native
