"""The search under shared limits: many short annealing runs, whose plans feed one front."""

import threading
from collections import deque
from dataclasses import dataclass

import numpy as np

from ....core.values import Array
from ....models.fronts import non_dominated
from ....models.replacement import evaluator
from ....models.replacement.system import SLACK, Mask, System
from ...base import Options
from ...picking import picked
from ...proof import FAR, Query
from ..bounds.ascent import Hint
from ..network import Integers, Network, prices_along, within_capacity
from .annealing import MOST_MOVED, Finds, Run, Scratch, State, anneal
from .cooling import cooling_for

_FEWEST_PASSES, _MOST_PASSES = 8, 3000


@dataclass(frozen=True)
class _Archive:
    """Each point of the front, its plan, and the multipliers at the end of the run that found it."""

    front: Array
    plans: Mask
    multipliers: Array


@dataclass(frozen=True)
class _Start:
    """The jobs to begin with, and the share of the cooling that is skipped. `levels` hold the lengths for a while."""

    weights: Array
    plan: Mask
    multipliers: Array
    skipped: float = 0.0
    levels: Integers | None = None


class Annealer:
    """Any number of threads may call `improve`."""

    def __init__(
        self, system: System, network: Network, options: Options, capacity: int, halt: Mask, most_work: float
    ) -> None:
        self.system, self.network, self.capacity = system, network, capacity
        self._options, self._halt = options, halt
        self._random, self._lock = np.random.default_rng(options.seed), threading.Lock()
        self._noise = self._random.logistic(size=1 << 12)
        elements, stops, rows = network.amounts.shape
        self._archive = _Archive(
            np.empty((0, 2)), np.empty((0, elements, stops), dtype=bool), np.empty((0, stops, rows))
        )
        periodic = np.arange(1, stops + 1) % 2 ** np.arange(stops.bit_length() + 1)[:, None, None] == 0
        typical = evaluator.objectives(system, periodic.repeat(elements, axis=1)).min(axis=0)
        self._first_weights = 0.5 / np.where(typical > 0, typical, 1)
        self._pass_work = elements * (stops * (stops + 10 * rows + 10) + 150)
        self._most_passes = int(np.clip(most_work / self._pass_work, _FEWEST_PASSES, _MOST_PASSES))
        self._good_scales = deque([np.ones(2)], maxlen=16)
        self.rounds, self.work, self._caution = 0, 0.0, 0.0

    @property
    def front(self) -> Array:
        return self._archive.front

    def plans(self) -> Mask:
        return self.network.in_file_order(self._archive.plans)

    def improve(self, hint: Hint | None = None) -> None:
        """One run, from the relaxation's hint if there is one. Runs grow more cautious while they end overloaded."""
        archive, scales = self._archive, self._scales()
        start = self._start(archive, hint)
        finds = Finds.blank(self._to_beat(archive.front), self.system.shape)
        state = State.blank(self.network, start.plan, start.multipliers)
        run = self._run(start, scales)
        anneal(self.network, run, state, finds, Scratch.blank(len(run.levels)))
        plans = finds.plans[finds.values < np.inf]
        plans = plans[evaluator.excess(self.system, self.network.in_file_order(plans)) == 0]
        found = evaluator.objectives(self.system, self.network.in_file_order(plans))
        fits = len(found) or (state.used <= self.network.capacity * SLACK).all()
        moved = (1 + run.stages[:, MOST_MOVED]).sum() / 2
        with self._lock:
            self.rounds, self.work = self.rounds + 1, self.work + moved * self._pass_work + 3e5
            self._caution = np.clip(self._caution + (-0.04 if fits else 0.05 if len(self.front) else 0.5), 0, 1)
            if (found @ start.weights).min(initial=np.inf) < (self.front @ start.weights).min(initial=np.inf):
                self._good_scales.append(scales)
            self._keep(found, plans, state.multipliers)

    def _run(self, start: _Start, scales: Array) -> Run:
        """The first runs are short, so that there are plans at once."""
        random, cooling = self._random, cooling_for(self._caution * self._random.uniform(0.8, 1))
        passes = min(4 * self.rounds + 100, self._most_passes, 10 * start.plan.size) * random.uniform(0.3, 1)
        shares = np.linspace(start.skipped, 1, max(int(passes * (1 - start.skipped)), _FEWEST_PASSES))
        stages = cooling.stages(shares, self.system.shape, scales, start.levels is not None)
        levels = np.zeros(self.system.shape[1], dtype=np.int64) if start.levels is None else start.levels
        return Run(
            cooling.weight * start.weights, stages, levels, self._noise, int(random.integers(1 << 48)), self._halt
        )

    def offer(self, plans: Mask) -> None:
        """Take those that are feasible of some plans from elsewhere."""
        plans = plans[evaluator.excess(self.system, plans) == 0]
        found, multipliers = evaluator.objectives(self.system, plans), np.zeros(self.network.amounts.shape[1:])
        with self._lock:
            self._keep(found, plans[:, self.network.order], multipliers)

    def _keep(self, found: Array, plans: Mask, multipliers: Array) -> None:
        if not len(found):
            return
        old = self._archive
        front = np.concatenate([old.front, found])
        rows = non_dominated(front)
        if (rows < len(old.front)).all():
            return
        rows = rows[within_capacity(front[rows], self.capacity, self._options)]
        every = np.concatenate([old.multipliers, np.tile(multipliers, (len(found), 1, 1))])
        self._archive = _Archive(front[rows], np.concatenate([old.plans, plans])[rows], every[rows])

    def _to_beat(self, front: Array) -> Array:
        """For a query, half of the runs keep only what betters its answer."""
        if not self._options.is_query or not len(front) or self._random.random() < 0.5:
            return front
        return np.diag(Query.of(self._options, front).aim(0))[::-1].copy()

    def _scales(self) -> Array:
        """Factors on the temperature and the stiffness: mostly like those of a run that gained something."""
        if self.rounds and self._random.random() < 0.2:
            return np.exp(self._random.normal(-0.5, 1.5, 2))
        good = self._good_scales[self._random.integers(len(self._good_scales))]
        return good**0.95 * np.exp(self._random.normal(0, 0.3, 2))

    def _start(self, archive: _Archive, hint: Hint | None) -> _Start:
        """From the hint, from nothing, or from a known plan: as it is, with a length changed or stops rotated."""
        random, (elements, stops, rows) = self._random, self.network.amounts.shape
        empty, multipliers = np.zeros((elements, stops), dtype=bool), np.full((stops, rows), 0.5 / stops)
        multipliers[:, : self.network.trades] = 1 / (self.network.trades + 1)
        if not len(archive.front):
            return _Start(self._first_weights, empty, multipliers)
        weights, row = self._aim(archive.front, hint)
        if hint and random.random() < 0.6:
            return _Start(
                weights, hint.jobs > random.uniform(0.3, 0.7), multipliers, random.uniform(0, 0.8), hint.levels
            )
        plan, multipliers, way = archive.plans[row], archive.multipliers[row], random.random()
        if way < 0.2 or self.rounds < 4:
            return _Start(weights, empty, multipliers)
        levels = np.where(plan.any(axis=0), plan.argmax(axis=0), elements)
        if way < 0.45:
            return _Start(weights, plan, multipliers, random.uniform(0.1, 0.7), levels)
        if way < 0.7:
            return _Start(weights, plan, multipliers, random.uniform(0.2, 0.8))
        stop, order = random.integers(stops), np.arange(stops)
        if way < 0.85:
            nearby = np.clip(levels[stop] + random.normal(0, 1 + elements / 5), 0, elements)
            levels[stop] = elements if random.random() < 0.2 else nearby
        else:
            run = order[stop:][: random.integers(2, stops + 2)]
            run[:] = np.roll(run, random.choice([-1, 1]))
        return _Start(weights, plan[:, order], multipliers, random.uniform(0.1, 0.6), levels[order])

    def _aim(self, front: Array, hint: Hint | None) -> tuple[Array, int]:
        """Weights under which the best known plan is worth about 1, and the row of a plan that suits them."""
        random, prices = self._random, prices_along(front, 12, self._random.random())
        weights = np.array([1.0, prices[[0, -1][self.rounds % 2] if self.rounds < 4 else random.integers(len(prices))]])
        if hint:
            weights = hint.weights + 1e-9 / front.max(axis=0).clip(1 / FAR) * front.any(axis=0)
        row = int(np.argmin(front @ weights))
        if self._options.is_query and hint and len(answer := picked(front, self._options)):
            row = answer[0]
        elif not hint and random.random() < 0.5:
            row = int(random.integers(len(front)))
            if len(front) > 1:
                ends = np.clip(row + random.integers(1, 2 + len(front) // 4, size=2) * [-1, 1], 0, len(front) - 1)
                weights = np.abs(front[ends[0]] - front[ends[1]])[::-1]
        return weights / (front[row] @ weights or 1.0), row
