"""From a schedule and a price of downtime to a plan, within the stops' budgets and crew hours."""

import numpy as np
from numba import njit

from ...estimation.values import Array
from ...models.replacement.system import Mask
from .network import BARRED, Network
from .pareto_lists import COST, DOWNTIME, PARENT, PATTERN, merge, move
from .search_moves import Schedules, is_new

_PRICING_ROUNDS = 12
_ORDERS_TRIED = 6
_FULL = 1 + 5e-10


@njit(cache=True, nogil=True)
def best_path(cost: Array, downtime: Array, price: float, tolls: Array, chosen: Mask) -> float:
    """Mark one element's best replacements in `chosen`, each paying its stop's toll, and return their value."""
    stops = len(tolls)
    value, origin = np.zeros(stops + 2), np.zeros(stops + 1, dtype=np.int64)
    for end in range(stops + 1):
        value[end + 1] = np.inf
        if end == stops or tolls[end] < BARRED:
            for start in range(end + 1):
                way = value[start] + cost[start, end] + price * downtime[start, end]
                if way < value[end + 1]:
                    value[end + 1], origin[end] = way, start
            value[end + 1] += tolls[end] if end < stops else 0.0
    last = origin[stops]
    for stop in range(stops - 1, -1, -1):
        chosen[stop] = last == stop + 1
        last = origin[stop] if chosen[stop] else last
    return value[stops + 1]


@njit(cache=True, nogil=True)
def _place(
    network: Network, element: int, schedule: Schedules, price: float, dues: Array, load: Array, full: float, plan: Mask
) -> float:
    """Take an element out of the plan, and put it back on its best path among the stops with room up to `full`."""
    use, tolls = network.use, np.zeros(len(schedule))
    for stop in range(len(schedule)):
        tolls[stop] = 0.0 if schedule[stop] <= element else BARRED
        for limit in range(len(use)):
            load[limit, stop] -= use[limit, element, stop] * plan[element, stop]
            fits = load[limit, stop] + use[limit, element, stop] <= full
            tolls[stop] += dues[limit, stop] * use[limit, element, stop] if fits else BARRED
    value = best_path(network.cost[element], network.downtime[element], price, tolls, plan[element])
    for stop in range(len(schedule)):
        for limit in range(len(use)):
            load[limit, stop] += use[limit, element, stop] * plan[element, stop]
    return value


@njit(cache=True, nogil=True)
def _dues(network: Network, schedule: Schedules, price: float, unit: float, load: Array, plan: Mask) -> Array:
    """A due on each overloaded limit, moved up or down by a shrinking factor until the load about fits."""
    dues, factor = np.zeros(load.shape), 4.0
    for _ in range(_PRICING_ROUNDS):
        for limit in range(len(load)):
            for stop in range(len(schedule)):
                if load[limit, stop] > _FULL:
                    dues[limit, stop] = dues[limit, stop] * factor if dues[limit, stop] else unit
                else:
                    dues[limit, stop] /= factor
        for element in range(len(plan)):
            _place(network, element, schedule, price, dues, load, np.inf, plan)
        factor = factor**0.8
    return dues


@njit(cache=True, nogil=True)
def _pack(
    network: Network, schedule: Schedules, price: float, dues: Array, order: Schedules, load: Array, plan: Mask
) -> bool:
    """Place the elements in order within the limits. One that finds no room goes first in the next try."""
    free = np.zeros(dues.shape)
    for _ in range(_ORDERS_TRIED):
        plan.fill(False)
        load.fill(0)
        at = 0
        while at < len(order) and _place(network, order[at], schedule, price, dues, load, _FULL, plan) < BARRED / 2:
            at += 1
        if at == len(order):
            for element in order:  # the room that the dues left unused is now free
                _place(network, element, schedule, price, free, load, _FULL, plan)
            return True
        for earlier in range(at, 0, -1):
            order[earlier], order[earlier - 1] = order[earlier - 1], order[earlier]
    return False


@njit(cache=True, nogil=True)
def unshared_plans(network: Network, schedules: Schedules, prices: Array) -> Mask:
    """Each element on its best path, whatever the others take."""
    plans = np.zeros((len(schedules), len(network.time), schedules.shape[1]), dtype=np.bool_)
    tolls = np.empty(schedules.shape[1])
    for row in range(len(schedules)):
        for element in range(len(network.time)):
            for stop in range(len(tolls)):
                tolls[stop] = 0.0 if schedules[row, stop] <= element else BARRED
            best_path(network.cost[element], network.downtime[element], prices[row], tolls, plans[row, element])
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
                cost, last = along(network.cost[element], options[option, element]), downtime
                grown = move(pool, merge(pool, grown, (0, count), cost, downtime, float(option), grown[1]), count, 0.0)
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


@njit(cache=True, nogil=True)
def packed_plans(network: Network, schedules: Schedules, prices: Array, order: Schedules) -> Mask:
    """Plans within the shared limits, as far as pricing and greedy packing find them; the caller must check."""
    plans = np.zeros((len(schedules), len(network.time), schedules.shape[1]), dtype=np.bool_)
    for row in range(len(schedules)):
        schedule, price, plan = schedules[row], prices[row], plans[row]
        load, dues, value = (
            np.zeros((len(network.use), len(schedule))),
            np.zeros((len(network.use), len(schedule))),
            0.0,
        )
        for element in range(len(plan)):
            value += _place(network, element, schedule, price, dues, load, np.inf, plan)
        if value < BARRED / 2 and load.max() > _FULL:
            dues = _dues(network, schedule, price, value / len(schedule) / 20, load, plan)
            _pack(network, schedule, price, dues, order.copy(), load, plan)
    return plans
