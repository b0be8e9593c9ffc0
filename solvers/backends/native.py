"""What it takes to call a compiled solver: wait for its turn, and keep it off the terminal."""

import ctypes
import io
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar

from ...models.pyomo_state import TURN, without_capture_by_pyomo
from ..clock import Clock
from ..pareto.problem import Ending

Solver = TypeVar("Solver")
_STDOUT, _STDERR = 1, 2


def in_turn(solve: Callable[[Solver, Clock], tuple[Ending, str]]) -> Callable[[Solver, float], tuple[Ending, str]]:
    """A back end's `solve(seconds)`, for one thread at a time. The wait counts against the limit."""

    @wraps(solve)
    def waiting(backend: Solver, seconds: float) -> tuple[Ending, str]:
        clock = Clock(seconds)
        if not TURN.acquire(timeout=min(seconds, threading.TIMEOUT_MAX)):
            return Ending.CUT_OFF, "the time limit came while another thread had the solver"
        try:
            return solve(backend, clock)
        finally:
            TURN.release()

    return waiting


class _Filter:
    """Stands in for one of the streams of `sys`, and drops what one thread writes."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._stream = getattr(sys, name)
        self._muted_thread: int | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(io.StringIO() if threading.get_ident() == self._muted_thread else self._stream, name)

    @contextmanager
    def muting_this_thread(self) -> Iterator[None]:
        before = getattr(sys, self._name)
        if before is not self:
            self._stream = before
        self._muted_thread = threading.get_ident()
        setattr(sys, self._name, self)
        try:
            yield
        finally:
            setattr(sys, self._name, self._stream)
            self._muted_thread = None


_FILTERS = {_STDOUT: _Filter("stdout"), _STDERR: _Filter("stderr")}
"""They live as long as the process: Python 3.11 crashes if a stream is freed while another thread prints to it."""


@contextmanager
def muted(errors_too: bool = False) -> Iterator[None]:
    """Discard what this thread writes to standard output, and with `errors_too` to standard error. Call it `in_turn`.

    What C code writes can be discarded only for the whole process, so it is let through while other threads may print.
    """
    sys.stdout.flush()
    sys.stderr.flush()
    is_alone = all(thread.daemon or thread is threading.current_thread() for thread in threading.enumerate())
    with ExitStack() as stack:
        for descriptor in (_STDOUT, _STDERR) if errors_too else (_STDOUT,):
            stack.enter_context(_FILTERS[descriptor].muting_this_thread())
            if is_alone:
                stack.enter_context(_to_nowhere(descriptor))
        if not is_alone:
            stack.enter_context(without_capture_by_pyomo())
        yield


@contextmanager
def _to_nowhere(descriptor: int) -> Iterator[None]:
    kept = os.dup(descriptor)
    try:
        with Path(os.devnull).open("w") as nowhere:
            os.dup2(nowhere.fileno(), descriptor)
        yield
    finally:
        if os.name == "posix":
            ctypes.CDLL(None).fflush(None)  # or C's buffer would empty into the restored stream
        os.dup2(kept, descriptor)
        os.close(kept)
