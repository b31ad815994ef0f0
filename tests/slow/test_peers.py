"""Real packages: faults that are known to be there are found, and their mending is seen.

survey() confirms each finding without bufcheck, so a false alarm fails whichever test meets it.
"""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from kit import BUILD, LIBRARY, ROOT, succeed

sys.path.insert(0, str(ROOT / "tests" / "conformance"))

from peers import old_peers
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
