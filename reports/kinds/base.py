"""How a kind's plans are shown."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic

from numpy.typing import NDArray
from pandas import DataFrame

from ...core.values import Array
from ...models.base import Findings, InstanceT, PlanT
from ..render.gantt import StopTimetable
from ..report import Chart


@dataclass(frozen=True)
class Curve:
    """The data of a line chart: `lines` and `marks` have the columns x, y and series."""

    name: str
    title: str
    x_label: str
    y_label: str
    lines: DataFrame
    marks: DataFrame | None = None


Facts = Mapping[str, NDArray[Any]]
"""By heading. Each is broadcast to the [row, column] of a `PlanGrid`."""


@dataclass(frozen=True)
class JobList:
    """What the work list to hand out says of each job that a plan could have, `before` and `after` its start and end.

    The jobs go by `section`, and then by their starts. `starts` gives those of a plan, and is slow if `needs_search`.
    """

    before: Facts
    time: NDArray[Any]
    after: Facts
    section: NDArray[Any]
    starts: Callable[[Any], Array]
    needs_search: bool = False


@dataclass(frozen=True)
class PlanGrid:
    """Many plans at once, for a page to show any of them: `cells[plan, row, column]`, and `causes[name][plan]`.

    `by_column[name][plan, column]` holds amounts to show under the columns, such as a stop's duration and its hours.

    Boolean cells are jobs, and come with `jobs`; from other cells, the page writes a line for each row. `shown_facts`
    are the row facts to show in the matrix, and `repeats` says that a row can have several jobs.
    """

    row_title: str
    rows: Sequence[str]
    columns: Sequence[str]
    cells: NDArray[Any]
    causes: Mapping[str, Array]
    by_column: Mapping[str, Array] = field(default_factory=dict)
    row_facts: Mapping[str, Any] = field(default_factory=dict)
    column_title: str = ""
    shown_facts: Sequence[str] = ()
    repeats: bool = False
    jobs: JobList | None = None


@dataclass(frozen=True)
class Views(Generic[InstanceT, PlanT]):
    """`work_list` has at least the instance's `plan_columns`, and `outline` few enough rows for a terminal.

    `breakdown` says where a plan's cost comes from, as tables by title; the first is short: a label, then its `cost`.
    A kind with two objectives needs a `grid`. `sheets` go into the files beside the work list, by title.
    `overview` has short tables that are shown right after the outline.
    `about` gives what else is to be said of the plan shown; in a result, the kind's findings give the warnings.
    `charts` are pictures of the kind's own making, for what is no curve.
    `advice` is the plan in one sentence. `baseline` names and gives a plan to measure a saving against.
    `timetables` has one for each stop with jobs. `working_times` are the headings under which tables hold such times.
    `own_prices` says what the instance takes a unit of the second objective to cost.
    """

    work_list: Callable[[InstanceT, PlanT], DataFrame]
    outline: Callable[[InstanceT, PlanT], DataFrame]
    breakdown: Callable[[InstanceT, PlanT], Mapping[str, DataFrame]]
    curves: Callable[[InstanceT, PlanT], Sequence[Curve]] = lambda instance, plan: ()
    grid: Callable[[InstanceT, Sequence[PlanT]], PlanGrid] | None = None
    overview: Callable[[InstanceT, PlanT], Mapping[str, DataFrame]] = lambda instance, plan: {}
    sheets: Callable[[InstanceT, PlanT], Mapping[str, DataFrame]] = lambda instance, plan: {}
    about: Callable[[InstanceT, PlanT], Findings] = lambda instance, plan: Findings()
    charts: Callable[[InstanceT, PlanT], Sequence[Chart]] = lambda instance, plan: ()
    advice: Callable[[InstanceT, PlanT], str] = lambda instance, plan: "Follow the plan below."
    baseline: Callable[[InstanceT], tuple[str, PlanT] | None] = lambda instance: None
    timetables: Callable[[InstanceT, PlanT], Sequence[StopTimetable]] = lambda instance, plan: ()
    working_times: frozenset[str] = frozenset()
    own_prices: Callable[[InstanceT], str] | None = None
