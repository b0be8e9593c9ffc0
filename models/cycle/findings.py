"""What a planner should know beside a `cycle` plan."""

import math
from typing import Any

from ..base import Commentary, Curve
from ..single import findings as views
from ..single.cost_rate import best_gap
from .instance import MAX_PERIODS, RATE, REPAIR_ONLY, Cycle, CyclePoint, Policy

_MANY_PERIODS = 100
"""Beyond this, a cost under Model B is too slow to work out hundreds of times for a remark."""


def commentary(instance: Cycle, point: CyclePoint) -> Commentary:
    if point.interval is None:
        note = (
            "No PM pays, and no replacement: there is no finite optimum, so repair the item when it fails. "
            "The cost shown is the rate that this tends to as the item ages."
        )
        return Commentary((note,))
    interval, periods = point.interval, point.periods
    alone = _best_with(instance, 1, interval)
    details: dict[str, Any] = {"no_pm_cost": alone["cost"]}
    details["sensitivity"], details["other_periods"] = [], []
    if instance.effect.proportional or (periods or 1) <= _MANY_PERIODS:
        details["sensitivity"] = views.sensitivity(instance, lambda variant: _best_with(variant, periods, interval))
        if periods:
            details["other_periods"] = [_best_with(instance, n, interval * periods / n) for n in _neighbours(periods)]
    if periods == 1:
        notes = [f"No PM pays: replace the item every {instance.span(interval)}."]
    else:
        plan = (
            f"Do a PM every {instance.span(interval)}, and replace the item after {periods} periods "
            f"({instance.span(periods * interval)})."
            if periods
            else f"There is no finite optimum: do a PM every {instance.span(interval)}, and never replace the item."
        )
        notes = [plan, views.saving_note(point.cost, alone["cost"] or math.inf, "the best plan without PM")]
    tables = {
        "Best interval by number of periods": details["other_periods"],
        "Best interval by failure cost": details["sensitivity"],
    }
    return Commentary(tuple(notes), details, views.tables_of(tables))


def _neighbours(periods: int) -> list[int]:
    return sorted({min(max(count, 1), MAX_PERIODS) for count in (1, periods - 1, periods, periods + 1, 2 * periods)})


def _best_with(instance: Cycle, periods: int | None, near: float) -> dict[str, Any]:
    if periods:
        interval = instance.best_interval(periods, near)
    else:
        interval = best_gap(instance.hazard, instance.cost_ratio) if instance.pm_renews else near
    plan = Policy(interval=interval, periods=periods) if 0 < interval < math.inf else REPAIR_ONLY
    return {"periods": periods, "interval": plan.interval, "cost": views.finite_or_none(instance.cost(plan))}


def curves(instance: Cycle, plan: Policy) -> list[Curve]:
    interval = plan.interval or instance.typical_life
    tried = views.around([interval])[:: 3 if (plan.periods or 1) <= _MANY_PERIODS else 13]

    def line(periods: int | None) -> Any:
        name = "never replaced" if periods is None else f"{periods} period{'s' * (periods > 1)}"
        return views.series(name, tried, [instance.cost(Policy(interval=each, periods=periods)) for each in tried])

    counts: list[Any] = [None if plan.interval else 1]
    if plan.periods:
        counts = sorted({max(plan.periods // 2, 1), plan.periods, min(2 * plan.periods, MAX_PERIODS)})
    marks = views.series("plan", interval, instance.cost(plan)) if plan.interval else None
    gaps = [interval] * (plan.periods or (5 if plan.interval else 1))
    return [
        views.cost_curve(instance, map(line, counts), marks, RATE),
        views.hazard_path(instance, 0.0, gaps, lambda k, elapsed: instance.effect.mean_hazard(interval, k, elapsed)),
    ]
