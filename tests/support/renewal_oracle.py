"""The renewal function by a plain grid, which shares no method with the package's."""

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
