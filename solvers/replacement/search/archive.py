"""Pareto local search on the lengths of the stops, with exact paths for the elements."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ....core.values import Array
from ....models.fronts import non_dominated, normalised
from ....models.replacement import evaluator
from ....models.replacement.system import Mask, System
from ..network import network_of, pareto_plans, prices_along
from .moves import Schedules, Tables, descend, new_neighbours
from .packing import packed_plans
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
    def __init__(self, system: System, seed: int, capacity: int = 20_000) -> None:
        self.system, self.network, self.capacity = system, network_of(system), capacity
        self.random, self.rounds = np.random.default_rng(seed), 0
        self.closed, self.stops = system.shape
        self.archive = _Archive(np.empty((0, 2)), np.empty((0, self.stops), dtype=np.int64), np.empty(0))
        self._tables = Tables.of(self.network)
        self._explored: set[bytes] = set()
        self._batch = int(np.clip(_WORK_PER_ROUND // (self.closed * self.stops**2), 1, 4))

    @property
    def front(self) -> Array:
        return self.archive.front

    def plans(self) -> Mask:
        return self._plans(self.archive.schedules, self.archive.prices)

    def _plans(self, schedules: Schedules, prices: Array) -> Mask:
        if self.system.shared_limits:
            return self.network.in_file_order(packed_plans(self.network, schedules, prices))
        return self.network.in_file_order(unshared_plans(self.network, schedules, prices))

    def filled_in(self, keep_going: Callable[[float], bool]) -> Mask:
        """The plans, and those between them in which the elements follow different prices."""
        front, plans = pareto_plans(self.system, self.plans())
        if self.system.shared_limits:
            return plans
        grid, found = prices_along(front, _FILL_PRICES), [plans]
        schedules, group = np.unique(self.archive.schedules, axis=0, return_inverse=True)
        for done, number in enumerate(self.random.permutation(len(schedules))):
            if not keep_going(done / len(schedules)):
                break
            places = np.searchsorted(grid, self.archive.prices[group == number])
            prices = grid[max(places.min() - _FILL_REACH, 0) : places.max() + _FILL_REACH]
            size = max(8, min(400, 4 * self.capacity // len(schedules)))
            found.append(self.network.in_file_order(mixed_plans(self.network, schedules[number], prices, size, front)))
            if sum(map(len, found[1:])) > len(found[0]) / 2 + 100:
                front, plans = pareto_plans(self.system, np.concatenate(found))
                rows = self._within_capacity(front)
                front, found = front[rows], [plans[rows]]
        return np.concatenate(found)

    def _within_capacity(self, front: Array) -> NDArray[np.intp]:
        """Every row of a sorted front, or else one in each of many equal steps along it, and its last."""
        if len(front) <= self.capacity:
            return np.arange(len(front))
        steps = (normalised(front)[:-1] @ [1, -1] * self.capacity / 3).astype(int)
        return np.r_[np.unique(steps, return_index=True)[1], len(front) - 1]

    def improve(self) -> bool:
        """One short round. Returns whether every point of the front has had its neighbours tried."""
        if self.rounds == 0:
            first = self._evenly_spaced()
            self._offer(np.repeat(first, 2, axis=0), np.tile(prices_along(self.front, 2), len(first)))
        self.rounds += 1
        prices = prices_along(self.front, _PRICES, self.random.random())
        chosen = np.resize(self.random.permutation(prices), 2 * self._batch)
        schedules = np.array([self._changed(self._parent(price)) for price in chosen])
        improved = schedules.copy()
        descend(self._tables, improved, chosen)
        self._offer(np.concatenate([improved, schedules]), np.tile(chosen, 2))
        return bool(self.system.shared_limits) or self._explore(prices)

    def _evenly_spaced(self) -> Schedules:
        """From no stop open to all of them."""
        counts = np.unique(np.linspace(0, self.stops, 13).round())[:, None]
        opened = np.diff((np.arange(self.stops + 1) * (counts + 1) / (self.stops + 1) + 0.01).astype(int)) > 0
        opened[-1] = True
        return np.where(opened, 0, self.closed)

    def _parent(self, price: float) -> Schedules:
        if not len(self.front):
            return self.random.integers(self.closed, size=self.stops) * (self.random.random(self.stops) < 0.3)
        anywhere = self.random.random() < 0.3
        row = self.random.integers(len(self.front)) if anywhere else np.argmin(self.front @ [1, price])
        return self.archive.schedules[row]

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

    def _offer(self, schedules: Schedules, prices: Array) -> None:
        if self.system.shared_limits:
            plans = self._plans(schedules, prices)
            fit = evaluator.excess(self.system, plans) == 0
            self._keep(evaluator.objectives(self.system, plans[fit]), schedules[fit], prices[fit])
            return
        found = np.empty((len(schedules) * self.stops * (self.closed + 1), 5))
        found = found[: new_neighbours(self._tables, schedules, prices, self.front, found)]
        found = found[non_dominated(found[:, :2])]
        rows, stops, levels = found[:, 2:].astype(int).T
        changed = schedules[rows]
        changed[np.arange(len(rows)), stops] = levels
        self._keep(found[:, :2], changed, prices[rows])

    def _explore(self, prices: Array) -> bool:
        """Try the neighbours of some points at every price: new points first, and then any again."""
        rows = self.random.permutation(len(self.front))[:500]
        keys = {self.archive.schedules[row].tobytes(): row for row in rows}
        fresh = [key for key in keys if key not in self._explored][: self._batch]
        self._explored.update(fresh)
        chosen = self.archive.schedules[[keys[key] for key in fresh] or rows[: self._batch]]
        self._offer(np.repeat(chosen, len(prices), axis=0), np.tile(prices, len(chosen)))
        return not fresh

    def _keep(self, front: Array, schedules: Schedules, prices: Array) -> None:
        if not len(front):
            return
        front = np.concatenate([self.front, front])
        rows = non_dominated(front)
        rows = rows[self._within_capacity(front[rows])]
        schedules, prices = np.concatenate([self.archive.schedules, schedules]), np.r_[self.archive.prices, prices]
        self.archive = _Archive(front[rows], schedules[rows], prices[rows])
