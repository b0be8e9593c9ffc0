"""The renewal function by a plain grid, which shares no method with the package's."""

from functools import cache
from types import SimpleNamespace

import numpy as np


def renewals_on_a_grid(hazard, span, steps, age=0.0):
    """The expected failures by each of `steps` + 1 equal times, from the trapezium rule at two fine steps."""

    def solved(fineness):
        times = np.linspace(0, span, steps * fineness + 1)

        def failed_from(age):
            return -np.expm1(hazard.cumulative(age) - hazard.cumulative(age + times))

        failed, counts = failed_from(0.0), np.zeros(len(times))
        weights = np.convolve(np.diff(failed), [0.5, 0.5])
        for now in range(1, len(times)):
            counts[now] = (failed[now] + weights[1:now] @ counts[now - 1 : 0 : -1]) / (1 - weights[0])
        failed = failed_from(age)
        return (failed + np.convolve(np.convolve(np.diff(failed), [0.5, 0.5]), counts)[: len(times)])[::fineness]

    return (4 * solved(2) - solved(1)) / 3


_STEP, _SPAN = 2.5, 2500


@cache
def _weibull_grid(scale, shape, age):
    hazard = SimpleNamespace(cumulative=lambda time: (time / scale) ** shape)
    return renewals_on_a_grid(hazard, _SPAN, round(_SPAN / _STEP), age)


def weibull_renewals(scale, shape, age, start, length, rate):
    """The failures in a period that starts some time after the part had this age: plain, and discounted."""
    first, count = round(start / _STEP), round(length / _STEP)
    failures = np.diff(_weibull_grid(scale, shape, age))[first : first + count]
    return failures.sum(), failures @ np.exp(-rate * _STEP * (np.arange(count) + 0.5))
