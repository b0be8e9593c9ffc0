"""The best plan for a hazard that falls and then rises.

H is concave up to the turning age and convex after it. So a best plan has at most one interval shorter than that
age, and its other intervals are equal. Their count lies next to (horizon - short) / ideal interval, which leaves a
few counts, each with one unknown: the short interval.
"""

import math
from functools import partial

import numpy as np

from ...core.values import Array
from ...estimation.hazards import Family
from ...models.horizon import evaluator
from ...models.horizon.instance import Horizon, Plan
from ...models.single.cost_rate import local_gaps

_TOLERANCE = 1e-10
_CUTS = np.linspace(0, 1, 9)


def best_bathtub_plan(instance: Horizon) -> Plan:
    horizon = instance.horizon
    turn = instance.shape.rises[0][0]
    plans = [instance.equal_plan(1)]
    # The first minimum is the one in the rise. Without one, longer is cheaper, and one long interval is enough.
    ideal = evaluator.check_interval(
        instance, min([horizon, *local_gaps(instance.hazard, instance.cost_ratio)[:1].tolist()])
    )
    for count in range(max(math.floor((horizon - turn) / ideal), 1), math.ceil(horizon / ideal) + 1):
        plans.append(instance.equal_plan(count))
        if (longest := min(turn, horizon - count * turn)) > 0:
            short = _best_short_interval(instance.hazard, horizon, count, longest)
            if short > 0:
                equal = (horizon - short) / count
                plans.append((*[equal] * count, short))
    least = min(map(partial(evaluator.cost, instance), plans))
    return min((plan for plan in plans if evaluator.cost(instance, plan) <= least * (1 + 1e-13)), key=len)


def _best_short_interval(hazard: Family, horizon: float, count: int, longest: float) -> float:
    """Minimise H(s) + count * H((horizon - s) / count) by branch and bound.

    Within a cell, the concave first term lies above its chord and the convex second above its tangent at the middle.
    """

    def others(short: Array) -> Array:
        return count * hazard.cumulative((horizon - short) / count)

    best = 0.0
    least = math.inf
    low = np.zeros(1)
    width = longest
    while len(low) and width > longest * 1e-15:
        edges = np.minimum(low[:, None] + width * _CUTS, longest)
        width /= len(_CUTS) - 1
        own = hazard.cumulative(edges)
        failures = own + others(edges)
        if failures.min() < least:
            best = float(edges.flat[failures.argmin()])
            least = float(failures.min())
        middles = edges[:, :-1] + width / 2
        tilt = hazard.hazard((horizon - middles) / count) * width / 2
        with np.errstate(invalid="ignore"):
            bounds = others(middles) + np.minimum(own[:, :-1] + tilt, own[:, 1:] - tilt)
        low = edges[:, :-1][bounds < least * (1 - _TOLERANCE)]
    return _balanced(hazard, horizon, count, best, longest) if best > 0 else best


def _balanced(hazard: Family, horizon: float, count: int, short: float, longest: float) -> float:
    """The cost is flat at its minimum, so the last digits come from making the intervals end at one hazard."""
    from scipy.optimize import brentq

    def slope(share: float) -> float:
        return float(hazard.hazard(share * short) - hazard.hazard((horizon - share * short) / count))

    for reach in (1e-4, 1e-3, 1e-2, 1e-1):
        low = 1 - reach
        high = min(1 + reach, longest / short)
        if slope(low) < 0 < slope(high):
            return short * brentq(slope, low, high, xtol=1e-15)
    return short
