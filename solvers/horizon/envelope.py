"""The best plan for a part that is replaced when it fails, with a lower bound that can prove it.

The renewal function M is not convex, but it lies above its convex envelope C. So n intervals that fill a time L have at
least n C(L / n) failures, which rules out most counts. For each other count, the longest interval x is tried at every
length, and the rest have at least (n - 1) C((L - x) / (n - 1)). That is exact for one or two intervals, and wherever
the rest are best equal. The best x also gives a plan.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.optimize import isotonic_regression

from ...core.errors import UnsuitableSolverError
from ...core.values import Array
from ...estimation.renewal.function import Renewal
from ...models.horizon import evaluator
from ...models.horizon.instance import MAX_INTERVALS, Horizon
from ...models.horizon.renewing import scanned_times
from ..base import Options, Outcome
from ..single.counts import Incumbent
from . import dp

_PROVED = 1e-6
"""The share of its cost within which a plan must meet the bound. The renewal function is no more exact."""
_SAG = 1e-7


def solve(instance: Horizon, options: Options) -> Outcome:
    if not isinstance(renewal := instance.process, Renewal):
        raise UnsuitableSolverError('"envelope" is for on_failure = "replace"; use "auto"')
    if not instance.mean_failure_cost:
        return Outcome([instance.equal_plan(1)], "optimal", complete=True)
    bound = 0.0
    with Incumbent(partial(evaluator.cost, instance), options) as best:
        best.offer(instance.equal_plan(evaluator.best_equal_count(instance)))
        bound = _envelope_bound(instance, renewal, best)
        if bound < best.cost * (1 - _PROVED):
            dp.improve(instance, best)
            bound = max(bound, _grid_bound(instance, renewal, best))
    details = {"lower_bound": min(bound, best.cost)}
    if bound >= best.cost * (1 - _PROVED):
        return replace(best.outcome("optimal"), details=details)
    note = f"No plan can be more than {100 * (1 - bound / best.cost):.2g}% cheaper."
    return replace(best.outcome("locally_optimal", note), details=details)


def _envelope_bound(instance: Horizon, renewal: Renewal, best: Incumbent) -> float:
    """The least that any plan can cost. The plans met on the way are offered to `best`."""
    horizon = instance.horizon
    price = instance.mean_failure_cost
    times, failures = _polyline(renewal, instance.cost_ratio)
    slopes = isotonic_regression(np.diff(failures) / np.diff(times), weights=np.diff(times)).x
    envelope = partial(np.interp, xp=times, fp=np.r_[0, np.cumsum(slopes * np.diff(times))])
    # This bound is convex in the count and least by the ideal interval, so the greater counts are no better.
    counts = np.arange(1, min(2 * horizon / evaluator.ideal_interval(instance) + 100, 2 * MAX_INTERVALS))
    bounds = (counts - 1) * instance.pm_cost + price * counts * envelope(horizon / counts)
    for index in np.argsort(bounds).tolist():
        if bounds[index] >= best.cost * (1 - _PROVED / 2):
            break
        if not (others := index):
            bounds[index] = evaluator.equal_cost(instance, 1)
            continue
        longest = np.r_[horizon / (others + 1), times, horizon - others * times]
        longest = longest[longest >= longest[0]]
        least = np.interp(longest, times, failures) + others * envelope((horizon - longest) / others)
        bounds[index] = others * instance.pm_cost + price * least.min()
        if (first := longest[least.argmin()]) < horizon and bounds[index] < best.cost * (1 - _PROVED / 2):
            lengths = np.array([first, (horizon - first) / others])
            best.offer(dp.polished(instance, lengths, np.array([1, others]), best.cost))
    return float(bounds.min())


def _grid_bound(instance: Horizon, renewal: Renewal, best: Incumbent) -> float:
    """A best plan's intervals all end at one slope of M, so rounding its dates to a grid costs only M's curvature.

    That much is taken off each interval, and the best plan on the grid is then a bound.
    """
    step = instance.horizon / dp.STEPS
    with np.errstate(invalid="ignore"):
        steepest = np.nanmax(np.diff(renewal.hazard(step * np.arange(dp.STEPS + 1))), initial=0)
    if not (rounding := instance.mean_failure_cost * step * steepest) < instance.pm_cost:
        return 0.0
    eased = instance.model_copy(update={"pm_cost": instance.pm_cost - rounding})
    return evaluator.cost(eased, dp.best_on_grid(eased, instance.horizon, best).tolist()) - rounding


def _polyline(renewal: Renewal, ratio: float) -> tuple[Array, Array]:
    """Points of M so close together that the lines between them err by `_SAG` of an interval's cost."""
    times = np.unique(np.r_[0, scanned_times(renewal, 16)])
    for _ in range(int(-math.log(_SAG, 4))):
        failures = renewal.cumulative(times)
        middles = (times[:-1] + times[1:]) / 2
        sag = np.abs((failures[:-1] + failures[1:]) / 2 - renewal.cumulative(middles))
        if not (rough := sag > _SAG * (failures[:-1] + ratio)).any():
            break
        times = np.union1d(times, middles[rough])
    return times, renewal.cumulative(times)
