"""The plans that no other plan found so far dominates."""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....core.values import Array, Integers, Mask
from ....models.fronts import non_dominated, normalised
from ....models.replacement.evaluator import Evaluation, batches
from ...base import Options
from ..network import Network

_BOX_SIZE = 10
"""How many times as far as the first plans it reaches, either side of zero."""


@dataclass(frozen=True, eq=False)
class Incumbent:
    """A feasible plan by job, with its added variables, and what its finder needs to go on from it."""

    jobs: Mask
    variables: Array
    memo: object = None


class Snapshot(NamedTuple):
    """A sorted front, and the incumbent of each point."""

    front: Array
    incumbents: Sequence[Incumbent]


class Archive:
    """Any number of threads may add to it. Past its `capacity` it is thinned evenly."""

    def __init__(self, network: Network, options: Options, capacity: int) -> None:
        self.capacity = capacity
        self.uncovered = math.inf
        """A measure that falls as the front improves: the share of a box that it does not dominate."""
        self._box: Array | None = None
        self.now = Snapshot(np.empty((0, 2)), [])
        self._network = network
        self._options = options
        self._lock = threading.Lock()

    @property
    def front(self) -> Array:
        return self.now.front

    def plans(self) -> Mask:
        """[plan, task, stop]"""
        chosen = np.array([incumbent.jobs for incumbent in self.now.incumbents], dtype=bool)
        return self._network.plans(chosen.reshape(-1, len(self._network.cell)))

    def offer(self, chosen: Mask, memo: object = None) -> Array:
        """Take what is good of chosen[plan, job], as the evaluator judges it. Returns the values of the feasible."""
        system = self._network.system
        found = [np.empty((0, 2))]
        for plans in batches(system, self._network.plans(chosen)):
            evaluation = Evaluation(system, plans)
            feasible = evaluation.excess == 0
            if feasible.any():
                jobs = self._network.chosen(plans[feasible])
                variables = self._network.variables_in(evaluation)[feasible]
                found.append(evaluation.objectives[feasible])
                self.add(found[-1], [Incumbent(*plan, memo) for plan in zip(jobs, variables, strict=True)])
        return np.concatenate(found)

    def add(self, values: Array, incumbents: Sequence[Incumbent]) -> None:
        """Of plans that are known to be feasible."""
        with self._lock:
            old = self.now
            front = np.concatenate([old.front, values])
            rows = non_dominated(front)
            if (rows >= len(old.front)).any():
                rows = rows[self._within_capacity(front[rows])]
                every = [*old.incumbents, *incumbents]
                self.now = Snapshot(front[rows], [every[row] for row in rows.tolist()])
                self._measure(front[rows])

    def _measure(self, front: Array) -> None:
        if self._box is None:
            self._box = _BOX_SIZE * np.abs(front).max(axis=0) + 1e-300
        cost, downtime = ((front / self._box).clip(-1, 1).T + 1) / 2
        self.uncovered = float(np.diff(np.r_[0, cost, 1]) @ np.r_[1, downtime])

    def _within_capacity(self, front: Array) -> Integers:
        """Every row, or else one in each of many equal steps along the front, its last, and a query's answer."""
        if len(front) <= self.capacity:
            return np.arange(len(front))
        steps = (normalised(front)[:-1] @ [1, -1] * self.capacity / 3).astype(int)
        within = np.flatnonzero(self._options.within_caps(front))
        return np.unique(np.r_[np.unique(steps, return_index=True)[1], len(front) - 1, within[:1], within[-1:]])
