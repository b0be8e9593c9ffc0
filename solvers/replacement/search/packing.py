"""From a schedule and a price of downtime to a plan within the stops' budgets and crew hours.

The elements negotiate: one after another takes its best path given the load of the others, while overloaded stops
grow dearer. Fixed multipliers alone would send them all to the same cheap stop together.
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
    network: Network,
    schedule: Schedules,
    price: float,
    multipliers: Array,
    slope: float,
    penalty: float,
    load: Array,
    plan: Mask,
) -> float:
    """Move each element to its best path, and return the sum of their values.

    A job pays max(0, multiplier + slope * (load - 1)) for its share of a stop, and a penalty for its overload.
    """
    use, charges, total = network.use, np.empty(len(schedule)), 0.0
    for element in range(len(plan)):
        for stop in range(len(schedule)):
            charges[stop] = 0.0 if schedule[stop] <= element else BARRED
            for limit in range(len(use)):
                share = use[limit, element, stop]
                load[limit, stop] -= share * plan[element, stop]
                charges[stop] += share * max(
                    multipliers[limit, stop] + slope * (load[limit, stop] + share / 2 - 1), 0.0
                )
                charges[stop] += penalty * min(max(load[limit, stop] + share - _FULL, 0.0), share)
        total += best_path(network.cost[element], network.downtime[element], price, charges, plan[element])
        for stop in range(len(schedule)):
            for limit in range(len(use)):
                load[limit, stop] += use[limit, element, stop] * plan[element, stop]
    return total


@njit(cache=True, nogil=True)
def _move_multipliers(multipliers: Array, load: Array, slope: float, least: float) -> None:
    for limit in range(len(load)):
        for stop in range(load.shape[1]):
            over = load[limit, stop] - _FULL
            multipliers[limit, stop] = max(
                multipliers[limit, stop] + slope * (max(over, least) if over > 0 else over), 0.0
            )


@njit(cache=True, nogil=True)
def packed_plans(network: Network, schedules: Schedules, prices: Array) -> Mask:
    """The caller must check each plan: the negotiation can fail."""
    plans = np.zeros((len(schedules), len(network.time), schedules.shape[1]), dtype=np.bool_)
    shape = (len(network.use), schedules.shape[1])
    for row in range(len(schedules)):
        schedule, price, plan = schedules[row], prices[row], plans[row]
        load, multipliers = np.zeros(shape), np.zeros(shape)
        value = _negotiate(network, schedule, price, multipliers, 0.0, 0.0, load, plan)
        if value > BARRED / 2 or load.max() <= _FULL:
            continue
        slope = value / shape[1] / 10 if value else 1.0
        for _ in range(_PRICING_ROUNDS):  # an augmented Lagrangian finds what room at each stop is worth
            _negotiate(network, schedule, price, multipliers, slope, 0.0, load, plan)
            _move_multipliers(multipliers, load, slope, 0.0)
            slope *= 1.25
        penalty = slope / 50
        for _ in range(_CLEARING_ROUNDS):  # then a growing penalty clears what overload is left
            _negotiate(network, schedule, price, multipliers, slope, penalty, load, plan)
            if load.max() <= _FULL:  # and the room that the multipliers left unused is free
                _negotiate(network, schedule, price, np.zeros(shape), 0.0, BARRED, load, plan)
                break
            _move_multipliers(multipliers, load, slope, 0.01)
            slope, penalty = slope * 1.25, penalty * 1.7
    return plans
