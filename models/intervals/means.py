"""Components' mean hazard, cost and reliability at any intervals, by adaptive quadrature and without Pyomo."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.polynomial.legendre import Legendre

from ...core.values import Array, Integers
from .components import Component, Plan
from .stacks import Stack

_NARROW = 1e-4
"""Over a range of ages this narrow, relative to its start, a difference of H loses too many digits."""
_TOLERANCE = 1e-13
_MOST_HALVINGS = 200
_MOST_PIECES = 2000
_AT_ONCE = 1000
"""So many integrals are worked out together: their arrays then stay in the processor's cache."""

# Lobatto's rule samples both ends, so it sees a survival curve that falls to nothing just after the start.
_LEGENDRE = Legendre.basis(11)
_ROOTS = np.r_[-1, _LEGENDRE.deriv().roots().real, 1]
_NODES = (_ROOTS[:, None] + 1) / 2
_WEIGHTS = 1 / _LEGENDRE(_ROOTS) ** 2 / (1 / _LEGENDRE(_ROOTS) ** 2).sum()


def _means(integrand: Callable[[Integers, Array], Array], tolerances: Array) -> Array:
    """The means of many positive functions over (0, 1), halving each piece until its halves agree with it.

    `integrand(which, shares)` has a column of shares for each piece. SciPy's routines take one function at a time, or
    share one subdivision among all, and either is too slow for a front of a large system.
    """
    count = len(tolerances)
    which = np.arange(count)
    start = np.zeros(count)
    width = 1.0
    whole = _WEIGHTS @ integrand(which, start + _NODES)
    settled = np.zeros(count)
    for _ in range(_MOST_HALVINGS):
        width /= 2
        which = np.tile(which, 2)
        start = np.concatenate([start, start + width])
        halves = width * (_WEIGHTS @ integrand(which, start + width * _NODES))
        allowed = tolerances * (settled + np.bincount(which, halves, count))
        rough = np.abs(halves[: len(whole)] + halves[len(whole) :] - whole) > allowed[which[: len(whole)]]
        rough = np.tile(rough, 2)
        settled += np.bincount(which, np.where(rough, 0, halves), count)
        which = which[rough]
        start = start[rough]
        whole = halves[rough]
        if not 0 < len(which) < _MOST_PIECES * count:
            break
    return settled + np.bincount(which, whole, count)


def mean_hazards(stack: Stack, intervals: Array) -> Array:
    """h*: the mean of the hazard over each component's range of ages."""
    start = stack.ages.start(intervals)
    width = stack.ages.width(intervals)
    with np.errstate(all="ignore"):
        mean = stack.hazard.failures(start, start + width) / width
    if (narrow := width <= _NARROW * start).any():
        own = stack.take(np.nonzero(narrow)[-1] % len(stack.places))
        mean[narrow] = _WEIGHTS @ own.hazard.hazard(own.ages.age(intervals[narrow], _NODES))
    return mean


def cost_rates(stack: Stack, intervals: Array) -> Array:
    """Each component's cost per unit of time."""
    return stack.cost_rate(intervals, mean_hazards(stack, intervals))


def log_reliabilities(stack: Stack, intervals: Array) -> Array:
    """ln R*, where R* is the mean of exp(-H(age)). It keeps its digits whether R* is all but 0 or all but 1."""
    owners = np.arange(intervals.size) % len(stack.places)
    parts = [slice(first, first + _AT_ONCE) for first in range(0, intervals.size, _AT_ONCE)]
    logs = [_log_reliabilities(stack.take(owners[part]), intervals.ravel()[part]) for part in parts]
    return np.concatenate([np.zeros(0), *logs]).reshape(intervals.shape)


def _log_reliabilities(stack: Stack, intervals: Array) -> Array:
    start = stack.ages.start(intervals)
    width = stack.ages.width(intervals)
    at_start = stack.hazard.cumulative(start)
    rise = stack.hazard.cumulative(start + width) - at_start
    mostly_survives = rise < 1

    def integrand(which: Integers, shares: Array) -> Array:
        cumulative = stack.take(which).hazard.cumulative(start[which] + width[which] * shares)
        exponent = np.minimum(at_start[which] - cumulative, 0)
        if mostly_survives.all():
            return -np.expm1(exponent)
        return np.where(mostly_survives[which], -np.expm1(exponent), np.exp(exponent))

    # H at the start is most of the answer where it is large, and its rounding blurs the rest.
    blur = at_start / np.clip(rise, 1e-200, 1)
    mean = _means(integrand, _TOLERANCE * (1 + np.minimum(blur, 1e15)))
    with np.errstate(all="ignore"):
        return np.where(mostly_survives, np.log1p(-mean), np.log(mean)) - at_start


def mean_hazard(component: Component, horizon: float, intervals: Array) -> Array:
    return mean_hazards(Stack.of([component], horizon), intervals)


def cost_rate(component: Component, horizon: float, intervals: Array) -> Array:
    return cost_rates(Stack.of([component], horizon), intervals)


def log_reliability(component: Component, horizon: float, intervals: Array) -> Array:
    return log_reliabilities(Stack.of([component], horizon), intervals)


def totals(stacks: Sequence[Stack], plans: Sequence[Plan]) -> Array:
    """[plan]: the system's cost per unit of time, and ln of its reliability."""
    count = sum(len(stack.places) for stack in stacks)
    intervals = np.array(plans, dtype=float).reshape(-1, count)
    values = np.empty((len(intervals), 2, count))
    for stack in stacks:
        places = stack.places
        values[:, 0, places] = cost_rates(stack, intervals[:, places])
        values[:, 1, places] = log_reliabilities(stack, intervals[:, places])
    return np.asarray(values.sum(axis=-1))
