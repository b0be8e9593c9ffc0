"""What a `cycle` plan costs, and the best intervals that follow from that without a solver."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from ..single.cost_rate import best_gap
from .instance import REPAIR_ONLY, Cycle, CyclePoint, Policy


def rates(instance: Cycle, plan: Policy) -> tuple[float, float, float]:
    """PMs, failures and replacements per unit of time, in the long run."""
    if plan.interval is None:
        return 0.0, instance.shape.limit, 0.0
    if plan.periods is None:
        failures = float(instance.hazard.cumulative(plan.interval)) if instance.can_last(plan.interval) else math.inf
        return 1 / plan.interval, failures / plan.interval, 0.0
    length = plan.periods * plan.interval
    with np.errstate(over="ignore"):
        failures = float(instance.effect.failures(plan.interval, plan.periods).sum())
    return (plan.periods - 1) / length, failures / length, 1 / length


def cost(instance: Cycle, plan: Policy) -> float:
    pms, failures, replacements = rates(instance, plan)
    return instance.cost_of(pms, failures) + replacements * instance.replacement_cost


def best_interval(instance: Cycle, periods: int, near: float) -> float:
    """Exact where failures are proportional to H(interval); else the best within a factor of 8 of `near`."""
    if not instance.mean_failure_cost:
        return math.inf
    if periods == 1 or instance.effect.proportional:
        multiple = 1.0 if periods == 1 else float(instance.effect.multiples(periods).sum())
        return best_gap(instance.hazard, instance.planned_cost(periods) / instance.mean_failure_cost / multiple)
    from scipy.optimize import minimize_scalar

    def cost_at(log: float) -> float:
        return cost(instance, Policy(interval=near * 2.0**log, periods=periods))

    start = min(np.linspace(-3, 3, 13).tolist(), key=cost_at)
    with np.errstate(invalid="ignore"):
        found = minimize_scalar(cost_at, bounds=(start - 0.5, start + 0.5), method="bounded", options={"xatol": 1e-8})
    return near * 2.0 ** min(start, float(found.x), key=cost_at)


def likely_periods(instance: Cycle) -> int:
    """The best count up to 100 for failures that are proportional to H(interval), and else 1."""
    if not (instance.effect.proportional and instance.mean_failure_cost):
        return 1
    intervals = {periods: best_interval(instance, periods, 1.0) for periods in range(1, 101)}
    plans = [Policy(interval=gap, periods=periods) for periods, gap in intervals.items() if 0 < gap < math.inf]
    return min(plans, key=partial(cost, instance), default=REPAIR_ONLY).periods or 1


def points(instance: Cycle, plans: Sequence[Policy]) -> list[CyclePoint]:
    return [
        CyclePoint.model_construct(cost=cost(instance, plan), interval=plan.interval, periods=plan.periods)
        for plan in plans
    ]
