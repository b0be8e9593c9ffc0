"""Pareto local search on the lengths of the stops, with exact paths for the elements."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ....core.values import Array
from ....models.fronts import non_dominated
from ....models.replacement.system import Mask, System
from ...base import Options
from ..bounds.ascent import Hint
from ..network import BARRED, Network, pareto_plans, prices_along, within_capacity
from .moves import Schedules, Tables, scan
from .plans import mixed_plans, unshared_plans

_PRICES = 16
_FILL_PRICES, _FILL_REACH = 48, 8
_WORK_PER_ROUND = 500_000
"""Arcs visited at one price; it sets how much is tried between two looks at the clock."""


@dataclass(frozen=True)
class _Archive:
    """Each point of the front, and the schedule and the price that give its plan."""

    front: Array
    schedules: Schedules
    prices: Array


class LocalSearch:
    """For elements that share no limit. Any number of threads may call `improve`."""

    def __init__(self, system: System, network: Network, options: Options, capacity: int, halt: Mask) -> None:
        self.system, self.network, self.capacity = system, network, capacity
        self.random, self.rounds, self.work = np.random.default_rng(options.seed), 0, 0.0
        self.closed, self.stops = system.shape
        self.archive = _Archive(np.empty((0, 2)), np.empty((0, self.stops), dtype=np.int64), np.empty(0))
        self.arcs, self._options, self._halt, self._lock = network.arcs_by_element(), options, halt, threading.Lock()
        self._explored: set[bytes] = set()
        self._batch = int(np.clip(_WORK_PER_ROUND // (self.closed * self.stops**2), 1, 4))

    @property
    def front(self) -> Array:
        return self.archive.front

    def plans(self) -> Mask:
        archive = self.archive
        return self.network.in_file_order(unshared_plans(self.network, archive.schedules, archive.prices)[0])

    def filled_in(self, keep_going: Callable[[], bool]) -> Mask:
        """The plans, and those between them in which the elements follow different prices."""
        archive = self.archive
        front, plans = pareto_plans(self.system, self.plans())
        grid, found = prices_along(front, _FILL_PRICES), [plans]
        schedules, group = np.unique(archive.schedules, axis=0, return_inverse=True)
        for number in self.random.permutation(len(schedules)):
            if not keep_going():
                break
            places = np.searchsorted(grid, archive.prices[group == number])
            prices = grid[max(places.min() - _FILL_REACH, 0) : places.max() + _FILL_REACH]
            size = max(8, min(400, 4 * self.capacity // len(schedules)))
            found.append(self.network.in_file_order(mixed_plans(self.network, schedules[number], prices, size, front)))
            if sum(map(len, found[1:])) > len(found[0]) / 2 + 100:
                front, plans = pareto_plans(self.system, np.concatenate(found))
                rows = within_capacity(front, self.capacity, self._options)
                front, found = front[rows], [plans[rows]]
        return np.concatenate(found)

    def improve(self, hint: Hint | None = None) -> bool:
        """One short round. Returns whether every point of the front has had its neighbours tried."""
        tables = Tables.of(self.network, self.arcs, self._halt)
        if self.rounds == 0:
            first = self._evenly_spaced()[::-1]  # all stops open comes first, as it is sure to give a plan
            self._offer(tables, np.repeat(first, 2, axis=0), np.tile(prices_along(self.front, 2), len(first)))
        self.rounds += 1
        self.work += self._batch * self.closed * self.stops * (self.stops + 20) * 20 + 5e5
        prices = prices_along(self.front, _PRICES, self.random.random())
        chosen = np.resize(self.random.permutation(prices), 2 * self._batch)
        schedules = np.array([self._changed(self._parent(price)) for price in chosen])
        if hint:
            price = np.clip(hint.weights[1] / max(hint.weights[0], 1 / BARRED), prices[0], prices[-1])
            schedules, chosen = np.vstack([schedules, hint.levels]), np.r_[chosen, price]
        improved = schedules.copy()
        scan(tables, improved, chosen, True, self.front, np.empty((0, 5)))
        self._offer(tables, np.concatenate([improved, schedules]), np.tile(chosen, 2))
        return self._explore(tables, prices)

    def _evenly_spaced(self) -> Schedules:
        """From no stop open to all of them."""
        counts = np.unique(np.linspace(0, self.stops, 13).round())[:, None]
        opened = np.diff((np.arange(self.stops + 1) * (counts + 1) / (self.stops + 1) + 0.01).astype(int)) > 0
        opened[-1] = True
        return np.where(opened, 0, self.closed)

    def _parent(self, price: float) -> Schedules:
        archive = self.archive
        if not len(archive.front):
            return self.random.integers(self.closed, size=self.stops) * (self.random.random(self.stops) < 0.3)
        anywhere = self.random.random() < 0.3
        row = self.random.integers(len(archive.front)) if anywhere else np.argmin(archive.front @ [1, price])
        return archive.schedules[row]

    def _changed(self, schedule: Schedules) -> Schedules:
        """A random change to a run of stops, of the kinds that changing one level at a time cannot make."""
        schedule, move = schedule.copy(), self.random.integers(6)
        start, end = np.sort(self.random.integers(-1, self.stops + 2, size=2).clip(0, self.stops - 1))
        run = schedule[start : end + 1]
        if move == 0:
            run[:] = np.roll(run, self.random.choice([-1, 1]))
        elif move == 1:
            run[:] = run[::-1].copy()
        elif move == 2:
            run[:2] = run[:2][::-1].copy()
        elif move == 3:
            run[[0, -1]] = self.random.integers(self.closed + 1, size=2)
        else:  # open every so many stops, one as long as the longest was and the rest alike or shorter
            level = run.min() if move == 4 else self.random.integers(self.closed)
            spacing = 1 + self.random.random() * len(run) / 2
            run[:] = self.closed if self.random.random() < 0.7 else run.max()
            run[np.arange(self.random.random() * spacing, len(run), spacing).astype(int)] = level
        return schedule

    def _offer(self, tables: Tables, schedules: Schedules, prices: Array) -> None:
        found = np.empty((len(schedules) * self.stops * (self.closed + 1), 5))
        found = found[: scan(tables, schedules, prices, False, self.front, found)]
        found = found[non_dominated(found[:, :2])]
        rows, stops, levels = found[:, 2:].astype(int).T
        changed = schedules[rows]
        changed[np.arange(len(rows)), stops] = levels
        with self._lock:
            self._keep(found[:, :2], changed, prices[rows])

    def _explore(self, tables: Tables, prices: Array) -> bool:
        """Try the neighbours of some points at every price: new points first, and then any again."""
        schedules = self.archive.schedules
        rows = self.random.permutation(len(schedules))[:500]
        keys = {schedules[row].tobytes(): row for row in rows}
        fresh = [key for key in keys if key not in self._explored][: self._batch]
        self._explored.update(fresh)
        chosen = schedules[[keys[key] for key in fresh] or rows[: self._batch]]
        self._offer(tables, np.repeat(chosen, len(prices), axis=0), np.tile(prices, len(chosen)))
        return not fresh

    def _keep(self, front: Array, schedules: Schedules, prices: Array) -> None:
        if not len(front):
            return
        front = np.concatenate([self.front, front])
        rows = non_dominated(front)
        rows = rows[within_capacity(front[rows], self.capacity, self._options)]
        schedules, prices = np.concatenate([self.archive.schedules, schedules]), np.r_[self.archive.prices, prices]
        self.archive = _Archive(front[rows], schedules[rows], prices[rows])
