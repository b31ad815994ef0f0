"""What a worker's end says, and what is left after it."""

import fcntl
import os
import subprocess
import time
from pathlib import Path

import pytest
from kit import BUFCHECK, ROOT, UNRULY, bufcheck, summary, write_case

DISORDERLY = ROOT / "tests" / "adapters" / "disorderly.c"
REPLAY = "replay", "case.json", "--adapter"


@pytest.fixture(autouse=True)
def case():
    write_case(op="to_contiguous", src={"shape": [3], "strides": [2]})


def finding_of(trouble):
    (finding,) = summary(*REPLAY, DISORDERLY, status=1, env={"TROUBLE": trouble})["findings"]
    return finding


def wait_until(condition):
    deadline = time.monotonic() + 45
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_function_with_two_underscores_is_blamed_for_its_own_fault():
    lines = DISORDERLY.read_text().splitlines()
    line = lines.index("    out[len] = 0;") + 1
    assert finding_of("underscores")["title"].endswith(f"at disorderly.c:{line}")


def test_a_hang_shows_its_stack_and_its_output():
    finding = finding_of("hang")
    assert finding["kind"] == "hang"
    assert "in wait_for_ever" in finding["detail"]
    assert "waiting for the lock" in finding["detail"]


def test_endless_output_does_not_pile_up():
    assert finding_of("flood")["kind"] == "hang"


def test_bare_addresses_are_explained():
    named = bufcheck(*REPLAY, DISORDERLY, env={"TROUBLE": "underscores"})
    assert "symbolizer" not in named.stdout + named.stderr
    bare = bufcheck(*REPLAY, DISORDERLY, env={"TROUBLE": "underscores", "ASAN_SYMBOLIZER_PATH": ""})
    assert "apt install llvm" in bare.stdout
    assert "warning: stacks are bare addresses" in bare.stderr


@pytest.mark.parametrize(
    ("variable", "value", "misdeed"),
    [
        ("LSAN_OPTIONS", "detect_leaks=0", "leak"),
        ("UBSAN_OPTIONS", "detect_leaks=0", "leak"),
        ("LSAN_OPTIONS", "log_path=elsewhere", "bad-read"),
        ("ASAN_OPTIONS", "poison_heap=0", "bad-read"),
    ],
)
def test_the_environment_does_not_blind_the_sanitizers(variable, value, misdeed):
    result = summary(*REPLAY, UNRULY, status=1, env={variable: value, "MISDEED": misdeed})
    assert [finding["kind"] for finding in result["findings"]] == [misdeed]


def daemon_is_gone():
    with Path("daemon").open() as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
    return True


@pytest.mark.parametrize("stop", ["kill", "terminate"])
def test_a_child_of_the_adapter_does_not_outlive_the_command(stop):
    command = [BUFCHECK, *REPLAY, DISORDERLY]
    with subprocess.Popen(command, env={**os.environ, "TROUBLE": "daemon"}) as process:
        wait_until(lambda: Path("daemon").exists() and Path("daemon").read_text())
        getattr(process, stop)()
    wait_until(daemon_is_gone)
