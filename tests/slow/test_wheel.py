"""The package as users get it: from a source archive to a wheel, and into a fresh environment."""

import shutil
import sys
import zipfile
from pathlib import Path

import pytest
from kit import ROOT, run, succeed

PIP = "-m", "pip", "--quiet", "--disable-pip-version-check"
BARE = {"PYTHONPATH": ""}
PROGRAM = """
import array, bufcheck
bufcheck.assert_exporter(array.array("i", [1, 2]))
bufcheck.assert_consumer(bytes, cases=200)
report = bufcheck.check_consumer(lambda b: memoryview(b).tobytes("A"), cases=200)
print(bufcheck.__version__, report.findings[0].case, bufcheck.__file__)
"""


def test_the_wheel_works_away_from_the_checkout():
    here = Path.cwd()
    make_archive = "import sys, scikit_build_core.build as b; b.build_sdist(sys.argv[1])"
    succeed(sys.executable, "-c", make_archive, here, cwd=ROOT)
    (archive,) = here.glob("*.tar.gz")
    succeed(sys.executable, *PIP, "wheel", "--no-cache-dir", archive)
    (wheel,) = here.glob("bufcheck-*-cp311-abi3-*.whl")
    names = zipfile.ZipFile(wheel).namelist()
    assert {"bufcheck/py.typed", "bufcheck/_native.pyi", "bufcheck/_native.abi3.so"} <= set(names)
    assert "bufcheck/libbufcheck-hooks.so" in names
    assert all(name.startswith("bufcheck") for name in names)

    succeed(sys.executable, "-m", "venv", "fresh")
    python = here / "fresh" / "bin" / "python"
    succeed(python, *PIP, "install", "--no-index", wheel, env=BARE)
    output = succeed(python, "-c", PROGRAM, env=BARE)
    assert output.startswith(
        f"{wheel.name.split('-')[1]} Layout(shape=(2, 2), strides=(1, 2)) {here}"
    )
    assert (
        "pip install hypothesis"
        in run(python, "-c", "from bufcheck import buffers", env=BARE).stderr
    )


def free_threaded_python(prefix):
    for path in filter(None, map(shutil.which, ["python3.14t", "python3.13t"])):
        if run(path, "-V").returncode == 0:
            return path
    create = "micromamba", "create", "-y", "-p", prefix, "-c", "conda-forge"
    if not shutil.which(create[0]) or run(*create, "python-freethreading").returncode != 0:
        pytest.skip("there is no free-threaded Python, and micromamba cannot supply one")
    return prefix / "bin" / "python"


def test_it_installs_for_a_free_threaded_python_and_leaves_the_gil_off(tmp_path_factory):
    # conda cannot install into a folder with an awkward name, as the current one has.
    python = free_threaded_python(tmp_path_factory.mktemp("conda") / "python")
    succeed(python, "-m", "venv", "fresh", env=BARE)
    succeed("fresh/bin/python", *PIP, "install", ROOT, env=BARE)
    program = PROGRAM + "import sys; assert not sys._is_gil_enabled()"
    assert "Layout(shape=(2, 2)" in succeed("fresh/bin/python", "-c", program, env=BARE)
