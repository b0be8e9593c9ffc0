"""The work list to hand out, and the sheets that go with it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ....core.values import Array
from ....core.wording import DIGITS
from ....instances.tables.headers import folded
from ....models.replacement.alternatives import Alternatives
from ....models.replacement.data import Element
from ....models.replacement.instance import Replacement
from ....models.replacement.system import Plan
from ..own_columns import own_cells, own_headings, with_own_columns
from .stops import stop_columns, stop_labels

LEFT_OUT_PER_STOP = 5
_SPARE_HEADINGS = ("spare", "sparepart", "partnumber", "partno", "part", "article", "material", "sku")


def _rounded(values: Array) -> Array:
    """For a list that people read: a difference of two large costs ends in noise."""
    return np.array([float(f"{value:.{DIGITS}g}") for value in values.tolist()])


def _places(instance: Replacement, elements: Sequence[Element]) -> dict[str, list[str]]:
    columns = {"element": [element.name for element in elements]}
    if any(element.component for element in instance.elements):
        columns["component"] = [element.component or "" for element in elements]
    return columns


def _staffing(instance: Replacement, rows: NDArray[np.intp]) -> dict[str, Any]:
    system, columns = instance.system, dict[str, Any]()
    if any(element.trade for element in instance.elements):
        columns["trade"] = [instance.elements[row].trade or "" for row in rows.tolist()]
    if system.staffing.workers.max() > 1:
        columns |= {"workers": system.staffing.workers[rows].astype(int), "crew_hours": system.work[rows]}
    return columns


def element_facts(instance: Replacement) -> pd.DataFrame:
    """The columns of a work list that are the same at every stop and in every plan, for each element."""
    columns = _places(instance, instance.elements) | {"replace_time": instance.system.replace_time}
    columns |= _staffing(instance, np.arange(len(instance.elements)))
    stop_headings = dict.fromkeys(("stop", "date", "time"), 0)  # so that no column of the planner's takes their names
    return with_own_columns(instance.elements, stop_headings | columns, instance.elements).drop(
        columns=[*stop_headings]
    )


def work_list(instance: Replacement, plan: Plan) -> pd.DataFrame:
    system = instance.system
    alternatives = Alternatives(system, plan)
    stops, rows = np.nonzero(plan.T)
    elements = [instance.elements[row] for row in rows.tolist()]
    columns = stop_columns(instance, stops) | ({} if instance.stop_dates else {"time": system.stop_time[stops]})
    columns |= _places(instance, elements)
    columns |= {"replace_time": system.replace_time[rows], "spares_and_crew": system.job_cost[rows, stops]}
    columns |= _staffing(instance, rows)
    columns["age"] = _rounded(alternatives.age(rows, stops))
    for word, change in (("dropped", alternatives.dropped), ("deferred", alternatives.deferred)):
        changes = change(rows, stops)
        columns[f"cost_if_{word}"] = _rounded(changes.cost)
        columns[f"downtime_if_{word}"] = _rounded(changes.downtime)
        columns[f"breaks_if_{word}"] = changes.breaks
    return with_own_columns(instance.elements, columns, elements)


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
            "element": [instance.system.names[row] for row in rows],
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
    """Counted by the planner's column of part numbers where there is one, and else by element."""
    stops, rows = np.nonzero(plan.T)
    elements = [instance.elements[row] for row in rows.tolist()]
    own = {folded(heading): heading for heading in own_headings(instance.elements)}
    heading = next((own[name] for name in _SPARE_HEADINGS if name in own), "")
    names = [cell or element.name for cell, element in zip(own_cells(elements, heading), elements, strict=True)]
    keys = stop_columns(instance, stops) | {"spare": names}
    jobs = pd.DataFrame(keys | {"quantity": np.ones_like(rows), "cost": instance.system.replace_cost[rows]})
    return jobs.groupby(list(keys), sort=False, as_index=False).sum()


def element_by_stop(instance: Replacement, plan: Plan) -> pd.DataFrame:
    marks = {stop: np.where(jobs, "x", "") for stop, jobs in zip(stop_labels(instance), plan.T, strict=True)}
    return with_own_columns(instance.elements, _places(instance, instance.elements) | marks, instance.elements)
