"""Fuzzes the library, and adds to corpus/library each input that takes a new branch.

The build is unoptimized, so that every branch of the source is one of the program, and has no
sanitizers, so that it runs fast. Finding faults is the job of `bufcheck fuzz`.
"""

import argparse
import tempfile
from pathlib import Path

from library import ADAPTER, FLAGS, GROWN, KIT, ROOT, SEEDS, compile_all, keep, run

ENGINE = [
    "-use_counters=0",
    "-reduce_inputs=0",
    "-len_control=0",
    "-max_len=4096",
    "-verbosity=0",
    "-print_funcs=0",
]


def main() -> None:
    targets = sorted(path.name for path in SEEDS.iterdir())
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=100_000, help="for each target")
    parser.add_argument("--targets", nargs="+", choices=targets, default=targets, metavar="NAME")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        program, entry = folder / "fuzzer", ROOT / "fuzzers" / "worker" / "entry.c"
        objects = compile_all(
            ["clang", "-fsanitize-coverage=inline-8bit-counters,pc-table"], folder
        )
        run(
            "clang",
            "-fsanitize=fuzzer",
            *FLAGS,
            entry,
            ADAPTER,
            *objects.values(),
            *KIT,
            "-o",
            program,
        )
        for target in options.targets:
            found = folder / target
            found.mkdir()
            known = [path for path in (SEEDS / target, GROWN / target) if path.is_dir()]
            words = [f"-runs={options.cases}", f"-dict={ROOT / 'corpus' / 'formats.dict'}"]
            run(program, *ENGINE, *words, found, *known, BUFCHECK_TARGET=target)
            for path in found.iterdir():
                keep(target, path.read_bytes())


if __name__ == "__main__":
    main()
