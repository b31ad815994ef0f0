"""Runs the bufcheck command on the catalogue, and times it."""

import json
import os
import resource
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from catalogue import ADAPTER, ROOT, Json

BUILD = Path(os.environ.get("BUFCHECK_BUILD", ROOT / "build" / "default"))
LIBRARY = BUILD / "lib" / "libbufcheck.a"
METHODS = {
    "check": ["check"],
    "libfuzzer": ["fuzz", "--engine=libfuzzer"],
    "afl": ["fuzz", "--engine=afl"],
}


class Run(NamedTuple):
    summary: Json
    wall_seconds: float
    cpu_seconds: float

    @property
    def share(self) -> float:
        """How much of one processor the run had, which is 1 on an idle machine."""
        return min(self.cpu_seconds / self.wall_seconds, 1)

    @property
    def fuzzing_seconds(self) -> float:
        """Processor time in the targets: building and shrinking are left out."""
        return self.share * float(sum(target["seconds"] for target in self.summary["targets"]))


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(*arguments: object, fault: str = "", adapter: Path | str = ADAPTER, out: str = "") -> Run:
    with tempfile.TemporaryDirectory() as scratch:
        options = "--adapter", adapter, "--out", out or scratch
        words = [BUILD / "bin" / "bufcheck", *arguments, *options]
        start, used = time.monotonic(), children_seconds()
        result = subprocess.run(
            [*map(str, words), "--json"],
            env={**os.environ, "BUFCHECK_FAULT": fault},
            capture_output=True,
            text=True,
        )
        wall, cpu = time.monotonic() - start, children_seconds() - used
    if result.returncode not in (0, 1):
        raise RuntimeError(result.stderr)
    return Run(json.loads(result.stdout), wall, cpu)
