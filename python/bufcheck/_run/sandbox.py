"""Runs the code under test in a forked child, so that a crash or a hang costs only the child.

A fork needs nothing to be picklable or importable. What it lacks is the parent's other threads, so
code that waits for one of those is given another try in the parent before it is called hung.
"""

import contextlib
import faulthandler
import gc
import mmap
import os
import resource
import signal
import struct
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from multiprocessing.connection import Connection, Pipe
from typing import Any, Concatenate, Generic, NoReturn, ParamSpec, Self, TypeVar

from .. import _native

Subject = TypeVar("Subject")
Result = TypeVar("Result")
Arguments = ParamSpec("Arguments")

_TICK = 0.05
_SECONDS = struct.Struct("d")


class Died(Exception):
    """A call did not come back. `rule` is crash, exit or hang."""

    def __init__(self, rule: str, message: str) -> None:
        super().__init__(rule, message)
        self.rule, self.message = rule, message


def _flush_output() -> None:
    for stream in sys.stdout, sys.stderr:
        with contextlib.suppress(Exception):
            stream.flush()


def _has_other_threads() -> bool:
    try:
        return len(os.listdir("/proc/self/task")) > 1
    except OSError:
        return threading.active_count() > 1


def _watch_sleep(thread: int, asleep: mmap.mmap) -> None:
    """Keeps in `asleep` how long the thread has gone without the processor and the GIL."""
    clock = time.pthread_getcpuclockid(thread)
    used, since = -1.0, 0.0
    while True:
        if used != (used := time.clock_gettime(clock)):
            since = time.monotonic()
        _SECONDS.pack_into(asleep, 0, time.monotonic() - since)
        time.sleep(_TICK)


def _cause_of_death(status: int | None) -> Died:
    if status is None:
        return Died("crash", "the process died")
    if not os.WIFSIGNALED(status):
        return Died("exit", f"the process ended with status {os.WEXITSTATUS(status)}")
    number = os.WTERMSIG(status)
    return Died("crash", f"the process died of signal {number} ({signal.strsignal(number)})")


class Sandbox(Generic[Subject]):
    """Calls methods of `subject`. Only their arguments and results cross between processes."""

    def __init__(self, subject: Subject, *, isolate: bool, timeout: float) -> None:
        if not 0 < timeout < float("inf"):
            raise ValueError(f"timeout is a number of seconds above 0, not {timeout!r}")
        self._subject, self._isolate, self._timeout = subject, isolate, timeout
        self._pid = 0
        self._had_threads = self._needs_threads = self._has_hung = False
        self.patience = timeout
        self.slowest = 0.0

    def __enter__(self) -> Self:
        self._asleep = mmap.mmap(-1, _SECONDS.size)
        return self

    def __exit__(self, *_: object) -> None:
        self.restart()
        self._asleep.close()

    @property
    def notes(self) -> tuple[str, ...]:
        note = "it waits for threads of this process, so it ran here and not in a child"
        return (note,) if self._needs_threads else ()

    def call(
        self,
        method: Callable[Concatenate[Subject, Arguments], Result],
        /,
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> Result:
        """Raises Died after a crash, or after `patience` seconds."""

        def here() -> Result:
            return method(self._subject, *arguments, **keywords)

        if not self._isolate:
            return here()
        if self._needs_threads:
            return self._call_on_a_thread(here)
        try:
            result: Result = self._call_in_child((method, arguments, keywords))
        except Died as death:
            waited = _SECONDS.unpack(self._asleep)[0] > self._timeout / 2
            is_in_doubt = waited and self.patience == self._timeout and not self._has_hung
            if death.rule != "hang" or not is_in_doubt:
                raise
            result = self._call_on_a_thread(here)
            self._needs_threads = True
        return result

    def restart(self) -> None:
        """The next call gets a process that has made no other."""
        if self._pid:
            with contextlib.suppress(ProcessLookupError):
                os.kill(self._pid, signal.SIGKILL)
            self._reap(0)

    def _hang(self) -> Died:
        return Died("hang", f"there was no result after {self.patience:g} seconds")

    def _call_on_a_thread(self, call: Callable[[], Result]) -> Result:
        results: list[Result] = []
        errors: list[BaseException] = []

        def run() -> None:
            try:
                results.append(call())
            except BaseException as error:
                errors.append(error)

        thread = threading.Thread(target=run, name="bufcheck", daemon=True)
        thread.start()
        thread.join(self.patience)
        if errors:
            raise errors[0]
        if not results:
            self._has_hung = True
            raise self._hang()
        return results[0]

    def _call_in_child(self, request: object) -> Any:
        if not self._pid:
            self._start()
        _SECONDS.pack_into(self._asleep, 0, 0.0)
        start = time.monotonic()
        try:
            self._pipe.send(request)
            # Another thread's child may hold the pipe open, so its end is no sure sign.
            while not self._pipe.poll(_TICK):
                if death := self._reap(os.WNOHANG):
                    raise death
                if time.monotonic() - start > self.patience:
                    self.restart()
                    raise self._hang()
            failure, result = self._pipe.recv()
        except (EOFError, ConnectionError):
            raise self._reap(0) or _cause_of_death(None) from None
        if failure:
            raise RuntimeError(f"the check could not go on:\n{failure}")
        self.slowest = max(self.slowest, time.monotonic() - start)
        return result

    def _reap(self, options: int) -> Died | None:
        status: int | None
        try:
            pid, status = os.waitpid(self._pid, options)
        except ChildProcessError:  # the program ignores SIGCHLD
            pid, status = self._pid, None
        if pid == 0:
            return None
        self._pid = 0
        self._pipe.close()
        return _cause_of_death(status)

    def _start(self) -> None:
        self._pipe, childs_end = Pipe()
        self._had_threads = _has_other_threads()
        _flush_output()
        self._pid = _native.fork()
        if self._pid == 0:
            self._serve(childs_end)
        childs_end.close()

    def _serve(self, pipe: Connection) -> NoReturn:
        try:
            self._pipe.close()
            self._prepare_child()
            while True:
                method, arguments, keywords = pipe.recv()
                try:
                    reply = "", method(self._subject, *arguments, **keywords)
                except Exception:
                    reply = traceback.format_exc(), None
                _flush_output()
                pipe.send(reply)
        except SystemExit as exit:
            os._exit(exit.code if isinstance(exit.code, int) else 1)
        finally:
            os._exit(1)

    def _prepare_child(self) -> None:
        gc.freeze()  # the parent's garbage is not the child's to finalize
        faulthandler.disable()
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        warnings.simplefilter("ignore")
        if self._had_threads and hasattr(time, "pthread_getcpuclockid"):
            arguments = threading.get_ident(), self._asleep
            threading.Thread(target=_watch_sleep, args=arguments, daemon=True).start()
