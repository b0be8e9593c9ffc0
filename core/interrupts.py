"""Ctrl-C and SIGTERM: they end the work early, but never cost a result that is in hand."""

import os
import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


class Interrupts:
    """A command's handler of Ctrl-C. Once the work is over, the first press only sets `hurry`."""

    def __init__(self, ignores_ctrl_c: bool) -> None:
        self.terminated = False
        self.work_is_over = False
        self.hurry = threading.Event()
        self._ignores_ctrl_c = ignores_ctrl_c

    @property
    def _is_heeded(self) -> bool:
        return self.terminated or not self._ignores_ctrl_c

    @property
    def raises(self) -> bool:
        return self._is_heeded and (not self.work_is_over or self.hurry.is_set())

    def __call__(self, number: int, frame: FrameType | None) -> None:
        if self.raises:
            raise KeyboardInterrupt
        if self._is_heeded:
            self.hurry.set()


def work_is_over() -> threading.Event:
    """Say that only the result is left to write. The event is set if the command should hurry with that."""
    handler = signal.getsignal(signal.SIGINT)
    if not isinstance(handler, Interrupts):
        return threading.Event()
    handler.work_is_over = True
    return handler.hurry


@contextmanager
def command_interrupts() -> Iterator[Interrupts]:
    """For the length of a command. A scheduler ends a job with SIGTERM, which then does just what Ctrl-C does."""
    handler = Interrupts(ignores_ctrl_c=signal.getsignal(signal.SIGINT) is signal.SIG_IGN)  # as a background job does
    if threading.current_thread() is not threading.main_thread():
        yield handler
        return
    with _handled(signal.SIGINT, handler):
        if os.name != "posix":
            yield handler
            return
        with _handled(signal.SIGTERM, lambda *_: None), _sigterm_relayed(handler):
            yield handler


@contextmanager
def _handled(number: signal.Signals, handler: object) -> Iterator[None]:
    before = signal.signal(number, handler)  # type: ignore[arg-type]
    try:
        yield
    finally:
        signal.signal(number, signal.SIG_DFL if before is None else before)


@contextmanager
def _sigterm_relayed(handler: Interrupts) -> Iterator[None]:
    """A thread turns the first SIGTERM into a real SIGINT. `timeout` sends two, and the second must not abort.

    A handler in Python would not run until a compiled solver returns, and such solvers watch for SIGINT alone.
    """
    reader, writer = socket.socketpair()
    writer.setblocking(False)
    main_thread = threading.get_ident()

    def relay() -> None:
        while number := reader.recv(1):
            if number[0] == signal.SIGTERM and not handler.terminated:
                handler.terminated = True
                if not handler.hurry.is_set():
                    signal.pthread_kill(main_thread, signal.SIGINT)

    thread = threading.Thread(target=relay, daemon=True)
    thread.start()
    before = signal.set_wakeup_fd(writer.fileno(), warn_on_full_buffer=False)
    try:
        yield
    finally:
        handler.work_is_over = True
        signal.set_wakeup_fd(before)
        writer.shutdown(socket.SHUT_WR)
        thread.join()
        writer.close()
        reader.close()


@contextmanager
def deferred_interrupt(at_once_too: bool = False) -> Iterator[threading.Event]:
    """Ctrl-C sets the event, and is raised on leaving: compiled code would swallow it or turn it into another error.

    With `at_once_too` it is also raised when it comes, for code that would otherwise not stop.
    """
    pressed = threading.Event()
    before = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(before):
        yield pressed
        return

    def note(number: int, frame: FrameType | None) -> None:
        if isinstance(before, Interrupts) and not before.raises:
            before(number, frame)
        else:
            pressed.set()
            if at_once_too:
                before(number, frame)

    with _handled(signal.SIGINT, note):
        try:
            yield pressed
        except Exception:
            if not pressed.is_set():
                raise
    if pressed.is_set():
        before(signal.SIGINT, None)
