"""The stops' lengths are searched first, and then the front is filled in. The bounds rise all the while."""

import math

from .....models.replacement.system import System
from ....base import Options
from ....clock import Clock
from ...bounds.relaxation import Hint, Relaxation
from ...bounds.stagewise import Stagewise, suits_stagewise
from ..loop import Task
from ..session import Session
from .local_search import LocalSearch

_MOST_POINTS = 20_000
_FILL_FROM = 0.7
_FILL_UNTIL = 0.8
"""Shares of the time limit."""
_LAST_VISITS = 120
"""Unless a gap is asked for, the bounds end so many nodes after the front is filled in."""
_BOUNDS_SHARE = 0.4
_STAGEWISE_SHARE = 2.0


class IndependentSession(Session):
    search: LocalSearch

    def __init__(self, system: System, options: Options, clock: Clock) -> None:
        super().__init__(system, options, clock, _MOST_POINTS)
        self.search = LocalSearch(self.network, self.archive, options.seed, clock.halt)
        self._stagewise: Stagewise | None = None
        self._is_filling = False
        self._last_visit = math.inf

    def _own_tasks(self) -> list[Task]:
        return [
            Task(self._fill, self._is_time_to_fill, most_threads=1),
            Task(self._pass_forward, self._passes_share, lambda: self._stagewise.work if self._stagewise else 0),
        ]

    def _search_share(self) -> float:
        return 0.0 if self._is_filling or self._is_time_to_fill() else super()._search_share()

    def _bounds_share(self) -> float:
        return _BOUNDS_SHARE if self.options.gap is None else 1.0

    def _plans_settled(self) -> bool:
        return self._last_visit < math.inf

    def _bounds_settled(self) -> bool:
        return self.tree is not None and self.tree.visits >= self._last_visit

    def _relaxation(self) -> Relaxation:
        relaxation = super()._relaxation()
        if suits_stagewise(self.network.system.shape):
            room = self.options.memory_bytes / 4 / self.options.thread_count
            self._stagewise = Stagewise(self.network, relaxation, self.clock.halt, self._most_work, room)
        return relaxation

    def _is_time_to_fill(self) -> bool:
        if self._is_filling or self._compiler or not self.search.rounds:
            return False
        passes_done = not self._may_bound() or bool(self.tree and (not self._stagewise or self._stagewise.done))
        return (self._plans_stall.stalled and passes_done) or self.clock.spent > _FILL_FROM

    def _fill(self) -> None:
        self._is_filling = True
        self.search.fill_in(lambda: self.clock.spent < _FILL_UNTIL and not self.clock.halted)
        self._aim()
        self._last_visit = (self.tree.visits if self.tree else 0) + _LAST_VISITS

    def _passes_share(self) -> float:
        is_waiting = self.tree and self._stagewise and self._stagewise.has_a_pass_waiting
        return _STAGEWISE_SHARE if is_waiting and self._may_bound() and self.clock.spent < _FILL_FROM else 0.0

    def _pass_forward(self) -> None:
        assert self._stagewise
        self._stagewise.step(self.front, self._take_pass)

    def _take_pass(self, hint: Hint, least: float) -> None:
        assert self.tree
        self.search.improve(hint)
        self.tree.tighten(hint.weights, least)
        self._aim()
