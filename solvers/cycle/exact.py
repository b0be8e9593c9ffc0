"""The proved optimum where failures are proportional to H(interval): all of Model A, and Model B with a power law.

For N periods the cost is (failure_cost * m H(T) + k) / T, where m is the mean multiple of H and k the mean planned
cost of a period. m never falls with N, and k moves one way, towards pm_cost. So the m at the start of a range of N
and the least k in it bound the cost of the whole range, even of an endless one.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...core.errors import UnsuitableSolverError
from ...core.values import Array
from ...estimation.hazards import Family
from ...models.cycle import evaluator
from ...models.cycle.instance import MAX_PERIODS, Cycle, Policy
from ...models.fronts import TIE
from ...models.single.cost_rate import analytic_gap, bisected_gap, cost_rate
from ..base import Options, Outcome
from ..declarations import delegates
from ..registry import delegate
from ..single.counts import Incumbent, descend
from .plain import ending, plain_optimum, start

GapRule = Callable[[Family, float], float]


def suitable_solver(instance: Cycle) -> str:
    if instance.shape.power or not instance.shape.rises:
        return "analytic"
    return "bisection" if instance.effect.proportional else "search"


@delegates
def solve_auto(instance: Cycle, options: Options) -> Outcome:
    name = "ipopt" if options.customise else suitable_solver(instance)
    return delegate(name, instance, options)


def solve_analytic(instance: Cycle, options: Options) -> Outcome:
    if (suitable := suitable_solver(instance)) != "analytic":
        raise UnsuitableSolverError(f'"analytic" needs a Weibull, linear, flat or falling hazard; use "{suitable}"')
    return plain_optimum(instance) or _branch_and_bound(instance, options, analytic_gap)


def solve_bisection(instance: Cycle, options: Options) -> Outcome:
    if suitable_solver(instance) == "search":
        raise UnsuitableSolverError('under "age_reduction", "bisection" needs a Weibull or linear hazard; use "search"')
    return plain_optimum(instance) or _branch_and_bound(instance, options, bisected_gap)


@dataclass(frozen=True)
class _Costs:
    instance: Cycle
    rule: GapRule
    mean_multiples: Array

    def least(self, first: int, last: float) -> tuple[float, float]:
        """A bound on the cost with `first` to `last` periods, and its interval. For one count it is exact."""
        instance = self.instance
        extra = instance.replacement_cost - instance.pm_cost
        planned = instance.pm_cost + min(extra / first, extra / last)
        weight = instance.mean_failure_cost * float(self.mean_multiples[first - 1])
        if weight == math.inf:
            return math.inf, math.inf
        gap = self.rule(instance.hazard, planned / weight)
        if gap == math.inf:
            return weight * instance.shape.limit, gap
        return weight * float(cost_rate(instance.hazard, planned / weight, np.array(gap))), gap


def _branch_and_bound(instance: Cycle, options: Options, rule: GapRule) -> Outcome:
    with np.errstate(over="ignore"):
        costs = _Costs(instance, rule, instance.effect.multiples(MAX_PERIODS).cumsum() / np.arange(1, MAX_PERIODS + 1))
    with Incumbent(partial(evaluator.cost, instance), options) as best:

        def cost_with(periods: int) -> float:
            cost, interval = costs.least(periods, periods)
            if cost < best.cost and 0 < interval < math.inf:
                best.offer(Policy(interval=interval, periods=periods))
            return cost

        start(instance, best)
        descend(cost_with, 1, 1, MAX_PERIODS)
        ranges = [(2, MAX_PERIODS)]
        while ranges:
            first, last = ranges.pop()
            best.check_time()
            if first == last:
                cost_with(first)
            elif costs.least(first, last)[0] < best.cost * (1 - TIE):
                middle = math.isqrt(first * last)
                ranges += [(middle + 1, last), (first, middle)]
    # Under Model A with a power law the cost is log-convex in the periods, so it never falls again.
    one_valley = instance.quality.model == "hazard_factor" and instance.shape.power is not None
    if one_valley or costs.least(MAX_PERIODS, math.inf)[0] >= best.cost * (1 - TIE):
        return ending(best, MAX_PERIODS, True)
    return ending(
        best, MAX_PERIODS, False, f"No plan of up to {MAX_PERIODS:,} periods is cheaper; more were not ruled out."
    )
