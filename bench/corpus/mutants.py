"""Runs the corpus, and then the unit tests, on a sample of mutants of src/. Lists the survivors.

survivors.json gives the reason why each known one lives. A mutant that does not compile, or that
is in code for another processor, is left out of the sample.
"""

import argparse
import hashlib
import json
import os
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from library import (
    ADAPTER,
    ALLOCATOR,
    COMMAND,
    CORPUS,
    FLAGS,
    GROWN,
    REPLAY,
    ROOT,
    SEEDS,
    SOURCES,
    WRAP,
    compile_all,
    keep,
    link_tests,
    run,
)
from operators import Mutant, mutants_of

COMPILER = ["gcc", "-fPIC", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
SANITIZERS = "symbolize=0:malloc_context_size=2:allocator_may_return_null=1:hard_rss_limit_mb=2000"
CPU_SECONDS = 20
SEARCHED_CASES = 6000
NEAREST_TARGETS = {
    "copy": "to_contiguous from_contiguous copy overlap",
    "format": "size_from_format list_values canonical_format same_format "
    "read_value write_value equal",
    "view": "validate validate_bounds is_contiguous invalid_views get_pointer",
    "object": "slicing transpose cast whole_views assignment lending",
    "export": "requests lending assignment",
}


def succeeds(*command: object) -> bool:
    words = ["setarch", "-R", "prlimit", f"--cpu={CPU_SECONDS}", *command]
    environment = {**os.environ, "ASAN_OPTIONS": SANITIZERS}
    result = subprocess.run(list(map(str, words)), env=environment, capture_output=True)
    return result.returncode == 0


class Bench:
    """A replayer whose library is a shared object, so that a mutant costs one file and one link."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.objects = compile_all(COMPILER, folder)
        self.library, self.program = folder / "libmutant.so", folder / "replay"
        self.allocator = folder / "allocator.o"
        run(*COMPILER, *FLAGS, "-c", ALLOCATOR, "-o", self.allocator)
        self.link(self.objects)
        self.tests = link_tests(COMPILER, folder, self.library)
        run(*COMPILER, *FLAGS, REPLAY, ADAPTER, self.library, *COMMAND, "-o", self.program)
        if not self.passes(*CORPUS) or not self.passes_tests():
            raise SystemExit("the corpus or a test fails on the library as it is")

    def link(self, objects: dict[Path, Path]) -> None:
        run(*COMPILER, "-shared", *objects.values(), self.allocator, WRAP, "-o", self.library)

    def build(self, mutant: Mutant) -> bool:
        changed = self.folder / "mutant.o"
        # The sanitizers record the file's name, so the text keeps it.
        text = f'#line 1 "{mutant.source}"\n{mutant.text()}'
        words = [*COMPILER, *FLAGS, f"-I{mutant.source.parent}", "-xc", "-", "-c", "-o", changed]
        result = subprocess.run(list(map(str, words)), input=text.encode(), capture_output=True)
        if result.returncode != 0 or not is_compiled(mutant):
            return False
        self.link({**self.objects, mutant.source: changed})
        return True

    def passes(self, *arguments: object) -> bool:
        return succeeds(self.program, *arguments)

    def passes_tests(self) -> bool:
        return all(map(succeeds, self.tests))

    def find_killer(self, mutant: Mutant) -> bool:
        record = self.folder / "last"
        targets = nearest_targets(mutant)
        if not targets or self.passes("--search", record, SEARCHED_CASES, *targets):
            return False
        target, contents = record.read_bytes().split(b"\n", 1)
        keep(target.decode(), contents)
        return not self.passes(*CORPUS)


def nearest_targets(mutant: Mutant) -> list[str]:
    return NEAREST_TARGETS.get(mutant.source.relative_to(ROOT).parts[1], "").split()


def is_compiled(mutant: Mutant) -> bool:
    """False for code that the preprocessor leaves out on this machine."""
    original = mutant.source.read_text()
    if "\n#if" not in original[: mutant.start]:
        return True
    marked = mutant._replace(replacement="THE_MUTANT").text()
    words = ["gcc", *FLAGS, f"-I{mutant.source.parent}", "-xc", "-", "-E"]
    return b"THE_MUTANT" in subprocess.run(words, input=marked.encode(), capture_output=True).stdout


def name_of(mutant: Mutant) -> str:
    return f"{mutant.source.relative_to(ROOT)}: {mutant.describe()}"


def shuffled(seed: int) -> Iterator[Mutant]:
    """In an order that edits to other lines do not disturb."""
    every = [mutant for source in SOURCES for mutant in mutants_of(source)]
    yield from sorted(every, key=lambda m: hashlib.sha1(f"{seed} {name_of(m)}".encode()).digest())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--search",
        action="store_true",
        help="look for inputs that kill survivors, and add them to corpus/library",
    )
    parser.add_argument("--only", metavar="REASON", help="try again the survivors with this reason")
    options = parser.parse_args()
    known = json.loads(Path(__file__).with_name("survivors.json").read_text())
    reasons = {name: reason for reason, names in known.items() for name in names}
    fates: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder))
        chosen = (
            m for m in shuffled(options.seed) if options.only in (None, reasons.get(name_of(m)))
        )
        for mutant in filter(bench.build, chosen):
            fate = "killed by the corpus"
            likely = [stock / name for name in nearest_targets(mutant) for stock in (GROWN, SEEDS)]
            if bench.passes(*filter(Path.is_dir, likely), *CORPUS):
                fate = reasons.get(name_of(mutant), "unexplained")
                if fate == "unexplained" and options.search and bench.find_killer(mutant):
                    fate = "killed by a new input"
                elif not bench.passes_tests():
                    fate = "killed by a unit test"
                print(f"{fates.total() + 1}\t{fate}\t{name_of(mutant)}", flush=True)
            fates[fate] += 1
            if fates.total() == options.count:
                break
    for fate, count in fates.most_common():
        print(f"{count:5} {count / fates.total():6.1%}  {fate}")


if __name__ == "__main__":
    main()
