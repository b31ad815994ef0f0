"""Real packages: faults that are known to be there are found, and their mending is seen.

survey() confirms each finding without bufcheck, so a false alarm fails whichever test meets it.
"""

import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from kit import BUILD, LIBRARY, ROOT, succeed

sys.path.insert(0, str(ROOT / "tests" / "conformance"))

from harm import Fault, load, look_for
from peers import old_peers, prepare
from results import survey, survey_routines


def errors(peer, generation="current", **options):
    """The rules that each subject breaks, for those that break any."""
    found = {}
    for row in survey(peer, generation, **options)["rows"]:
        if rules := {f["rule"] for f in row["findings"] if f["severity"] == "error"}:
            found[row["expression"]] = rules
    return found


def another_python(version):
    candidates = [shutil.which(f"python{version}")]
    candidates += Path.home().glob(f".pyenv/versions/{version}.*/bin/python")
    for path in filter(None, candidates):
        if subprocess.run([path, "-V"], capture_output=True).returncode == 0:
            return str(path)
    return pytest.skip(f"Python {version} is not installed")


@pytest.mark.parametrize("version", ["3.11", "3.13"])
def test_cpython_s_exporters_and_consumers(version):
    assert errors("CPython", python=another_python(version)) == {
        "memoryview(b'abcdef')[0:0:2]": {"refused-valid"},
        "(ctypes.c_int * 3 * 2)()": {
            *("granted-noncontiguous", "strides-missing", "format-unrequested", "shape-unrequested")
        },
        "Struct()": {"format-unrequested"} | ({"format-size"} if version == "3.11" else set()),
        "Union()": {"format-unrequested", "format-size"},
    }


@pytest.mark.parametrize("version", [None, "3.8", "3.13"])
def test_cpython_s_routines_differ_only_as_their_waivers_say(version):
    summary = survey_routines(another_python(version) if version else sys.executable)
    assert summary["adapter"].startswith(f"cpython {version or 3}.")
    assert {"get_pointer/crash", "answer_request/refused-valid"} <= {
        f["rule"] for f in summary["waived"]
    }


@pytest.mark.parametrize("generation", ["current", "old"])
def test_numpy(generation):
    if generation == "old" and "numpy" not in old_peers():
        pytest.skip("NumPy 1.24 has no wheel for this Python")
    assert errors("numpy", generation) == {
        "np.datetime64(1, 's')": {"shape-unrequested", "strides-missing"},
        "np.zeros(1, 'i,B')": {"format-size"},
        "np.zeros(2, padded)": {"format-size"},
        "np.zeros(2, nested)": {"format-offsets"},
    }


def test_pybind11_2_10_is_flagged():
    assert errors("pybind11", "old")["pb.Matrix(80, 16)"] == {
        "granted-noncontiguous",
        "shape-missing",
    }


def test_msgspec_0_19_is_flagged():
    assert list(errors("msgspec", "old").values()) == [{"len-mismatch"}]


@pytest.mark.parametrize("peer", ["pybind11", "msgspec", "cffi"])
def test_current_releases_are_clear(peer):
    assert errors(peer) == {}


@pytest.mark.parametrize("peer", ["cython", "nanobind", "pyarrow"])
def test_peers_that_do_not_check_a_contiguity_request(peer):
    assert any("granted-noncontiguous" in rules for rules in errors(peer).values())


def listed(kind, words):
    (fault,) = (fault for fault in load(kind) if words in fault.summary)
    return fault


@pytest.mark.parametrize(
    ("kind", "words", "outcome"),
    [
        ("wrong-results", "overlapping views", "prints [0, 1, 1, 3, 1], not [0, 1, 1, 3, 2]"),
        ("crashes", "ndarray(buffer=)", "dies of SIGSEGV"),
    ],
)
def test_numpy_s_harmful_faults_are_found(kind, words, outcome):
    folder = prepare("current")
    if not (folder / "numpy-2.4.6.dist-info").exists():
        pytest.skip("current.txt has moved on from NumPy 2.4.6, which has this fault")
    assert look_for(listed(kind, words), sys.executable, folder).outcome == outcome


GZIP = Fault(
    "CPython",
    "gzip.compress takes the number of items for the number of bytes",
    'check_consumer(lambda b: gzip.compress(b, mtime=1), "bytes", cases=200)',
    "wrong-result",
    "import array, gzip\nprint(gzip.compress(array.array('i', [1, 2]))[-4])",
    right="8",
)
PICKLE = Fault(
    "CPython",
    "the pickler written in Python fails an assertion on two empty buffers",
    "check_consumer(lambda b: _dumps([PickleBuffer(b), PickleBuffer(b)], 5), 'packed', cases=200)",
    "unexpected-exception",
    "from pickle import PickleBuffer, _dumps\n"
    "try: print(bool(_dumps([PickleBuffer(b''), PickleBuffer(b'')], 5)))\n"
    "except AssertionError: print(False)",
    right="True",
)


@pytest.mark.parametrize("fault", [GZIP, PICKLE], ids=["gzip", "pickle"])
@pytest.mark.parametrize(("version", "has_it"), [("3.11", True), ("3.13", False)])
def test_cpython_s_harmful_faults_are_found_until_they_are_mended(fault, version, has_it):
    assert bool(look_for(fault, another_python(version))) == has_it


def test_a_fault_is_listed_only_if_both_ways_show_it():
    check = 'check_consumer(lambda b: memoryview(b).tobytes("A"), cases=100)'
    fault = Fault("CPython", "an imitation", check, "wrong-result", "print(1)", right="2")
    assert look_for(fault, sys.executable).outcome == "prints 1, not 2"
    for lines in "print(2)", "raise BufferError", "import bufcheck; print(1)":
        with pytest.raises(AssertionError, match="not confirmed"):
            look_for(replace(fault, lines=lines), sys.executable)
    for change in {"rule": "crash"}, {"when": "byte order"}:
        with pytest.raises(AssertionError, match="missed by bufcheck"):
            look_for(replace(fault, **change), sys.executable)


def test_the_readme_gives_the_page_s_count():
    page, readme = (
        (ROOT / name).read_text("utf-8") for name in ("docs/conformance.md", "README.md")
    )
    assert re.search(r"\d+ harmful faults in \d+ projects", page)[0] in readme


def test_the_module_runs_on_3_11_when_built_with_later_headers():
    where = "import sysconfig; print(sysconfig.get_path('include'))"
    headers = succeed(another_python("3.13"), "-c", where).strip()
    shutil.copytree(ROOT / "python" / "bufcheck", "bufcheck")
    flags = ["-shared", "-fPIC", "-D_GNU_SOURCE", "-DPy_LIMITED_API=0x030B0000", f"-I{headers}"]
    flags += [f"-I{ROOT / folder}" for folder in ("include", "oracles", "fuzzers")]
    inputs = *ROOT.glob("python/native/*.c"), BUILD / "lib/bufcheck/libbufcheck-kit.a", LIBRARY
    succeed("cc", *flags, *inputs, "-lm", "-o", "bufcheck/_native.abi3.so")
    targets = "builtins:bytes", "builtins:bytearray(2)"
    assert succeed(another_python("3.11"), "-m", "bufcheck", *targets).count(": ok") == 2
