"""The tables and the charts of the one plan that a report shows."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from ...models.base import Instance
from ..kinds.own_columns import descriptions
from ..kinds.table import views_of
from ..render import gantt
from ..render.breakdown import cost_chart
from ..render.curves import curve_chart
from ..report import Chart, Table
from ..units import in_working_unit
from .front import grid_of
from .hand_out import hand_out

_EXPLAINED = (
    *("stop", "date", "element", "action", "state", "age", "age_after"),
    *(f"{what}_if_{change}" for change in ("dropped", "deferred") for what in ("cost", "downtime", "breaks")),
)


def titled_tables(frames: Mapping[str, pd.DataFrame], shown: int) -> list[Table]:
    return [
        Table(re.sub(r"[^a-z0-9]+", "-", title.lower()).strip("-"), title, frame, in_terminal=index < shown)
        for index, (title, frame) in enumerate(frames.items())
    ]


def plan_tables(instance: Instance, plan: Any, title: str, breakdowns_shown: int) -> list[Table]:
    views = views_of(instance)
    return [
        Table("outline", title, views.outline(instance, plan), in_files=False, leads=True),
        *(replace(each, in_terminal=True, leads=True) for each in titled_tables(views.overview(instance, plan), 0)),
        *_work_lists(instance, plan),
        *titled_tables(views.breakdown(instance, plan), breakdowns_shown),
        *titled_tables(views.sheets(instance, plan), 0),
    ]


def _work_lists(instance: Instance, plan: Any) -> Iterator[Table]:
    """plan.csv has every column. People get the few that they work by, and the explanations apart."""
    whole = views_of(instance).work_list(instance, plan)
    grid = grid_of(instance, [plan]) if views_of(instance).grid else None
    if grid is None or grid.jobs is None:
        yield Table("plan", "Work list", whole, in_terminal=False)
        return
    brief = hand_out(instance, plan, grid, grid.jobs)
    yield Table("plan", "Work list", whole, in_terminal=False, for_people=brief, is_printed=True)
    explained = whole[[name for name in _EXPLAINED if name in whole]]
    if "description" in brief:
        known = descriptions(instance.elements)  # type: ignore[attr-defined]
        explained.insert(list(explained).index("element") + 1, "description", explained["element"].map(known))
    yield Table("explanations", "Why each job is there", explained, in_terminal=False)


def for_people(instance: Instance, tables: Sequence[Table]) -> list[Table]:
    def shown(table: Table) -> pd.DataFrame | None:
        times = views_of(instance).working_times | ({"time"} if "trade" in table.frame else set())  # else a stop's date
        return in_working_unit(instance, table.frame, times)

    return [replace(each, for_people=shown(each)) if each.for_people is None else each for each in tables]


def plan_charts(instance: Instance, plan: Any) -> list[Chart]:
    """The kind's charts and curves, or where it has none, the cost by cause; and its timetables."""
    views = views_of(instance)
    if not (own := [*views.charts(instance, plan), *map(curve_chart, views.curves(instance, plan))]):
        causes = next(iter(views.breakdown(instance, plan).values()))
        own = [cost_chart(causes, instance.label("Cost", instance.objectives[0].unit))]
    timetables = views.timetables(instance, plan)
    trades = sorted({trade for each in timetables for trade in each.jobs["trade"]})
    for number, each in enumerate(timetables):
        is_small = len(each.jobs) <= gantt.MOST_LABELS  # a larger one takes a megabyte, and longer than all the rest
        draw = partial(gantt.draw, each, trades)
        own.append(Chart(each.name, each.title, draw, folded=number > 0, leads=True, has_png=is_small))
    return own
