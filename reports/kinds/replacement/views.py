"""How a `replacement` plan is shown."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from ....core.wording import counted, listed
from ....models.base import Findings
from ....models.replacement import evaluator, lengths
from ....models.replacement.findings import plan_findings
from ....models.replacement.instance import Replacement
from ....models.replacement.system import Plan
from ...render.breakdown import cost_chart
from ...report import Chart
from ..base import PlanGrid, Views
from .costs import breakdown, causes
from .stops import hours_by_trade, length_columns, people, resources, set_ups, stop_columns, stop_labels, trades_of
from .work import by_element_order, element_by_stop, left_out, spares, task_facts, time_heading, work_list
from .years import by_year, has_years, year_charts

_NAMES_IN_OUTLINE = 30


def _when(instance: Replacement) -> dict[str, Any]:
    return stop_columns(instance) | ({} if instance.stop_dates else {"time": instance.system.stop_time})


def _stops(instance: Replacement, plan: Plan) -> pd.DataFrame:
    return pd.DataFrame(_when(instance) | length_columns(instance, plan) | {"people": people(instance, plan)})


def outline(instance: Replacement, plan: Plan) -> pd.DataFrame:
    system = instance.system
    most = _NAMES_IN_OUTLINE // 3 if instance.format >= 3 else _NAMES_IN_OUTLINE

    def by_stop(names: list[str], rows: Plan) -> list[str]:
        return [listed(list(compress(names, jobs)), most) or "-" for jobs in rows.T]

    table = _stops(instance, plan).assign(replace=by_stop(system.names, plan[: system.shape[0]]))
    actions = [f"{task.action} {task.name}" for task in system.tasks.actions]
    return table.assign(actions=by_stop(actions, plan[system.shape[0] :])) if actions else table


def overview(instance: Replacement, plan: Plan) -> dict[str, pd.DataFrame]:
    return {"By year": by_year(instance, plan)} if has_years(instance) else {}


def charts(instance: Replacement, plan: Plan) -> list[Chart]:
    by_cause = cost_chart(causes(instance.system, plan), instance.label("Cost", "{currency}"))
    return [*(year_charts(instance, plan) if has_years(instance) else ()), by_cause]


def sheets(instance: Replacement, plan: Plan) -> dict[str, pd.DataFrame]:
    return {
        "Hours by trade": hours_by_trade(instance, plan),
        "Spares by stop": spares(instance, plan),
        **({"Set-ups": set_ups(instance, plan)} if instance.system.groups else {}),
        **({"Resources": resources(instance, plan)} if instance.resources else {}),
        "Element by stop": element_by_stop(instance, plan),
        "Left out": left_out(instance, plan),
    }


def about(instance: Replacement, plan: Plan) -> Findings:
    findings = plan_findings(instance, plan)
    stops = _stops(instance, plan).assign(crew_hours=instance.system.tasks.work @ plan)
    details = {**findings.details, "stops": stops.to_dict("records")}
    if has_years(instance):
        years = by_year(instance, plan).astype({"year": int}).astype(object)
        details["years"] = years.where(years.notna(), None).to_dict("records")
    return replace(findings, details=details)


def grid(instance: Replacement, plans: Sequence[Plan]) -> PlanGrid:
    system, stacked = instance.system, np.array(plans)
    batches, trades = list(evaluator.batches(system, stacked)), trades_of(instance)
    by_stop = {"duration": np.concatenate([lengths.durations(system, batch).max(axis=1) for batch in batches])}
    for trade, tasks in trades.items():
        name = f"crew hours, {trade}" if len(trades) > 1 else "crew hours"
        by_stop[name] = np.concatenate([(system.tasks.work * tasks) @ batch for batch in batches])
    order = by_element_order(system)
    facts = task_facts(instance, order)
    return PlanGrid(
        "element",
        list(facts["element"]),
        stop_labels(instance),
        stacked[:, order],
        evaluator.costs_by_cause(system, stacked),
        by_stop,
        row_facts=facts.drop(columns="element").to_dict("list"),
        column_facts=_when(instance),
        shown_facts=[
            time_heading(instance),
            *(["action"] if instance.actions else []),
            *(["asset"] if system.has_assets else []),
        ],
        repeats=True,
    )


def advice(instance: Replacement, plan: Plan) -> str:
    used, labels = np.flatnonzero(plan.any(axis=0)), stop_labels(instance)
    if not len(used):
        return "Replace nothing at any stop."
    first = f"{'on' if instance.stop_dates else 'at'} {labels[used[0]]}"
    if actions := int(plan[instance.system.shape[0] :].sum()):
        jobs = f"{counted(int(plan.sum()) - actions, 'replacement')} and {counted(actions, 'other job')}"
        return f"Do {jobs} over {counted(len(used), 'stop')}, starting with {plan[:, used[0]].sum():,} {first}."
    if len(used) == 1:
        return f"Replace {counted(int(plan.sum()), 'element')} {first}."
    stops = f"{len(used)} of the {len(labels)}" if len(used) < len(labels) else len(labels)
    return f"Make {plan.sum():,} replacements over {stops} stops, starting with {plan[:, used[0]].sum():,} {first}."


def idle(instance: Replacement) -> tuple[str, Plan]:
    return "replacing nothing", np.zeros(instance.system.plan_shape, dtype=bool)


VIEWS = Views(
    work_list,
    outline,
    breakdown,
    grid=grid,
    overview=overview,
    charts=charts,
    sheets=sheets,
    about=about,
    advice=advice,
    idle=idle,
)
