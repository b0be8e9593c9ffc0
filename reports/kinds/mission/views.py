"""The views of the `mission` kind."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from ....core.foreign import AltairChart
from ....core.messages import as_messages
from ....core.rounding import rounded
from ....core.wording import counted, quoted
from ....models.base import Findings
from ....models.mission import evaluator
from ....models.mission.findings import overrun
from ....models.mission.instance import Mission
from ....models.mission.system import Plan
from ...render.charts import COLOURS
from ...report import Chart
from ..base import PlanGrid, Views
from ..own_columns import descriptions
from . import diagram, tables
from .timetables import job_list, timetable_records, timetables

_WEAKEST_DRAWN = 15


def breakdown(instance: Mission, plan: Plan) -> dict[str, pd.DataFrame]:
    return {
        "By component": tables.by_component(instance.system, plan),
        "By trade": tables.by_trade(instance.system, plan),
        "By element": tables.by_element(instance.system, plan),
    }


def about(instance: Mission, plan: Plan) -> Findings:
    system = instance.system
    unit = instance.working_unit
    limit = f", of {rounded(system.stop_duration * unit.factor)} allowed" if np.isfinite(system.stop_duration) else ""
    lasts = unit.text(float(evaluator.durations(system, plan)))
    notes = [f"In the plan shown, the break lasts {lasts}{limit}."]
    weakest = tables.by_component(system, plan).iloc[0]
    name = weakest["component"]
    percent = weakest["percent_of_risk"]
    if len(system.components) > 1 and 0 < weakest["reliability"] < 1:
        notes.append(f"Its weakest component is {quoted(name)}, with {percent:.0f}% of the risk.")
    messages = (*overrun(instance, {"the plan shown": plan}), *as_messages(notes))
    return Findings(messages, {"timetable": timetable_records(instance, plan)})


def charts(instance: Mission, plan: Plan) -> list[Chart]:
    system = instance.system
    limits = Chart(
        "limiting-components", "The components that limit the reliability", partial(_draw_weakest, instance, plan)
    )
    drawn = len(diagram.drawn_components(system, evaluator.component_risks(system, plan[None])[0]))
    which = (
        ""
        if drawn == len(system.components)
        else f": {drawn} of the {len(system.components):,} components, the weakest that fit"
    )
    title = f"The system, with the work of this plan{which}"
    return [Chart("block-diagram", title, partial(diagram.draw, system, plan)), limits] if drawn else [limits]


def _draw_weakest(instance: Mission, plan: Plan) -> AltairChart:
    import altair as alt

    weakest = tables.by_component(instance.system, plan).head(_WEAKEST_DRAWN)
    cases = {"reliability": "this plan", "at_best": "with the best action on each of its elements"}
    chances = (1 - weakest.set_index("component")[list(cases)]).rename(columns=cases).reset_index()
    bars = chances.melt("component", var_name="case", value_name="chance")
    order = list(cases.values())
    colour = alt.Color(
        "case:N",
        title=None,
        scale=alt.Scale(domain=order, range=[COLOURS[1], "#bbbbbb"]),
        legend=alt.Legend(orient="top"),
    )
    return (
        alt.Chart(bars)
        .mark_bar()
        .encode(
            x=alt.X("chance:Q", title="Chance of failing during the mission", axis=alt.Axis(format="~g", tickCount=7)),
            y=alt.Y("component:N", title=None, sort=list(weakest["component"])),
            yOffset=alt.YOffset("case:N", sort=order),
            color=colour,
        )
        .properties(width=560, height=28 * len(weakest))
    )


def grid(instance: Mission, plans: Sequence[Plan]) -> PlanGrid:
    system = instance.system
    stacked = np.array(plans)
    actions = list(dict.fromkeys(choice.name for choices in system.choices for choice in choices[1:]))
    column = np.full(system.exists.shape, -1, dtype=np.int32)
    for row, choices in enumerate(system.choices):
        column[row, 1 : len(choices)] = [actions.index(choice.name) for choice in choices[1:]]
    cells = column[np.arange(len(column)), stacked][..., None] == np.arange(len(actions))
    costs = evaluator.chosen(system.cost, stacked)
    causes = {action: (costs * cells[..., at]).sum(axis=1) for at, action in enumerate(actions)}
    times = evaluator.chosen(system.time, stacked) * [element.workers for element in system.elements]
    totals = {"cost": costs, "crew hours": times * instance.working_unit.factor}
    by_action = {name: np.einsum("pe,pea->pa", amounts, cells) for name, amounts in totals.items()}
    facts = {
        "component": [element.component or element.name for element in system.elements],
        "state": [element.state for element in system.elements],
        **({"trade": [system.trades[trade] for trade in system.trade_of]} if isinstance(instance.crews, dict) else {}),
        "workers": [element.workers for element in system.elements],
        "age": [element.age for element in system.elements],
    }
    if described := descriptions(system.elements):
        facts = {"description": [described.get(name, "") for name in system.names], **facts}
    shown = ["description", "age"]
    jobs = job_list(instance, actions, column)
    return PlanGrid("element", system.names, actions, cells, causes, by_action, facts, "action", shown, jobs=jobs)


def advice(instance: Mission, plan: Plan) -> str:
    if not (jobs := int(np.count_nonzero(plan))):
        return "Do no work in this break."
    lasts = instance.working_unit.text(float(evaluator.durations(instance.system, plan)))
    return f"Work on {jobs:,} of the {counted(len(plan), 'element')}, in a break of {lasts}."


def no_work(instance: Mission) -> tuple[str, Plan]:
    return "doing no work", instance.system.no_work


VIEWS = Views(
    tables.work_list,
    tables.outline,
    breakdown,
    grid=grid,
    about=about,
    charts=charts,
    advice=advice,
    baseline=no_work,
    timetables=timetables,
    working_times=frozenset({"workload", "time_needed"}),
)
