"""The clock of a solve: its time limit, Ctrl-C, and the flag by which both reach compiled code and other threads."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np


class OutOfTimeError(Exception):
    """Ends a solver's work at its time limit. The solver catches it, and returns what it has."""


class Clock:
    """It starts when it is made. A limit of None never passes.

    Kernels cannot ask the time, so they look at `halt[0]` as they go; `running` sets it.
    """

    def __init__(self, seconds: float | None) -> None:
        self.limit = math.inf if seconds is None else seconds
        self.interrupted = False
        self.halt = np.zeros(1, dtype=bool)
        self.paused_seconds = 0.0
        self._started = time.monotonic()
        self._paused_at: float | None = None

    @property
    def elapsed(self) -> float:
        return (self._paused_at or time.monotonic()) - self._started - self.paused_seconds

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupted else max(self.limit - self.elapsed, 0.0)

    @property
    def passed(self) -> bool:
        return self.remaining == 0

    @property
    def spent(self) -> float:
        """The share of the limit."""
        return self.elapsed / self.limit

    @property
    def halted(self) -> bool:
        return bool(self.halt[0])

    def check(self) -> None:
        if self.passed or self.halted:
            raise OutOfTimeError

    @contextmanager
    def running(self) -> Iterator[None]:
        """For the thread that waits on others. However it leaves, they are told to halt; Ctrl-C is noted and raised."""
        try:
            yield
        except KeyboardInterrupt:
            self.interrupted = True
            raise
        finally:
            self.halt[0] = True

    def resume(self) -> None:
        """Let work go on after `running`, once the threads have halted."""
        self.halt[0] = False

    @contextmanager
    def paused(self) -> Iterator[None]:
        """For time that does not count against the limit, such as that of compiling."""
        self._paused_at = time.monotonic()
        try:
            yield
        finally:
            self.paused_seconds += time.monotonic() - self._paused_at
            self._paused_at = None
