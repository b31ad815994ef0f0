"""The stored vectors, and the programs that consume them."""

import functools
import json
import re
import sys
from pathlib import Path

from kit import ROOT, run, succeed
from project import UNRANDOMIZED

FOLDER = ROOT / "corpus" / "vectors"
FILES = sorted(path for path in FOLDER.glob("*.json") if path.stem != "schema")
RUNNER = FOLDER / "run_memoryview.py"


@functools.cache
def by_id():
    return {v["id"]: v for path in FILES for v in json.loads(path.read_text())["vectors"]}


def build_adapter(output, *sources_and_flags):
    succeed("gcc", "-shared", "-fPIC", "-I", ROOT / "include", *sources_and_flags, "-o", output)
    return output


def consume(adapter, *ops, env=None):
    script = Path(__file__).with_name("vector_consumer.py")
    return run(*UNRANDOMIZED, sys.executable, "-S", script, adapter, *ops, env=env)


def run_memoryview(interpreter, *files):
    """How many agree, and the others with what the runner says of each."""
    result = run(interpreter, "-I", "-S", RUNNER, *files)
    differences = dict(re.findall(r"^(\w+-\w+): (.*)", result.stdout, re.MULTILINE))
    assert result.returncode == bool(differences), result.stdout + result.stderr
    return int(re.search(r"(\d+) agree", result.stdout)[1]), differences
