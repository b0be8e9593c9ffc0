"""What a planner should know beside a `horizon` plan."""

import math
from typing import Any

import numpy as np

from ...estimation.hazards import Piecewise
from ..base import Commentary, Curve
from ..single import findings as views
from .instance import MAX_INTERVALS, Horizon, HorizonPoint, Plan

_QUARTILES = {"lower quartile": 0.25, "median": 0.5, "upper quartile": 0.75}
_QUARTILE_DRAWS = 1000


def commentary(instance: Horizon, point: HorizonPoint) -> Commentary:
    relaxed, no_pm = instance.relaxed_interval(), instance.equal_cost(1)
    trend = instance.shape.trend(instance.horizon)
    details: dict[str, Any] = {
        "hazard_shape": trend,
        "relaxed_interval": views.finite_or_none(relaxed),
        "no_pm_cost": views.finite_or_none(no_pm),
        "saving_over_no_pm": views.finite_or_none(no_pm - point.cost),
    }
    notes = [_no_pm_note(instance) if len(point.intervals) == 1 else views.saving_note(point.cost, no_pm, "no PM")]
    if current := instance.current_plan():
        details["saving_over_current"] = views.finite_or_none(instance.cost(current) - point.cost)
        today = f"today's interval of {instance.span(instance.current_interval or 0)}"
        notes.append(views.saving_note(point.cost, instance.cost(current), today))
    if math.isfinite(relaxed):
        notes.append(
            f"With no horizon to fit, the best interval would be {instance.span(relaxed)} (the relaxed interval)."
        )
    if trend == "bathtub":
        details["turning_age"] = instance.shape.rises[0][0]
        notes.append(f"The hazard is a bathtub that turns at the age of {instance.span(details['turning_age'])}.")
    details["sensitivity"] = views.sensitivity(instance, _best_equal_intervals)
    if quartiles := _quartiles(instance):
        details["quartiles"] = quartiles
    tables = {
        "Best equal intervals by failure cost": details["sensitivity"],
        "Best equal intervals by quartile of the hazard": quartiles,
    }
    return Commentary(tuple(notes), details, views.tables_of(tables))


def _no_pm_note(instance: Horizon) -> str:
    if instance.shape.trend(instance.horizon) == "flat or falling":
        return "No PM pays: the hazard does not rise within the horizon, so a renewal prevents no failure."
    if instance.count_near(instance.ideal_interval()) > 1:
        return "This plan has no PM, though equal intervals would cost less."
    return "No PM pays: the failures that a PM would prevent cost less than the PM."


def _best_equal_intervals(instance: Horizon) -> dict[str, Any]:
    count = instance.count_near(max(instance.ideal_interval(), instance.horizon / MAX_INTERVALS**2))
    return {
        "relaxed_interval": views.finite_or_none(instance.relaxed_interval()),
        "count": count,
        "interval": instance.horizon / count,
        "cost": views.finite_or_none(instance.equal_cost(count)),
    }


def _quartiles(instance: Horizon) -> list[dict[str, Any]]:
    """An extended gamma fit is a piecewise hazard with posterior draws; its quartiles are taken age by age."""
    if not instance.fitted or not isinstance(instance.hazard, Piecewise):
        return []
    ages = instance.hazard.times
    drawn = [draw.hazard.hazard(ages) for draw in instance.fitted[0].draw(_QUARTILE_DRAWS, 0)]
    rows = []
    for name, share in _QUARTILES.items():
        hazard = Piecewise(times=ages, rates=np.quantile(drawn, share, axis=0).tolist())
        rows.append({"hazard": name, **_best_equal_intervals(instance.model_copy(update={"hazard": hazard}))})
    return rows


def curves(instance: Horizon, plan: Plan) -> list[Curve]:
    plans = {name: each for name, each in (("plan", plan), ("today", instance.current_plan())) if each}
    marked = [max(each) for each in plans.values()]
    marks = views.series(list(plans), marked, [instance.cost(each) for each in plans.values()])
    intervals = views.around(marked, instance.horizon)
    lines = [views.series("equal intervals", intervals, [instance.equal_cost(instance.horizon / t) for t in intervals])]
    return [
        views.cost_curve(instance, lines, marks, "{currency}"),
        views.hazard_path(instance, 0.0, plan, lambda _, elapsed: instance.hazard.hazard(elapsed)),
    ]
