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
import select
import signal
import struct
import sys
import tempfile
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from multiprocessing.connection import Connection, Pipe
from typing import Any, Concatenate, Generic, NoReturn, ParamSpec, Self, TypeVar

from .. import _native
from .._rules import Fault
from .autopsy import cause_in_report, cause_of_death
from .threads import count_threads

Subject = TypeVar("Subject")
Result = TypeVar("Result")
Arguments = ParamSpec("Arguments")

_TICK = 0.05
_MOST_LOG = 1 << 18
_RUNNING = -1
_SECONDS = struct.Struct("d")


class Died(Exception):
    """A call did not come back."""

    def __init__(self, fault: Fault) -> None:
        super().__init__(fault)
        self.fault = fault


class _Wait:
    """Time spent waiting. A long gap between two looks means that this process was stopped too, as
    by Ctrl-Z, and so counts for little."""

    def __init__(self) -> None:
        self._seconds, self._last = 0.0, time.monotonic()

    def seconds(self) -> float:
        now = time.monotonic()
        self._seconds += min(now - self._last, 2 * _TICK)
        self._last = now
        return self._seconds


def _flush_output() -> None:
    for stream in sys.stdout, sys.stderr:
        with contextlib.suppress(Exception):
            stream.flush()


def _watch_sleep(thread: int, asleep: mmap.mmap) -> None:
    """Keeps in `asleep` how long the thread has gone without the processor and the GIL."""
    clock = time.pthread_getcpuclockid(thread)
    used, wait = -1.0, _Wait()
    while True:
        if used != (used := time.clock_gettime(clock)):
            wait = _Wait()
        _SECONDS.pack_into(asleep, 0, wait.seconds())
        time.sleep(_TICK)


class Sandbox(Generic[Subject]):
    """Calls methods of `subject`. Only their arguments and results cross between processes."""

    def __init__(
        self, subject: Subject, *, isolate: bool, timeout: float, is_silent: bool = False
    ) -> None:
        if not 0 < timeout < float("inf"):
            raise ValueError(f"timeout is a number of seconds above 0, not {timeout!r}")
        self._subject, self._isolate, self._timeout = subject, isolate, timeout
        self._pid, self._is_silent = 0, is_silent
        self._had_threads = self._needs_threads = self._has_hung = False
        self.patience = timeout
        self.slowest = 0.0

    def __enter__(self) -> Self:
        self._asleep = mmap.mmap(-1, _SECONDS.size)
        self._log = tempfile.TemporaryFile(buffering=0)
        self._is_watching = False
        return self

    def __exit__(self, *_: object) -> None:
        self.restart()
        self._asleep.close()
        self._log.close()
        if self._is_watching:
            _native.unwatch_faults()

    @property
    def is_isolated(self) -> bool:
        return self._isolate and not self._needs_threads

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
            if not self._is_watching:
                _native.watch_faults(-1)
                self._is_watching = True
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
            if death.fault.rule != "hang" or not is_in_doubt:
                raise
            result = self._call_on_a_thread(here)
            self._needs_threads = True
        return result

    def hand_back(self, result: object) -> tuple[Any, ...]:
        """For a method that cannot return: in the child, ends this call with the result, and gives
        the arguments of the next."""
        _flush_output()
        self._pipe.send(("", result))
        arguments: tuple[Any, ...] = self._pipe.recv()[1]
        return arguments

    def restart(self) -> None:
        """The next call gets a process that has made no other."""
        if self._pid:
            with contextlib.suppress(ProcessLookupError):
                os.kill(self._pid, signal.SIGKILL)
            self._reap(0)

    def _take_log(self) -> str:
        if not (size := os.fstat(self._log.fileno()).st_size):
            return ""
        text = os.pread(self._log.fileno(), _MOST_LOG, max(size - _MOST_LOG, 0))
        self._log.truncate(self._log.seek(0))
        return text.decode(errors="replace")

    def _death(self, status: int | None) -> Died:
        return Died(cause_of_death(self._take_log(), status)._replace(is_fatal=True))

    def _hang(self) -> Died:
        message = f"there was no result after {self.patience:g} seconds"
        return Died(Fault("hang", message, is_fatal=True))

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
        wait = _Wait()
        while thread.is_alive() and wait.seconds() <= self.patience:
            thread.join(_TICK)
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
        start, wait = time.monotonic(), _Wait()
        try:
            self._pipe.send(request)
            # Another thread's child may hold the pipe open, so its end is no sure sign.
            while not self._poll.poll(1000 * _TICK):
                if (status := self._reap(os.WNOHANG)) != _RUNNING:
                    raise self._death(status)
                if wait.seconds() > self.patience:
                    self.restart()
                    raise self._hang()
            failure, result = self._pipe.recv()
        except (EOFError, ConnectionError):
            raise self._death(self._reap(0)) from None
        # UBSan lets the process go on unless it is told not to, but reports each place only once.
        if (log := self._take_log()) and (fault := cause_in_report(log)):
            self.restart()
            raise Died(fault._replace(is_fatal=True))
        if log and not self._is_silent:  # under gcc's UBSan the log is the child's stderr too
            sys.stderr.write(log)
        if failure:
            raise RuntimeError(f"the check could not go on:\n{failure}")
        self.slowest = max(self.slowest, time.monotonic() - start)
        return result

    def _reap(self, options: int) -> int | None:
        """The child's status, if that can be known."""
        status: int | None
        try:
            pid, status = os.waitpid(self._pid, options)
        except ChildProcessError:  # the program ignores SIGCHLD
            pid, status = self._pid, None
        if pid == 0:
            return _RUNNING
        self._pid = 0
        self._pipe.close()
        return status

    def _start(self) -> None:
        self._pipe, childs_end = Pipe()
        self._poll = select.poll()
        self._poll.register(self._pipe, select.POLLIN)
        self._take_log()
        self._had_threads = count_threads() > 1
        _flush_output()
        self._pid = _native.fork()
        if self._pid == 0:
            self._serve(childs_end)
        childs_end.close()

    def _serve(self, pipe: Connection) -> NoReturn:
        try:
            self._pipe.close()
            self._pipe = pipe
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
        if self._is_silent:
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), 1)
                os.dup2(nowhere.fileno(), 2)
        _native.watch_faults(self._log.fileno())
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        warnings.simplefilter("ignore")
        if self._had_threads and hasattr(time, "pthread_getcpuclockid"):
            arguments = threading.get_ident(), self._asleep
            threading.Thread(None, _watch_sleep, "bufcheck", arguments, daemon=True).start()
