"""What a `sequential` plan costs, and the best intervals that follow from that without a solver."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from ...core.errors import InputError
from ...core.values import Array
from ..single.cost_rate import best_gap
from ..single.item import FREE_PM
from .instance import Plan, Sequential, SequentialPoint


def ages(instance: Sequential, gaps: Array) -> Array:
    """The age at the start of each gap."""
    return np.array(list(accumulate(gaps.tolist(), instance.future.age_after, initial=instance.start_age))[:-1])


def failures(instance: Sequential, gaps: Array) -> Array:
    starts = ages(instance, gaps)
    with np.errstate(invalid="ignore"):
        return instance.hazard.failures(starts, starts + gaps)


def cost(instance: Sequential, plan: Sequence[float]) -> float:
    return instance.cost_of(len(plan), float(failures(instance, instance.gaps(plan)).sum()))


def next_gap(instance: Sequential, age: float) -> float:
    """The gap that costs least per unit of time; infinite where no PM pays."""
    if (gap := best_gap(instance.hazard, instance.cost_ratio, age)) == 0:
        raise InputError(FREE_PM)
    # A gap's failures are a difference of two values of H, in which the cost of a PM must not drown.
    if gap < np.inf and 0 < instance.cost_ratio < 1e-12 * float(instance.hazard.cumulative(age)):
        raise InputError(
            f"at the age of {age:.6g} the failures outweigh pm_cost too far to find an interval; "
            "check that the hazard and the dates use one unit of time"
        )
    return gap


def points(instance: Sequential, plans: Sequence[Plan]) -> list[SequentialPoint]:
    return [SequentialPoint.model_construct(cost=cost(instance, plan), times=plan) for plan in plans]


def violations(instance: Sequential, plans: Sequence[Plan]) -> list[str]:
    limit = instance.count if instance.until is not None else None
    return [f"the plan has {len(plan)} PMs (limit {limit})" for plan in plans if limit and len(plan) > limit][:1]
