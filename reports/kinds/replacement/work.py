"""The work list to hand out, and the sheets that go with it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ....core.values import Array
from ....core.wording import DIGITS
from ....instances.tables.headers import folded
from ....models.plant.dates import shifted
from ....models.replacement.alternatives import Alternatives
from ....models.replacement.data import Element
from ....models.replacement.histories import jobs_of
from ....models.replacement.instance import Replacement
from ....models.replacement.lengths import start_times
from ....models.replacement.system import Plan, System
from ....models.replacement.tasks import Task
from ..own_columns import own_cells, own_headings, with_own_columns, with_times
from .stops import stop_columns, stop_labels

LEFT_OUT_PER_STOP = 5
_OWN_HEADINGS = ("stop", "date", "job_time", "spares_and_crew", "crew_hours", "start", "end")
_SPARE_HEADINGS = ("spare", "sparepart", "partnumber", "partno", "part", "article", "material", "sku")


def _rounded(values: Array) -> Array:
    """For a list that people read: a difference of two large costs ends in noise."""
    return np.array([float(f"{value:.{DIGITS}g}") for value in values.tolist()])


def _what(instance: Replacement, tasks: Sequence[Task]) -> dict[str, list[str]]:
    """In format 3 there is always an `action`, which is blank for a replacement."""
    columns = {"element": [task.name for task in tasks]}
    return columns | ({"action": [task.action for task in tasks]} if instance.format >= 3 else {})


def _places(instance: Replacement, elements: Sequence[Element]) -> dict[str, list[str]]:
    return {
        key: [getattr(element, key) or "" for element in elements]
        for key in ("asset", "component")
        if any(getattr(element, key) for element in instance.elements)
    }


def time_heading(instance: Replacement) -> str:
    return "job_time" if instance.actions else "replace_time"


def _needs(instance: Replacement, rows: NDArray[np.intp]) -> dict[str, Any]:
    """The people, the set-ups and the resources of some tasks."""
    system = instance.system
    columns = dict[str, Any]()
    tasks = [system.tasks.each[row] for row in rows.tolist()]
    if any(task.trade for task in system.tasks.each):
        columns["trade"] = [task.trade or "" for task in tasks]
    if system.staffing.workers.max() > 1:
        columns |= {"workers": system.staffing.workers[rows].astype(int), "crew_hours": system.tasks.work[rows]}
    if system.groups:
        columns["groups"] = ["; ".join(task.element.groups) for task in tasks]
    if any(element.spare for element in instance.elements):
        columns["spare"] = ["" if task.action else task.element.spare or "" for task in tasks]
    for name in instance.resources or ():
        heading = f"{name} (resource)" if name in _OWN_HEADINGS else name
        columns[heading] = np.array([task.resources.get(name, 0.0) for task in tasks])
    return columns


def task_facts(instance: Replacement, rows: NDArray[np.intp]) -> pd.DataFrame:
    """The columns of a work list that are the same at every stop and in every plan, for some tasks."""
    tasks = [instance.system.tasks.each[row] for row in rows.tolist()]
    elements = [task.element for task in tasks]
    columns = _what(instance, tasks) | _places(instance, elements)
    facts = {**columns, time_heading(instance): instance.system.tasks.time[rows], **_needs(instance, rows)}
    stop_headings = dict.fromkeys(("stop", "date", "time"), 0)  # so that no column of the planner's takes their names
    return with_own_columns(instance.elements, stop_headings | facts, elements).drop(columns=[*stop_headings])


def by_element_order(system: System) -> NDArray[np.intp]:
    """The tasks, with each element's together."""
    return np.argsort(system.tasks.element, kind="stable")


def work_list(instance: Replacement, plan: Plan) -> pd.DataFrame:
    system = instance.system
    alternatives = Alternatives(system, plan)
    order = by_element_order(system)
    stops, places = np.nonzero(plan[order].T)
    rows = order[places]
    tasks = [system.tasks.each[row] for row in rows.tolist()]
    elements = [task.element for task in tasks]
    columns = stop_columns(instance, stops) | ({} if instance.stop_dates else {"time": system.stop_time[stops]})
    columns |= _what(instance, tasks) | _places(instance, elements)
    columns |= {time_heading(instance): system.tasks.time[rows], "spares_and_crew": system.job_cost[rows, stops]}
    columns |= _needs(instance, rows)
    columns["age"] = _rounded(alternatives.age(rows, stops))
    for word, change in (("dropped", alternatives.dropped), ("deferred", alternatives.deferred)):
        changes = change(rows, stops)
        columns[f"cost_if_{word}"] = _rounded(changes.cost)
        columns[f"downtime_if_{word}"] = _rounded(changes.downtime)
        columns[f"breaks_if_{word}"] = changes.breaks
    starts = start_times(system, plan)[rows, stops]
    return with_times(instance, columns, elements, starts, starts + system.tasks.time[rows])


def left_out(instance: Replacement, plan: Plan) -> pd.DataFrame:
    """For each stop, the jobs that would save the most cost, and then those that would save the most downtime."""
    alternatives = Alternatives(instance.system, plan)
    rows, stops = np.nonzero(~plan)
    every = alternatives.added(rows, stops, solving=False)
    saves_cost = every.cost < 0
    saves_time = every.downtime < 0
    merit = np.where(~saves_cost & saves_time, every.downtime, every.cost)
    order = np.lexsort((merit, ~(saves_cost | saves_time), ~saves_cost, stops))
    best = order[np.arange(len(order)) - stops[order].searchsorted(stops[order]) < LEFT_OUT_PER_STOP]
    rows = rows[best]
    stops = stops[best]
    added = alternatives.added(rows, stops)
    return pd.DataFrame(
        {
            **stop_columns(instance, stops),
            **_what(instance, [instance.system.tasks.each[row] for row in rows.tolist()]),
            "age": _rounded(alternatives.age(rows, stops)),
            "cost_if_added": _rounded(added.cost),
            "downtime_if_added": _rounded(added.downtime),
            "kept_out_by": list(map(_kept_out_by, added.breaks, added.cost, added.downtime)),
        }
    )


def _kept_out_by(limits: str, cost: float, downtime: float) -> str:
    drawbacks = [name for name, more in (("cost", cost), ("downtime", downtime)) if more > 0]
    return limits or (f"no limit: it adds {' and '.join(drawbacks)}" if drawbacks else "no limit")


def spares(instance: Replacement, plan: Plan) -> pd.DataFrame:
    """Counted by `spare`, or by the planner's column of part numbers, or else by element."""
    system = instance.system
    stops, rows = np.nonzero(plan[: system.shape[0]].T)
    elements = [instance.elements[row] for row in rows.tolist()]
    own = {folded(heading): heading for heading in own_headings(instance.elements)}
    heading = next((own[name] for name in _SPARE_HEADINGS if name in own), "")
    cells = own_cells(elements, heading)
    names = [element.spare or cell or element.name for cell, element in zip(cells, elements, strict=True)]
    keys = stop_columns(instance, stops) | {"spare": names}
    jobs = pd.DataFrame(keys | {"quantity": np.ones_like(rows), "cost": system.tasks.cost[rows]})
    table = jobs.groupby(list(keys), sort=False, as_index=False).sum()
    return _with_orders(instance, table) if instance.spares else table


def _with_orders(instance: Replacement, table: pd.DataFrame) -> pd.DataFrame:
    """The stock goes to the earliest stops. What it leaves is to be ordered one lead time before its stop."""
    rows = {spare.name: spare for spare in instance.spares}
    stock = table["spare"].map(lambda name: rows[name].stock if name in rows else 0)
    to_order = (table.groupby("spare")["quantity"].cumsum() - stock).clip(0, table["quantity"]).astype(int)
    table = table.assign(from_stock=table["quantity"] - to_order, to_order=to_order)
    if not instance.stops.dates:
        return table

    def latest(stop: int, name: str, count: int) -> str:
        if not count or name not in rows or not instance.stops.dates:
            return ""
        return shifted(instance.stops.dates[stop - 1], -rows[name].lead_time, instance.calendar_unit).date().isoformat()

    return table.assign(order_by=list(map(latest, table["stop"], table["spare"], to_order)))


def element_by_stop(instance: Replacement, plan: Plan) -> pd.DataFrame:
    """An x is a replacement, and an action has its name."""
    system = instance.system
    words = np.array([*(task.action or "x" for task in system.tasks.each), ""], dtype=object)
    marks = dict(zip(stop_labels(instance), words[jobs_of(system, plan)].T, strict=True))
    columns = {"element": system.names, **_places(instance, instance.elements), **marks}
    return with_own_columns(instance.elements, columns, instance.elements)
