"""A `sequential` plan as tables and curves."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...core.values import Array
from ...core.wording import counted
from ...models.sequential import evaluator
from ...models.sequential.instance import Plan, Sequential
from ...models.single.cost_rate import cost_rate
from .base import Curve, Views
from .single import around, cost_curve, cost_sources, hazard_path, series


def work_list(instance: Sequential, plan: Plan) -> pd.DataFrame:
    gaps = instance.gaps(plan)[: len(plan)]
    ages = evaluator.ages(instance, np.r_[gaps, 0])
    return pd.DataFrame(
        {
            "pm": np.arange(1, len(plan) + 1),
            "time": plan,
            "gap": gaps,
            "age_before": ages[:-1] + gaps,
            "age_after": ages[1:],
            "expected_failures": evaluator.failures(instance, gaps),
        }
    )


def breakdown(instance: Sequential, plan: Plan) -> Mapping[str, pd.DataFrame]:
    return {
        "Cost by source": cost_sources(
            instance, len(plan), float(evaluator.failures(instance, instance.gaps(plan)).sum())
        )
    }


def curves(instance: Sequential, plan: Plan) -> list[Curve]:
    gaps = instance.gaps(plan)
    if not len(gaps):
        gaps = np.array([instance.start or instance.typical_life])
    ages = evaluator.ages(instance, gaps)

    def rate(gap: Array) -> Array:
        failures = cost_rate(instance.hazard, 0.0, np.asarray(gap), ages[0])
        return instance.mean_failure_cost * failures + instance.pm_cost / gap

    tried = around(gaps[:1].tolist())
    marks = series("plan", gaps[0], rate(gaps[0])) if plan else None
    return [
        cost_curve(instance, [series("the next interval", tried, rate(tried))], marks, "{currency} per {time_unit}"),
        hazard_path(
            instance, instance.start, gaps.tolist(), lambda k, elapsed: instance.hazard.hazard(ages[k] + elapsed)
        ),
    ]


def advice(instance: Sequential, plan: Plan) -> str:
    if not plan:
        return "Do no further PM."
    later = f", and {counted(len(plan) - 1, 'more PM')} after it" if len(plan) > 1 else ""
    return f"Do the next PM at {instance.span(plan[0])}{later}."


VIEWS = Views(work_list, work_list, breakdown, curves, advice=advice)
