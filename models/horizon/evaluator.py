"""What a `horizon` plan costs, and the best intervals that follow from that without a solver."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from ...core.errors import InputError
from ..single.cost_rate import best_gap, gap_within
from ..single.item import FREE_PM
from . import renewing
from .instance import MAX_INTERVALS, Horizon, HorizonPoint, Plan


def cost(instance: Horizon, plan: Sequence[float]) -> float:
    return instance.cost_of(len(plan) - 1, float(instance.process.cumulative(plan).sum()))


def equal_cost(instance: Horizon, count: float) -> float:
    """The cost of `count` equal intervals."""
    return instance.cost_of(count - 1, count * float(instance.process.cumulative(instance.horizon / count)))


def relaxed_interval(instance: Horizon) -> float:
    """The best interval if it did not have to fit the horizon; infinite where there is none."""
    return (renewing.best_interval if instance.renews else best_gap)(instance.hazard, instance.cost_ratio)


def ideal_interval(instance: Horizon) -> float:
    """The interval, no longer than the horizon, that costs least per unit of time."""
    within = renewing.interval_within if instance.renews else gap_within
    return within(instance.hazard, instance.cost_ratio, instance.horizon)


def count_near(instance: Horizon, interval: float) -> int:
    """The cheapest of no PM and the two counts of equal intervals on either side of `interval`."""
    if interval >= instance.horizon:
        return 1
    count = instance.horizon / interval
    counts = [1, math.floor(count), math.ceil(count)]
    if instance.renews:  # the renewal function dips after each life, so a far smaller count may be cheaper
        few = np.arange(1, min(math.ceil(count), MAX_INTERVALS) + 1)
        counts.append(
            int(few[(few * (instance.process.cumulative(instance.horizon / few) + instance.cost_ratio)).argmin()])
        )
    return min(counts, key=partial(equal_cost, instance))


def check_interval(instance: Horizon, interval: float) -> float:
    """Refuse a best interval that is too short for its plan to be listed."""
    if interval == 0 and instance.pm_cost == 0:
        raise InputError(FREE_PM)
    if interval * MAX_INTERVALS < instance.horizon:
        raise InputError(
            f"the best interval is {instance.span(interval)}, which cuts the horizon into more than the "
            f"{MAX_INTERVALS:,} intervals that a plan can list; use that interval, or shorten the horizon"
        )
    return interval


def best_equal_count(instance: Horizon) -> int:
    return count_near(instance, check_interval(instance, ideal_interval(instance)))


def points(instance: Horizon, plans: Sequence[Plan]) -> list[HorizonPoint]:
    return [HorizonPoint.model_construct(cost=cost(instance, plan), intervals=plan) for plan in plans]
