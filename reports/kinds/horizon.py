"""A `horizon` plan as tables and curves."""

from collections.abc import Mapping
from itertools import groupby

import numpy as np
import pandas as pd

from ...core.wording import counted
from ...models.horizon import evaluator
from ...models.horizon.instance import Horizon, Plan
from .base import Curve, Views
from .single import around, cost_curve, cost_sources, hazard_path, series


def work_list(instance: Horizon, plan: Plan) -> pd.DataFrame:
    ends = np.cumsum(plan)
    return pd.DataFrame(
        {
            "period": np.arange(1, len(plan) + 1),
            "start": np.r_[0, ends[:-1]],
            "interval": plan,
            "end": ends,
            "then": ["PM"] * (len(plan) - 1) + ["horizon ends"],
            "expected_failures": instance.process.cumulative(plan),
        }
    )


def outline(instance: Horizon, plan: Plan) -> pd.DataFrame:
    runs = [list(run) for _, run in groupby(plan, key=lambda interval: f"{interval:.6g}")]
    rows = [(len(run), run[0], float(instance.process.cumulative(run[0]))) for run in runs]
    return pd.DataFrame(rows, columns=["count", "interval", "expected_failures_in_each"])


def breakdown(instance: Horizon, plan: Plan) -> Mapping[str, pd.DataFrame]:
    return {"Cost by source": cost_sources(instance, len(plan) - 1, float(instance.process.cumulative(plan).sum()))}


def curves(instance: Horizon, plan: Plan) -> list[Curve]:
    plans = {name: each for name, each in (("plan", plan), ("today", instance.current_plan())) if each}
    marked = [max(each) for each in plans.values()]
    marks = series(list(plans), marked, [evaluator.cost(instance, each) for each in plans.values()])
    intervals = around(marked, instance.horizon)
    lines = [
        series("equal intervals", intervals, [evaluator.equal_cost(instance, instance.horizon / t) for t in intervals])
    ]
    return [
        cost_curve(instance, lines, marks, "{currency}"),
        hazard_path(instance, 0.0, plan, lambda _, elapsed: instance.process.hazard(elapsed)),
    ]


def advice(instance: Horizon, plan: Plan) -> str:
    horizon = instance.span(instance.horizon)
    pms = counted(len(plan) - 1, "PM")
    if len(plan) == 1:
        return f"Do no PM over the horizon of {horizon}."
    if max(plan) - min(plan) > 1e-4 * max(plan):
        return f"Do {pms} over the horizon of {horizon}, the first after {instance.span(plan[0])}."
    return f"Do a PM every {instance.span(plan[0])}: {pms} over the horizon of {horizon}."


VIEWS = Views(
    work_list, outline, breakdown, curves, advice=advice, baseline=lambda instance: ("no PM", (instance.horizon,))
)
