"""What an `age` plan costs, and the best age.

With A(T) the discounted time in service and F(T) the discounted chance of failure up to the age T, the cost's slope has
the sign of (failure_cost - pm_cost) (h(T) A(T) - F(T)) - pm_cost. The bracket's own slope is h'(T) A(T), so it rises
exactly where the hazard does. Each range in which the hazard rises holds at most one minimum, and no other holds any.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from ...core.errors import InputError
from ...core.values import Array
from ..single.item import FREE_PM
from . import power_law
from .instance import RUN_TO_FAILURE, Age, AgePoint, Plan

WORTHWHILE = 1e-9
"""An age must save this share of the cost of running to failure; less is within the rounding of the integrals."""


def one_life(instance: Age, ages: ArrayLike) -> tuple[Array, Array, Array]:
    """The chances that a life ends in a PM and in a failure, and its length; all discounted."""
    if power := _closed_form_power(instance):
        with np.errstate(over="ignore"):
            return np.vectorize(partial(power_law.one_life, instance.hazard, power), [float] * 3)(ages)
    life = instance.life
    reached = np.minimum(ages, life.edges[-1])
    for_ever = np.asarray(ages) == RUN_TO_FAILURE
    pms = np.where(for_ever, 0.0, life.survival(reached))
    return pms, life.failed(reached), np.where(for_ever, life.mean, life.served(reached))


def _closed_form_power(instance: Age) -> float | None:
    """Below the usual shapes the gamma function overflows."""
    power = instance.shape.power
    return power if power and power > 0.01 and not instance.discount_rate else None


def costs(instance: Age, ages: ArrayLike) -> Array:
    pms, failures, length = one_life(instance, ages)
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        return (instance.pm_cost * pms + instance.mean_failure_cost * failures) / length


def cost(instance: Age, plan: Plan) -> float:
    return float(costs(instance, plan))


def best_age(instance: Age) -> Plan:
    """The cheapest of all the minima and of running to failure."""
    ages = np.array([RUN_TO_FAILURE, *local_minima(instance)])
    found = costs(instance, ages)
    return float(ages[found.argmin()]) if found.min() < found[0] * (1 - WORTHWHILE) else RUN_TO_FAILURE


def local_minima(instance: Age) -> list[float]:
    hazard = instance.hazard
    extra = instance.mean_failure_cost - instance.pm_cost
    if extra <= 0 or not instance.shape.rises:
        return []
    if (ratio := instance.pm_cost / extra) > power_law.LEAST_RATIO and (power := _closed_form_power(instance)):
        return power_law.local_minima(hazard, power, ratio)
    life = instance.life

    def slope(ages: ArrayLike) -> Array:
        with np.errstate(all="ignore"):
            return np.minimum(hazard.hazard(ages) * life.served(ages), 1e100) - life.failed(ages) - ratio

    minima = []
    for start, end in np.minimum(instance.shape.rises, life.edges[-1]).reshape(-1, 2).tolist():
        if start == 0 and ratio == 0:
            minima.append(_last_safe_age(instance))
            continue
        ages = np.r_[start, life.edges[(life.edges > start) & (life.edges < end)], end]
        rising = slope(ages) >= 0
        if rising[-1] and not rising[0]:
            first = rising.argmax()
            minima.append(brentq(slope, ages[first - 1], ages[first], xtol=1e-300, rtol=1e-13, maxiter=2000))
    return minima


def _last_safe_age(instance: Age) -> float:
    """With free PMs, the part is best replaced just before its hazard begins to rise."""
    if not (age := instance.hazard.level_for(0.0)):
        raise InputError(FREE_PM)
    return age


def points(instance: Age, plans: Sequence[Plan]) -> list[AgePoint]:
    return [
        AgePoint.model_construct(cost=cost(instance, plan), age=None if plan == RUN_TO_FAILURE else plan)
        for plan in plans
    ]
