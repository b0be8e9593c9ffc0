"""A system as the compiled kernels take it: the elements in order of falling replacement time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.values import Array
from ...models.fronts import non_dominated
from ...models.replacement import evaluator
from ...models.replacement.arcs import arcs_of
from ...models.replacement.system import Mask, System

BARRED = 1e150
"""The cost and downtime of an arc that is not allowed. It is finite, so that a weight of zero leaves a number."""


class Network(NamedTuple):
    """`cost` and `downtime` are by element, origin and end. Opening a stop for a job costs `hourly * time + setup`.

    `use[limit, element, stop]` is a job's share of a stop's budget or crew hours; it is empty where there are none.
    """

    cost: Array
    downtime: Array
    time: Array
    hourly: Array
    setup: Array
    use: Array
    order: NDArray[np.intp]

    def of_downtime(self) -> "Network":
        """The same with every cost zero, except those that bar an arc."""
        free = np.zeros_like(self.hourly)
        return self._replace(cost=np.where(self.cost < BARRED, 0, BARRED), hourly=free, setup=free)

    def in_file_order(self, plans: Mask) -> Mask:
        return plans[:, np.argsort(self.order)]


def pareto_plans(system: System, plans: Mask) -> tuple[Array, Mask]:
    """The front of some plans, by the evaluator, and the plans on it."""
    front = evaluator.objectives(system, plans)
    rows = non_dominated(front)
    return front[rows], plans[rows]


def network_of(system: System) -> Network:
    arcs, order = arcs_of(system), np.argsort(-system.replace_time, kind="stable")
    cost, downtime = (np.where(arcs.allowed, amount, BARRED)[order] for amount in (arcs.cost, arcs.downtime))
    hourly, setup = system.discount * system.planned_downtime, system.discount * system.setup_cost
    use = np.zeros((len(system.shared_limits), *system.shape))
    for share, key in zip(use, system.shared_limits, strict=True):
        amount = system.job_cost if key == "stop_budget" else system.replace_time[:, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            share[:] = np.minimum(np.nan_to_num(amount / getattr(system, key)), 2)[order]
    return Network(cost, downtime, system.replace_time[order], hourly, setup, use, order)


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
