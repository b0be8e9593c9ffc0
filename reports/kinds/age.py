"""An `age` plan as tables and curves."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...models.age import evaluator
from ...models.age.instance import RATE, RUN_TO_FAILURE, Age, Plan
from .base import Curve, Views
from .single import cost_curve, cost_sources, series


def work_list(instance: Age, plan: Plan) -> pd.DataFrame:
    ages = np.array([plan] if plan < RUN_TO_FAILURE else [])
    return pd.DataFrame({"age": ages, "chance_of_failure": -np.expm1(-instance.life.exposure(ages))})


def outline(instance: Age, plan: Plan) -> pd.DataFrame:
    if plan == RUN_TO_FAILURE:
        return pd.DataFrame({"policy": ["run to failure"]})
    return pd.DataFrame({"policy": ["replace at failure, or at this age"]}).join(work_list(instance, plan))


def breakdown(instance: Age, plan: Plan) -> Mapping[str, pd.DataFrame]:
    pms, failures, length = map(float, evaluator.one_life(instance, plan))
    return {"Cost by source, per unit of time": cost_sources(instance, pms / length, failures / length)}


def curves(instance: Age, plan: Plan) -> list[Curve]:
    plans = {"plan": plan, "today": instance.current_interval or RUN_TO_FAILURE}
    marked = {name: age for name, age in plans.items() if age < RUN_TO_FAILURE}
    old = min(float(instance.hazard.age_at(3.0)), 5 * instance.typical_life)
    oldest = max([old, *(1.5 * age for age in marked.values())])
    ages = np.geomspace(min([oldest / 8, *marked.values()]) / 4, oldest, 400)
    lines = [
        series("replace at this age", ages, evaluator.costs(instance, ages)),
        series("run to failure", ages[[0, -1]], evaluator.costs(instance, [RUN_TO_FAILURE] * 2)),
    ]
    marks = series(list(marked), list(marked.values()), evaluator.costs(instance, list(marked.values())))
    return [cost_curve(instance, lines, marks if marked else None, RATE, "age")]


def advice(instance: Age, plan: Plan) -> str:
    if plan == RUN_TO_FAILURE:
        return "Run the part to failure."
    return f"Replace the part at the age of {instance.span(plan)}, or when it fails."


VIEWS = Views(
    work_list, outline, breakdown, curves, advice=advice, baseline=lambda _: ("running to failure", RUN_TO_FAILURE)
)
