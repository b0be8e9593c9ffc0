"""A `mission` plan's jobs in time: for the result, for the work list to hand out, and for the Gantt chart."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ....core.values import Array
from ....core.wording import counted
from ....models.mission.instance import Mission
from ....models.mission.system import Plan
from ...render.gantt import StopTimetable
from ..base import JobList
from ..own_columns import described_names, job_facts


def timetable_records(instance: Mission, plan: Plan) -> list[dict[str, Any]]:
    """As result.json has them."""
    system = instance.system
    jobs = zip(system.jobs(plan), system.timetable(plan).starts, strict=True)
    return [
        {"stop": 1, "element": system.names[row], "action": job.name, "start": start, "end": start + job.time}
        for (row, job), start in sorted(jobs, key=lambda each: each[1])
    ]


def job_list(instance: Mission, actions: list[str], column: NDArray[np.int32]) -> JobList:
    """column[element, choice] is the place of the choice among the `actions`."""
    system = instance.system
    rows, choices = system.cells.T
    places = column[rows, choices]

    def by_action(table: Array) -> Array:
        found = np.zeros((len(system.names), len(actions)))
        found[rows, places] = table[rows, choices]
        return found

    def starts(plan: Plan) -> Array:
        table = np.zeros(system.time.shape)
        table[plan > 0, plan[plan > 0]] = system.timetable(plan).starts
        return by_action(table)

    def by_element(values: list[Any]) -> np.ndarray:
        return np.array(values, dtype=object if isinstance(values[0], str) else None)[:, None]

    rest = {"action": np.array([actions], dtype=object)}
    if isinstance(instance.crews, dict):
        rest["trade"] = by_element([system.trades[trade] for trade in system.trade_of])
    rest["workers"] = by_element([element.workers for element in system.elements])
    described, own = job_facts(system.elements, range(len(system.names)), ["element", *rest, "start", "end", "cost"])
    return JobList(
        before={"element": by_element(system.names), **described, **rest},
        time=by_action(system.time),
        after={"cost": by_action(system.cost), **own},
        section=np.zeros((1, 1), dtype=int),
        starts=starts,
        needs_search=not system.by_timetable,
    )


def timetables(instance: Mission, plan: Plan) -> list[StopTimetable]:
    system = instance.system
    unit = instance.working_unit
    names = described_names(system.elements)
    jobs = []
    for job in timetable_records(instance, plan):
        row = system.rows[job["element"]]
        who = system.trades[system.trade_of[row]], system.elements[row].workers
        when = job["start"] * unit.factor, job["end"] * unit.factor
        jobs.append((f"{names[row]}, {job['action']}", job["action"], "", *who, *when))
    timetable = StopTimetable(
        name="timetable",
        title=f"The break: {counted(len(jobs), 'job')} in {unit.text(system.timetable(plan).length)}",
        jobs=pd.DataFrame(jobs, columns=["label", "what", "asset", "trade", "workers", "start", "end"]),
        windows={"": system.stop_duration * unit.factor},
        crews=dict(zip(system.trades, system.crew.tolist(), strict=True)),
        unit=unit.name,
    )
    return [timetable] if jobs else []
