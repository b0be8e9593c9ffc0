"""How a `replacement` plan is shown."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
import pandas as pd

from ....core.rounding import rounded
from ....core.values import Array
from ....core.wording import counted, listed
from ....models.base import Findings
from ....models.replacement import evaluator, lengths
from ....models.replacement.baseline import by_a_rule
from ....models.replacement.findings import plan_findings
from ....models.replacement.instance import Replacement
from ....models.replacement.system import Plan
from ...render.breakdown import cost_chart
from ...report import Chart
from ..base import PlanGrid, Views
from ..own_columns import described_names, description_heading
from .costs import breakdown, causes
from .stops import (
    against_limits,
    hours_by_trade,
    length_columns,
    people,
    resources,
    set_ups,
    stop_labels,
    trades_of,
    when_columns,
)
from .timetables import job_list, timetable_records, timetables
from .work import by_element_order, element_by_stop, left_out, spares, task_facts, time_heading, work_list
from .years import by_year, has_years, year_charts

_NAMES_IN_OUTLINE = 30
_DESCRIBED_IN_OUTLINE = 6
_WORKING_TIMES = frozenset(
    {"duration", "timetable", "window", "downtime", "crew_hours"}
    | {f"downtime_if_{change}" for change in ("added", "dropped", "deferred")}
)


def _stops(instance: Replacement, plan: Plan) -> pd.DataFrame:
    return pd.DataFrame(when_columns(instance) | length_columns(instance, plan) | {"people": people(instance, plan)})


def outline(instance: Replacement, plan: Plan) -> pd.DataFrame:
    system = instance.system
    names = described_names(instance.elements)
    most = _NAMES_IN_OUTLINE // (6 if system.tasks.actions else 3) if instance.format >= 3 else _NAMES_IN_OUTLINE
    most = _DESCRIBED_IN_OUTLINE // (3 if system.tasks.actions else 1) if names != system.names else most

    def by_stop(names: list[str], rows: Plan) -> list[str]:
        return [listed(list(compress(names, jobs)), most) or "-" for jobs in rows.T]

    columns = when_columns(instance) | against_limits(instance, plan) | {"people": people(instance, plan)}
    table = pd.DataFrame(columns).assign(replace=by_stop(names, plan[: system.shape[0]]))
    actions = [f"{task.action} {names[task.position]}" for task in system.tasks.actions]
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
    details = {**findings.details, "stops": stops.to_dict("records"), "timetable": timetable_records(instance, plan)}
    if has_years(instance):
        years = by_year(instance, plan).astype({"year": int}).astype(object)
        details["years"] = years.where(years.notna(), None).to_dict("records")
    return replace(findings, details=details)


def grid(instance: Replacement, plans: Sequence[Plan]) -> PlanGrid:
    system = instance.system
    stacked = np.array(plans)
    batches = list(evaluator.batches(system, stacked))
    trades = trades_of(instance)
    by_stop = {"duration": np.concatenate([lengths.durations(system, batch).max(axis=1) for batch in batches])}
    for trade, tasks in trades.items():
        name = f"crew hours, {trade}" if len(trades) > 1 else "crew hours"
        by_stop[name] = np.concatenate([(system.tasks.work * tasks) @ batch for batch in batches])
    order = by_element_order(system)
    facts = task_facts(instance, order)
    unit = instance.working_unit
    facts[time_heading(instance)] *= unit.factor
    described = list(facts.columns.intersection([description_heading(instance.elements)]))
    return PlanGrid(
        "element",
        list(facts["element"]),
        stop_labels(instance),
        stacked[:, order],
        evaluator.costs_by_cause(system, stacked),
        {name: times * unit.factor for name, times in by_stop.items()},
        row_facts=facts[[*described, *facts.columns.drop(["element", *described])]].to_dict("list"),
        column_title="stop",
        shown_facts=[
            *described,
            time_heading(instance),
            *(["action"] if instance.actions else []),
            *(["asset"] if system.has_assets else []),
        ],
        repeats=True,
        jobs=job_list(instance),
    )


def advice(instance: Replacement, plan: Plan) -> str:
    used = np.flatnonzero(plan.any(axis=0))
    labels = stop_labels(instance)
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


def own_prices(instance: Replacement) -> str:
    unit = instance.working_unit

    def span(prices: Array) -> str:
        return " to ".join(dict.fromkeys(rounded(each / unit.factor) for each in (prices.min(), prices.max())))

    planned = span(instance.system.planned_downtime)
    failure = span(instance.system.failure_downtime)
    prices = planned if planned == failure else f"{planned} planned, {failure} after a failure"
    return f"your own price for each {unit.one} ({prices}), which the cost has already"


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
    baseline=lambda instance: by_a_rule(instance.system),
    timetables=timetables,
    working_times=_WORKING_TIMES,
    own_prices=own_prices,
)
