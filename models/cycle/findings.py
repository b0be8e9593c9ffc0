"""What a planner should know beside a `cycle` plan."""

import math
from collections.abc import Sequence
from typing import Any

from ...core.messages import as_messages
from ..base import Findings
from ..single.cost_rate import best_gap
from ..single.findings import far_future_warnings, finite_or_none, saving_note, sensitivity, tables_of
from . import evaluator
from .instance import MAX_PERIODS, REPAIR_ONLY, Cycle, CyclePoint, Policy

MANY_PERIODS = 100
"""Beyond this, a cost under Model B is too slow to work out hundreds of times for a remark."""


def findings(instance: Cycle, points: Sequence[CyclePoint]) -> Findings:
    point = points[0]
    if point.interval is None:
        note = (
            "No PM pays, and no replacement: there is no finite optimum, so repair the item when it fails. "
            "The cost shown is the rate that this tends to as the item ages."
        )
        remedy = 'For a known service life, use the kind "horizon" or "sequential".'
        warnings = far_future_warnings(instance, "Replacement", instance.replacement_cost, 0.0, remedy)
        return Findings(as_messages([note], warnings), presume_optimum=True)
    interval = point.interval
    periods = point.periods
    alone = _best_with(instance, 1, interval)
    details: dict[str, Any] = {"no_pm_cost": alone["cost"]}
    details["sensitivity"] = []
    details["other_periods"] = []
    if instance.effect.proportional or (periods or 1) <= MANY_PERIODS:
        details["sensitivity"] = sensitivity(instance, lambda variant: _best_with(variant, periods, interval))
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
        notes = [plan, saving_note(point.cost, alone["cost"] or math.inf, "the best plan without PM")]
    tables = {
        "Best interval by number of periods": details["other_periods"],
        "Best interval by failure cost": details["sensitivity"],
    }
    return Findings(as_messages(notes), details, tables_of(tables), presume_optimum=True)


def _neighbours(periods: int) -> list[int]:
    return sorted({min(max(count, 1), MAX_PERIODS) for count in (1, periods - 1, periods, periods + 1, 2 * periods)})


def _best_with(instance: Cycle, periods: int | None, near: float) -> dict[str, Any]:
    if periods:
        interval = evaluator.best_interval(instance, periods, near)
    else:
        interval = best_gap(instance.hazard, instance.cost_ratio) if instance.pm_renews else near
    plan = Policy(interval=interval, periods=periods) if 0 < interval < math.inf else REPAIR_ONLY
    return {"periods": periods, "interval": plan.interval, "cost": finite_or_none(evaluator.cost(instance, plan))}
