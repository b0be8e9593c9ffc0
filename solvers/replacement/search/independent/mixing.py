"""Plans that no one price gives: under one schedule, each element takes its best path at any of several prices."""

import numpy as np

from .....core.values import Array, Integers
from .....models.fronts import TIE
from .....models.replacement.description.graphs import BARRED
from ...kernels.decorators import kernel
from ...pareto_lists import COST, DOWNTIME, PARENT, PATTERN, merge, move


@kernel
def _mix(totals: Array, size: int, pool: Array, history: Integers) -> int:
    """A knapsack recursion: the list in the pool becomes the Pareto list of itself plus each option of an element.

    It is thinned to about `size` labels. history[element, label] holds a parent and an option. Returns the labels.
    """
    count = 1
    for element in range(len(history)):
        grown = (count, count)
        last_downtime = -1.0
        for option in range(len(totals)):
            if totals[option, element, DOWNTIME] != last_downtime:
                last_downtime = totals[option, element, DOWNTIME]
                shift = (totals[option, element, COST], last_downtime, float(option))
                grown = move(pool, merge(pool, grown, (0, count), shift, grown[1]), count, 0.0)
        span = pool[grown[0], DOWNTIME] - pool[grown[1] - 1, DOWNTIME]
        count = move(pool, grown, 0, span / size if grown[1] - grown[0] > size else 0.0)[1]
        for label in range(count):
            history[element, label, 0] = pool[label, PARENT]
            history[element, label, 1] = pool[label, PATTERN]
            pool[label, PARENT] = label
            pool[label, PATTERN] = 0
    return count


def mixtures(totals: Array, of_stops: Array, size: int, front: Array) -> Integers:
    """[plan, element]: the option that each takes, in up to about `size` plans that the front does not dominate.

    totals[option, element] and `of_stops` are the cost and the downtime of the paths, and of the stops themselves.
    """
    options, elements, _ = totals.shape
    room = size + 3
    pool = np.zeros((4 * room * options, 4))
    history = np.zeros((elements, room, 2), dtype=np.int64)
    pool[0, :2] = of_stops
    cost, downtime = pool[: _mix(totals, size, pool, history), :2].T
    to_beat = np.r_[np.inf, front[:, DOWNTIME]][front[:, COST].searchsorted(cost + TIE * abs(cost), side="right")]
    labels = np.flatnonzero((cost < BARRED / 2) & (downtime * (1 + TIE) < to_beat))
    taken = np.empty((len(labels), elements), dtype=np.int64)
    for element in reversed(range(elements if len(labels) else 0)):
        labels, taken[:, element] = history[element, labels].T
    return taken
