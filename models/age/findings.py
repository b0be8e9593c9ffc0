"""What a planner should know beside an `age` plan."""

import math
from collections.abc import Sequence
from typing import Any

from ...core.messages import as_messages
from ..base import Findings
from ..single.findings import finite_or_none, saving_note, sensitivity, tables_of
from . import evaluator
from .instance import RUN_TO_FAILURE, Age, AgePoint


def findings(instance: Age, points: Sequence[AgePoint]) -> Findings:
    point = points[0]
    unplanned = evaluator.cost(instance, RUN_TO_FAILURE)
    undiscounted = instance.model_copy(update={"discount_rate": 0.0}) if instance.discount_rate else instance
    mean_life = float(evaluator.one_life(undiscounted, RUN_TO_FAILURE)[2])
    details: dict[str, Any] = {
        "hazard_shape": instance.shape.trend(),
        "mean_life": finite_or_none(mean_life),
        "chance_of_failure": None if point.age is None else -math.expm1(-float(instance.hazard.cumulative(point.age))),
        "run_to_failure_cost": unplanned,
        "saving_over_run_to_failure": unplanned - point.cost,
    }
    if point.age is None:
        notes = [f"Run to failure: {_reason(instance)}."]
    else:
        notes = [
            f"Replace the part at the age of {instance.span(point.age)}; "
            f"{100 * details['chance_of_failure']:.3g}% of parts fail before then.",
            saving_note(point.cost, unplanned, "running to failure"),
        ]
    if current := instance.current_interval:
        today = evaluator.cost(instance, current)
        details["saving_over_current"] = finite_or_none(today - point.cost)
        notes.append(saving_note(point.cost, today, f"today's interval of {instance.span(current)}"))
    if instance.discount_rate:
        details["present_cost"] = finite_or_none(point.cost / instance.discount_rate)
        notes.append("The cost is the steady payment that has the same present value as all future replacements.")
    details["sensitivity"] = sensitivity(instance, _best)
    tables = tables_of({"Best age by failure cost": details["sensitivity"]})
    return Findings(as_messages(notes, _warnings(instance, mean_life)), details, tables, presume_optimum=True)


def _reason(instance: Age) -> str:
    if instance.mean_failure_cost <= instance.pm_cost:
        return "a failure costs no more than a planned replacement"
    if not instance.shape.rises:
        return "the hazard does not rise, so a new part is no better than an old one"
    if evaluator.best_age(instance) < RUN_TO_FAILURE:
        return "the solver found no better age, though there is one"
    return "at no age do the failures that a replacement would prevent repay it"


def _warnings(instance: Age, mean_life: float) -> tuple[str, ...]:
    if mean_life < math.inf or instance.discount_rate or not instance.hazard.cumulative(instance.life.edges[-1]):
        return ()
    return (
        "Under this hazard some parts never fail, so running to failure costs nothing in the long run. Check the "
        'hazard at great ages, or give a discount_rate, or use the kind "horizon".',
    )


def _best(instance: Age) -> dict[str, Any]:
    age = evaluator.best_age(instance)
    policy = "run to failure" if age == RUN_TO_FAILURE else "replace at the age"
    return {"policy": policy, "age": finite_or_none(age), "cost": evaluator.cost(instance, age)}
