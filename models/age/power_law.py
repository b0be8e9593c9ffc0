"""The closed forms for H(t) = (t / scale) ** power with no discounting, which make a large fleet quick."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import gamma, gammainc

from ...core.values import Array
from ...estimation.hazards import Family

_LEAST_EXPOSURE, _MOST_EXPOSURE = 1e-300, 512.0


def one_life(hazard: Family, power: float, ages: ArrayLike) -> tuple[Array, Array, Array]:
    """As in the evaluator. Where H is too small for a number, the part serves its whole age."""
    with np.errstate(over="ignore"):
        exposure = hazard.cumulative(ages)
    served = hazard.age_at(1.0) * gamma(1 + 1 / power) * gammainc(1 / power, exposure)
    return np.exp(-exposure), -np.expm1(-exposure), np.where(exposure > _LEAST_EXPOSURE, served, ages)


def local_minima(hazard: Family, power: float, ratio: float) -> list[float]:
    """The age at which h A - F reaches `ratio`, sought in the logarithm of H."""
    factor = power * gamma(1 + 1 / power)

    def slope(log: float) -> float:
        exposure = math.exp(log)
        return factor * exposure ** (1 - 1 / power) * gammainc(1 / power, exposure) + math.expm1(-exposure) - ratio

    high = math.log(_MOST_EXPOSURE)
    if slope(high) <= 0:
        return []
    # h A - F is at most (power - 1) H.
    return [float(hazard.age_at(math.exp(brentq(slope, math.log(ratio / power), high, xtol=1e-13))))]
