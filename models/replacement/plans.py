"""A plan from the forms in which users give one, checked. Each function raises InputError."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np

from ...core.errors import InputError, suggestion
from ...core.messages import fault
from ...core.wording import quoted, refuse
from ..plant.actions import REPLACE
from ..plant.dates import elapsed, no_stop_on, stop_on
from ..plant.timetable import TaskSet, Timetable
from .lengths import outages
from .system import Plan, System

Job = tuple[str, float, Any, Any]
"""Its place for a message, its stop from 1, its element, and its action or a blank."""


def from_point(system: System, point: Mapping[str, Any]) -> Plan:
    count = system.shape[1]
    replaced = point.get("plan")
    actions = point.get("actions") or [{}] * count
    if not isinstance(replaced, list | tuple) or not all(isinstance(names, list | tuple) for names in replaced):
        raise InputError(fault('key "plan"', 'give one list of element names per stop, as in [[], ["4", "8"], []]'))
    if not isinstance(actions, list | tuple) or not all(isinstance(each, Mapping) for each in actions):
        raise InputError(fault('key "actions"', 'give one map per stop, as in [{}, {"pump": "service"}, {}]'))
    for key, stops in (("plan", replaced), ("actions", actions)):
        if len(stops) != count:
            raise InputError(fault(f'key "{key}"', f"it has {len(stops)} stops, but the instance has {count}"))
    with suppress(KeyError, TypeError):  # the quick way, for the many points of a front
        plan = np.zeros(system.plan_shape, dtype=bool)
        for stop, (names, done) in enumerate(zip(replaced, actions, strict=True)):
            plan[[*map(system.rows.__getitem__, names), *map(system.tasks.number.__getitem__, done.items())], stop] = (
                True
            )
        return _one_job_each(system, plan)
    jobs: list[Job] = []
    for stop, (names, done) in enumerate(zip(replaced, actions, strict=True), 1):
        jobs += [(f"stop {stop}", stop, name, "") for name in names]
        jobs += [(f"stop {stop}", stop, name, action) for name, action in done.items()]
    return from_jobs(system, jobs)


def from_array(system: System, values: Any) -> Plan:
    """It may have rows for the replacements alone."""
    elements, stops = system.shape
    if isinstance(values, np.ndarray) and values.dtype == bool and values.shape == system.plan_shape:
        return _one_job_each(system, values)
    marks = None
    with suppress(TypeError, ValueError):
        if not all(isinstance(name, str) for names in values for name in names):
            marks = np.asarray(values, dtype=float)
    if marks is not None and marks.shape in (system.shape, system.plan_shape) and np.isin(marks, (0, 1)).all():
        return _one_job_each(system, np.pad(marks > 0, ((0, len(system.tasks) - len(marks)), (0, 0))))
    if isinstance(values, list | tuple) and len(values) == stops:
        return from_point(system, {"plan": values})
    raise InputError(
        f"a plan is an array of 0 and 1 with {elements} rows for the elements and {stops} columns for the stops, "
        "or one list of names per stop"
    )


def from_jobs(system: System, jobs: Sequence[Job]) -> Plan:
    plan = np.zeros(system.plan_shape, dtype=bool)
    count = system.shape[1]
    given: dict[tuple[str, float], int] = {}
    faults = []
    for place, stop, element, action in jobs:
        name = str(element)
        task = system.tasks.number.get((name, "" if str(action).lower() == REPLACE else str(action or "")))
        if name not in system.rows:
            faults.append(fault(place, f'there is no element "{name}"; {suggestion(name, system.rows)}'))
        elif task is None:
            known = [REPLACE, *(each.action for each in system.tasks.actions if each.name == name)]
            faults.append(
                fault(place, f"{quoted(name)} has no action {quoted(action)}; {suggestion(str(action), known)}")
            )
        elif stop not in range(1, count + 1):
            faults.append(fault(place, f"there is no stop {stop:g}; the stops run from 1 to {count}"))
        elif given.setdefault((name, stop), task) != task:
            faults.append(fault(place, _two_jobs(name, stop)))
        else:
            plan[task, int(stop) - 1] = True
    refuse(faults)
    return plan


def saved_timetables(
    system: System, point: Mapping[str, Any], unless_longer: bool
) -> tuple[dict[tuple[TaskSet, int], Timetable], list[int]]:
    """Those in a point's `starts` that differ from the scheduler's own; and the stops where they are not valid."""
    starts = point.get("starts")
    if not isinstance(starts, list | tuple) or len(starts) != system.shape[1]:
        return {}, list(range(1, system.shape[1] + 1)) if starts else []
    saved = {}
    invalid = []
    for asset, stop, tasks, _ in outages(system, from_point(system, point)):
        try:
            given = [dict(starts[stop]).get(system.tasks.each[task].name, 0.0) for task in tasks]
            window = system.stop_duration.item(asset, stop)
            if timetable := system.scheduler.worth_saving(tasks, stop, window, given, unless_longer):
                saved[tasks, stop] = timetable
        except (TypeError, ValueError):
            invalid.append(stop + 1)
    return saved, list(dict.fromkeys(invalid))


def by_dates(point: Mapping[str, Any], dates: Sequence[date], own: Sequence[date]) -> Mapping[str, Any]:
    """The point's entries for the stops at `dates`, moved to those among `own` that have the same dates."""
    by_stop = {key: point[key] for key in ("plan", "actions", "starts") if point.get(key)}
    if not all(isinstance(each, list | tuple) and len(each) == len(dates) for each in by_stop.values()):
        return point  # reading it will say what is wrong
    moved: dict[str, list[Any]] = {key: [[] if key == "plan" else {} for _ in own] for key in by_stop}
    for old, moment in enumerate(dates):
        if number := stop_on(moment, own):
            for key, entries in by_stop.items():
                moved[key][number - 1] = entries[old]
        elif elapsed(own[0], moment) > 0 and any(entries[old] for entries in by_stop.values()):
            raise InputError(fault(f"stop {old + 1}", no_stop_on(moment, own)))
    return {**point, **moved}


def _one_job_each(system: System, plan: Plan) -> Plan:
    if system.tasks.actions:
        doubled = np.argwhere(system.tasks_of_elements @ plan > 1)
        refuse(_two_jobs(system.names[element], stop + 1) for element, stop in doubled.tolist())
    return plan


def _two_jobs(name: str, stop: float) -> str:
    return f"{quoted(name)} has two jobs at stop {stop:g}; an element gets at most one at a stop"
