"""One run of `search`: threads take turns to improve the plans and to raise the bounds."""

import math
import threading
import time
from abc import ABC, abstractmethod
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Generic, TypeVar

import numpy as np

from ....core.values import Array
from ....core.wording import counted, percent_up
from ....models.replacement.system import Mask, System
from ...base import Options
from ...picking import picked
from ...proof import PROVED, Proof
from ..bounds.ascent import Hint, Relaxation
from ..bounds.tree import Tree
from ..kernels import Aside, warm_up
from ..network import network_of
from .annealer import Annealer
from .archive import LocalSearch

DEFAULT_SECONDS = 60.0
PATIENCE = 220
"""Plans or bounds count as settled after this many turns without a gain, or as many as led up to the last, if more."""
_WORK_PER_SECOND = 1e9
"""Work is counted, in about nanoseconds, so that one thread takes the same turns on any machine."""
_LAST_SHARE, _GRACE_SECONDS = 0.97, 0.4

Search = TypeVar("Search", Annealer, LocalSearch)


class Stall:
    """Whether a falling measure has stopped falling by the share `gain`."""

    def __init__(self, gain: float) -> None:
        self._gain, self._best, self._last, self.stalled = gain, math.inf, 0, False

    def note(self, turns: int, measure: float) -> None:
        if measure < self._best * (1 - self._gain):
            self._best, self._last = measure, turns
        self.stalled = turns - self._last > max(PATIENCE, self._last)


class Session(ABC, Generic[Search]):
    """Kernels look at `halt` as they go, so a turn ends soon after the time limit or an interrupt."""

    search: Search

    def __init__(self, system: System, options: Options, started: float) -> None:
        self.system, self.options, self.seconds = system, options, options.time_limit or DEFAULT_SECONDS
        self._started, self.interrupted, self.compile_seconds = started, False, 0.0
        self.network, self.halt = network_of(system), np.zeros(1, dtype=bool)
        self.most_work = self.seconds * _WORK_PER_SECOND / 40
        """For one turn."""
        self.most_points = min(options.memory_limit * 2**30 / 40, self.seconds * 5e5) / system.required.size
        """As many as memory allows, and as can be evaluated in a small part of the time."""
        self.tree: Tree | None = None
        self.plans_stall, self.lock = Stall(1e-9), threading.Lock()
        self._compiling: Aside | None = None
        self._reference, self._planting, self._next_check = np.empty(0), threading.Lock(), 0.0

    @abstractmethod
    def plans(self) -> tuple[Array, Mask]:
        """The front found so far, and its plans."""

    @abstractmethod
    def _relaxation(self) -> Relaxation: ...

    @abstractmethod
    def _turn(self) -> bool:
        """Do the piece of work that is most due. Returns False if there is none just now."""

    @abstractmethod
    def _finished(self) -> bool:
        """Whether more time is unlikely to gain anything."""

    @property
    def front(self) -> Array:
        return self.search.front

    @property
    def spent(self) -> float:
        """The share of the time limit. The clock stands still while kernels are compiled."""
        return 0.0 if self._compiling else (time.monotonic() - self._started) / self.seconds

    @property
    def remaining(self) -> float:
        return max(_LAST_SHARE - self.spent, 0.0) * self.seconds

    def proof(self) -> Proof:
        return self.tree.proof() if self.tree else Proof()

    def gap_reached(self) -> bool:
        """Whether the plans to be returned are proved exact, or within the gap asked for."""
        wanted = max(self.options.gap or 0, PROVED)
        if not self.tree or self.tree.gap > wanted:
            return False
        front = self.front
        return self.tree.gap <= PROVED or self.proof().gap(front[picked(front, self.options)], self.options) <= wanted

    def run(self, until: float = 1.0, aside: Aside | None = None) -> None:
        """Work until there is no more to gain, or up to a share of the time limit. It may be run again.

        The plans are improved while the kernels of the bounds are compiled `aside`.
        """
        threads, workers = self.options.thread_count, []
        self.halt[0], self._compiling = False, aside
        with ThreadPoolExecutor(threads) as pool:
            try:
                workers = [pool.submit(self._work, number) for number in range(threads)]
                if aside:
                    self._await_kernels(aside)
                while self._in_time(until) and not wait(workers, 0.02, FIRST_COMPLETED).done:
                    self._tick()
            except KeyboardInterrupt:
                self.interrupted = True
            finally:
                self._stop()
        for worker in workers:
            worker.result()

    def _await_kernels(self, aside: Aside) -> None:
        began = time.monotonic()
        try:
            while aside.running:
                self.options.progress(f"{len(self.front)} points; compiling the bounds (on the first run only)", None)
                time.sleep(0.05)
            warm_up(self.options, aside.load)
        finally:
            self.compile_seconds = time.monotonic() - began
            self._started += self.compile_seconds
        self._compiling = None

    def _in_time(self, until: float) -> bool:
        """With no plan yet, a little more than the whole time is better spent than saved."""
        return self.spent < (min(until, _LAST_SHARE) if len(self.front) else 1 + _GRACE_SECONDS / self.seconds)

    def _stop(self) -> None:
        self.halt[0] = True

    def _tick(self) -> None:
        gap = self.tree.gap if self.tree else math.inf
        found = counted(len(self.front), "point") if len(self.front) else "looking for a first plan"
        self.options.progress(found + (f", gap {percent_up(gap)}" if gap < 10 else ""), min(self.spent, 1.0))

    def _work(self, number: int) -> None:
        if number == 0 and not self.search.rounds:
            self._improve()
        while not self.halt[0]:
            if number == 0 and (aside := self._compiling) and aside.running and not self.plans_stall.stalled:
                self._improve()
            elif self._compiling or not self.search.rounds:
                time.sleep(0.002)
            elif self._finished() or self._close_enough():
                return
            elif not self._turn():
                time.sleep(0.01)

    def _close_enough(self) -> bool:
        """The whole proof is slow to put together, so after a near miss it waits for some more work."""
        if not self.tree or self.tree.gap > max(self.options.gap or 0, PROVED):
            return False
        due = (work := self.tree.work + self.search.work) >= self._next_check or self.tree.gap <= PROVED
        self._next_check = work * 1.05 if due else self._next_check
        return due and self.gap_reached()

    def _improve(self) -> bool:
        hint = None
        if self.tree and self.search.rounds % 2:
            with suppress(IndexError):
                hint = self.tree.hints.pop()
        self.search.improve(hint)
        with self.lock:
            if len(front := self.search.front) and not len(self._reference):
                self._reference = front.max(axis=0) * 10 + 1e-300
            self.plans_stall.note(self.search.rounds, _uncovered(front / self._reference) if len(front) else math.inf)
        self._aim()
        return True

    def _aim(self) -> None:
        if self.tree:
            self.tree.aim_at(self.front)

    def _bound(self) -> Hint | None:
        if self.tree is None and len(self.front) and self._planting.acquire(blocking=False):
            self.tree = Tree(self._relaxation(), self.front, self.options)
        return self.tree.step() if self.tree and not self.tree.exhausted else None


def _uncovered(front: Array) -> float:
    """The part of the unit square that the front does not dominate."""
    return float(np.diff(np.r_[0, front[:, 0].clip(max=1), 1]) @ np.r_[1, front[:, 1].clip(max=1)])
