"""Running many tasks: in this process, in local processes, or on a Dask cluster. Tasks carry all their data."""

import logging
import queue
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, Protocol

from ...core.errors import InputError, SolverError, missing_extra
from .worker import Failure, Worker, attempt, packed

__all__ = ["Executor", "Failure", "Guard", "open_executor"]

Tasks = Sequence[tuple[Any, ...]]
_CONNECT_SECONDS = 10
_WORKER_SECONDS = 30.0
_POLL_SECONDS = 2.0
_SCHEDULER_LOST = "The Dask scheduler was lost. Run the command again to go on."


@dataclass(frozen=True)
class Guard:
    """Each task runs in a child process, which is stopped after `seconds`, and with `fresh` serves that task alone."""

    seconds: float | None = None
    fresh: bool = False

    def call(self, worker: Worker, task: bytes, unwanted: Callable[[], bool] = lambda: False) -> Any:
        try:
            return worker.call(task, self.seconds, unwanted)
        finally:
            if self.fresh:
                worker.close()


class Executor(Protocol):
    def run(self, function: Callable[..., Any], tasks: Tasks) -> Iterator[tuple[int, Any]]:
        """Each task's index and its result or `Failure`, as they end."""
        ...


class _Here:
    def run(self, function: Callable[..., Any], tasks: Tasks) -> Iterator[tuple[int, Any]]:
        return ((index, attempt(function, arguments)) for index, arguments in enumerate(tasks))


class _Processes:
    def __init__(self, jobs: int, guard: Guard) -> None:
        self._guard = guard
        self._workers = [Worker() for _ in range(jobs)]
        self._threads = ThreadPoolExecutor(jobs)
        self._idle: queue.Queue[Worker] = queue.Queue()
        for worker in self._workers:
            self._idle.put(worker)

    def _call(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        worker = self._idle.get()
        try:
            task = attempt(packed, (function, arguments))
            return task if isinstance(task, Failure) else self._guard.call(worker, task)
        finally:
            self._idle.put(worker)

    def run(self, function: Callable[..., Any], tasks: Tasks) -> Iterator[tuple[int, Any]]:
        futures = {self._threads.submit(self._call, function, task): index for index, task in enumerate(tasks)}
        return ((futures[future], future.result()) for future in as_completed(futures))

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.close()


_on_cluster = threading.local()


def _call_on_cluster(guard: Guard, task: bytes) -> Any:
    """In a child of the Dask worker, which a crashing solver would otherwise take down with it.

    Dask only marks a running task as cancelled when its client goes away, so the child is then stopped here.
    """
    from distributed import get_worker

    dask_worker = get_worker()
    state = dask_worker.state.tasks[dask_worker.get_current_task()]
    if not hasattr(_on_cluster, "worker"):
        _on_cluster.worker = Worker()
    return guard.call(_on_cluster.worker, task, unwanted=lambda: state.state == "cancelled")


class _Cluster:
    def __init__(self, address: str, guard: Guard) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(missing_extra("cluster", "`scheduler`")) from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        self._address = address
        self._guard = guard
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"`scheduler`: no Dask scheduler answers at {address}: {error}") from None
        try:
            self._client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            self.close()
            raise InputError(f"`scheduler`: {address} has no workers; start one with: dask worker {address}") from None

    def run(self, function: Callable[..., Any], tasks: Tasks) -> Iterator[tuple[int, Any]]:
        """The scheduler gives the tasks of a lost worker to another."""
        submit = self._client.submit
        futures = {
            submit(_call_on_cluster, self._guard, packed(function, task), pure=False): index
            for index, task in enumerate(tasks)
        }
        ended: queue.Queue[Any] = queue.Queue()
        for future in futures:
            future.add_done_callback(ended.put)
        while futures:
            future = self._next_of(ended)
            if future.status == "cancelled":
                raise SolverError(_SCHEDULER_LOST)
            yield futures.pop(future), attempt(future.result, ())
            future.release()

    def _next_of(self, ended: queue.Queue[Any]) -> Any:
        """With no worker left the scheduler would hold the tasks for ever, so a new one gets a while to join."""
        while True:
            with suppress(queue.Empty):
                return ended.get(timeout=_POLL_SECONDS)
            try:
                self._client.wait_for_workers(1, timeout=_WORKER_SECONDS)
            except TimeoutError:
                raise SolverError(
                    f"Every Dask worker has left, and none came in {_WORKER_SECONDS:g} s. Start one with: "
                    f"dask worker {self._address}\nThen run the command again to go on."
                ) from None
            except Exception:  # Dask has several for a closed connection
                raise SolverError(_SCHEDULER_LOST) from None

    def close(self) -> None:
        self._client.close()


@contextmanager
def open_executor(jobs: int = 1, scheduler: str | None = None, guard: Guard | None = None) -> Iterator[Executor]:
    """One job with no guard runs in this process."""
    if scheduler is None and jobs == 1 and guard is None:
        yield _Here()
        return
    executor = _Processes(jobs, guard or Guard()) if scheduler is None else _Cluster(scheduler, guard or Guard())
    try:
        yield executor
    finally:
        executor.close()
