"""What a planner should know beside a `horizon` plan."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.messages import as_messages
from ...estimation.hazards import Piecewise
from ..base import Findings
from ..single.findings import finite_or_none, saving_note, sensitivity, tables_of
from . import evaluator
from .instance import MAX_INTERVALS, Horizon, HorizonPoint

_QUARTILES = {"lower quartile": 0.25, "median": 0.5, "upper quartile": 0.75}
_QUARTILE_DRAWS = 1000


def findings(instance: Horizon, points: Sequence[HorizonPoint]) -> Findings:
    point = points[0]
    relaxed = evaluator.relaxed_interval(instance)
    no_pm = evaluator.equal_cost(instance, 1)
    trend = instance.shape.trend(instance.horizon)
    details: dict[str, Any] = {
        "hazard_shape": trend,
        "relaxed_interval": finite_or_none(relaxed),
        "no_pm_cost": finite_or_none(no_pm),
        "saving_over_no_pm": finite_or_none(no_pm - point.cost),
    }
    notes = [_no_pm_note(instance) if len(point.intervals) == 1 else saving_note(point.cost, no_pm, "no PM")]
    if current := instance.current_plan():
        details["saving_over_current"] = finite_or_none(evaluator.cost(instance, current) - point.cost)
        today = f"today's interval of {instance.span(instance.current_interval or 0)}"
        notes.append(saving_note(point.cost, evaluator.cost(instance, current), today))
    if math.isfinite(relaxed):
        notes.append(
            f"With no horizon to fit, the best interval would be {instance.span(relaxed)} (the relaxed interval)."
        )
    if trend == "bathtub":
        details["turning_age"] = instance.shape.rises[0][0]
        notes.append(f"The hazard is a bathtub that turns at the age of {instance.span(details['turning_age'])}.")
    details["sensitivity"] = sensitivity(instance, _best_equal_intervals)
    if quartiles := _quartiles(instance):
        details["quartiles"] = quartiles
    tables = {
        "Best equal intervals by failure cost": details["sensitivity"],
        "Best equal intervals by quartile of the hazard": quartiles,
    }
    return Findings(as_messages(notes), details, tables_of(tables), presume_optimum=True)


def _no_pm_note(instance: Horizon) -> str:
    if instance.shape.trend(instance.horizon) == "flat or falling":
        return "No PM pays: the hazard does not rise within the horizon, so a PM prevents no failure."
    if evaluator.count_near(instance, evaluator.ideal_interval(instance)) > 1:
        return "This plan has no PM, though equal intervals would cost less."
    return "No PM pays: the failures that a PM would prevent cost less than the PM."


def _best_equal_intervals(instance: Horizon) -> dict[str, Any]:
    count = evaluator.count_near(instance, max(evaluator.ideal_interval(instance), instance.horizon / MAX_INTERVALS**2))
    return {
        "relaxed_interval": finite_or_none(evaluator.relaxed_interval(instance)),
        "count": count,
        "interval": instance.horizon / count,
        "cost": finite_or_none(evaluator.equal_cost(instance, count)),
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
