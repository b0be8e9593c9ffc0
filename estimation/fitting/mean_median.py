"""The Weibull whose mean and median are those of the lifetimes."""

import math

import numpy as np
from scipy.optimize import brentq

from ...core.errors import InputError
from ..data.records import EventLog, Lifetimes
from ..hazards.family import SHAPE_LIMITS

_TURNING_SHAPE = 7.0925
"""Where mean / median is least."""


def _log_ratio(shape: float) -> float:
    return math.lgamma(1 + 1 / shape) - math.log(math.log(2)) / shape


def matching_shapes(ratio: float) -> list[float]:
    """The shapes, none to two, at which a Weibull's mean is `ratio` times its median."""

    def gap(shape: float) -> float:
        return _log_ratio(shape) - math.log(ratio)

    ends = (SHAPE_LIMITS[0], 1e9)
    return [brentq(gap, end, _TURNING_SHAPE) for end in ends if gap(_TURNING_SHAPE) <= 0 < gap(end)]


def mean_median_weibulls(data: EventLog | Lifetimes) -> list[dict[str, float]]:
    """The parameters of each Weibull that matches."""
    if not isinstance(data, Lifetimes) or not data.failed.all() or data.entry.any() or data.earliest is not None:
        raise InputError("the mean-median method needs a lifetime table of exact failures, none censored or truncated")
    order = np.argsort(data.time)
    times = data.time[order]
    reached = np.cumsum(data.count[order])
    median = float(sum(times[np.searchsorted(reached, reached[-1] / 2, side)] / 2 for side in ("left", "right")))
    ratio = float(np.average(data.time / median, weights=data.count)) if median else math.inf
    if not (shapes := matching_shapes(ratio)):
        least = math.exp(_log_ratio(_TURNING_SHAPE))
        raise InputError(
            f"the mean is {ratio:.6g} times the median, which no Weibull matches (the least is {least:.6f})"
        )
    return [{"scale": median / math.log(2) ** (1 / shape), "shape": shape} for shape in shapes]
