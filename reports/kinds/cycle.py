"""A `cycle` plan as tables and curves."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ...core.wording import counted
from ...models.cycle import evaluator
from ...models.cycle.findings import MANY_PERIODS
from ...models.cycle.instance import MAX_PERIODS, RATE, Cycle, Policy
from .base import Curve, Views
from .single import around, cost_curve, cost_sources, hazard_path, series


def work_list(instance: Cycle, plan: Policy) -> pd.DataFrame:
    interval = plan.interval or 0.0
    periods = np.arange(1, (plan.periods or 1) + 1 if plan.interval else 1)
    return pd.DataFrame(
        {
            "period": periods,
            "interval": interval,
            "end": periods * interval,
            "then": np.where(periods == plan.periods, "replacement", "PM"),
            "expected_failures": instance.effect.failures(interval, len(periods)),
        }
    )


def outline(instance: Cycle, plan: Policy) -> pd.DataFrame:
    table = work_list(instance, plan)
    return table if len(table) <= 12 else table.iloc[[0, 1, 2, -3, -2, -1]]


def breakdown(instance: Cycle, plan: Policy) -> Mapping[str, pd.DataFrame]:
    pms, failures, replacements = evaluator.rates(instance, plan)
    sources = cost_sources(instance, pms, failures, ("replacements", replacements, instance.replacement_cost))
    return {"Cost by source, per unit of time": sources}


def curves(instance: Cycle, plan: Policy) -> list[Curve]:
    interval = plan.interval or instance.typical_life
    tried = around([interval])[:: 3 if (plan.periods or 1) <= MANY_PERIODS else 13]

    def line(periods: int | None) -> pd.DataFrame:
        name = "never replaced" if periods is None else counted(periods, "period")
        return series(name, tried, [evaluator.cost(instance, Policy(interval=each, periods=periods)) for each in tried])

    counts: Sequence[int | None] = [None if plan.interval else 1]
    if plan.periods:
        counts = sorted({max(plan.periods // 2, 1), plan.periods, min(2 * plan.periods, MAX_PERIODS)})
    marks = series("plan", interval, evaluator.cost(instance, plan)) if plan.interval else None
    gaps = [interval] * (plan.periods or (5 if plan.interval else 1))
    return [
        cost_curve(instance, map(line, counts), marks, RATE),
        hazard_path(instance, 0.0, gaps, lambda k, elapsed: instance.effect.mean_hazard(interval, k, elapsed)),
    ]


def advice(instance: Cycle, plan: Policy) -> str:
    if plan.interval is None:
        return "Do no PM, and repair the item when it fails."
    every = f"every {instance.span(plan.interval)}"
    if plan.periods is None:
        return f"Do a PM {every}, and never replace the item."
    if plan.periods == 1:
        return f"Do no PM, and replace the item {every}."
    return f"Do a PM {every}, and replace the item every {instance.span(plan.periods * plan.interval)}."


VIEWS = Views(work_list, outline, breakdown, curves, advice=advice)
