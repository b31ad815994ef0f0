"""Whole runs: every target, stopping, resuming, and progress."""

import contextlib
import json
import os
import pty
import signal
import subprocess
import time
from pathlib import Path

import pytest
from kit import BUFCHECK, BUILD, PLAIN, ROOT, UNRULY, bufcheck, succeed, summary, trouble

each_engine = pytest.mark.parametrize("engine", ["libfuzzer", "afl"])


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def processes_here():
    def works_here(process):
        try:
            return (process / "cwd").readlink() == Path.cwd()
        except OSError:
            return False

    others = [path for path in Path("/proc").glob("[0-9]*") if int(path.name) != os.getpid()]
    return [process.name for process in others if works_here(process)]


def start(*arguments, adapter=UNRULY, env=None, **options):
    command = [BUFCHECK, "fuzz", "--adapter", adapter, "--seconds", "600", *arguments]
    return subprocess.Popen(command, env={**os.environ, **(env or {})}, **options)


def write_half_wrong_adapter():
    """Its copy has code for an engine to cover, and its is_contiguous is wrong under $WRONG."""
    Path("half.c").write_text(f"""
        #define bufcheck_adapter plain_adapter
        #include "{PLAIN}"
        #undef bufcheck_adapter
        static int never(const bc_view *view, char order) {{ return 0; }}
        const bc_adapter *bufcheck_adapter(void) {{
            static bc_adapter adapter;
            adapter = *plain_adapter();
            adapter.is_contiguous = getenv("WRONG") ? never : adapter.is_contiguous;
            return &adapter;
        }}""")
    return "half.c"


def inputs_in(*patterns):
    inputs = set()
    for pattern in patterns:
        # AFL++'s queue moves into the corpus when its turn ends.
        with contextlib.suppress(FileNotFoundError):
            for path in Path("bufcheck-out").glob(pattern):
                inputs.add(path.read_bytes())
    return inputs - {b""}


def files_in(folder):
    return {path for path in Path("bufcheck-out", folder).rglob("[!.]*") if path.is_file()}


@each_engine
def test_the_library_is_clean_on_every_target(engine):
    result = summary("fuzz", "--engine", engine, "--seconds", 4, "--jobs", 2, status=0)
    assert result["result"] == "clean"
    assert [target["name"] for target in result["targets"] if target["cases"] == 0] == []


@each_engine
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL], ids=lambda stop: stop.name)
def test_stopping_loses_nothing_and_leaves_no_process(engine, stop):
    targets = ["--engine", engine, "--target", "is_contiguous", "--target", "copy"]
    seeds = {path.read_bytes() for path in (ROOT / "corpus" / "seeds" / "copy").iterdir()}
    # AFL++ keeps its inputs apart until its turn ends.
    places = ["corpus/copy/[!.]*", *(f".engines/copy/{job}/default/queue/id*" for job in (0, 1))]
    adapter = write_half_wrong_adapter()
    campaign = start(*targets, "--jobs", "2", adapter=adapter, env={"WRONG": "1"})
    try:
        wait_until(lambda: files_in("findings") and inputs_in(*places) - seeds)
        corpus = inputs_in(*places)
    finally:
        campaign.send_signal(stop)
    assert campaign.wait() == (1 if stop == signal.SIGINT else -stop)
    wait_until(lambda: not processes_here())
    assert {path.name for path in files_in("findings")} == {"case.json", "report.txt", "test.c"}

    second = bufcheck("fuzz", "--adapter", adapter, *targets, "--seconds", 1)
    assert second.returncode == 0
    assert "resuming from" in second.stderr
    assert "no longer fail" in second.stdout
    assert corpus <= inputs_in("corpus/copy/*")


def test_an_interrupted_run_is_not_clean():
    campaign = start(stdout=subprocess.PIPE, text=True)
    try:
        wait_until(lambda: files_in("corpus"))
        assert "another run is using" in trouble("check", "--adapter", UNRULY)
    finally:
        campaign.terminate()
    assert "incomplete (interrupted)" in campaign.communicate()[0]
    assert campaign.returncode == 2


def test_progress_is_live_on_a_terminal_and_plain_in_a_log():
    terminal, device = pty.openpty()
    command = [BUFCHECK, "check", "--adapter", UNRULY, "--seconds", "1"]
    subprocess.run(command, stderr=device, env={**os.environ, "TERM": "xterm"}, check=True)
    assert b" cases (" in os.read(terminal, 1 << 16).split(b"\r")[-2]
    logged = bufcheck(*command[1:])
    assert "\x1b" not in logged.stderr + logged.stdout


def test_a_seed_repeats_a_run():
    def cases_until_the_first_finding(seed):
        options = ["--target=overlap", "--seed", seed, "--out", time.time_ns(), "--stop-at-first"]
        result = summary(
            "check",
            "--adapter",
            UNRULY,
            "--cases",
            9000,
            *options,
            status=1,
            env={"MISDEED": "overlap"},
        )
        return result["cases"]

    counts = [cases_until_the_first_finding(seed) for seed in (1, 2, 3, 4, 1, 2, 3, 4)]
    assert counts[:4] == counts[4:]
    assert len(set(counts)) > 1


def test_the_installed_command_works_away_from_the_checkout():
    succeed("cmake", "--install", BUILD, "--prefix", Path("a prefix").resolve())
    assert not [path for path in Path("a prefix/share").rglob("*") if path.is_symlink()]
    output = succeed("a prefix/bin/bufcheck", "fuzz", "--seconds", 2)
    assert "library: clean" in output


def test_the_committed_seeds_are_the_generated_ones():
    def contents(corpus):
        paths = [*corpus.glob("seeds/*/*"), *corpus.glob("kernels/*"), *corpus.glob("*.dict")]
        return {path.relative_to(corpus): path.read_bytes() for path in paths}

    succeed(BUILD / "bin" / "make_seeds", ".")
    assert contents(Path()) == contents(ROOT / "corpus"), "run ci/regenerate-corpus"


@pytest.mark.parametrize(
    "mistake",
    [("--cflags", "-include missing.h"), ("--target", "lending"), ("--waivers", "missing.json")],
)
def test_a_run_that_fails_leaves_no_clean_summary(mistake):
    def saved():
        result = json.loads(Path("bufcheck-out/summary.json").read_text())
        return result["result"], result["complete"]

    summary("check", "--adapter", PLAIN, "--cases", 100, status=0)
    assert saved() == ("clean", True)
    trouble("check", "--adapter", PLAIN, *mistake)
    assert saved() == ("incomplete", False)
