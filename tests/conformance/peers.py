"""Installs other people's packages into build/peers, and builds our extensions against them."""

import fcntl
import hashlib
import re
import shutil
import sys
from pathlib import Path

from kit import BUILD, ROOT, succeed

HERE = Path(__file__).parent
CACHE = ROOT / "build" / "peers"
PACKAGE = BUILD / "python"


def _install(requirements: Path, folder: Path, python: str) -> None:
    pip = python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"
    succeed(*pip, "--no-compile", "--only-binary=:all:", "--target", folder, "-r", requirements)


def _build_extensions(folder: Path, python: str) -> None:
    headers = succeed(python, "-c", "import sysconfig; print(sysconfig.get_path('include'))")

    def build(compiler: str, name: str, *arguments: object) -> None:
        flags = "-O0", "-shared", "-fPIC", "-I", headers.strip()
        succeed(compiler, *flags, *arguments, "-o", folder / f"{name}.so")

    sources, cxx = HERE / "extensions", ("-std=c++17", "-fvisibility=hidden")
    if (folder / "Cython").is_dir():
        generated = folder / "with_cython.c"
        cython = python, "-m", "cython", sources / "with_cython.pyx", "-o", generated
        succeed(*cython, env={"PYTHONPATH": str(folder)})
        build("cc", "with_cython", generated)
    if (pybind11 := folder / "pybind11").is_dir():
        inputs = "-I", pybind11 / "include", sources / "with_pybind11.cpp"
        build("c++", "with_pybind11", *cxx, *inputs)
    if (nanobind := folder / "nanobind").is_dir():
        includes = "-I", nanobind / "include", "-I", nanobind / "ext" / "robin_map" / "include"
        inputs = sources / "with_nanobind.cpp", nanobind / "src" / "nb_combined.cpp"
        build("c++", "with_nanobind", *cxx, "-fno-strict-aliasing", *includes, *inputs)


def prepare(generation: str, python: str = sys.executable) -> Path:
    """The folder that holds the packages of GENERATION.txt, made only if it is out of date."""
    requirements, folder = HERE / f"{generation}.txt", CACHE / generation
    inputs = [requirements, *sorted((HERE / "extensions").iterdir())]
    version = succeed(python, "-c", "import sys; print(sys.version, end='')")
    stamp = hashlib.sha256(b"".join([version.encode(), *map(Path.read_bytes, inputs)]))
    done = folder / stamp.hexdigest()
    CACHE.mkdir(parents=True, exist_ok=True)
    with open(CACHE / f"{generation}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not done.exists():
            shutil.rmtree(folder, ignore_errors=True)
            _install(requirements, folder, python)
            _build_extensions(folder, python)
            done.touch()
    return folder


def old_peers() -> set[str]:
    """Those of which a release with known faults can be installed for this interpreter."""
    return {path.name.split("-")[0] for path in prepare("old").glob("*.dist-info")}


def pin_latest(generation: str, python: str) -> None:
    """Rewrites GENERATION.txt with the newest releases that the interpreter can have."""
    path, lines = HERE / f"{generation}.txt", []
    for name in re.findall(r"^[\w-]+", path.read_text(), re.MULTILINE):
        listing = succeed(python, "-m", "pip", "index", "versions", name)
        lines.append(f"{name}=={listing.split()[1].strip('()')}\n")
    path.write_text("".join(lines))


def search_path(*folders: Path) -> dict[str, str]:
    return {"PYTHONPATH": ":".join(map(str, [HERE, HERE.parent / "python", *folders]))}
