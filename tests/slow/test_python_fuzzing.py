"""Campaigns on Python extensions, by the shell, by pytest and by a harness."""

import json
import os
import pty
import shlex
import shutil
import signal
import subprocess
import sys
import sysconfig
import time
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
from kit import BUILD, ROOT, bufcheck, run, succeed

pytest.importorskip("atheris")

ENV = {"PYTHONPATH": f"{BUILD / 'python'}:.", "PYTEST_PLUGINS": "bufcheck._fuzz.plugin"}
EXAMPLE = ROOT / "examples" / "extension"
FAULTY = ROOT / "tests" / "adapters" / "extension.c"
ENOUGH = 120  # seconds, of which a campaign that stops at its first error needs few


def python(*arguments, env=None):
    return run(sys.executable, *arguments, env=ENV | (env or {}))


def pytest_run(*arguments):
    return python("-m", "pytest", "-q", "-p", "no:cacheprovider", *arguments)


def build(source, compiler="clang", flags=None):
    if flags is None:
        settings = shlex.split(python("-m", "bufcheck", "--print-flags").stdout)[1:]
        flags = dict(setting.split("=", 1) for setting in settings)["CFLAGS"]
    headers = f"-I{sysconfig.get_path('include')}"
    output = f"{Path(source).stem}.so"
    succeed(compiler, *flags.split(), headers, "-shared", "-fPIC", source, "-o", output)


def report(*arguments, status, **options):
    result = python("-m", "bufcheck", *arguments, "--json", **options)
    assert result.returncode == status, result.stdout + result.stderr
    return json.loads(result.stdout)


def errors(summary):
    return [finding for finding in summary["findings"] if finding["severity"] == "error"]


def findings(kind="findings"):
    return sorted(Path("bufcheck-out", kind).glob("[!.]*"))


@pytest.fixture
def example():
    shutil.copytree(EXAMPLE, ".", dirs_exist_ok=True)
    build("rowsum.c")


def mend_example():
    source = Path("rowsum.c")
    source.write_text(source.read_text().replace("add_pairs(scratch", "add_bytes(scratch"))
    build(source)


def test_comparisons_lead_to_a_layout_that_chance_does_not_give():
    build(FAULTY)
    assert report("extension:rare", status=0)["judged"] > 1000
    (finding,) = errors(report("extension:rare", "--fuzz", ENOUGH, "--stop-at-first", status=1))
    assert (finding["case"]["shape"], finding["case"]["strides"]) == ([77], [1234])
    assert "in misread_one_layout" in finding["message"]


@pytest.mark.parametrize("flags", [None, "-g -fsanitize=address,undefined"], ids=["clang", "gcc"])
def test_each_report_of_a_sanitizer_is_one_finding_with_its_line(flags):
    build(FAULTY, "gcc" if flags else "clang", flags)
    found = errors(report("extension:twice", "--cases=400", "--format=B", status=1))
    assert [finding["rule"] for finding in found] == ["memory-error", "undefined-behaviour"]
    assert "heap-buffer-overflow" in found[0]["message"]
    assert "extension.c:20" in found[0]["message"] and "extension.c:14" in found[1]["message"]


def test_undefined_behaviour_is_seen_where_ubsan_would_go_on():
    build(FAULTY, "gcc", "-g -fsanitize=undefined")
    found = errors(report("extension:twice", "--cases=300", "--ndim=1", status=1))
    assert [finding["rule"] for finding in found] == ["undefined-behaviour"]


def test_a_fatal_fault_that_needs_one_placement_leaves_the_others_to_be_judged():
    build(FAULTY)
    summary = report("extension:wordy", "--fuzz=3", "--expected=bytes", status=1)
    assert [finding["rule"] for finding in errors(summary)] == ["undefined-behaviour"]
    (set_aside,) = (int(note.split()[0]) for note in summary["notes"] if "set aside" in note)
    assert 20 * summary["judged"] > set_aside


def test_blocks_have_their_exact_size_under_asan():
    build(FAULTY)
    Path("one.py").write_text(
        "import bufcheck, extension\n"
        "print(bufcheck.check_consumer(extension.greedy, case=bufcheck.Layout(3, misalign=1)))"
    )
    assert "it reads past the end of the items" in python("one.py").stdout


def test_an_ordinary_build_runs_and_the_summary_says_what_is_unseen():
    build(EXAMPLE / "rowsum.c", "cc", "-O2")
    summary = report("rowsum:checksum", "--expected=packed", "--cases=200", "--fuzz=4", status=0)
    assert summary["cases"] > 200
    assert any("rowsum is not built with ASan" in note for note in summary["notes"])


NESTED = """
def read(buffer):
    if buffer.ndim == 2:
        if buffer.shape[0] == 3:
            if buffer.shape[1] == 5:
                if buffer.strides[0] < 0:
                    if buffer.readonly:
                        return b""
    return bytes(buffer)
"""


def test_python_code_has_coverage():
    Path("mine.py").write_text(NESTED)
    summary = report("mine:read", "--cases=100", "--fuzz", ENOUGH, "--stop-at-first", status=1)
    assert errors(summary)[0]["case"]["shape"] == [3, 5]
    assert "the engine follows 1 Python function" in summary["notes"]


def test_the_example_from_its_finding_to_its_cure(example):
    fuzz = pytest_run("--bufcheck-fuzz", ENOUGH, "--bufcheck-stop-at-first", "--junitxml=j.xml")
    assert fuzz.returncode == 1 and "in add_pairs" in fuzz.stdout, fuzz.stdout + fuzz.stderr
    case = ElementTree.parse("j.xml").find(".//testcase")
    assert "memory-error" in case.find("failure").text
    assert "judged" in case.find(".//property").get("value")

    (folder,) = findings()
    test = folder / f"test_{folder.name}.py"
    assert {path.name for path in folder.iterdir()} == {"case.json", "report.txt", test.name}
    assert bufcheck("explain", folder / "case.json").returncode == 0
    assert pytest_run(test).returncode == 1

    mend_example()
    assert pytest_run(test).returncode == 0
    assert "1 passed" in pytest_run(".").stdout
    again = pytest_run("--bufcheck-fuzz=3")
    assert again.returncode == 0 and f"{folder.name} passes now" in again.stdout


def test_xdist_gets_the_runtime_and_the_summaries(example):
    Path("tests/test_more.py").write_text(
        "import bufcheck\ndef test_bytes(): bufcheck.assert_consumer(bytes, cases=50)"
    )
    result = pytest_run("-n2", "--bufcheck-fuzz=4", "--bufcheck-stop-at-first")
    assert result.returncode == 1 and "1 failed, 1 passed" in result.stdout, result.stdout
    assert "test_bytes: bytes: ok" in result.stdout and len(findings()) == 1


WITH_A_FIXTURE = """
import os, bufcheck, pytest

@pytest.fixture
def read():
    is_mended = os.path.exists("mended")
    return lambda b: b"?" if b.suboffsets and not is_mended else bytes(b)

def test_read(read):
    bufcheck.assert_consumer(read, cases=1, without=WITHOUT, waivers=WAIVERS)

WITHOUT, WAIVERS = [], {}
"""


def test_stored_findings_are_replayed_by_an_ordinary_run():
    source = Path("test_mine.py")
    source.write_text(WITH_A_FIXTURE)
    assert pytest_run().returncode == 0
    assert pytest_run("--bufcheck-fuzz", ENOUGH, "--bufcheck-stop-at-first").returncode == 1
    (folder,) = findings()
    case = folder / "case.json"
    case.write_text(case.read_text().replace("\n", "\r\n"), encoding="utf-16")
    assert "1 failed in" in pytest_run().stdout
    assert pytest_run(folder).returncode == 1

    Path("mended").touch()
    assert pytest_run(folder).returncode == 0
    Path("mended").unlink()
    source.write_text(WITH_A_FIXTURE + "WITHOUT = ['indirect']")
    assert pytest_run().returncode == 0
    source.write_text(WITH_A_FIXTURE + "WAIVERS = {'wrong-result': 'known'}")
    assert pytest_run("--bufcheck-fuzz=1").returncode == 0
    assert not findings() and folder.name in [path.name for path in findings("waived")]

    Path("bufcheck-out/waived", folder.name, "case.json").write_text("{")
    assert "case.json: not valid JSON at line 1" in pytest_run().stdout


def descendants(pid):
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return [int(child) for child in children]


def wait_until(condition):
    deadline = time.monotonic() + ENOUGH
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_gone(pid):
    try:
        return ") Z " in Path(f"/proc/{pid}/stat").read_text()
    except OSError:
        return True


def start(*arguments, **options):
    command = sys.executable, "-m", "bufcheck", *arguments
    return subprocess.Popen(command, env=os.environ | ENV, stdout=subprocess.PIPE, **options)


STALLING = """
import os, time

def read(buffer):
    while os.path.exists("stall") and os.path.exists("bufcheck-out/pending"):
        time.sleep(0.01)
    return b"?" if buffer.suboffsets else bytes(buffer)
"""


def test_a_kill_loses_nothing_and_leaves_no_process():
    Path("mine.py").write_text(STALLING)
    Path("stall").touch()
    with start("mine:read", f"--fuzz={ENOUGH}") as process:
        wait_until(lambda: list(Path().glob("bufcheck-out/pending/[!.]*/case.json")))
        children = descendants(process.pid)
        process.kill()
    wait_until(lambda: all(map(is_gone, children)))
    Path("stall").unlink()
    summary = report("mine:read", "--cases=1", "--fuzz=0.001", status=1)
    assert errors(summary)[0]["case"]["suboffsets"] and not findings("pending")


def test_progress_is_live_and_an_interruption_keeps_the_corpus():
    terminal, its_end = pty.openpty()
    with start("builtins:bytes", "--cases=50", f"--fuzz={ENOUGH}", stderr=its_end) as process:
        assert b"\r" in os.read(terminal, 1000)
        wait_until(lambda: len(list(Path().glob("bufcheck-out/corpus/*/*"))) > 30)
        process.send_signal(signal.SIGINT)
        assert b"the campaign was interrupted" in process.stdout.read()
    assert process.returncode == 2
    corpus = set(Path().glob("bufcheck-out/corpus/*/*"))
    assert report("builtins:bytes", "--cases=50", "--fuzz=2", status=0)["judged"] > 50
    assert corpus <= set(Path().glob("bufcheck-out/corpus/*/*"))


def test_a_transfer_is_fuzzed():
    Path("mine.py").write_text(
        "def copy(dst, src):\n"
        "    to, source = memoryview(dst), memoryview(src)\n"
        "    for index in range(len(to)):\n"
        "        to[index] = source[index]\n"
    )
    options = "mine:copy", "--transfer", "--format=B", "--ndim=1", "--cases=1"
    assert report(*options, "--overlap=same", "--fuzz=2", status=0)["judged"] > 50
    summary = report(*options, "--overlap=any", "--fuzz", ENOUGH, "--stop-at-first", status=1)
    assert errors(summary)[0]["case"]["overlap"] is not None


def trouble(result):
    assert result.returncode == 2 and "Traceback" not in result.stderr, result.stderr
    return result.stdout + result.stderr


def test_a_missing_atheris_is_explained():
    Path("atheris.py").write_text("raise ModuleNotFoundError(name='atheris')")
    cure = "is not installed: pip install 'bufcheck[fuzz]'"
    assert cure in trouble(python("-m", "bufcheck", "builtins:bytes", "--fuzz=1"))
    assert cure in trouble(pytest_run("--bufcheck-fuzz=1"))


def test_a_runtime_that_does_not_match_is_explained():
    build(FAULTY)
    gcc_s = {"LD_PRELOAD": succeed("gcc", "-print-file-name=libasan.so").strip()}
    result = python("-m", "bufcheck", "extension:rare", "--fuzz=1", env=gcc_s)
    assert "does not match" in trouble(result) and "--print-flags" in result.stderr


def test_a_campaign_that_judges_nothing_is_explained():
    assert "No module named" in trouble(python("-m", "bufcheck", "nowhere:f", "--fuzz=1"))
    assert "above 0" in trouble(python("-m", "bufcheck", "builtins:bytes", "--fuzz=0"))
    assert "hint: data=" in trouble(python("-m", "bufcheck", "zlib:decompress", "--fuzz=1"))
    Path("test_mine.py").write_text(
        "import bufcheck, zlib\n"
        "def test_other(): pass\n"
        "def test_inflate(): bufcheck.assert_consumer(zlib.decompress)\n"
    )
    assert "judged nothing" in trouble(pytest_run("--bufcheck-fuzz=1"))
    assert "nothing was fuzzed" in trouble(pytest_run("--bufcheck-fuzz=1", "-k", "other"))


def test_a_harness_s_crash_file_goes_back_to_a_finding(example):
    harness = "tests/fuzz_rowsum.py"
    assert python(harness, "--seeds", "seeds.zip").returncode == 0
    zipfile.ZipFile("seeds.zip").extractall("seeds")
    assert len(os.listdir("seeds")) > 100
    as_on_oss_fuzz = {"ASAN_OPTIONS": "symbolize=1"}
    fuzzing = python(harness, f"-max_total_time={ENOUGH}", "-seed=1", "seeds", env=as_on_oss_fuzz)
    assert "heap-buffer-overflow" in fuzzing.stderr and "CustomMutator" in fuzzing.stderr
    assert "in add_pairs" in fuzzing.stderr
    (crash,) = Path().glob("crash-*")
    assert python(harness, "--minimize", crash).returncode == 1
    (folder,) = findings()
    assert "in add_pairs" in (folder / "report.txt").read_text()
    assert pytest_run(folder).returncode == 1
    mend_example()
    assert python(harness, crash).returncode == pytest_run(folder).returncode == 0


def test_a_harness_names_a_wrong_result_in_its_stack_and_heeds_waivers():
    harness = Path("harness.py")
    text = (
        "import bufcheck\n"
        "def read(b): return memoryview(b).tobytes('A')\n"
        "def test(): bufcheck.assert_consumer(bytes), bufcheck.assert_consumer(read, waivers={})\n"
        "bufcheck.fuzz(test)\n"
    )
    harness.write_text(text)
    result = python(harness, f"-max_total_time={ENOUGH}", "-seed=1")
    assert result.returncode != 0 and result.stdout.count("in wrong_result_in_") == 3
    harness.write_text(text.replace("{}", "{'wrong-result': 'known'}"))
    assert python(harness, *Path().glob("crash-*")).returncode == 0
