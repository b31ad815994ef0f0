"""Runs the built command, and the tests that it writes."""

import json
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("BUFCHECK_BUILD", ROOT / "build" / "gcc"))
BUFCHECK = BUILD / "bin" / "bufcheck"
LIBRARY = BUILD / "lib" / "libbufcheck.a"
EITHER_ORDER = ROOT / "examples" / "either_order.c"
WIDE_LOAD = ROOT / "examples" / "wide_load.c"
PLAIN = ROOT / "tests" / "adapters" / "plain.c"
UNRULY = ROOT / "tests" / "adapters" / "unruly.c"
SANITIZERS = ["-g", "-fsanitize=address,undefined"]


def run(*command, env=None, **options):
    return subprocess.run(
        [str(word) for word in command],
        capture_output=True,
        text=True,
        errors="replace",
        env={**os.environ, **(env or {})},
        **options,
    )


def succeed(*command, **options):
    result = run(*command, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def bufcheck(*arguments, **options):
    return run(BUFCHECK, *arguments, **options)


def summary(*arguments, status, **options):
    result = bufcheck(*arguments, "--json", **options)
    assert result.returncode == status, result.stdout + result.stderr
    return json.loads(result.stdout)


def trouble(*arguments, **options):
    """The message of a run that has to end with status 2."""
    result = bufcheck(*arguments, **options)
    assert result.returncode == 2, result.stdout + result.stderr
    return result.stderr


def write_case(path="case.json", **members):
    Path(path).write_text(json.dumps({"bufcheck": 1, **members}))
    return path


def build_test(finding, *sources_and_flags, compiler="cc"):
    test = Path(finding["path"]) / "test.c"
    warnings = ["-Wall", "-Wextra", "-Werror", "-Wno-deprecated"]
    succeed(compiler, *warnings, "-I", ROOT / "include", "-c", test, "-o", "warnings.o")
    succeed(compiler, "-I", ROOT / "include", test, *sources_and_flags, "-o", "test")
    return "./test"


def exit_status(program, **options):
    # Older sanitizers cannot start under the address randomization of newer kernels.
    unrandomized = ["setarch", "-R"] if run("setarch", "-R", "true").returncode == 0 else []
    return run(*unrandomized, program, **options).returncode
