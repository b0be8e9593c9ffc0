"""A child process that runs tasks, so that a crash or an overrun costs one task and no more."""

import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import cloudpickle

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
_WATCH_SECONDS = 0.1


@dataclass(frozen=True)
class Failure:
    """Stands for the result of a task that raised, crashed or overran."""

    reason: str


def attempt(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    try:
        return function(*arguments)
    except Exception as error:
        return Failure(f"{type(error).__name__}: {error}")


def packed(function: Callable[..., Any], arguments: tuple[Any, ...]) -> bytes:
    """By value where need be, so that a solver defined in a script or a notebook can travel."""
    return bytes(cloudpickle.dumps((function, arguments)))


class Worker:
    """The process starts with the first task, and again after it is lost or closed."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def call(self, task: bytes, seconds: float | None = None, unwanted: Callable[[], bool] = lambda: False) -> Any:
        """The task's result, or a `Failure`. It is stopped after `seconds`, or as soon as it is `unwanted`."""
        process = self._process = self._process or _start()
        assert process.stdin and process.stdout
        deadline = time.monotonic() + (seconds or math.inf)
        ended = threading.Event()
        stopped: list[str] = []

        def watch() -> None:
            while not ended.wait(_WATCH_SECONDS):
                if time.monotonic() > deadline:
                    stopped.append(f"it was still running after {seconds:g} s, and was stopped")
                elif unwanted():
                    stopped.append("it was interrupted")
                if stopped:
                    _kill(process)
                    return

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            pickle.dump(task, process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.close()
            if stopped:
                return Failure(stopped[0])
            code = process.returncode
            return Failure(
                f"its process {f'was killed by signal {-code}' if code < 0 else f'ended with status {code}'}"
            )
        finally:
            ended.set()
            watcher.join()
            if stopped:  # perhaps just after it had answered
                self.close()

    def close(self) -> None:
        if process := self._process:
            self._process = None
            with suppress(OSError), process:
                _kill(process)


def _kill(process: subprocess.Popen[bytes]) -> None:
    """With any solver's program that it has started."""
    if sys.platform != "win32" and process.returncode is None:
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()


def _start() -> subprocess.Popen[bytes]:
    """With one thread for the numerical libraries, so that runs side by side do not slow each other."""
    environment = os.environ | dict.fromkeys(_THREAD_VARIABLES, "1") | {"PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment, start_new_session=True)


def serve() -> None:
    """The child's side. It ends the moment that its parent is gone, even in the middle of a task."""
    signal.signal(signal.SIGTERM, lambda *_: None)  # a scheduler sends it to every process, and the parent decides
    requests = os.fdopen(os.dup(0), "rb")
    answers = os.fdopen(os.dup(1), "wb")
    _end_with_the_parent(os.dup(2))
    for stream in (0, 1, 2):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    tasks: queue.Queue[bytes] = queue.Queue()

    def listen() -> None:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                tasks.put(pickle.load(requests))
        if sys.platform != "win32":
            os.killpg(0, signal.SIGKILL)
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        task = attempt(pickle.loads, (tasks.get(),))
        answers.write(cloudpickle.dumps(task if isinstance(task, Failure) else attempt(*task)))
        answers.flush()


def _end_with_the_parent(idle_pipe: int) -> None:
    """Compiled code that holds Python's lock keeps the listening thread from running, so Linux must do its work.

    It ends this process group at any event on the pipe, and the only one is that the parent's end closes.
    """
    if sys.platform == "linux":
        import fcntl

        fcntl.fcntl(idle_pipe, fcntl.F_SETOWN, -os.getpgrp())
        fcntl.fcntl(idle_pipe, fcntl.F_SETFL, fcntl.fcntl(idle_pipe, fcntl.F_GETFL) | os.O_ASYNC)
