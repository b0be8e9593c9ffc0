"""The gap to the next PM that costs least per unit of time. All three single-item kinds come down to it.

With `ratio` the cost of a PM over that of a failure, a gap d from the age v costs (H(v + d) - H(v) + ratio) / d
failures per unit of time. Its slope has the sign of d h(v + d) - (H(v + d) - H(v)) - ratio, which rises exactly
where the hazard does. So each range in which the hazard rises holds at most one minimum, and no other range holds any.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ...core.values import Array
from ...estimation.hazards import Family
from ..fronts import TIE

_SHORTEST = 1e-150
_LONGEST = 1e150
_CUTS = np.linspace(0, 1, 65)[:, None]


def best_gap(hazard: Family, ratio: float, age: float = 0.0) -> float:
    """Infinite where no PM pays, and zero where PMs are free and each one more helps."""
    if age == 0 and hazard.hazard_shape.power is not None:
        return analytic_gap(hazard, ratio)
    return bisected_gap(hazard, ratio, age)


def analytic_gap(hazard: Family, ratio: float) -> float:
    """For H proportional to t ** p, the minimum is where (p - 1) H(d) = ratio."""
    power = hazard.hazard_shape.power
    assert power is not None
    return float(hazard.age_at(ratio / (power - 1))) if power > 1 else math.inf


def bisected_gap(hazard: Family, ratio: float, age: float = 0.0) -> float:
    """The best of the minima, or infinity where none beats waiting for ever."""
    gaps = local_gaps(hazard, ratio, age)
    rates = cost_rate(hazard, ratio, gaps, age)
    if not len(gaps) or rates.min() >= hazard.hazard_shape.limit * (1 - TIE):
        return math.inf
    return float(gaps[rates.argmin()])


def gap_within(hazard: Family, ratio: float, longest: float) -> float:
    """The best gap of a new item among those up to `longest`, whatever the hazard does later."""
    gaps = local_gaps(hazard, ratio)
    gaps = np.r_[longest, gaps[gaps < longest]]
    rates = cost_rate(hazard, ratio, gaps)
    return float(gaps[np.argmax(rates <= rates.min() * (1 + TIE))])


def cost_rate(hazard: Family, ratio: float, gaps: Array, age: float = 0.0) -> Array:
    """In failures per unit of time. A gap of zero arises only with free PMs, and costs the hazard itself."""
    with np.errstate(all="ignore"):
        rates = np.where(gaps > 0, (hazard.failures(age, age + gaps) + ratio) / gaps, hazard.hazard(age))
    return np.where(np.isnan(rates), np.inf, rates)


def local_gaps(hazard: Family, ratio: float, age: float = 0.0) -> Array:
    """Every local minimum. All ranges are searched at once, and each step cuts a bracket in 64, not in two."""
    if ratio == math.inf:
        return np.empty(0)
    before = hazard.cumulative(age)

    def falling(gaps: Array) -> NDArray[np.bool_]:
        with np.errstate(all="ignore"):
            return gaps * hazard.hazard(age + gaps) - (hazard.cumulative(age + gaps) - before) < ratio

    rises = np.array([rise for rise in hazard.hazard_shape.rises if rise[1] > age]).reshape(-1, 2) - age
    at_once = (rises[:, 0] <= 0) & (ratio == 0)
    low, high = np.clip(rises[~at_once], _SHORTEST, _LONGEST).T
    turns = falling(low) & ((high == _LONGEST) | ~falling(high))
    low = low[turns]
    high = high[turns]
    columns = np.arange(len(low))
    for _ in range(11 if len(low) else 0):
        cuts = low * (high / low) ** _CUTS
        past = ~falling(cuts)
        past[0] = False
        past[-1] = True
        first = past.argmax(axis=0)
        low = cuts[first - 1, columns]
        high = cuts[first, columns]
    return np.r_[[hazard.level_for(age)] if at_once.any() else [], low[high < _LONGEST / 2]]
