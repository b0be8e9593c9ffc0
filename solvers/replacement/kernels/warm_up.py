"""How a solver has its kernels compiled, or loaded, before its clock starts."""

import gc
import pickle
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from subprocess import DEVNULL, PIPE, Popen
from typing import Any

from ....core.interrupts import deferred_interrupt
from ....estimation.hazards import Weibull
from ....models.compiling import is_missing_from_cache
from ....models.replacement.instance import Replacement
from ....models.replacement.system import System
from ...base import Options, Progress

_CALLER = """
import gc, os, pickle, sys
gc.disable()
sys.path[:] = pickle.load(sys.stdin.buffer)
pickle.load(sys.stdin.buffer)()
os._exit(0)
"""


def warm_up(options: Options, compile_kernels: Callable[[], None]) -> float:
    """Numba compiles a kernel at its first call, so `compile_kernels` solves a tiny system. Returns the seconds."""
    options.progress("loading compiled code (the first run compiles it)", None)
    started = time.perf_counter()
    collecting = gc.isenabled()
    gc.disable()  # the compiler makes millions of objects, and collections would take much of its time
    try:
        with deferred_interrupt():
            compile_kernels()
    finally:
        if collecting:
            gc.enable()
    return time.perf_counter() - started


class BackgroundCompiler:
    """Kernels that a second process compiles into the cache, if they are not there, while this one does other work.

    A thread cannot do that: Numba compiles one function at a time, and mostly in Python. `load` takes them
    from the cache, or compiles them if the other process could not.
    """

    def __init__(self, compile_kernels: Callable[[], None], kernels: Sequence[Any], options: Options) -> None:
        self._compile_kernels = compile_kernels
        self._process: Popen[bytes] | None = None
        if (
            options.thread_count > 1
            and sys.executable
            and not hasattr(sys, "frozen")
            and any(map(is_missing_from_cache, kernels))
        ):
            call = pickle.dumps(sys.path) + pickle.dumps(compile_kernels)
            with suppress(OSError):
                self._process = Popen([sys.executable, "-P", "-c", _CALLER], stdin=PIPE, stdout=DEVNULL, stderr=DEVNULL)
                assert self._process.stdin
                with self._process.stdin as pipe:
                    pipe.write(call)

    @property
    def running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def wait(self, progress: Progress) -> None:
        while self.running:
            progress("compiling the bounds (on the first run only)", None)
            time.sleep(0.05)

    def load(self) -> None:
        if self._process:
            self._process.wait()
        self._compile_kernels()

    def close(self) -> None:
        if self._process:
            self._process.kill()
            self._process.wait()


def tiny_system(shared: bool = False) -> System:
    amounts = dict.fromkeys(("age", "replace_time", "repair_time", "replace_cost", "repair_cost"), 1)
    keys = {
        "elements": [{**amounts, "name": "a", "hazard": Weibull(scale=1, shape=2)}],
        "stops": {"count": 2, "interval": 1},
        "rates": {"planned_downtime": 9, "failure_downtime": 1, "replacement_crew": 1, "repair_crew": 1},
        "limits": {"total_budget": 3} if shared else {},
    }
    return Replacement.model_validate(keys).system
