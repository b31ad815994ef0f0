"""Gives an extension that was built with the sanitizers their runtime.

A runtime has to be there from the start of a process. So when such an extension is about to be
loaded, the program starts again with the runtime preloaded.
"""

import multiprocessing
import os
import platform
import re
import shlex
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib.machinery import ExtensionFileLoader, ModuleSpec
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NoReturn

from .. import _native
from .elf import build_of

# Atheris's runtime lacks the checks of C++ types, and clang cannot do `function` without it.
_FLAGS = (
    "-O1 -g -fno-omit-frame-pointer -fsanitize=address,undefined,fuzzer-no-link "
    "-fno-sanitize=vptr,function"
)
FLAGS_COMMAND = "python -m bufcheck --print-flags"
HOOKS = Path(_native.__file__).with_name("libbufcheck-hooks.so")
_ARRANGED = "BUFCHECK_RUNTIME"
_MAPS = Path("/proc/self/maps")
_SYMBOL = re.compile(r"undefined symbol: (__(?:asan|ubsan|msan|tsan|sanitizer|sancov)_\w+)")
_ASKING = re.compile(r"needs the sanitizers' runtime(?: \((libasan[\w.]+)\))?, and this process")
# The first of each pair gives way to the user's own options, and the second does not.
_OPTIONS = {
    "ASAN_OPTIONS": (
        "malloc_context_size=0:quarantine_size_mb=64:allocator_may_return_null=1",
        "detect_leaks=0:verify_asan_link_order=0:halt_on_error=1:log_path=stderr",
    ),
    "UBSAN_OPTIONS": ("", "halt_on_error=1:print_stacktrace=1:report_error_type=1"),
}


class RuntimeProblem(ImportError):
    """An extension cannot get the runtime that it needs."""


def build_settings() -> str:
    """For a shell to evaluate."""
    settings = {"CC": "clang", "CXX": "clang++", "CFLAGS": _FLAGS, "CXXFLAGS": _FLAGS}
    return "export " + " ".join(f"{name}={shlex.quote(text)}" for name, text in settings.items())


def _is_arranged() -> bool:
    return _ARRANGED in os.environ


def _has_runtime() -> bool:
    return _native.has_symbol("__asan_init") or _native.has_symbol("LLVMFuzzerRunDriver")


def _clang_runtime() -> str:
    """Atheris's has the engine in it, and needs no compiler."""
    if (spec := find_spec("atheris")) and spec.origin:
        path = Path(spec.origin).parents[1] / "asan_with_fuzzer.so"
        if path.exists():
            return str(path)
    compiler = os.environ.get("BUFCHECK_CC", "clang")
    for name in f"libclang_rt.asan-{platform.machine()}.so", "libclang_rt.asan.so":
        with suppress(OSError):
            answer = subprocess.run([compiler, f"-print-file-name={name}"], capture_output=True)
            if os.path.isabs(found := os.fsdecode(answer.stdout).strip()):
                return found
    raise RuntimeProblem(
        "an extension was built with clang's sanitizers, and their runtime is not installed: "
        "pip install 'bufcheck[fuzz]'"
    )


def _environment(start: dict[str, str], runtime: str) -> dict[str, str]:
    """A runtime that the user preloads is kept."""
    libraries = [str(HOOKS)]
    if not _has_runtime():
        # ASan looks for the C++ library's functions only as it starts.
        libraries += [runtime or _clang_runtime(), "libstdc++.so.6"]
    # A space cannot be escaped in LD_PRELOAD.
    awkward = [Path(library) for library in libraries if " " in library]
    words = [Path(library).name if " " in library else library for library in libraries]
    folders = [start.get("LD_LIBRARY_PATH", ""), *(str(path.parent) for path in awkward)]
    settings = {
        _ARRANGED: "1",
        "PYTHONMALLOC": "malloc",
        "LD_PRELOAD": " ".join([*words, start.get("LD_PRELOAD", "")]).strip(),
        "LD_LIBRARY_PATH": ":".join(filter(None, folders)),
        "LSAN_OPTIONS": start.get("LSAN_OPTIONS", "") and start["LSAN_OPTIONS"] + ":detect_leaks=0",
    }
    # The sanitizers share this option, so ours in one variable would undo the user's in the other.
    is_chosen = any("symbolize=" in start.get(name, "") for name in _OPTIONS)
    quiet = "" if is_chosen else "symbolize=0"
    for name, (defaults, musts) in _OPTIONS.items():
        settings[name] = ":".join(filter(None, [quiet, defaults, start.get(name), musts]))
    return start | {name: value for name, value in settings.items() if value}


class _Restarter:
    def __init__(self) -> None:
        self._pid, self._environment = os.getpid(), dict(os.environ)
        self._folder: str | None = None
        with suppress(OSError):
            self._folder = os.getcwd()
        self.before_restart: Callable[[], None] = lambda: None
        self.is_fuzzing = False

    @property
    def can_restart(self) -> bool:
        """Only a program that is all in its command line can be started again."""
        return (
            os.getpid() == self._pid
            and threading.current_thread() is threading.main_thread()
            and sys.argv[0] not in ("", "-")
            and not (hasattr(sys, "ps1") or sys.flags.inspect)
            and "ipykernel" not in sys.modules
            and multiprocessing.parent_process() is None
            and "--multiprocessing-fork" not in sys.orig_argv
            and "PYTEST_XDIST_WORKER" not in os.environ
        )

    def restart(self, runtime: str) -> NoReturn:
        environment = _environment(self._environment, runtime)
        self.before_restart()
        sys.stdout.flush()
        sys.stderr.flush()
        if self._folder:
            os.chdir(self._folder)
        arguments = sys.argv if getattr(sys, "frozen", False) else sys.orig_argv
        os.execve(sys.executable, [sys.executable, *arguments[1:]], environment)

    def prepare_to_fuzz(self) -> None:
        """A runtime that someone else preloaded needs the hooks in front of it."""
        self.is_fuzzing = True
        if _has_runtime() and not _is_arranged() and self.can_restart and HOOKS.exists():
            self.restart("")

    def restart_if_asked(self, message: str) -> None:
        """For the controller of processes that cannot restart themselves."""
        if (asking := _ASKING.search(message)) and self.can_restart and not _is_arranged():
            self.restart(asking[1] or "")

    def _provide(self, name: str, runtime: str) -> None:
        if _has_runtime() or _is_arranged():
            return
        if self.can_restart:
            self.restart(runtime)
        raise RuntimeProblem(
            f"{name} needs the sanitizers' runtime{f' ({runtime})' * bool(runtime)}, and this "
            "process cannot start again to load it; import it at the top of a test or a script"
        )

    def load(self, spec: ModuleSpec, create: Callable[[], Any]) -> Any:
        if spec.name.partition(".")[0] == "atheris":
            return create()
        build = build_of(spec.origin or "")
        # gcc's UBSan loads by itself, but a campaign has to set its options.
        if "ASan" in build.features or ("UBSan" in build.features and self.is_fuzzing):
            self._provide(spec.name, build.runtime)
        if build.runtime and b"/libasan.so" not in _MAPS.read_bytes():
            raise RuntimeProblem(_mismatch(spec.name, f"gcc's {build.runtime}"))
        try:
            return create()
        except ImportError as error:
            if not (symbol := _SYMBOL.search(str(error))):
                raise
            self._provide(spec.name, "")  # the need may be that of a library which it links
            raise RuntimeProblem(_mismatch(spec.name, symbol[1])) from None


def _mismatch(name: str, need: str) -> str:
    return (
        f"{name} needs {need}, which does not match the sanitizers' runtime in this process. "
        f"Build every extension with the flags of `{FLAGS_COMMAND}`, and set no LD_PRELOAD"
    )


restarter = _Restarter()


def watch_imports() -> None:
    create = ExtensionFileLoader.create_module

    def create_module(loader: ExtensionFileLoader, spec: ModuleSpec) -> Any:
        return restarter.load(spec, lambda: create(loader, spec))

    if sys.platform == "linux":
        ExtensionFileLoader.create_module = create_module  # type: ignore[method-assign,assignment]
