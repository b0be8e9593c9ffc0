"""A system as the compiled kernels take it: the elements in order of falling replacement time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.values import Array
from ...models.fronts import non_dominated, normalised
from ...models.replacement import evaluator
from ...models.replacement.arcs import arcs_of
from ...models.replacement.system import Mask, System
from ..base import Options
from .limits import shared_amounts

Integers = NDArray[np.int64]

BARRED = 1e150
"""The cost and downtime of an arc that is not allowed. It is finite, so that a weight of zero leaves a number."""


class Network(NamedTuple):
    """`cost` and `downtime` are by element, origin and end. Opening a stop for a job costs `hourly * time + setup`.

    amounts[element, stop, row] is what a job takes of something that elements share. The first `trades` rows are the
    hours that it adds to a trade's length of the stop. The others are limits, each of capacity[row] at every stop;
    but the row `pooled`, unless that is -1, has one capacity for all stops together.
    """

    cost: Array
    downtime: Array
    time: Array
    hourly: Array
    setup: Array
    most_length: Array
    amounts: Array
    capacity: Array
    trades: int
    pooled: int
    order: NDArray[np.intp]

    def arcs_by_element(self) -> Array:
        """[origin, end, cost or downtime, element], for inner loops that run over all elements at once."""
        arcs = np.empty((*self.cost.shape[1:], 2, len(self.time)))
        for origin, row in enumerate(arcs):  # no arc ends before its origin, and those entries are never read
            row[origin:] = np.stack([self.cost[:, origin, origin:], self.downtime[:, origin, origin:]], axis=1).T
        return arcs

    def in_file_order(self, plans: Mask) -> Mask:
        return plans[:, np.argsort(self.order)]


def pareto_plans(system: System, plans: Mask) -> tuple[Array, Mask]:
    """The front of some plans, by the evaluator, and the plans on it."""
    front = evaluator.objectives(system, plans)
    rows = non_dominated(front)
    return front[rows], plans[rows]


def within_capacity(front: Array, capacity: int, options: Options) -> NDArray[np.intp]:
    """Every row of a sorted front, or else one in each of many equal steps along it, its last, and a query's answer."""
    if len(front) <= capacity:
        return np.arange(len(front))
    steps = (normalised(front)[:-1] @ [1, -1] * capacity / 3).astype(int)
    within = np.flatnonzero(options.within_caps(front))
    return np.unique(np.r_[np.unique(steps, return_index=True)[1], len(front) - 1, within[:1], within[-1:]])


def network_of(system: System) -> Network:
    arcs, order = arcs_of(system), np.argsort(-system.replace_time, kind="stable")
    cost, downtime, barred = arcs.cost[order], arcs.downtime[order], ~arcs.allowed[order]
    np.copyto(cost, BARRED, where=barred)
    np.copyto(downtime, BARRED, where=barred)
    hourly, setup = system.discount * system.planned_downtime, system.discount * system.setup_cost
    load, limits = system.load, shared_amounts(system)
    rows, capacity = list(load), [np.inf] * len(load)
    for limit in limits:
        capacity.append(system.shape[1] if limit.pooled else 1)  # so that a job's amount is alike in both
        rows.append(limit.shares() * capacity[-1])
    amounts = np.ascontiguousarray(np.reshape(rows, (len(rows), *system.shape))[:, order].transpose(1, 2, 0))
    pooled = len(rows) - 1 if limits and limits[-1].pooled else -1
    time = system.replace_time[order]
    return Network(
        cost,
        downtime,
        time,
        hourly,
        setup,
        system.stop_duration,
        amounts,
        np.array(capacity, float),
        len(load),
        pooled,
        order,
    )


def prices_along(front: Array, count: int, shift: float = 0.5) -> Array:
    """Prices of a unit of downtime, in equal ratios over those at which a front trades it for cost.

    The first and the last stand for cost alone and downtime alone. `shift` moves the others by part of a step.
    """
    typical = float(front[0, 0] / front[0, 1]) if len(front) and front[0].all() else 1.0
    low, high = typical / 100, typical * 100
    if len(front) > 2:
        low = ((front[1:, 0] - front[0, 0]) / (front[0, 1] - front[1:, 1])).min()
        high = ((front[-1, 0] - front[:-1, 0]) / (front[:-1, 1] - front[-1, 1])).max()
        low, high = np.clip([low / 1.5, high * 1.5], typical / 300, typical * 1e5)
    return np.r_[
        typical * 1e-9, low * (high / low) ** ((np.arange(count - 2) + shift) / max(count - 2, 1)), typical * 1e9
    ]


def weights_of(prices: Array) -> Array:
    """[cost or downtime, price], with the first and the last weighting each objective strictly alone."""
    weights = np.array([np.ones_like(prices), prices])
    weights[:, 0], weights[:, -1] = (1, 0), (0, 1)
    return weights
