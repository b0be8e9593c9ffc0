"""What a planner should know beside a `sequential` plan."""

from typing import Any

import numpy as np

from ..base import Commentary, Curve
from ..single import findings as views
from ..single.cost_rate import best_gap, cost_rate
from .instance import Plan, Sequential, SequentialPoint


def commentary(instance: Sequential, point: SequentialPoint) -> Commentary:
    span = float(instance.gaps(point.times).sum())
    no_pm = instance.cost_of(0, float(instance.failures(np.array([span])).sum()))
    details: dict[str, Any] = {
        "start": instance.start,
        "start_age": instance.start_age,
        "no_pm_cost": views.finite_or_none(no_pm),
        "sensitivity": views.sensitivity(instance, _next_pm),
    }
    notes = []
    if not point.times:
        reason = "waiting longer always costs less"
        if instance.until is not None:
            reason = "none that this solver tried repays its cost before service ends"
        if instance.future.effectiveness == 0 or instance.shape.trend(instance.until or np.inf) == "flat or falling":
            reason = "a PM would prevent no failure"
        notes.append(f"No PM pays: {reason}.")
        if instance.until is None:
            notes.append("A plan with no dates covers no time; give the key until for the cost of the failures.")
    else:
        notes.append(
            f"The cost covers the {instance.span(span)} from the latest PM, at an age of {instance.start_age:.6g}."
        )
        notes += (
            _warnings(instance, point, no_pm)
            if instance.until is None
            else [views.saving_note(point.cost, no_pm, "no PM")]
        )
    return Commentary(tuple(notes), details, views.tables_of({"Next PM by failure cost": details["sensitivity"]}))


def _warnings(instance: Sequential, point: SequentialPoint, no_pm: float) -> list[str]:
    """The rule for one gap does not ask what its PM will achieve, so say where that misleads."""
    if instance.future.effectiveness == 0:
        return ["No PM pays at an effectiveness of 0. The rule for one gap gives dates all the same; set until to see."]
    notes = [views.saving_note(point.cost, no_pm, "no PM in that time")]
    if len(point.times) < (instance.count or 0):
        notes.append(f"No further PM pays after {point.times[-1]:.6g}: waiting longer always costs less.")
    return notes


def _next_pm(instance: Sequential) -> dict[str, Any]:
    gap = best_gap(instance.hazard, instance.cost_ratio, instance.start_age)
    return {"gap": views.finite_or_none(gap), "time": views.finite_or_none(instance.start + gap)}


def curves(instance: Sequential, plan: Plan) -> list[Curve]:
    gaps = instance.gaps(plan)
    if not len(gaps):
        gaps = np.array([instance.start or instance.typical_life])
    ages = instance.ages(gaps)

    def rate(gap: Any) -> Any:
        failures = cost_rate(instance.hazard, 0.0, np.asarray(gap), ages[0])
        return instance.mean_failure_cost * failures + instance.pm_cost / gap

    tried = views.around(gaps[:1].tolist())
    marks = views.series("plan", gaps[0], rate(gaps[0])) if plan else None
    return [
        views.cost_curve(
            instance, [views.series("the next gap", tried, rate(tried))], marks, "{currency} per {time_unit}"
        ),
        views.hazard_path(
            instance, instance.start, gaps.tolist(), lambda k, elapsed: instance.hazard.hazard(ages[k] + elapsed)
        ),
    ]
