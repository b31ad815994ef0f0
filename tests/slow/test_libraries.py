"""The adapters for real libraries are short, lose few cases, and find what is there."""

import sys
import sysconfig
from pathlib import Path

import pytest
from kit import ROOT, succeed, summary, write_case
from project import setup

sys.path.insert(0, str(ROOT / "tests" / "conformance"))

from peers import prepare

EXAMPLES = ROOT / "examples" / "libraries"
FLAGS = {
    "eigen.cpp": [],
    "opencv.cpp": ["--cflags=-I/usr/include/opencv4", "--ldflags=-lopencv_core"],
}


def test_each_adapter_is_under_thirty_lines_and_has_no_guard():
    for path in EXAMPLES.iterdir():
        assert len(path.read_text().splitlines()) < 30
        assert "BC_UNSUPPORTED" not in path.read_text()


@pytest.mark.parametrize("name", FLAGS)
def test_a_sound_library_is_clean_and_nine_cases_in_ten_are_judged(name):
    setup("libraries")
    result = summary("check", "--adapter", EXAMPLES / name, *FLAGS[name], "--cases", 9000, status=0)
    assert {"copy", "sum"} < {target["name"] for target in result["targets"] if target["judged"]}
    assert result["judged"] >= 8100


def test_cython_s_empty_slice_of_length_one_is_found():
    cython = [sys.executable, "-m", "cython", EXAMPLES / "slices.pyx", "-o", "slices.c"]
    succeed(*cython, env={"PYTHONPATH": str(prepare("current"))})
    folder, version = sysconfig.get_config_vars("LIBDIR", "LDVERSION")
    adapter = ["--adapter", "slices.c", f"--cflags=-I{sysconfig.get_path('include')}"]
    adapter += [f"--ldflags=-L{folder} -Wl,-rpath,{folder} -lpython{version}"]

    result = summary("check", *adapter, "--cases", 400, status=1)
    assert result["declined"] == 0
    slices = [[f["case"][key] for key in ("start", "stop", "step")] for f in result["findings"]]
    assert [1, 0, 2] in slices

    five = {"format": "d", "shape": [5]}
    case = Path(write_case(op="slice", start=2, stop=1, step=2, src=five))
    [failure] = summary("replay", *adapter, case, status=1)["findings"]
    assert failure["detail"] == "view.shape[0]\nexpected  0\nactual    1"
