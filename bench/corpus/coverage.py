"""Prints llvm-cov's report on src/ for the committed corpus, alone or with the unit tests."""

import argparse
import tempfile
from pathlib import Path

from library import (
    ADAPTER,
    ALLOCATOR,
    COMMAND,
    CORPUS,
    FLAGS,
    REPLAY,
    ROOT,
    compile_all,
    link_tests,
    run,
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", action="store_true", help="list the source with its counts")
    parser.add_argument("--tests", action="store_true", help="also run the unit tests")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        program, profile = folder / "replay", folder / "profile"
        raw = str(folder / "%p.raw")
        compiler = ["clang", "-fprofile-instr-generate", "-fcoverage-mapping"]
        objects = compile_all(compiler, folder).values()
        run(*compiler, *FLAGS, REPLAY, ADAPTER, *objects, *COMMAND, "-o", program)
        run(program, *CORPUS, LLVM_PROFILE_FILE=raw)
        for test in link_tests(compiler, folder, *objects, ALLOCATOR) if options.tests else []:
            run(
                test,
                LLVM_PROFILE_FILE=raw,
                CMOCKA_MESSAGE_OUTPUT="xml",
                CMOCKA_XML_FILE=f"{test}.xml",
            )
        run("llvm-profdata", "merge", *folder.glob("*.raw"), "-o", profile)
        verb = ["show", "-show-branches=count"] if options.lines else ["report"]
        run("llvm-cov", *verb, program, f"-instr-profile={profile}", ROOT / "src")


if __name__ == "__main__":
    main()
