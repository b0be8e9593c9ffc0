"""Where a hazard rises. Every proof about a single item rests on this, so it is derived, not sampled."""

import math
from dataclasses import dataclass
from functools import lru_cache, singledispatch
from typing import Literal

import numpy as np

from . import Exponential, ExponentiatedWeibull, Family, Linear, Piecewise, Weibull

Trend = Literal["flat or falling", "rising", "bathtub", "irregular"]

_ALWAYS = ((0.0, math.inf),)


@dataclass(frozen=True)
class Shape:
    """`rises` are the ranges of age in which the hazard never falls; outside them it never rises.

    `limit` is the hazard at a great age, and `power` is p where H(t) is proportional to t ** p.
    """

    rises: tuple[tuple[float, float], ...]
    limit: float
    power: float | None = None

    def trend(self, oldest: float = math.inf, youngest: float = 0.0) -> Trend:
        """The hazard's course between two ages."""
        rises = [(start, end) for start, end in self.rises if start < oldest and end > youngest]
        if not rises:
            return "flat or falling"
        start, end = rises[0]
        if end < oldest:
            return "irregular"
        return "rising" if start <= youngest else "bathtub"


@singledispatch
def shape_of(hazard: Family) -> Shape:
    raise TypeError(f"the shape of {type(hazard).__name__} is not known")


def _power_law(power: float, flat_rate: float) -> Shape:
    if power > 1:
        return Shape(_ALWAYS, math.inf, power)
    return Shape((), flat_rate if power == 1 else 0.0, power)


shape_of.register(Weibull, lambda hazard: _power_law(hazard.shape, 1 / hazard.scale))
shape_of.register(Linear, lambda hazard: Shape(_ALWAYS, math.inf, 2.0))
shape_of.register(Exponential, lambda hazard: _power_law(1.0, hazard.rate))


@shape_of.register(ExponentiatedWeibull)
@lru_cache(maxsize=64)
def _exponentiated_weibull(hazard: ExponentiatedWeibull) -> Shape:
    """The hazard starts like a Weibull's of shape * power, ends like one of `shape`, and turns at most once."""
    early, late = hazard.shape * hazard.power, hazard.shape
    tail = _power_law(late, 1 / hazard.scale)
    if hazard.power == 1:
        return tail
    if early <= 1 and late <= 1:
        return Shape((), tail.limit)
    if early >= 1 and late >= 1:
        return Shape(_ALWAYS, tail.limit)
    if late > 1:
        return Shape(((_turning_age(hazard, 1), math.inf),), tail.limit)
    return Shape(((0.0, _turning_age(hazard, -1)),), tail.limit)


def _turning_age(hazard: ExponentiatedWeibull, sign: int) -> float:
    """Where sign * ln h is least, by narrowing a grid of ln(age / scale). Past z = 200 the hazard is a Weibull's."""
    low, high = -200.0, min(math.log(200) / hazard.shape, 200.0)
    for _ in range(8):
        logs = np.linspace(low, high, 65)
        least = int(np.nanargmin(sign * hazard.log_hazard(hazard.scale * np.exp(logs))))
        low, high = logs[max(least - 1, 0)], logs[min(least + 1, 64)]
    return hazard.scale * math.exp((low + high) / 2)


@shape_of.register(Piecewise)
@lru_cache(maxsize=64)
def _piecewise(hazard: Piecewise) -> Shape:
    """Each run of points between two falls is a rise, unless it is flat throughout."""
    ages, rates = [0.0, *hazard.times, math.inf], [hazard.rates[0], *hazard.rates, hazard.rates[-1]]
    falls = np.flatnonzero(np.diff(rates) < 0).tolist()
    runs = zip([0, *(fall + 1 for fall in falls)], [*falls, len(ages) - 1], strict=True)
    return Shape(tuple((ages[first], ages[last]) for first, last in runs if rates[last] > rates[first]), rates[-1])


def level_for(hazard: Family, age: float) -> float:
    """How long past `age` a hazard that is about to rise stays as it is. Only a piecewise one can."""
    if not isinstance(hazard, Piecewise):
        return 0.0
    times = np.array(hazard.times)
    higher = np.flatnonzero((times > age) & (np.array(hazard.rates) > hazard.hazard(age)))
    return max(float(times[higher[0] - 1]) - age, 0.0) if len(higher) else math.inf
