"""From a schedule and a price of downtime to a plan, for elements that do not compete for a stop."""

import numpy as np

from ....core.values import Array
from ....models.fronts import TIE
from ....models.replacement.system import Mask
from ..kernels import kernel
from ..network import BARRED, Integers, Network
from ..pareto_lists import DOWNTIME, PARENT, PATTERN, merge, move
from .moves import Schedules
from .paths import mark_best_path


@kernel
def _best_paths(
    network: Network, schedules: Schedules, prices: Array, to_go: Array, plans: Mask, totals: Array
) -> None:
    """Mark each element's best path among the stops that are open to it, and put its cost and downtime in `totals`."""
    stops = schedules.shape[1]
    for element in range(len(network.time)):
        cost, downtime = network.cost[element], network.downtime[element]
        for row in range(len(schedules)):
            for stop in range(stops):
                to_go[stop] = 0.0 if schedules[row, stop] <= element else BARRED
            mark_best_path(cost, downtime, (1.0, prices[row]), to_go, plans[row, element])
            origin = 0
            for end in range(stops + 1):
                if end == stops or plans[row, element, end]:
                    totals[row, element, 0] += cost[origin, end]
                    totals[row, element, 1] += downtime[origin, end]
                    origin = end + 1


def unshared_plans(network: Network, schedules: Schedules, prices: Array) -> tuple[Mask, Array]:
    """Each element on its best path, whatever the others take; and [plan, element]: the path's cost and downtime."""
    (count, stops), elements = schedules.shape, len(network.time)
    plans, totals = np.zeros((count, elements, stops), dtype=bool), np.zeros((count, elements, 2))
    _best_paths(network, schedules, prices, np.empty(stops + 1), plans, totals)
    return plans, totals


@kernel
def _mix(totals: Array, size: int, pool: Array, history: Integers) -> int:
    """A knapsack recursion: the list in the pool becomes the Pareto list of itself plus each option of an element.

    It is thinned to about `size` labels. history[element, label] holds a parent and an option. Returns the labels.
    """
    count = 1
    for element in range(len(history)):
        grown, last = (count, count), -1.0
        for option in range(len(totals)):
            if totals[option, element, 1] != last:
                last = totals[option, element, 1]
                shift = (totals[option, element, 0], last, float(option))
                grown = move(pool, merge(pool, grown, (0, count), shift, grown[1]), count, 0.0)
        span = pool[grown[0], DOWNTIME] - pool[grown[1] - 1, DOWNTIME]
        count = move(pool, grown, 0, span / size if grown[1] - grown[0] > size else 0.0)[1]
        for label in range(count):
            history[element, label, 0], history[element, label, 1] = pool[label, PARENT], pool[label, PATTERN]
            pool[label, PARENT], pool[label, PATTERN] = label, 0
    return count


def mixed_plans(network: Network, schedule: Schedules, prices: Array, size: int, front: Array) -> Mask:
    """Plans that no one price gives: each element takes its best path at any of the prices."""
    options, totals = unshared_plans(network, np.tile(schedule, (len(prices), 1)), prices)
    elements, length = len(network.time), np.r_[network.time, 0][schedule]
    pool, history = np.zeros((4 * (size + 3) * len(prices), 4)), np.zeros((elements, size + 3, 2), np.int64)
    pool[0, :2] = network.hourly @ length + network.setup @ (schedule < elements), length.sum()
    points = pool[: _mix(totals, size, pool, history), :2]
    beaten_by = np.r_[np.inf, front[:, 1]][front[:, 0].searchsorted(points[:, 0] * (1 + TIE), side="right")]
    labels = np.flatnonzero((points[:, 0] < BARRED / 2) & (points[:, 1] * (1 + TIE) < beaten_by))
    mixtures = np.empty((len(labels), elements), dtype=np.int64)
    for element in reversed(range(elements if len(labels) else 0)):
        labels, mixtures[:, element] = history[element, labels].T
    return options[mixtures, np.arange(elements)]
