"""The best interval of a part that is replaced on failure. The renewal function M is not convex, so it is scanned."""

import math

import numpy as np
from scipy.optimize import minimize_scalar

from ...core.values import Array
from ...estimation.hazards import Family
from ...estimation.renewal.function import Renewal, renewal_of
from ...estimation.renewal.life import Life
from ..single.cost_rate import gap_within

_TIE = 1e-7
_SETTLED = 12.0
"""By three times the age at which H reaches this, M has no more dips that a PM could use."""


def scanned_times(renewal: Renewal, per_panel: int) -> Array:
    """Times up to the span, as close together as the panels on which M is a polynomial."""
    edges = np.unique(np.minimum(np.r_[0, renewal.edges], renewal.span))
    return np.interp(np.arange(1, (len(edges) - 1) * per_panel + 1) / per_panel, np.arange(len(edges)), edges)


def interval_within(hazard: Family, ratio: float, longest: float) -> float:
    """The interval T up to `longest` with the least (M(T) + ratio) / T."""
    if ratio == math.inf or hazard.hazard_shape.trend(longest) == "flat or falling":
        return longest
    renewal = renewal_of(hazard, longest)

    def rate(times: Array) -> Array:
        return (renewal.cumulative(times) + ratio) / times

    times = scanned_times(renewal, 32)
    best = int(rate(times).argmin())
    if best <= 32 and (early := gap_within(hazard, ratio, longest)) < renewal.edges[0]:
        return early  # so short that M is H
    low = times[max(best - 1, 0)]
    high = times[min(best + 1, len(times) - 1)]
    found = minimize_scalar(rate, bounds=(low, high), method="bounded", options={"xatol": 1e-9 * high})
    return float(found.x) if found.fun < rate(times[-1]) * (1 - _TIE) else longest


def best_interval(hazard: Family, ratio: float) -> float:
    """The same with no end of service; infinite where running to failure is as cheap."""
    longest = 3 * float(hazard.age_at(_SETTLED))
    if longest == math.inf or (interval := interval_within(hazard, ratio, longest)) == longest:
        return math.inf
    failures = float(renewal_of(hazard, longest).cumulative(interval))
    return interval if (failures + ratio) * Life(hazard).mean <= interval * (1 - _TIE) else math.inf
