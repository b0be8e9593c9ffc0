"""How long each asset stops under a plan. Functions on `plans` take any leading axes."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...core.values import Array, Integers, Mask
from ..plant import stop_length
from ..plant.gangs import shares_of_a_crew
from ..plant.timetable import Cut, TaskSet, Timetable
from .description.linear import Quantity
from .system import Plan, System


class Outage(NamedTuple):
    """One asset's part in a stop."""

    asset: int
    stop: int
    tasks: TaskSet
    timetable: Timetable


def summed(sets: sparse.csr_array, by_task: Array | Mask) -> Array:
    """From [..., task, stop] to [..., set, stop]."""
    tasks_first = np.moveaxis(by_task, -2, 0)
    sums = sets @ tasks_first.reshape(len(tasks_first), -1)
    return np.moveaxis(sums.reshape(len(sums), *tasks_first.shape[1:]), 0, -2)


def trade_times(system: System, plans: Mask) -> Array:
    """[asset, trade, stop]: the time that each trade's crew needs for its jobs. Without crews, one trade needs none."""
    times = summed(system.crew_tasks, plans * system.load)
    return times.reshape(*plans.shape[:-2], len(system.assets), -1, system.shape[1])


def longest_jobs(system: System, plans: Mask) -> Array:
    """[asset, stop]"""
    times = plans * system.tasks.time[:, None]
    if len(system.assets) == 1:
        return times.max(axis=-2, keepdims=True)
    order = np.argsort(system.asset_of_task, kind="stable")
    firsts = system.asset_of_task[order].searchsorted(np.arange(len(system.assets)))
    return np.maximum.reduceat(times[..., order, :], firsts, axis=-2)


def workload_lengths(system: System, plans: Mask) -> Array:
    """[asset, stop]"""
    longest = longest_jobs(system, plans)
    if not system.staffing.trades:
        return longest
    return stop_length.by_workload(longest, trade_times(system, plans), trade_axis=-2)


def timetable_lengths(system: System, plans: Mask) -> Array:
    """[asset, stop]"""
    lengths = workload_lengths(system, plans)
    last_ends = lengths.copy()
    for place in map(tuple, np.argwhere(_may_wait(system, plans)).tolist()):
        *plan, asset, stop = place
        last_ends[place] = outage(system, plans[tuple(plan)], asset, stop).timetable.length
    return stop_length.by_timetable(lengths, last_ends)


def durations(system: System, plans: Mask) -> Array:
    """[asset, stop]: by the instance's own rule."""
    return timetable_lengths(system, plans) if system.by_timetable else workload_lengths(system, plans)


def _may_wait(system: System, plans: Mask) -> Mask:
    """[asset, stop]: false where all the jobs can start at once."""
    scheduler = system.scheduler
    by_trade = (*plans.shape[:-2], len(system.assets), -1, system.shape[1])
    if scheduler.has_precedence or scheduler.has_saved:
        return summed(system.crew_tasks, plans).reshape(by_trade).sum(axis=-2) > (0 if scheduler.has_saved else 1)
    people = summed(system.crew_tasks, plans * system.staffing.workers[:, None]).reshape(by_trade)
    return np.asarray((people > (system.staffing.people if system.staffing.trades else np.inf)).any(axis=-2))


def tasks_at(system: System, plan: Plan, asset: int, stop: int) -> TaskSet:
    own = system.tasks_of_asset[asset]
    return tuple(own[plan[own, stop]].tolist())


def timetable_of(system: System, tasks: TaskSet, asset: int, stop: int) -> Timetable:
    return system.scheduler.timetable(tasks, stop, system.stop_duration.item(asset, stop))


def outage(system: System, plan: Plan, asset: int, stop: int) -> Outage:
    tasks = tasks_at(system, plan, asset, stop)
    return Outage(asset, stop, tasks, timetable_of(system, tasks, asset, stop))


def outages(system: System, plan: Plan) -> Iterator[Outage]:
    """Those with a job, by stop and then by asset."""
    for stop, asset in np.argwhere((system.task_sets[Quantity.DOWN] @ plan).T).tolist():
        yield outage(system, plan, asset, stop)


def start_times(system: System, plan: Plan) -> Array:
    """[task, stop]: when each job starts, from the start of its stop; 0 where there is none."""
    starts = np.zeros(plan.shape)
    for asset, stop in np.argwhere(_may_wait(system, plan)).tolist():
        found = outage(system, plan, asset, stop)
        starts[found.tasks, stop] = found.timetable.starts
    return starts


def starts_in(system: System, plan: Plan) -> tuple[dict[str, float], ...]:
    """The same as a point holds it: for each stop, the elements whose jobs do not start at once."""
    return tuple(
        {system.tasks.each[task].name: starts.item(task) for task in np.flatnonzero(starts).tolist()}
        for starts in start_times(system, plan).T
    )


def gang_loads(system: System) -> Iterator[tuple[Integers, int, Array]]:
    """For each crew on each asset at each stop: its tasks, the stop, and loads[way, task].

    Under each way, the loads of the jobs that are done add up to a lower bound on the length of the timetable.
    """
    staffing = system.staffing
    for crew, bounds in enumerate(pairwise(system.crew_tasks.indptr) if staffing.trades else ()):
        tasks = system.crew_tasks.indices[slice(*bounds)].astype(np.int64)
        people = staffing.people[crew % len(staffing.trades)]
        for size in np.unique(people) if len(tasks) > 1 else ():
            loads = shares_of_a_crew(staffing.workers[tasks], size) * system.tasks.time[tasks]
            yield from ((tasks, stop, loads) for stop in np.flatnonzero(people == size).tolist())


def broken_cuts(system: System, plan: Plan, lengths: Array) -> Iterator[tuple[int, list[int], Cut]]:
    """Where lengths[asset, stop] are too short for a plan: the asset, the stops with the same crews, and a cut."""
    scheduler = system.scheduler
    for asset, stop in np.argwhere(timetable_lengths(system, plan) > lengths).tolist():
        crews = scheduler.crews_at(stop)
        alike = [other for other in range(system.shape[1]) if scheduler.crews_at(other) == crews]
        yield asset, alike, scheduler.cut(tasks_at(system, plan, asset, stop), stop)
