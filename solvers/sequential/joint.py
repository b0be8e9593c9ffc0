"""All dates up to `until` chosen together: the best on a grid, polished off it for one count after another."""

import math
from collections.abc import Callable
from functools import partial
from itertools import accumulate

import numpy as np
from scipy.optimize import minimize

from ...core.errors import InputError, UnsuitableSolverError
from ...core.values import Array
from ...models.sequential import evaluator
from ...models.sequential.instance import MAX_PMS, Plan, Sequential
from ...models.single.item import FREE_PM
from ..base import Options, Outcome
from ..declarations import takes
from ..single.counts import Incumbent, descend, grid_steps

_STEPS = 1000
_MAX_STEPS = 20_000
_LEAST_GAP = 1e-9


@takes("solver_options")
def solve(instance: Sequential, options: Options) -> Outcome:
    if instance.until is None:
        raise UnsuitableSolverError('"dp" chooses all dates up to an end; give the key until, or use "bisection"')
    steps = grid_steps(options, _STEPS, _MAX_STEPS)
    best = Incumbent(partial(evaluator.cost, instance), options)
    return search(
        instance, best, lambda start: _polished(instance, start), lambda: _best_on_grid(instance, steps, best)
    )


def search(instance: Sequential, best: Incumbent, polish: Callable[[Plan], Plan], guess: Callable[[], Plan]) -> Outcome:
    """Descend over the count of PMs from that of `guess`. Each count starts from the best plan, respaced."""
    oldest = instance.start_age + instance.gaps(())[0]
    useless = instance.future.effectiveness == 0 or instance.shape.trend(oldest) == "flat or falling"
    if useless or evaluator.cost(instance, ()) <= instance.pm_cost:
        return Outcome([()], "optimal", complete=True)
    if instance.pm_cost == 0 and instance.count is None and instance.shape.trend(oldest) == "rising":
        raise InputError(f"{FREE_PM}, or limit their count")
    most = instance.count or MAX_PMS
    with best:
        best.offer(())
        first = guess()
        # Under a rising hazard the valleys are wide, and the best plan so far is the quickest way into each.
        others = [] if instance.shape.trend(oldest) == "rising" else [first, ()]

        def cost_of(count: int) -> float:
            starts = {_respaced(instance, plan, count) for plan in (*others, best.plan or first)}
            return min(best.offer(polish(start) if start else start) for start in sorted(starts))

        descend(cost_of, len(first), 0, most)
    if instance.count is None and len(best.plan) == MAX_PMS:
        return best.outcome(
            "heuristic", f"The cost still falls at the limit of {MAX_PMS:,} PMs; give an earlier until."
        )
    return best.outcome("locally_optimal")


def dates_of(instance: Sequential, gaps: Array) -> Plan:
    """The dates between gaps that are scaled to fill the span. No gap vanishes, since a PM at once may be the best."""
    gaps = np.maximum(gaps, _LEAST_GAP * gaps.sum())
    dates = instance.start + np.cumsum(gaps)[:-1] * (instance.gaps(())[0] / gaps.sum())
    return tuple(np.unique(dates[(dates > instance.start) & (dates < instance.until)]).tolist())


def _respaced(instance: Sequential, plan: Plan, count: int) -> Plan:
    """`count` dates, close together where the plan's are."""
    elapsed = np.r_[0, np.cumsum(instance.gaps(plan))]
    return dates_of(
        instance, np.diff(np.interp(np.linspace(0, 1, count + 2), np.linspace(0, 1, len(elapsed)), elapsed))
    )


def _best_on_grid(instance: Sequential, steps: int, best: Incumbent) -> Plan:
    """A shortest path over the dates. Under PAR the date fixes the age; under PAS each keeps its cheapest path's."""
    step = instance.gaps(())[0] / steps
    rule = instance.future
    least, ages, used = np.zeros((3, steps + 1))
    ages[0] = instance.start_age
    used[0] = instance.hazard.cumulative(instance.start_age)
    previous = np.zeros(steps + 1, dtype=int)
    for end in range(1, steps + 1):
        with np.errstate(all="ignore"):
            failures = instance.hazard.cumulative(ages[:end] + step * np.arange(end, 0, -1)) - used[:end]
        costs = np.fmin(least[:end] + failures, np.inf)
        last = previous[end] = costs.argmin()
        least[end] = costs[last] + instance.cost_ratio
        ages[end] = rule.age_after(ages[last], step * (end - last))
        used[end] = instance.hazard.cumulative(ages[end])
        best.check_time()
    path = [steps]
    while path[-1]:
        path.append(previous[path[-1]])
    return dates_of(instance, np.diff(path[::-1]).astype(float))


def _polished(instance: Sequential, start: Plan) -> Plan:
    """Minimise the failures over the logarithms of the gaps, which are scaled to fill the span."""
    first = instance.gaps(start)
    span = first.sum()
    unit = evaluator.failures(instance, first).mean()
    if not 0 < unit < math.inf:
        return start

    def failures(logs: Array) -> tuple[float, Array]:
        gaps = np.exp(logs) * span / np.exp(logs).sum()
        slopes = _slopes(instance, gaps)
        return evaluator.failures(instance, gaps).sum() / unit, gaps * (slopes - slopes @ gaps / span) / unit

    bounds = [(-20, 20)] * len(first)
    with np.errstate(all="ignore"):
        logs = np.log(first / first.mean())
        found = minimize(failures, logs, jac=True, method="TNC", bounds=bounds, tol=1e-14, options={"maxfun": 400})
    return dates_of(instance, np.exp(found.x))


def _slopes(instance: Sequential, gaps: Array) -> Array:
    """How the failures grow with each gap: at its own end, and through the age that it leaves to all later gaps."""
    ages = evaluator.ages(instance, gaps)
    rule = instance.future
    at_end = instance.hazard.hazard(ages + gaps)
    of_age = rule.age_after(1, 0)
    of_gap = rule.age_after(0, 1)
    if of_gap == 0:
        return at_end
    by_age = (at_end - instance.hazard.hazard(ages))[:0:-1].tolist()
    later = list(accumulate(by_age, lambda total, slope: slope + of_age * total, initial=0.0))
    return at_end + of_gap * np.array(later[::-1])
