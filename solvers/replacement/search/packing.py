"""From a schedule and a price of downtime to a plan within the stops' budgets and crew hours.

The elements negotiate: one after another takes its best path given the load of the others, while overloaded stops
grow dearer. Fixed dues alone would send them all to the same cheap stop together.
"""

import numpy as np
from numba import njit

from ....core.values import Array
from ....models.replacement.system import Mask
from ..network import BARRED, Network
from .moves import Schedules
from .plans import best_path

_PRICING_ROUNDS, _CLEARING_ROUNDS = 12, 24
_FULL = 1 + 5e-10


@njit(cache=True, nogil=True)
def _negotiate(
    network: Network, schedule: Schedules, price: float, dues: Array, slope: float, fine: float, load: Array, plan: Mask
) -> float:
    """Move each element to its best path, and return the sum of their values.

    A job pays for its share of a stop at the rate max(0, due + slope * (load - 1)), and a fine for its overload.
    """
    use, tolls, total = network.use, np.empty(len(schedule)), 0.0
    for element in range(len(plan)):
        for stop in range(len(schedule)):
            tolls[stop] = 0.0 if schedule[stop] <= element else BARRED
            for limit in range(len(use)):
                share = use[limit, element, stop]
                load[limit, stop] -= share * plan[element, stop]
                tolls[stop] += share * max(dues[limit, stop] + slope * (load[limit, stop] + share / 2 - 1), 0.0)
                tolls[stop] += fine * min(max(load[limit, stop] + share - _FULL, 0.0), share)
        total += best_path(network.cost[element], network.downtime[element], price, tolls, plan[element])
        for stop in range(len(schedule)):
            for limit in range(len(use)):
                load[limit, stop] += use[limit, element, stop] * plan[element, stop]
    return total


@njit(cache=True, nogil=True)
def _move_dues(dues: Array, load: Array, slope: float, least: float) -> None:
    for limit in range(len(load)):
        for stop in range(load.shape[1]):
            over = load[limit, stop] - _FULL
            dues[limit, stop] = max(dues[limit, stop] + slope * (max(over, least) if over > 0 else over), 0.0)


@njit(cache=True, nogil=True)
def packed_plans(network: Network, schedules: Schedules, prices: Array) -> Mask:
    """The caller must check each plan: the negotiation can fail."""
    plans = np.zeros((len(schedules), len(network.time), schedules.shape[1]), dtype=np.bool_)
    shape = (len(network.use), schedules.shape[1])
    for row in range(len(schedules)):
        schedule, price, plan = schedules[row], prices[row], plans[row]
        load, dues = np.zeros(shape), np.zeros(shape)
        value = _negotiate(network, schedule, price, dues, 0.0, 0.0, load, plan)
        if value > BARRED / 2 or load.max() <= _FULL:
            continue
        slope = value / shape[1] / 10 if value else 1.0
        for _ in range(_PRICING_ROUNDS):  # an augmented Lagrangian finds what room at each stop is worth
            _negotiate(network, schedule, price, dues, slope, 0.0, load, plan)
            _move_dues(dues, load, slope, 0.0)
            slope *= 1.25
        fine = slope / 50
        for _ in range(_CLEARING_ROUNDS):  # then a growing fine clears what overload is left
            _negotiate(network, schedule, price, dues, slope, fine, load, plan)
            if load.max() <= _FULL:  # and the room that the dues left unused is free
                _negotiate(network, schedule, price, np.zeros(shape), 0.0, BARRED, load, plan)
                break
            _move_dues(dues, load, slope, 0.01)
            slope, fine = slope * 1.25, fine * 1.7
    return plans
