"""Any hazard under either model: a scan of intervals, each with as many periods as a bound allows, then polishing."""

import math
from functools import partial

import numpy as np

from ...models.cycle import evaluator
from ...models.cycle.effects import COARSE
from ...models.cycle.instance import Cycle, Policy
from ..base import Options, Outcome
from ..single.counts import Incumbent, descend
from .plain import ending, plain_optimum, start

_MAX_PERIODS = 1024
_PER_DECADE = 16
_DECADES = 5
_BEYOND = 4
"""The scan starts at so many times the best life without PM."""
_FIRST_PERIODS = 8


def solve(instance: Cycle, options: Options) -> Outcome:
    if plain := plain_optimum(instance):
        return plain
    with Incumbent(partial(evaluator.cost, instance), options) as best:
        start(instance, best)
        scanned = None
        least = math.inf
        for interval in _intervals(instance, best.plan.interval):
            cost, periods = _best_periods(instance, interval, min(least, best.cost))
            if cost < least:
                scanned = Policy(interval=interval, periods=periods)
                least = cost
            best.check_time()
        if scanned:
            _polish(instance, scanned, best)
    return ending(best, _MAX_PERIODS)


def _intervals(instance: Cycle, without_pm: float | None) -> list[float]:
    """From beyond the best life without PM, down to a tiny share of it."""
    turns = [age for rise in instance.shape.rises for age in rise if age < math.inf]
    longest = _BEYOND * (without_pm or max(instance.typical_life, *turns))
    return np.geomspace(longest, longest * 10.0**-_DECADES, _DECADES * _PER_DECADE + 1).tolist()


def _best_periods(instance: Cycle, interval: float, to_beat: float) -> tuple[float, int]:
    """The least cost at one interval with at least one PM, and its periods.

    While the hazard rises no later period has fewer failures, which bounds the cost of every longer cycle.
    """
    periods = _FIRST_PERIODS
    while True:
        failures = instance.effect.failures(interval, periods, COARSE)
        counts = np.arange(1, periods + 1)
        with np.errstate(over="ignore"):
            spent = instance.mean_failure_cost * failures.cumsum() + instance.planned_cost(counts)
            costs = np.fmin(spent / counts / interval, np.inf)[1:]
        next_period = instance.cost_of(1, float(failures[-1])) / interval
        if periods == _MAX_PERIODS or min(next_period, costs[-1]) >= min(costs.min(), to_beat):
            return float(costs.min()), int(costs.argmin()) + 2
        periods *= 2


def _polish(instance: Cycle, scanned: Policy, best: Incumbent) -> None:
    assert scanned.interval and scanned.periods
    length = scanned.interval * scanned.periods

    def cost_with(periods: int) -> float:
        interval = evaluator.best_interval(instance, periods, length / periods)
        return best.offer(Policy(interval=interval, periods=periods)) if 0 < interval < math.inf else math.inf

    best.offer(scanned)
    descend(cost_with, scanned.periods, 2, _MAX_PERIODS)
