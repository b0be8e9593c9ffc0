"""What a planner should know beside a `sequential` plan."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

from ...core.messages import as_messages
from ...core.rounding import rounded
from ..base import Findings
from ..single.cost_rate import best_gap
from ..single.findings import far_future_warnings, finite_or_none, saving_note, sensitivity, tables_of
from . import evaluator
from .instance import Sequential, SequentialPoint


def findings(instance: Sequential, points: Sequence[SequentialPoint]) -> Findings:
    point = points[0]
    span = float(instance.gaps(point.times).sum())
    no_pm = instance.cost_of(0, float(evaluator.failures(instance, np.array([span])).sum()))
    details: dict[str, Any] = {
        "start": instance.start,
        "start_age": instance.start_age,
        "no_pm_cost": finite_or_none(no_pm),
        "sensitivity": sensitivity(instance, _next_pm),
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
            f"The cost covers the {instance.span(span)} from the latest PM, at an age of {rounded(instance.start_age)}."
        )
        notes += (
            _warnings(instance, point, no_pm) if instance.until is None else [saving_note(point.cost, no_pm, "no PM")]
        )
    tables = tables_of({"Next PM by failure cost": details["sensitivity"]})
    return Findings(as_messages(notes, _far_future(instance, point)), details, tables, presume_optimum=True)


def _far_future(instance: Sequential, point: SequentialPoint) -> tuple[str, ...]:
    """Where the dates end early, because waiting for ever is taken to cost less."""
    if instance.until is not None or len(point.times) >= (instance.count or 0) or not instance.future.effectiveness:
        return ()
    age = reduce(instance.future.age_after, instance.gaps(point.times).tolist(), instance.start_age)
    action = "A further PM" if point.times else "A PM"
    return far_future_warnings(instance, action, instance.pm_cost, age, "Give the key until to plan for a real life.")


def _warnings(instance: Sequential, point: SequentialPoint, no_pm: float) -> list[str]:
    """The stepwise rule does not ask what its PM will achieve, so say where that misleads."""
    if instance.future.effectiveness == 0:
        return ["No PM pays at an effectiveness of 0. The stepwise rule gives dates all the same; set until to see."]
    notes = [saving_note(point.cost, no_pm, "no PM in that time")]
    if len(point.times) < (instance.count or 0):
        notes.append(f"No further PM pays after {rounded(point.times[-1], 1)}: waiting longer always costs less.")
    return notes


def _next_pm(instance: Sequential) -> dict[str, Any]:
    gap = best_gap(instance.hazard, instance.cost_ratio, instance.start_age)
    return {"gap": finite_or_none(gap), "time": finite_or_none(instance.start + gap)}
