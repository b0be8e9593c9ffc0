"""What it takes to call a compiled solver: find it, keep it off the terminal, and let Ctrl-C through."""

import ctypes
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from importlib.util import find_spec
from pathlib import Path


def ipopt_build() -> str:
    """The package whose IPOPT runs: cyipopt has no wheel for some platforms, and CasADi brings its own."""
    return "cyipopt" if find_spec("cyipopt") else "casadi"


@contextmanager
def muted(errors_too: bool = False) -> Iterator[None]:
    """Discard what Python or C code writes to standard output, and with `errors_too` to standard error."""
    sys.stdout.flush()
    sys.stderr.flush()
    kept = {stream: os.dup(stream) for stream in ((1, 2) if errors_too else (1,))}
    with Path(os.devnull).open("w") as nowhere, redirect_stdout(nowhere):
        for stream in kept:
            os.dup2(nowhere.fileno(), stream)
        try:
            yield
        finally:
            if os.name == "posix":
                ctypes.CDLL(None).fflush(None)  # or C's buffer would empty into the restored stream
            for stream, copy in kept.items():
                os.dup2(copy, stream)
                os.close(copy)


@contextmanager
def deferred_interrupt() -> Iterator[threading.Event]:
    """Ctrl-C sets the event, and is raised on leaving: compiled code would swallow it or turn it into another error."""
    pressed = threading.Event()
    before = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(before):
        yield pressed
        return
    signal.signal(signal.SIGINT, lambda *_: pressed.set())
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, before)
    if pressed.is_set():
        before(signal.SIGINT, None)
