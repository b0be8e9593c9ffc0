"""Pareto local search on the lengths of the stops, with exact paths, for elements that share nothing else."""

from collections import defaultdict
from collections.abc import Callable
from functools import cached_property

import numpy as np

from .....core.values import Array, Integers, Mask
from .....models.fronts import non_dominated, spread
from .....models.replacement.description.graphs import BARRED
from ...bounds.relaxation import Hint
from ...network import Network
from ...prices import prices_along
from ..archive import Archive, Incumbent
from .mixing import mixtures
from .neighbours import LEVEL, SCHEDULE, Plant, Tables, plans_under, scan

_PRICES = 16
_NEARBY_PRICES = 5
"""How many of those, around its own, a point's neighbours are tried at."""
_FILL_PRICES = 48
_FILL_REACH = 8
"""How many of those prices beyond a schedule's own are mixed."""
_FEWEST_MIXED = 8
_MOST_MIXED = 400
_ARCS_PER_ROUND = 120_000
"""At one price. It sets how many schedules are tried between two looks at the clock."""
_ARCS_PER_SCAN = 50_000_000
"""The most that may be visited to turn a scan's new points into plans."""
_MOST_IN_A_ROUND = 4
_WORK_PER_ARC = 40
_WORK_IN_PYTHON = 1e6
_FIRST_SCHEDULES = 13
_POINTS_SAMPLED = 500
_ANY_PARENT = 0.3
"""The chance that a change starts from any point, and not from the best at its price."""
_ARCS_PER_THREAD = 40_000
"""A round on a small plant is mostly Python, and a second thread would only wait for the interpreter's lock."""
_CLOSED_BETWEEN = 0.7
"""The chance that the stops between those which a respacing opens are closed."""


class LocalSearch:
    """Up to `most_threads` may call `improve` at once. An incumbent's memo is its schedule and its price."""

    def __init__(self, network: Network, archive: Archive, seed: int, halt: Mask) -> None:
        self.rounds = 0
        self.work = 0.0
        self._network = network
        self._archive = archive
        self._halt = halt
        self._random = np.random.default_rng(seed)
        self._closed, self._stops = network.system.shape
        self._explored: set[bytes] = set()
        size = network.elements * self._stops**2
        self._batch = int(np.clip(_ARCS_PER_ROUND // size, 1, _MOST_IN_A_ROUND))
        self.most_threads: int | None = 1 + size // _ARCS_PER_THREAD

    @cached_property
    def _plant(self) -> Plant:
        return Plant.of(self._network)

    def improve(self, hint: Hint | None = None) -> bool:
        """One short round. Returns whether every point of the front has had its neighbours tried."""
        tables = Tables.blank(self._plant)
        if self.rounds == 0:
            first = self._evenly_spaced()
            self._scan(tables, np.repeat(first, 2, axis=0), np.tile(prices_along(self._archive.front, 2), len(first)))
        self.rounds += 1
        self.work += self._batch * self._closed * self._stops * (self._stops + 20) * _WORK_PER_ARC + _WORK_IN_PYTHON
        prices = prices_along(self._archive.front, _PRICES, self._random.random())
        chosen = np.resize(self._random.permutation(prices), 2 * self._batch)
        schedules = np.array([self._changed(self._parent(price)) for price in chosen])
        if hint:
            price = np.clip(hint.weights[1] / max(hint.weights[0], 1 / BARRED), prices[0], prices[-1])
            schedules = np.vstack([schedules, hint.levels - self._network.stops.first_job[:-1]])
            chosen = np.r_[chosen, price]
        self._scan(tables, schedules, chosen)
        self._scan(tables, schedules, chosen, descend=True)
        return self._explore(tables, prices)

    def _evenly_spaced(self) -> Integers:
        """From no stop open to all of them."""
        counts = np.unique(np.linspace(0, self._stops, _FIRST_SCHEDULES).round())[:, None]
        opened = np.diff((np.arange(self._stops + 1) * (counts + 1) / (self._stops + 1) + 0.01).astype(int)) > 0
        opened[-1] = True
        return np.where(opened, 0, self._closed)

    def _start_of(self, incumbent: Incumbent) -> tuple[Integers, float]:
        """Its schedule, and the price that gave it, which for a plan from elsewhere is taken as 0."""
        if isinstance(incumbent.memo, tuple):
            return incumbent.memo
        return self._network.levels(incumbent.jobs) - self._network.stops.first_job[:-1], 0.0

    def _parent(self, price: float) -> Integers:
        front, incumbents = self._archive.now
        anywhere = self._random.random() < _ANY_PARENT
        row = self._random.integers(len(front)) if anywhere else np.argmin(front @ [1, price])
        return self._start_of(incumbents[int(row)])[0]

    def _changed(self, schedule: Integers) -> Integers:
        """A random change to a run of stops, of the kinds that changing one level at a time cannot make."""
        random = self._random
        schedule = schedule.copy()
        start, end = np.sort(random.integers(-1, self._stops + 2, size=2).clip(0, self._stops - 1))
        run = schedule[start : end + 1]
        match random.integers(6):
            case 0:  # shift by one stop
                run[:] = np.roll(run, random.choice([-1, 1]))
            case 1:  # reverse
                run[:] = run[::-1].copy()
            case 2:  # exchange two neighbours
                run[:2] = run[:2][::-1].copy()
            case 3:  # new levels at both ends
                run[[0, -1]] = random.integers(self._closed + 1, size=2)
            case 4:
                self._respace(run, int(run.min()))
            case _:
                self._respace(run, int(random.integers(self._closed)))
        return schedule

    def _respace(self, run: Integers, level: int) -> None:
        """Open every so many stops at this level. The others are mostly closed, or else as short as the shortest."""
        spacing = 1 + self._random.random() * len(run) / 2
        run[:] = self._closed if self._random.random() < _CLOSED_BETWEEN else run.max()
        run[np.arange(self._random.random() * spacing, len(run), spacing).astype(int)] = level

    def _scan(self, tables: Tables, schedules: Integers, prices: Array, descend: bool = False) -> None:
        """Keep what is new among the schedules' neighbours."""
        found = np.empty((len(schedules) * self._stops * (self._closed + 1), LEVEL + 1))
        found = found[: scan(self._plant, schedules, prices, descend, self._archive.front, tables, found, self._halt)]
        if not len(found):
            return
        found = found[non_dominated(found[:, :2])]
        most = max(_ARCS_PER_SCAN // len(self._network.graphs.head), 2)
        rows, stops, levels = found[spread(found[:, :2], most), SCHEDULE:].astype(int).T
        changed = schedules[rows]
        changed[np.arange(len(rows)), stops] = levels
        chosen, totals = plans_under(self._plant, changed, prices[rows], tables)
        self._keep(chosen, totals.sum(axis=1), prices[rows])

    def _keep(self, chosen: Mask, of_paths: Array, prices: Array) -> None:
        """A stop may need less than the length that was opened for it."""
        schedules = self._network.levels(chosen) - self._network.stops.first_job[:-1]
        values = of_paths + self._plant.opening[np.arange(self._stops), schedules].sum(axis=1)
        no_variables = np.empty(0)
        memos = zip(schedules, prices.tolist(), strict=True)
        incumbents = [Incumbent(jobs.copy(), no_variables, memo) for jobs, memo in zip(chosen, memos, strict=True)]
        self._archive.add(values, incumbents)

    def _explore(self, tables: Tables, prices: Array) -> bool:
        """Try the neighbours of some points: new ones at the prices near their own, or else any at any prices."""
        incumbents = self._archive.now.incumbents
        starts = [
            self._start_of(incumbents[row]) for row in self._random.permutation(len(incumbents))[:_POINTS_SAMPLED]
        ]
        by_key = {schedule.tobytes(): (schedule, price) for schedule, price in starts}
        fresh = [key for key in by_key if key not in self._explored][: self._batch]
        self._explored.update(fresh)
        schedules, own = zip(*([by_key[key] for key in fresh] or starts[: self._batch]), strict=True)
        middles = prices.searchsorted(own) if fresh else self._random.integers(len(prices), size=len(own))
        lowest = np.clip(middles - _NEARBY_PRICES // 2, 0, len(prices) - _NEARBY_PRICES)
        nearby = prices[lowest[:, None] + np.arange(_NEARBY_PRICES)]
        self._scan(tables, np.repeat(schedules, _NEARBY_PRICES, axis=0), nearby.ravel())
        return not fresh

    def fill_in(self, keep_going: Callable[[], bool]) -> None:
        """Add the plans between those found, in which the elements follow different prices."""
        front, incumbents = self._archive.now
        tables = Tables.blank(self._plant)
        grid = prices_along(front, _FILL_PRICES)
        by_schedule = defaultdict(list)
        for schedule, price in map(self._start_of, incumbents):
            by_schedule[tuple(schedule.tolist())].append(price)
        size = int(np.clip(4 * self._archive.capacity // len(by_schedule), _FEWEST_MIXED, _MOST_MIXED))
        groups = list(by_schedule.items())
        for number in self._random.permutation(len(groups)):
            if not keep_going():
                return
            levels, own = groups[number]
            places = grid.searchsorted(own)
            prices = grid[max(places.min() - _FILL_REACH, 0) : places.max() + _FILL_REACH]
            options, totals = plans_under(self._plant, np.tile(levels, (len(prices), 1)), prices, tables)
            of_stops = self._plant.opening[np.arange(self._stops), levels].sum(axis=0)
            taken = mixtures(totals, of_stops, size, self._archive.front)
            if len(taken):
                chosen = options[taken[:, self._network.jobs.element], np.arange(options.shape[1])]
                of_paths = totals[taken, np.arange(self._closed)].sum(axis=1)
                self._keep(chosen, of_paths, np.full(len(taken), own[0]))
