"""Prints llvm-cov's report on src/ for the committed corpus alone."""

import argparse
import tempfile
from pathlib import Path

from library import ADAPTER, COMMAND, CORPUS, FLAGS, REPLAY, ROOT, compile_all, run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", action="store_true", help="list the source with its counts")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        program, raw, profile = folder / "replay", folder / "raw", folder / "profile"
        compiler = ["clang", "-fprofile-instr-generate", "-fcoverage-mapping"]
        objects = compile_all(compiler, folder).values()
        run(*compiler, *FLAGS, REPLAY, ADAPTER, *objects, *COMMAND, "-o", program)
        run(program, *CORPUS, LLVM_PROFILE_FILE=str(raw))
        run("llvm-profdata", "merge", raw, "-o", profile)
        verb = ["show", "-show-branches=count"] if options.lines else ["report"]
        run("llvm-cov", *verb, program, f"-instr-profile={profile}", ROOT / "src")


if __name__ == "__main__":
    main()
