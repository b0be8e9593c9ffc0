"""How a `replacement` plan is shown."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from ....core.wording import counted, listed
from ....models.base import Findings
from ....models.replacement import evaluator
from ....models.replacement.findings import plan_findings
from ....models.replacement.instance import Replacement
from ....models.replacement.system import Plan
from ..base import PlanGrid, Views
from .costs import breakdown
from .stops import hours_by_trade, people, stop_columns, stop_labels, trades_of
from .work import element_by_stop, element_facts, left_out, spares, work_list

_NAMES_IN_OUTLINE = 30


def _when(instance: Replacement) -> dict[str, Any]:
    return stop_columns(instance) | ({} if instance.stop_dates else {"time": instance.system.stop_time})


def _stops(instance: Replacement, plan: Plan) -> pd.DataFrame:
    work = {"duration": evaluator.durations(instance.system, plan), "people": people(instance, plan)}
    return pd.DataFrame(_when(instance) | work)


def outline(instance: Replacement, plan: Plan) -> pd.DataFrame:
    names = [listed(list(compress(instance.system.names, jobs)), _NAMES_IN_OUTLINE) or "-" for jobs in plan.T]
    return _stops(instance, plan).assign(replace=names)


def sheets(instance: Replacement, plan: Plan) -> dict[str, pd.DataFrame]:
    return {
        "Hours by trade": hours_by_trade(instance, plan),
        "Spares by stop": spares(instance, plan),
        "Element by stop": element_by_stop(instance, plan),
        "Left out": left_out(instance, plan),
    }


def about(instance: Replacement, plan: Plan) -> Findings:
    findings = plan_findings(instance, plan)
    stops = _stops(instance, plan).assign(crew_hours=instance.system.work @ plan)
    return replace(findings, details={**findings.details, "stops": stops.to_dict("records")})


def grid(instance: Replacement, plans: Sequence[Plan]) -> PlanGrid:
    system, stacked = instance.system, np.array(plans)
    batches, trades = list(evaluator.batches(system, stacked)), trades_of(instance)
    by_stop = {"duration": np.concatenate([evaluator.durations(system, batch) for batch in batches])}
    for trade, elements in trades.items():
        name = f"crew hours, {trade}" if len(trades) > 1 else "crew hours"
        by_stop[name] = np.concatenate([(system.work * elements) @ batch for batch in batches])
    causes = evaluator.costs_by_cause(system, stacked)
    return PlanGrid(
        "element",
        system.names,
        stop_labels(instance),
        stacked,
        causes,
        by_stop,
        row_facts=element_facts(instance).drop(columns="element").to_dict("list"),
        column_facts=_when(instance),
        shown_facts=["replace_time"],
        repeats=True,
    )


def advice(instance: Replacement, plan: Plan) -> str:
    used, labels = np.flatnonzero(plan.any(axis=0)), stop_labels(instance)
    if not len(used):
        return "Replace nothing at any stop."
    first = f"{'on' if instance.stop_dates else 'at'} {labels[used[0]]}"
    if len(used) == 1:
        return f"Replace {counted(int(plan.sum()), 'element')} {first}."
    stops = f"{len(used)} of the {len(labels)}" if len(used) < len(labels) else len(labels)
    return f"Make {plan.sum():,} replacements over {stops} stops, starting with {plan[:, used[0]].sum():,} {first}."


def idle(instance: Replacement) -> tuple[str, Plan]:
    return "replacing nothing", np.zeros(instance.system.shape, dtype=bool)


VIEWS = Views(work_list, outline, breakdown, grid=grid, sheets=sheets, about=about, advice=advice, idle=idle)
