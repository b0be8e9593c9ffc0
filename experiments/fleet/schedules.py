"""An item's schedule over its horizon, by what a failure and a PM do to it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from itertools import accumulate

import numpy as np

from ...core.errors import InputError
from ...estimation.hazards import Family
from ...estimation.maintenance import Maintenance
from ...models.age import evaluator as by_age, power_law
from ...models.age.instance import RUN_TO_FAILURE, Age
from ...models.horizon import evaluator
from ...models.horizon.instance import MAX_INTERVALS, Horizon, Plan
from ...models.kinds import checked_points
from ...solvers.base import Options
from ...solvers.horizon.exact import solve_auto
from ...solvers.single.counts import descend

_SOLVING = Options()
_RUNS = 2000
_MOST_EVENTS = 5000


@dataclass(frozen=True)
class Schedule:
    """The fields of a `FleetItem` that come from planning. Costs are those of one item over the horizon."""

    status: str
    interval: float | None
    pms: int
    cost: float
    no_pm_cost: float
    current_cost: float | None
    intervals: Plan | None = None

    def saving(self, quantity: float) -> float:
        return quantity * ((self.no_pm_cost if self.current_cost is None else self.current_cost) - self.cost)


def when_replaced(item: Horizon) -> Schedule:
    """The kind `age`. Its costs per unit of time are carried over the horizon."""
    age, ends = _best_age(item)
    lives = [item.horizon / length if length else math.inf for _, _, length in ends]
    cost, no_pm_cost, current_cost = (
        count * (item.pm_cost * pms + item.mean_failure_cost * failures)
        for count, (pms, failures, _) in zip(lives, ends, strict=True)
    )
    if not math.isfinite(cost):
        raise InputError("its costs are too large to compute; check that the horizon is in the records' unit of time")
    return Schedule(
        status="optimal",
        interval=None if age == RUN_TO_FAILURE else age,
        pms=math.ceil(lives[0] * ends[0][0]),
        cost=cost,
        no_pm_cost=no_pm_cost,
        current_cost=current_cost if item.current_interval else None,
    )


def _best_age(item: Horizon) -> tuple[float, list[tuple[float, float, float]]]:
    """And how one life ends, as in `one_life`: at that age, with no PM, and at the current age.

    A rising power law has one minimum in closed form, and most items of a large fleet have such a hazard.
    """
    power = item.shape.power or 0.0
    extra = item.mean_failure_cost - item.pm_cost
    current = item.current_interval or RUN_TO_FAILURE
    if power > 1 and extra > 0 and item.pm_cost / extra > power_law.LEAST_RATIO:
        age = min(power_law.local_minima(item.hazard, power, item.pm_cost / extra), default=RUN_TO_FAILURE)
        ends = [power_law.one_life(item.hazard, power, each) for each in (age, RUN_TO_FAILURE, current)]
        planned, unplanned = ((item.pm_cost + extra * failures) / length for _, failures, length in ends[:2])
        if planned < unplanned * (1 - by_age.WORTHWHILE):
            return age, ends
    part = Age.model_construct(hazard=item.hazard, pm_cost=item.pm_cost, failure_cost=item.failure_cost)
    age = by_age.best_age(part)
    return age, np.transpose(by_age.one_life(part, [age, RUN_TO_FAILURE, current])).tolist()


def _at_equal_intervals(item: Horizon) -> Schedule:
    """For a rising power law, whose best plan is known to have them. Its costs need no list of the intervals."""
    count = evaluator.count_near(item, evaluator.check_interval(item, evaluator.relaxed_interval(item)))
    current = item.current_plan()
    return Schedule(
        status="optimal",
        interval=item.horizon / count if count > 1 else None,
        pms=count - 1,
        cost=evaluator.equal_cost(item, count),
        no_pm_cost=evaluator.equal_cost(item, 1),
        current_cost=evaluator.cost(item, current) if current else None,
    )


def when_repaired(item: Horizon, pm: Maintenance | None, repair: Maintenance | None, seed: int) -> Schedule:
    """PMs at fixed dates. `pm` is None where a PM renews the item, and `repair` where a repair is minimal."""
    if pm is None and repair is None and (item.shape.power or 0) > 1 and item.mean_failure_cost:
        return _at_equal_intervals(item)
    cost = cache(partial(_simulated_cost, item, pm, repair, seed) if repair else partial(_cost, item, pm))
    if pm is None and repair is None:
        outcome = solve_auto(item, _SOLVING)
        checked_points(item, outcome.plans)
        plan = outcome.plans[0]
        status = str(outcome.status)
    elif (pm and not pm.effectiveness) or item.shape.trend(item.horizon) == "flat or falling":
        plan = item.equal_plan(1)
        status = "heuristic" if repair else "optimal"
    else:
        plan = _best_equal_plan(item, cost)
        status = "heuristic"
    current = item.current_plan()
    return Schedule(
        status=status,
        interval=max(plan) if len(plan) > 1 else None,
        pms=len(plan) - 1,
        cost=cost(plan),
        no_pm_cost=cost(item.equal_plan(1)),
        current_cost=cost(current) if current else None,
        intervals=None if min(plan) == max(plan) else plan,
    )


def _best_equal_plan(item: Horizon, cost: Callable[[Plan], float]) -> Plan:
    """Where some age is left behind, unequal intervals could do a little better."""
    start = evaluator.count_near(item, evaluator.check_interval(item, evaluator.ideal_interval(item)))
    count = descend(lambda count: cost(item.equal_plan(count)), start, 1, MAX_INTERVALS)
    evaluator.check_interval(item, item.horizon / (count + 1))
    return min(map(item.equal_plan, (1, count)), key=cost)


def _cost(item: Horizon, pm: Maintenance | None, plan: Plan) -> float:
    if pm is None:
        return evaluator.cost(item, plan)
    ages = np.fromiter(accumulate(plan[:-1], pm.age_after, initial=0.0), float)
    with np.errstate(invalid="ignore"):
        return item.cost_of(len(plan) - 1, float(item.hazard.failures(ages, ages + plan).sum()))


def _simulated_cost(item: Horizon, pm: Maintenance | None, repair: Maintenance, seed: int, plan: Plan) -> float:
    """A repair that takes some age off has no formula. Every plan meets the same random numbers."""
    failures = partial(_simulated_failures, item.hazard, repair, seed)
    if pm:
        return item.cost_of(len(plan) - 1, failures(pm, plan))
    lengths, counts = np.unique(plan, return_counts=True)
    return item.cost_of(len(plan) - 1, float(counts @ [failures(repair, (length,)) for length in lengths.tolist()]))


def _simulated_failures(hazard: Family, repair: Maintenance, seed: int, pm: Maintenance, plan: Plan) -> float:
    """The mean of the hazard that runs live through, which varies less than their failures; infinite if too many."""
    rng = np.random.default_rng(seed)
    dates = np.cumsum(plan)
    age = np.zeros(_RUNS)
    clock = np.zeros(_RUNS)
    period = np.zeros(_RUNS, dtype=int)
    lived = 0.0
    for _ in range(_MOST_EVENTS):
        left = dates[np.minimum(period, len(dates) - 1)] - clock
        before = hazard.cumulative(age)
        # One draw from each equal share of the chances, in a random order.
        exposure = -np.log1p(-(rng.permutation(_RUNS) + rng.random(_RUNS)) / _RUNS)
        gap = np.clip(hazard.age_at(before + exposure) - age, 0, np.maximum(left, 0))
        lived += float((hazard.cumulative(age + gap) - before).mean())
        failed = gap < left
        age = np.where(failed, repair.age_after(age, gap), pm.age_after(age, gap))
        clock = clock + gap
        period = period + ~failed
        if period.min() >= len(dates):
            return lived
    return math.inf
