"""The distribution of the number of failures, mixed over plausible parameters."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import betainc, ndtri, pdtr

from ...core.values import Array

MOST_FAILURES = 1e12


def mixture_quantile(means: Array, squares: Array, level: float) -> int:
    """The least count that is not exceeded with the chance `level`. Each draw has a mean and a sum of squared chances.

    A sum of unequal chances is taken as the binomial of the same mean and variance. With no squares it is Poisson.
    """
    means = np.clip(np.nan_to_num(means, nan=MOST_FAILURES), 1e-300, MOST_FAILURES)
    chance = np.clip(np.nan_to_num(squares) / means, 1e-9, 1)
    trials = means / chance
    poisson = chance <= 1e-9

    def at_most(count: int) -> float:
        binomial = np.where(count >= trials - 1e-9, 1, betainc(np.maximum(trials - count, 1e-9), count + 1, 1 - chance))
        return float(np.where(poisson, pdtr(count, means), binomial).mean())

    spread = math.sqrt(means.var() + (means * (1 - chance)).mean())
    return _least(lambda count: at_most(count) >= level, max(round(np.median(means) + ndtri(level) * spread), 0))


def _least(holds: Callable[[int], bool], guess: int) -> int:
    """Steps out from a guess, and then bisects."""
    low = guess - 1
    high = guess
    step = 1
    while not holds(high):
        low = high
        high += step
        step *= 3
    while high <= guess and low >= 0 and holds(low):
        low, high, step = max(low - step, -1), low, 3 * step
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high
