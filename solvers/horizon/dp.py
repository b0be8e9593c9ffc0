"""Any hazard: the best plan on a grid, then polished off it."""

import math
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from ...core.values import Array
from ...models.horizon import evaluator
from ...models.horizon.instance import Horizon, Plan
from ..base import Options, Outcome
from ..declarations import takes
from ..single.counts import Incumbent, grid_steps

Counts = NDArray[np.intp]

STEPS = 5040
_MAX_STEPS = 50_000
_ON_GRID = 24
"""Of a horizon that holds more ideal intervals than this, the rest is filled with them, so that the grid stays fine."""


@takes("solver_options")
def solve(instance: Horizon, options: Options) -> Outcome:
    steps = grid_steps(options, STEPS, _MAX_STEPS)
    with Incumbent(partial(evaluator.cost, instance), options) as best:
        improve(instance, best, steps)
    return best.outcome("locally_optimal")


def improve(instance: Horizon, best: Incumbent, steps: int = STEPS) -> None:
    ideal = evaluator.check_interval(instance, evaluator.ideal_interval(instance))
    best.offer(instance.equal_plan(evaluator.count_near(instance, ideal)))
    filled = max(math.floor(instance.horizon / ideal) - _ON_GRID, 0)
    span = instance.horizon - filled * ideal
    on_grid = best_on_grid(instance, span, best, steps)
    lengths, counts = _grouped(instance, np.r_[np.full(filled, ideal), on_grid], span / steps)
    best.offer(_plan(instance, lengths, counts))
    # The grid can misjudge a near tie between two counts.
    for change in (0, -1, 1):
        changed = counts + change * (np.arange(len(counts)) == counts.argmax())
        if changed.all() and 0 < best.cost < math.inf:
            best.offer(polished(instance, lengths, changed, best.cost))


def best_on_grid(instance: Horizon, span: float, best: Incumbent, steps: int = STEPS) -> Array:
    """least[m] = min over k of least[m - k] + pm_cost + failure_cost * H(k steps)."""
    step = span / steps
    price = instance.pm_cost + np.nan_to_num(
        instance.mean_failure_cost * instance.process.cumulative(step * np.arange(steps, 0, -1)), posinf=np.inf
    )
    least = np.zeros(steps + 1)
    previous = np.zeros(steps + 1, dtype=int)
    for end in range(1, steps + 1):
        costs = least[:end] + price[-end:]
        previous[end] = costs.argmin()
        least[end] = costs[previous[end]]
        best.check_time()
    dates = [steps]
    while dates[-1]:
        dates.append(previous[dates[-1]])
    return np.diff(dates).astype(float) * -step


def _grouped(instance: Horizon, intervals: Array, step: float) -> tuple[Array, Counts]:
    """Lengths and their counts. H is convex within one rise of the hazard, so making those equal loses nothing.

    The renewal function is not, so there only the lengths that the grid cannot tell apart are made equal.
    """
    if instance.renews:
        intervals = np.sort(intervals)
        labels = np.cumsum(np.diff(intervals, prepend=0) > 1.5 * step)
    else:
        stretch = np.searchsorted(np.ravel(instance.shape.rises), intervals)
        labels = np.where(stretch % 2, -stretch, intervals)
    _, group, counts = np.unique(labels, return_inverse=True, return_counts=True)
    return np.bincount(group, intervals) / counts, counts


def _plan(instance: Horizon, lengths: Array, counts: Counts) -> Plan:
    return tuple(np.sort(np.repeat(lengths * (instance.horizon / (lengths @ counts)), counts))[::-1].tolist())


def polished(instance: Horizon, lengths: Array, counts: Counts, cost: float) -> Plan:
    """Minimise the failures over the logarithms of the lengths, which are scaled to fill the horizon."""
    weight = instance.mean_failure_cost * counts.sum() / cost

    def failures(logs: Array) -> tuple[float, Array]:
        scaled = np.exp(logs) * instance.horizon / (np.exp(logs) @ counts)
        pull = counts * scaled * instance.process.hazard(scaled)
        slopes = pull - counts * scaled * pull.sum() / instance.horizon
        return weight * float(counts @ instance.process.cumulative(scaled)), weight * slopes

    start = np.log(lengths / lengths.max())
    bounds = [(-30, 30)] * len(start)
    with np.errstate(all="ignore"):
        found = minimize(failures, start, jac=True, method="TNC", bounds=bounds, tol=1e-15)
    return _plan(instance, np.exp(found.x), counts)
