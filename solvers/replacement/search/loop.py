"""The search loop: threads take turns at some tasks, each of which gets its share of the work."""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass

from ...clock import Clock

WORK_PER_SECOND = 1e9
_LEAST_WORK = 1e5
_TICK_SECONDS = 0.02
_IDLE_SECONDS = 0.003


@dataclass(eq=False)
class Task:
    """`step` takes one short turn. `share` is 0 while there is nothing to do.

    `work` is what all its turns have taken. It is counted, in about nanoseconds, and not timed, so that one thread
    takes the same turns on any machine.
    """

    step: Callable[[], object]
    share: Callable[[], float]
    work: Callable[[], float] = float
    most_threads: int | None = None
    running: int = 0
    counted: float = 0.0
    position: float = 0.0


class Loop:
    """Stride scheduling: a turn moves its task on by its work over its share, and the one furthest behind goes next."""

    def __init__(self, tasks: Sequence[Task], finished: Callable[[], bool], clock: Clock, threads: int) -> None:
        self._tasks = tasks
        self._finished = finished
        self._clock = clock
        self._threads = threads
        self._lock = threading.Lock()
        self._position = 0.0

    def run(self, go_on: Callable[[], bool]) -> None:
        """Until the work is finished, Ctrl-C comes, or `go_on` says no. This thread calls that at every tick."""
        workers = []
        with ThreadPoolExecutor(self._threads) as pool, suppress(KeyboardInterrupt), self._clock.running():
            workers += [pool.submit(self._work) for _ in range(self._threads)]
            while go_on() and not wait(workers, _TICK_SECONDS, FIRST_COMPLETED).done:
                pass
        self._clock.resume()
        for worker in workers:
            worker.result()

    def _work(self) -> None:
        while not self._clock.halted and not self._finished():
            if (due := self._take()) is None:
                time.sleep(_IDLE_SECONDS)
                continue
            task, share = due
            task.step()
            with self._lock:
                work = task.work()
                task.position += max(work - task.counted, _LEAST_WORK) / share
                task.counted = work
                task.running -= 1

    def _take(self) -> tuple[Task, float] | None:
        with self._lock:
            shares = {task: task.share() for task in self._tasks}
            for task, share in shares.items():
                if not share:  # time spent with nothing to do earns no credit
                    task.position = max(task.position, self._position)
            ready = [task for task, share in shares.items() if share and task.running != task.most_threads]
            if not ready:
                return None
            task = min(ready, key=lambda each: each.position)
            self._position = min(each.position for each, share in shares.items() if share)
            task.running += 1
            return task, shares[task]
