"""Builds src/ with the flags that a measurement needs, and links it with the ready-made kit."""

import hashlib
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("BUFCHECK_BUILD", ROOT / "build" / "default"))
SOURCES = sorted((ROOT / "src").rglob("*.c"))
ADAPTER = ROOT / "fuzzers" / "adapters" / "library.c"
REPLAY = Path(__file__).with_name("replay.c")
SEEDS, GROWN = ROOT / "corpus" / "seeds", ROOT / "corpus" / "library"
CORPUS = [ROOT / "corpus" / "regressions", GROWN, SEEDS]
KIT = [BUILD / "lib" / "bufcheck" / "libbufcheck-kit.a", "-lm"]
COMMAND = [BUILD / "libbufcheck_cli.a", *KIT, "-ljansson"]
FLAGS = ["-w", "-D_GNU_SOURCE", "-DBC_TUNABLE"] + [
    f"-I{ROOT / folder}" for folder in ("include", "src", "oracles", "fuzzers", "cli")
]
UNIT = ROOT / "tests" / "unit"
# The other unit tests are of the kit.
LIBRARY_TESTS = ["edges", "views", "requests", "objects", "values", "copy", "formats", "kernels"]
WRAP = "-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc"
ALLOCATOR = UNIT / "allocation.c"


def run(*words: object, **settings: str) -> None:
    subprocess.run([str(word) for word in words], check=True, env={**os.environ, **settings})


def compile_all(compiler: list[str], folder: Path) -> dict[Path, Path]:
    """The object file of each source."""
    objects = {source: folder / f"{number}.o" for number, source in enumerate(SOURCES)}
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(lambda s: run(*compiler, *FLAGS, "-c", s, "-o", objects[s]), SOURCES))
    return objects


def link_tests(compiler: list[str], folder: Path, *library: object) -> list[Path]:
    """The library's unit tests. `library` brings the allocator that they make fail."""
    shared = [f'-DPROJECT_ROOT="{ROOT}"', UNIT / "support.c", ADAPTER, *library, *COMMAND, WRAP]
    for name in LIBRARY_TESTS:
        run(*compiler, *FLAGS, UNIT / f"test_{name}.c", *shared, "-lcmocka", "-o", folder / name)
    return [folder / name for name in LIBRARY_TESTS]


def keep(target: str, contents: bytes) -> None:
    """Adds an input to corpus/library."""
    (GROWN / target).mkdir(parents=True, exist_ok=True)
    (GROWN / target / hashlib.sha1(contents).hexdigest()[:8]).write_bytes(contents)
