"""A component's mean hazard, cost and reliability at any intervals, by adaptive quadrature and without Pyomo."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.polynomial.legendre import Legendre
from numpy.typing import NDArray

from ...core.values import Array
from .components import Component, Plan

_NARROW = 1e-4
"""Over a range of ages this narrow, relative to its start, a difference of H loses too many digits."""

_TOLERANCE = 1e-13
_MOST_HALVINGS = 200
_MOST_PIECES = 2000

# Lobatto's rule samples both ends, so it sees a survival curve that falls to nothing just after the start.
_LEGENDRE = Legendre.basis(11)
_ROOTS = np.r_[-1, _LEGENDRE.deriv().roots().real, 1]
_NODES, _WEIGHTS = (_ROOTS + 1) / 2, 1 / _LEGENDRE(_ROOTS) ** 2 / (1 / _LEGENDRE(_ROOTS) ** 2).sum()


def _means(integrand: Callable[[NDArray[np.intp], Array], Array], tolerances: Array) -> Array:
    """The means of many positive functions over (0, 1), halving each piece until its halves agree with it.

    `integrand(which, shares)` has a row of shares per piece. SciPy's routines take one function at a time, or share
    one subdivision among all, and either is too slow for a front of a large system.
    """
    count = len(tolerances)
    which, start, width = np.arange(count), np.zeros(count), 1.0
    whole, settled = integrand(which, start[:, None] + _NODES) @ _WEIGHTS, np.zeros(count)
    for _ in range(_MOST_HALVINGS):
        which, start, width = np.tile(which, 2), np.concatenate([start, start + width / 2]), width / 2
        halves = width * (integrand(which, start[:, None] + width * _NODES) @ _WEIGHTS)
        allowed = tolerances * (settled + np.bincount(which, halves, count))
        rough = np.abs(halves[: len(whole)] + halves[len(whole) :] - whole) > allowed[which[: len(whole)]]
        rough = np.tile(rough, 2)
        settled += np.bincount(which, np.where(rough, 0, halves), count)
        which, start, whole = which[rough], start[rough], halves[rough]
        if not 0 < len(which) < _MOST_PIECES * count:
            break
    return settled + np.bincount(which, whole, count)


def mean_hazard(component: Component, horizon: float, intervals: Array) -> Array:
    """h*: the mean of the hazard over the component's range of ages."""
    ages = component.ages(horizon)
    start, width = ages.start(intervals), ages.width(intervals)
    narrow = width <= _NARROW * start
    with np.errstate(all="ignore"):
        mean = component.hazard.failures(start, start + width) / width
    if narrow.any():
        mean[narrow] = component.hazard.hazard(ages.age(intervals[narrow, None], _NODES)) @ _WEIGHTS
    return mean


def cost_rate(component: Component, horizon: float, intervals: Array) -> Array:
    """The component's cost per unit of time."""
    return np.asarray(sum(component.cost_rates(intervals, mean_hazard(component, horizon, intervals), horizon)))


def log_reliability(component: Component, horizon: float, intervals: Array) -> Array:
    """ln R*, where R* is the mean of exp(-H(age)). It keeps its digits whether R* is all but 0 or all but 1."""
    ages, cumulative = component.ages(horizon), component.hazard.cumulative
    at_start = cumulative(ages.start(intervals))
    rise = cumulative(ages.age(intervals, 1.0)) - at_start
    mostly_survives = rise < 1

    def integrand(which: NDArray[np.intp], shares: Array) -> Array:
        exponent = np.minimum(at_start[which, None] - cumulative(ages.age(intervals[which, None], shares)), 0)
        return np.where(mostly_survives[which, None], -np.expm1(exponent), np.exp(exponent))

    # H at the start is most of the answer where it is large, and its rounding blurs the rest.
    blur = at_start / np.clip(rise, 1e-200, 1)
    mean = _means(integrand, _TOLERANCE * (1 + np.minimum(blur, 1e15)))
    with np.errstate(all="ignore"):
        return np.where(mostly_survives, np.log1p(-mean), np.log(mean)) - at_start


def totals(components: Sequence[Component], horizon: float, plans: Sequence[Plan]) -> Array:
    """[plan]: the system's cost per unit of time, and ln of its reliability."""
    columns = list(zip(components, np.array(plans, dtype=float).T, strict=True))
    costs = sum(cost_rate(component, horizon, column) for component, column in columns)
    logs = sum(log_reliability(component, horizon, column) for component, column in columns)
    return np.column_stack([costs, logs])
