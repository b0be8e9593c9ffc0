"""What an optimiser needs in place of adaptive quadrature: for each component, a fixed rule that is as good."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial.legendre import leggauss

from ...core.values import Array
from .components import AgeRange, Component
from .means import cost_rate, log_reliability

_SIZES = (1, 3, 4, 6, 8, 10, 12, 16, 20, 24, 32, 48, 64, 128)
_GRADINGS = (1, 2, 4)
_TOLERANCE = 1e-9
_LEAST_WIDTH = 3e-5
_SCAN = np.linspace(0, 1, 400)
_PROBES = np.array([0, 0.3, 0.5, 0.65, 0.8, 0.9, 0.96, 1])


@dataclass(frozen=True, eq=False)
class Rule:
    """Shares of the way through the range of ages, with weights that add up to 1.

    The rule is accurate from `shortest` to `longest`, outside which no efficient plan has the component's interval.
    The mean hazard is the difference of H over `hazard_ages`, divided by their width.
    """

    shares: Array
    weights: Array
    shortest: float
    longest: float
    cheapest: float
    hazard_ages: AgeRange


@cache
def _ladder() -> tuple[Array, Array, list[int]]:
    """Gauss rules by rising size, end to end, and where each starts. Grading crowds the nodes towards the start."""
    shares, weights = [], []
    for size in _SIZES:
        roots, plain = leggauss(size)
        for grading in _GRADINGS:
            graded = plain * ((roots + 1) / 2) ** (grading - 1)
            shares.append(((roots + 1) / 2) ** grading)
            weights.append(graded / graded.sum())
    return np.concatenate(shares), np.concatenate(weights), np.cumsum([0, *map(len, shares)]).tolist()


def _useful_range(component: Component, horizon: float) -> tuple[float, float, float]:
    """The ends of the range, and the cheapest interval roughly.

    Every age rises with the interval, so reliability can only fall: an interval beyond the cheapest is dominated.
    """
    shortest, longest = component.bounds(horizon)
    if component.maintenance.effectiveness == 0:
        return longest, longest, longest
    scan = np.r_[shortest * (longest / shortest) ** _SCAN[:-1], longest]
    with np.errstate(all="ignore"):
        costs = np.nan_to_num(cost_rate(component, horizon, scan), nan=np.inf, posinf=np.inf)
    last_contender = np.flatnonzero(costs <= costs.min() * 1.001)[-1]
    return shortest, float(scan[min(last_contender + 1, len(scan) - 1)]), float(scan[costs.argmin()])


def _widened(ages: AgeRange, longest: float) -> AgeRange:
    """A range of almost no width grows about its middle, which also rounds the corners of a piecewise hazard."""
    extra = _LEAST_WIDTH * ages.start_per_interval
    if ages.width(longest) >= extra * longest:
        return ages
    return AgeRange(ages.start_per_interval - extra / 2, ages.width_per_interval + extra, ages.fixed_width)


def fit_rule(component: Component, horizon: float, every_interval: bool = False) -> Rule:
    """The smallest rule that matches the evaluator across the useful range, or the allowed one; or else the closest."""
    shortest, longest, cheapest = _useful_range(component, horizon)
    if every_interval:
        shortest, longest = component.bounds(horizon)
    probes = shortest * (longest / shortest) ** _PROBES
    shares, weights, starts = _ladder()
    ages, exact = component.ages(horizon), log_reliability(component, horizon, probes)
    with np.errstate(all="ignore"):
        # R* divided by its exact value, less 1, is the error in ln R*.
        terms = weights * np.expm1(-component.hazard.cumulative(ages.age(probes[:, None], shares)) - exact[:, None])
        errors = np.abs(np.add.reduceat(terms, starts[:-1], axis=1)) / (np.abs(exact[:, None]) + 1e-300)
    best = int(np.argmin(np.maximum(np.nan_to_num(errors.max(axis=0), nan=np.inf), _TOLERANCE)))
    nodes = slice(starts[best], starts[best + 1])
    return Rule(shares[nodes], weights[nodes], shortest, longest, cheapest, _widened(ages, longest))
