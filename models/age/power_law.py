"""The closed forms for H(t) = (t / scale) ** power with no discounting, which make a large fleet quick."""

import math

import scipy

from ...estimation.hazards import Family

LEAST_RATIO = 1e-290
_LEAST_EXPOSURE = 1e-300
_MOST_EXPOSURE = 512.0
_MOST_STEPS = 100
_CLOSE = 1e-7
"""The step after one this small would be within rounding."""


def one_life(hazard: Family, power: float, age: float) -> tuple[float, float, float]:
    """As in the evaluator. Where H is too small for a number, the part serves its whole age."""
    exposure = float(hazard.cumulative(age)) if age < math.inf else math.inf
    mean = float(hazard.age_at(1.0)) * math.gamma(1 + 1 / power)
    served = mean * float(scipy.special.gammainc(1 / power, exposure)) if exposure > _LEAST_EXPOSURE else age
    return math.exp(-exposure), -math.expm1(-exposure), served


def local_minima(hazard: Family, power: float, ratio: float) -> list[float]:
    """The age at which h A - F reaches `ratio`. By Newton's method, since its logarithm is nearly straight in ln H."""
    factor = power * math.gamma(1 + 1 / power)

    def excess_and_slope(log: float) -> tuple[float, float]:
        exposure = math.exp(log)
        served = factor * exposure ** (1 - 1 / power) * float(scipy.special.gammainc(1 / power, exposure))
        bracket = max(served + math.expm1(-exposure), 1e-320)
        return math.log(bracket) - math.log(ratio), (1 - 1 / power) * served / bracket

    high = math.log(_MOST_EXPOSURE)
    if excess_and_slope(high)[0] <= 0:
        return []
    # h A - F is at most (power - 1) H, and concave on these scales, so the steps come up from below.
    log = math.log(ratio / (power - 1))
    for _ in range(_MOST_STEPS):
        excess, slope = excess_and_slope(log)
        log = min(log - excess / slope, high)
        if abs(excess) < _CLOSE * slope:
            break
    return [float(hazard.age_at(math.exp(log)))]
