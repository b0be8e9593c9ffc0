"""From a schedule and a price of downtime to a plan, for elements that do not compete for a stop."""

import numpy as np
from numba import njit

from ....core.values import Array
from ....models.replacement.system import Mask
from ..network import BARRED, Network
from ..pareto_lists import COST, DOWNTIME, PARENT, PATTERN, merge, move
from .moves import Schedules, is_new


@njit(cache=True, nogil=True)
def best_path(cost: Array, downtime: Array, price: float, charges: Array, chosen: Mask) -> float:
    """Mark one element's best replacements in `chosen`, and return their value.

    value[end] = charges[end] + min over origins of value[origin] + cost[origin, end] + price * downtime[origin, end].
    """
    stops = len(charges)
    value, origin = np.zeros(stops + 2), np.zeros(stops + 1, dtype=np.int64)
    for end in range(stops + 1):
        value[end + 1] = np.inf
        if end == stops or charges[end] < BARRED:
            for start in range(end + 1):
                way = value[start] + cost[start, end] + price * downtime[start, end]
                if way < value[end + 1]:
                    value[end + 1], origin[end] = way, start
            value[end + 1] += charges[end] if end < stops else 0.0
    last = origin[stops]
    for stop in range(stops - 1, -1, -1):
        chosen[stop] = last == stop + 1
        last = origin[stop] if chosen[stop] else last
    return value[stops + 1]


@njit(cache=True, nogil=True)
def unshared_plans(network: Network, schedules: Schedules, prices: Array) -> Mask:
    """Each element on its best path, whatever the others take."""
    plans = np.zeros((len(schedules), len(network.time), schedules.shape[1]), dtype=np.bool_)
    charges = np.empty(schedules.shape[1])
    for row in range(len(schedules)):
        for element in range(len(network.time)):
            for stop in range(len(charges)):
                charges[stop] = 0.0 if schedules[row, stop] <= element else BARRED
            best_path(network.cost[element], network.downtime[element], prices[row], charges, plans[row, element])
    return plans


@njit(cache=True, nogil=True)
def along(arcs: Array, chosen: Mask) -> float:
    """The sum of one element's arcs between its chosen replacements."""
    total, origin = 0.0, 0
    for stop in range(len(chosen)):
        if chosen[stop]:
            total, origin = total + arcs[origin, stop], stop + 1
    return total + arcs[origin, len(chosen)]


@njit(cache=True, nogil=True)
def _mixtures(network: Network, schedule: Schedules, options: Mask, size: int, front: Array) -> Schedules:
    """[mixture, element]: which of the `options` each element follows, for the mixtures that beat the front.

    A knapsack recursion adds one element after another to a Pareto list, which is thinned to about `size` labels.
    """
    pool, history = np.zeros((4 * (size + 3) * len(options), 4)), np.zeros((len(network.time), size + 3, 2), np.int64)
    for stop, level in enumerate(schedule):
        if level < len(history):
            pool[0, COST] += network.hourly[stop] * network.time[level] + network.setup[stop]
            pool[0, DOWNTIME] += network.time[level]
    count = 1
    for element in range(len(history)):
        grown, last = (count, count), -1.0
        for option in range(len(options)):
            downtime = along(network.downtime[element], options[option, element])
            if downtime != last:
                shift, last = (
                    (along(network.cost[element], options[option, element]), downtime, float(option)),
                    downtime,
                )
                grown = move(pool, merge(pool, grown, (0, count), shift, grown[1]), count, 0.0)
        span = pool[grown[0], DOWNTIME] - pool[grown[1] - 1, DOWNTIME]
        count = move(pool, grown, 0, span / size if grown[1] - grown[0] > size else 0.0)[1]
        for label in range(count):
            history[element, label, 0], history[element, label, 1] = pool[label, PARENT], pool[label, PATTERN]
            pool[label, PARENT], pool[label, PATTERN] = label, 0
    mixtures, found = np.empty((count, len(history)), np.int64), 0
    for label in range(count):
        if is_new(front, pool[label, COST], pool[label, DOWNTIME], 0)[0]:
            parent = label
            for element in range(len(history) - 1, -1, -1):
                mixtures[found, element], parent = history[element, parent, 1], history[element, parent, 0]
            found += 1
    return mixtures[:found]


def mixed_plans(network: Network, schedule: Schedules, prices: Array, size: int, front: Array) -> Mask:
    """Plans that no one price gives: each element takes its best path at any of the prices."""
    options = unshared_plans(network, np.tile(schedule, (len(prices), 1)), prices)
    return options[_mixtures(network, schedule, options, size, front), np.arange(len(network.time))]
