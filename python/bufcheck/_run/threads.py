"""Other threads, which may still be at work when a call returns."""

import gc
import os
import threading
import time
from collections.abc import Callable

_GRACE_SECONDS, _TICK = 0.5, 0.002


def count_threads() -> int:
    try:
        return len(os.listdir("/proc/self/task"))
    except OSError:
        return threading.active_count()


class Grace:
    """A library may hand what it holds to a thread of its own, which lets go a moment later."""

    def __init__(self) -> None:
        self._is_in_vain = False

    def comes_true(self, condition: Callable[[], bool]) -> bool:
        gc.collect()
        ours = sum(thread.name == "bufcheck" for thread in threading.enumerate())
        if self._is_in_vain or count_threads() <= 1 + ours:
            return condition()
        deadline = time.monotonic() + _GRACE_SECONDS
        while not condition():
            if time.monotonic() > deadline:
                self._is_in_vain = True
                return False
            time.sleep(_TICK)
        return True
