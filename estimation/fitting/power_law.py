"""The Weibull likelihood of exact failures, in which the scale has a closed form."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import expit, logit

from ...core.values import Array
from ..data.histories import Exposure
from ..hazards.family import SHAPE_LIMITS

_LOCATION_LOGITS = (-4.5, -2.2, -1.1, -0.4, 0.2, 0.8, 1.4, 2, 2.7, 3.5, 4.5, 5.7, 7, 9, 11.5, 14, 20)
_THREADED = 1000


def weighted_sum(weights: Array, values: Array) -> float:
    """A dot product that starts no BLAS threads, which cost more than they save here."""
    return float(weights.dot(values) if len(weights) < _THREADED else np.einsum("i,i", weights, values))


class PowerLaw:
    """The likelihood of H(t) = (t / scale) ** shape, on ages divided by the greatest so that nothing overflows.

    With S(shape) the sum over stretches of leave ** shape - enter ** shape, the best scale ** shape is S / failures.
    S / shape is a Laplace transform, so what remains is concave in the shape and has one maximum.
    """

    def __init__(self, exposure: Exposure) -> None:
        late = exposure.late
        self._log_unit = math.log(exposure.oldest)
        ages = np.concatenate([exposure.leave, exposure.enter[late]]) if len(late) else exposure.leave
        self._logs = np.log(ages) - self._log_unit
        self._signed = np.concatenate([exposure.weight, -exposure.weight[late]]) if len(late) else exposure.weight
        self._failures = float(exposure.count.sum())
        self._log_ages = weighted_sum(exposure.count, np.log(exposure.failures)) - self._failures * self._log_unit
        self._known: dict[float, tuple[float, float, float]] = {}

    def _sums(self, shape: float) -> tuple[float, float, float]:
        """ln S, and the first two derivatives of S over S."""
        if shape not in self._known:
            terms = self._logs * shape
            np.exp(terms, out=terms)
            total = max(weighted_sum(terms, self._signed), 1e-300)
            terms *= self._logs
            first = weighted_sum(terms, self._signed)
            terms *= self._logs
            self._known[shape] = math.log(total), first / total, weighted_sum(terms, self._signed) / total
        return self._known[shape]

    def best_log_scale(self, shape: float) -> float:
        return self._log_unit + (self._sums(shape)[0] - math.log(self._failures)) / shape

    def _expected(self, shape: float, log_scale: float) -> float:
        return math.exp(min(self._sums(shape)[0] - shape * (log_scale - self._log_unit), 600))

    def loglik(self, shape: float, log_scale: float) -> float:
        per_failure = math.log(shape) - shape * (log_scale - self._log_unit) - self._log_unit
        return self._failures * per_failure + (shape - 1) * self._log_ages - self._expected(shape, log_scale)

    def best_shape(self, start: float | None, log_scale: float | None = None) -> float:
        """At a given scale, or else at the best scale for each shape."""
        failures = self._failures

        def derivatives(shape: float) -> tuple[float, float]:
            _, first, second = self._sums(shape)
            slope = failures / shape + self._log_ages
            bend = -failures / shape**2
            if log_scale is None:
                return slope - failures * first, bend - failures * (second - first * first)
            shift = log_scale - self._log_unit
            expected = self._expected(shape, log_scale)
            spread = second - 2 * shift * first + shift**2
            return slope - failures * shift - expected * (first - shift), bend - expected * spread

        # For a complete sample, the failures' logarithms lie about 2 / shape below that of the greatest.
        guess = min(max(-2 * failures / min(self._log_ages, -1e-9), 0.3), 20)
        return _newton(derivatives, start or guess)


def _newton(derivatives: Callable[[float], tuple[float, float]], shape: float) -> float:
    """The shape at which the slope vanishes, or a limit. Bisects where a step leaves the bracket or fails to shrink."""
    low, high = SHAPE_LIMITS
    last = before = math.inf
    while high > low * (1 + 1e-10):
        slope, bend = derivatives(shape)
        low, high = (shape, high) if slope > 0 else (low, shape)
        step = -slope / bend if bend < 0 else math.inf
        if abs(step) < 1e-9 * shape:
            break
        if not low < shape + step < high or abs(step) > before / 2:
            step = math.sqrt(low * high) - shape
        shape, last, before = shape + step, abs(step), last
    return shape


def past(exposure: Exposure, location: float) -> Exposure:
    """With ages counted from `location`, which comes before every failure."""
    kept = exposure.leave > location
    enter = np.maximum(exposure.enter[kept] - location, 0)
    leave = exposure.leave[kept] - location
    return replace(
        exposure, enter=enter, leave=leave, weight=exposure.weight[kept], failures=exposure.failures - location
    )


def best_location(profile: Callable[[float], float], least: float, youngest: float) -> float:
    """The highest local maximum short of the first failure, where the likelihood always grows without bound in the end.

    Where there is none, the answer is just short of that failure.
    """
    grid = [float(logit(min(least / youngest, 1e-3))), *_LOCATION_LOGITS]

    def loss(value: float) -> float:
        return -profile(youngest * float(expit(value)))

    losses = [loss(value) for value in grid]
    peaks = [at for at in range(len(grid) - 1) if losses[at] <= min(losses[max(at - 1, 0) : at + 2])]
    if not peaks:
        return youngest * float(expit(grid[-1]))
    at = min(peaks, key=losses.__getitem__)
    found = minimize_scalar(
        loss, bounds=(grid[max(at - 1, 0)], grid[at + 1]), method="bounded", options={"xatol": 1e-6}
    )
    return youngest * float(expit(found.x if found.fun < losses[at] - 1e-9 else grid[at]))
