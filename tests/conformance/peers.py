"""Installs other people's packages into build/peers, and builds our extensions against them."""

import fcntl
import hashlib
import re
import shutil
import sys
import sysconfig
from pathlib import Path

from kit import BUILD, ROOT, succeed

HERE = Path(__file__).parent
CACHE = ROOT / "build" / "peers"
PACKAGE = BUILD / "python"


def _install(requirements: Path, folder: Path) -> None:
    pip = sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"
    succeed(*pip, "--no-compile", "--only-binary=:all:", "--target", folder, "-r", requirements)


def _compile(compiler: str, name: str, folder: Path, *arguments: object) -> None:
    flags = "-O0", "-shared", "-fPIC", "-I", sysconfig.get_path("include")
    succeed(compiler, *flags, *arguments, "-o", folder / f"{name}.so")


def _build_extensions(folder: Path) -> None:
    sources, cxx = HERE / "extensions", ("-std=c++17", "-fvisibility=hidden")
    if (folder / "Cython").is_dir():
        generated = folder / "with_cython.c"
        cython = sys.executable, "-m", "cython", sources / "with_cython.pyx", "-o", generated
        succeed(*cython, env={"PYTHONPATH": str(folder)})
        _compile("cc", "with_cython", folder, generated)
    if (pybind11 := folder / "pybind11").is_dir():
        inputs = "-I", pybind11 / "include", sources / "with_pybind11.cpp"
        _compile("c++", "with_pybind11", folder, *cxx, *inputs)
    if (nanobind := folder / "nanobind").is_dir():
        includes = "-I", nanobind / "include", "-I", nanobind / "ext" / "robin_map" / "include"
        inputs = sources / "with_nanobind.cpp", nanobind / "src" / "nb_combined.cpp"
        _compile("c++", "with_nanobind", folder, *cxx, "-fno-strict-aliasing", *includes, *inputs)


def prepare(generation: str) -> Path:
    """The folder that holds the packages of "current" or "old", made only if it is out of date."""
    requirements, folder = HERE / f"{generation}.txt", CACHE / generation
    inputs = [requirements, *sorted((HERE / "extensions").iterdir())]
    stamp = hashlib.sha256(b"".join([sys.version.encode(), *map(Path.read_bytes, inputs)]))
    done = folder / stamp.hexdigest()
    CACHE.mkdir(parents=True, exist_ok=True)
    with open(CACHE / f"{generation}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not done.exists():
            shutil.rmtree(folder, ignore_errors=True)
            _install(requirements, folder)
            _build_extensions(folder)
            done.touch()
    return folder


def old_peers() -> set[str]:
    """Those of which a release with known faults can be installed for this interpreter."""
    return {path.name.split("-")[0] for path in prepare("old").glob("*.dist-info")}


def pin_latest() -> None:
    """Rewrites current.txt with the newest releases."""
    path, lines = HERE / "current.txt", []
    for name in re.findall(r"^[\w-]+", path.read_text(), re.MULTILINE):
        listing = succeed(sys.executable, "-m", "pip", "index", "versions", name)
        lines.append(f"{name}=={listing.split()[1].strip('()')}\n")
    path.write_text("".join(lines))


def search_path(*folders: Path) -> dict[str, str]:
    return {"PYTHONPATH": ":".join(map(str, [HERE, HERE.parent / "python", *folders]))}
