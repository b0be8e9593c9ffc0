"""What an optimiser needs in place of adaptive quadrature: for each component, a fixed rule that is as good."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
from numpy.polynomial.legendre import leggauss

from ...core.values import Array, Integers
from .components import AgeRange, Component
from .means import cost_rates, log_reliabilities
from .stacks import Stack

_LADDER = list(product((1, 3, 4, 6, 8, 10, 12, 16, 20, 24, 32, 48, 64, 128), (1, 2, 4)))
"""The sizes and gradings of the Gauss rules, in the order in which they are tried."""
_NEARLY_CHEAPEST = 1.001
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
    error: float
    """The most by which it was seen to miss ln R*, as a share."""


@cache
def _gauss_rule(size: int, grading: int) -> tuple[Array, Array]:
    """Shares and weights. A grading above 1 crowds the nodes towards the start."""
    roots, plain = leggauss(size)
    graded = plain * ((roots + 1) / 2) ** (grading - 1)
    return ((roots + 1) / 2) ** grading, graded / graded.sum()


def _useful_ends(stack: Stack, shortest: Array, longest: Array) -> tuple[Array, Array]:
    """The longest useful intervals, and the cheapest roughly.

    Every age rises with the interval, so reliability can only fall: an interval beyond the cheapest is dominated.
    """
    scan = np.vstack([shortest * (longest / shortest) ** _SCAN[:-1, None], longest])
    with np.errstate(all="ignore"):
        costs = np.nan_to_num(cost_rates(stack, scan), nan=np.inf, posinf=np.inf)
    contends = costs <= costs.min(axis=0) * _NEARLY_CHEAPEST
    last_contender = len(scan) - 1 - contends[::-1].argmax(axis=0)
    columns = np.arange(len(longest))
    return scan[np.minimum(last_contender + 1, len(scan) - 1), columns], scan[costs.argmin(axis=0), columns]


def _widened(ages: AgeRange, longest: float) -> AgeRange:
    """A range of almost no width grows about its middle, which also rounds the corners of a piecewise hazard."""
    extra = _LEAST_WIDTH * ages.start_per_interval
    if ages.width(longest) >= extra * longest:
        return ages
    return AgeRange(ages.start_per_interval - extra / 2, ages.width_per_interval + extra, ages.fixed_width)


def _smallest_rules(stack: Stack, shortest: Array, longest: Array) -> tuple[Integers, Array]:
    """The place in `_LADDER` of each one's first rule that is accurate, or of the closest; and its error."""
    probes = shortest * (longest / shortest) ** _PROBES[:, None]
    exact = log_reliabilities(stack, probes)
    chosen = np.zeros(len(longest), dtype=int)
    least = np.full(len(longest), np.inf)
    for place, (size, grading) in enumerate(_LADDER):
        if not len(unmet := np.flatnonzero(least > _TOLERANCE)):
            break
        shares, weights = _gauss_rule(size, grading)
        own = stack.take(unmet)
        with np.errstate(all="ignore"):
            # R* divided by its exact value, less 1, is the error in ln R*.
            cumulative = own.hazard.cumulative(own.ages.age(probes[:, unmet], shares[:, None, None]))
            misses = np.tensordot(weights, np.expm1(-cumulative - exact[:, unmet]), axes=1)
            errors = (np.abs(misses) / (np.abs(exact[:, unmet]) + 1e-300)).max(axis=0)
        closer = errors < least[unmet]
        chosen[unmet[closer]] = place
        least[unmet[closer]] = errors[closer]
    return chosen, least


def fit_rules(
    components: Sequence[Component], stacks: Sequence[Stack], horizon: float, every_interval: bool = False
) -> tuple[Rule, ...]:
    """Each matches the evaluator across the component's useful range, or with `every_interval` its allowed one."""
    rules = {}
    for stack in stacks:
        places = stack.places
        own = [components[place] for place in places]
        shortest, longest = np.array([each.bounds(horizon) for each in own]).T
        useful, cheapest = _useful_ends(stack, shortest, longest)
        no_effect = np.array([each.maintenance.effectiveness == 0 for each in own])
        cheapest = np.where(no_effect, longest, cheapest)
        if not every_interval:
            shortest = np.where(no_effect, longest, shortest)
            longest = np.where(no_effect, longest, useful)
        chosen, errors = _smallest_rules(stack, shortest, longest)
        ranges = np.column_stack([shortest, longest, cheapest]).tolist()
        for place, component, rung, error, (low, high, best) in zip(places, own, chosen, errors, ranges, strict=True):
            ages = _widened(component.ages(horizon), high)
            rules[place] = Rule(*_gauss_rule(*_LADDER[rung]), low, high, best, ages, float(error))
    return tuple(rules[place] for place in range(len(components)))
