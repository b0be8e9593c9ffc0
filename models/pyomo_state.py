"""What Pyomo keeps for the whole process, made safe for threads."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from pyomo.common import tee
from pyomo.common.log import LoggingIntercept
from pyomo.core.expr import identify_variables

TURN = threading.RLock()
"""Held while a thread uses what the process has only once: Pyomo's logger, writers and temporary files, the standard
streams, and the solvers that keep their state in global variables."""


@contextmanager
def pyomo_silenced() -> Iterator[None]:
    """Pyomo logs the errors that it raises, and the user is to read each once, in our words."""
    with TURN, LoggingIntercept(module="pyomo", level=logging.WARNING):
        yield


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
