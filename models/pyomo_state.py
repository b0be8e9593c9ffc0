"""What Pyomo keeps for the whole process, made safe for threads.

Import `identify_variables` and `generate_standard_repn` from here, so that they are safe before their first use.
"""

import logging
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from pyomo.common import tee
from pyomo.common.log import LoggingIntercept
from pyomo.core.expr import identify_variables
from pyomo.repn import generate_standard_repn, standard_repn

__all__ = ["PYOMO_SILENCED", "TURN", "generate_standard_repn", "identify_variables", "without_capture_by_pyomo"]

TURN = threading.RLock()
"""Held while a thread uses what the process has only once: Pyomo's writers and temporary files, the standard streams,
and the solvers that keep their state in global variables."""


class _Silence:
    """The first thread to enter silences Pyomo's logger, and the last to leave restores it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._inside = 0
        self._intercept = ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if not self._inside:
                self._intercept.enter_context(LoggingIntercept(module="pyomo", level=logging.WARNING))
            self._inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                self._intercept.close()


PYOMO_SILENCED = _Silence()
"""Pyomo logs the errors that it raises, and the user is to read each once, in our words."""


@contextmanager
def without_capture_by_pyomo() -> Iterator[None]:
    """Some of its interfaces replace the standard streams, and then close those under a thread that is printing."""
    before = tee.OVERRIDE_CAPTURE_OUTPUT
    tee.OVERRIDE_CAPTURE_OUTPUT = tee.CaptureOutputMode.DISABLE
    try:
        yield
    finally:
        tee.OVERRIDE_CAPTURE_OUTPUT = before


def _give_each_thread_its_own_visitor() -> None:
    """`identify_variables` has one walker for all threads, so two that read at once get each other's variables."""
    shared = getattr(identify_variables, "visitor", None)
    if shared is not None and not isinstance(shared, threading.local):
        identify_variables.visitor = type("VisitorByThread", (threading.local, type(shared)), {})()


_give_each_thread_its_own_visitor()
# Each call of generate_standard_repn puts one of these two into a global variable. The first serves for both.
standard_repn.ResultsWithoutQuadratics = standard_repn.ResultsWithQuadratics
