"""`search` for elements that share nothing but the stops' lengths."""

import math
import threading

import numpy as np

from ....core.values import Array
from ....models.replacement.system import Mask, System
from ...base import Options
from ..bounds.ascent import Hint, Relaxation
from ..bounds.stagewise import Stagewise, suits_stagewise
from ..network import pareto_plans
from .archive import LocalSearch
from .session import Session

_SEARCHING, _FILLING = 0.7, 0.8
"""The share of the time by which each stage is over."""
_ARCS_PER_THREAD = 40_000
"""A round on a small system is mostly Python, and a second thread would only wait for the interpreter's lock."""
_LAST_VISITS = 40
"""Unless a gap is asked for, the bounds end so many nodes after the front is filled in."""


class IndependentSession(Session[LocalSearch]):
    """The stops' lengths are searched first, and then the front is filled in. The bounds rise all the while."""

    def __init__(self, system: System, options: Options, started: float) -> None:
        super().__init__(system, options, started)
        self._search_over = np.zeros(1, dtype=bool)
        capacity = int(np.clip(self.most_points, 50, 20_000))
        self.search = LocalSearch(system, self.network, options, capacity, self._search_over)
        self._stagewise: Stagewise | None = None
        self._filling, self._last_visit = False, math.inf
        self._improvers = threading.Semaphore(1 + system.shape[0] * system.shape[1] ** 2 // _ARCS_PER_THREAD)
        self._filled: tuple[Array, Mask] | None = None

    @property
    def front(self) -> Array:
        return self._filled[0] if self._filled else self.search.front

    def plans(self) -> tuple[Array, Mask]:
        return self._filled or pareto_plans(self.system, self.search.plans())

    def _relaxation(self) -> Relaxation:
        relaxation = Relaxation(self.network, self.search.arcs, np.empty(0, dtype=bool), self.halt, self.most_work)
        if suits_stagewise(self.system.shape):
            room = self.options.memory_limit * 2**30 / 4 / self.options.thread_count
            self._stagewise = Stagewise(self.network, relaxation, self._search_over, self.most_work, room)
        return relaxation

    def _tick(self) -> None:
        self._search_over[0] = self.spent > _SEARCHING
        super()._tick()

    def _stop(self) -> None:
        self._search_over[0] = True
        super()._stop()

    def _turn(self) -> bool:
        if self._filling:
            return bool(self._bound())
        settled = self.plans_stall.stalled and self.tree and (not self._stagewise or self._stagewise.done)
        if settled or self._search_over[0]:
            return self._fill()
        eager = not self.tree or self.tree.work * (5 if self.options.gap is None else 1) < self.search.work
        return self._pass_forward() or (eager and bool(self._bound())) or self._improve_if_free()

    def _improve_if_free(self) -> bool:
        if not self._improvers.acquire(blocking=False):
            return False
        try:
            return self._improve()
        finally:
            self._improvers.release()

    def _finished(self) -> bool:
        if not (self.tree and self._filled):
            return False
        return self.tree.exhausted or (self.options.gap is None and self.tree.visits >= self._last_visit)

    def _pass_forward(self) -> bool:
        stagewise, tree = self._stagewise, self.tree
        if not (stagewise and tree) or (stagewise.work > 2 * self.search.work and not self.plans_stall.stalled):
            return False
        return stagewise.step(self.front, self._take_pass)

    def _take_pass(self, hint: Hint, least: float) -> None:
        assert self.tree
        self.search.improve(hint)
        self.tree.tighten(hint.weights, least)
        self._aim()

    def _fill(self) -> bool:
        with self.lock:
            if self._filling:
                return False
            self._filling = True
        self._filled = pareto_plans(
            self.system, self.search.filled_in(lambda: self.spent < _FILLING and not self.halt[0])
        )
        self._aim()
        self._last_visit = (self.tree.visits if self.tree else 0) + _LAST_VISITS
        return True
