"""A plan's jobs in time: for the result, for the work list to hand out, and for the Gantt charts."""

from typing import Any

import numpy as np
import pandas as pd

from ....core.wording import counted
from ....models.plant.actions import REPLACE
from ....models.replacement import lengths
from ....models.replacement.instance import Replacement
from ....models.replacement.system import Plan
from ...render.gantt import StopTimetable
from ..base import JobList
from ..own_columns import described_names, job_facts
from .stops import stop_labels, trades_of, when_columns
from .work import by_element_order


def timetable_records(instance: Replacement, plan: Plan) -> list[dict[str, Any]]:
    """As result.json has them. A blank action is a replacement."""
    tasks = instance.system.tasks
    starts = lengths.start_times(instance.system, plan)
    jobs = sorted((stop, starts.item(task, stop), task) for task, stop in np.argwhere(plan).tolist())
    return [
        {
            "stop": stop + 1,
            "element": tasks.each[task].name,
            "action": tasks.each[task].action,
            "start": start,
            "end": start + tasks.time.item(task),
        }
        for stop, start, task in jobs
    ]


def job_list(instance: Replacement) -> JobList:
    system = instance.system
    order = by_element_order(system)
    tasks = [system.tasks.each[row] for row in order.tolist()]

    def by_task(heading: str, values: list[Any]) -> dict[str, np.ndarray]:
        facts = np.array(values, dtype=object if isinstance(values[0], str) else None)[:, None]
        return {heading: facts} if any(values) else {}

    first = {name: np.asarray(values)[None] for name, values in when_columns(instance).items()}
    first |= by_task("element", [task.name for task in tasks])
    rest = by_task("action", [task.action or REPLACE for task in tasks]) if instance.format >= 3 else {}
    rest |= by_task("asset", [task.element.asset or "" for task in tasks])
    rest |= by_task("trade", [task.trade or "" for task in tasks])
    rest |= by_task("workers", [task.workers for task in tasks])
    last = by_task("after", ["; ".join(task.element.after) for task in tasks])
    last |= by_task("groups", ["; ".join(task.element.groups) for task in tasks])
    last |= by_task("spare", ["" if task.action else task.element.spare or "" for task in tasks])
    last["cost"] = system.job_cost[order]
    ours = [*first, *rest, *last, "start", "end"]
    described, own = job_facts(instance.elements, [task.position for task in tasks], ours)
    return JobList(
        before={**first, **described, **rest},
        time=system.tasks.time[order, None],
        after={**last, **own},
        section=np.arange(system.shape[1]) * len(system.assets) + system.asset_of_task[order, None],
        starts=lambda plan: lengths.start_times(system, plan)[order],
        needs_search=system.scheduler.jobs_may_wait and not system.by_timetable,
    )


def timetables(instance: Replacement, plan: Plan) -> list[StopTimetable]:
    found = []
    system = instance.system
    unit = instance.working_unit
    names = described_names(instance.elements)
    starts = lengths.start_times(system, plan)
    trade_of = np.empty(len(system.tasks), dtype=object)
    for trade, own in (
        dict(zip(system.staffing.trades, system.staffing.does, strict=True)) or trades_of(instance)
    ).items():
        trade_of[own] = trade
    for stop, label in enumerate(stop_labels(instance)):
        if not len(rows := np.flatnonzero(plan[:, stop])):
            continue
        rows = rows[np.lexsort((system.tasks.time[rows], starts[rows, stop], system.asset_of_task[rows]))]
        tasks = [system.tasks.each[row] for row in rows.tolist()]
        ends = starts[rows, stop] + system.tasks.time[rows]
        jobs = {
            "label": [_label(task.element.asset, names[task.position], task.action) for task in tasks],
            "what": [task.action or REPLACE for task in tasks],
            "asset": [task.element.asset or "" for task in tasks],
            "trade": trade_of[rows],
            "workers": system.staffing.workers[rows],
            "start": starts[rows, stop] * unit.factor,
            "end": ends * unit.factor,
        }
        when = f"Stop {stop + 1}, {label}" if instance.stop_dates else f"Stop {stop + 1}"
        timetable = StopTimetable(
            name=f"timetable-stop-{stop + 1}",
            title=f"{when}: {counted(len(rows), 'job')} in {unit.text(ends.max())}",
            jobs=pd.DataFrame(jobs),
            windows=dict(zip(system.assets, system.stop_duration[:, stop] * unit.factor, strict=True)),
            crews=dict(zip(system.staffing.trades, system.staffing.people[:, stop].tolist(), strict=True)),
            unit=unit.name,
        )
        found.append(timetable)
    return found


def _label(asset: str | None, name: str, action: str) -> str:
    place = f"{asset}: " if asset and not name.startswith(asset) else ""
    return f"{place}{name}, {action}" if action else place + name
