"""A plan's stops: when they are, and the people that they take."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ....core.values import Array, Mask
from ....models.plant.stop_length import ROUNDING, SLACK
from ....models.replacement import evaluator, lengths
from ....models.replacement.description.amounts import amounts_of
from ....models.replacement.description.limits import budgets_in, resource_use, years_of
from ....models.replacement.description.linear import Quantity
from ....models.replacement.instance import Replacement
from ....models.replacement.system import Plan, System

_NO_TRADE = "any"


def stop_columns(instance: Replacement, stops: NDArray[np.intp] | None = None) -> dict[str, Any]:
    """The columns that name some stops, or all: the number, and the date if there is one."""
    stops = np.arange(instance.stops.count) if stops is None else stops
    dates = np.array(instance.stop_dates, dtype=object)
    return {"stop": stops + 1, **({"date": dates[stops]} if len(dates) else {})}


def when_columns(instance: Replacement) -> dict[str, Any]:
    """Without dates, each stop has its running time."""
    return stop_columns(instance) | ({} if instance.stop_dates else {"time": instance.system.stop_time})


def stop_labels(instance: Replacement) -> list[str]:
    return list(instance.stop_dates) or [f"stop {stop}" for stop in range(1, instance.stops.count + 1)]


def trades_of(instance: Replacement) -> dict[str, Mask]:
    """Each trade's tasks: the trades of `crews`, or else those that the tasks name."""
    staffing = instance.system.staffing
    if isinstance(instance.crews, dict):
        return dict(zip(staffing.trades, staffing.does, strict=True))
    named = [task.trade or _NO_TRADE for task in instance.system.tasks.each]
    keys = np.array([trade.casefold() for trade in named], dtype=object)
    return {named[first]: keys == keys[first] for first in np.sort(np.unique(keys, return_index=True)[1])}


def length_columns(instance: Replacement, plan: Plan) -> dict[str, Any]:
    """With assets, a stop's `duration` is that of the asset which is down longest."""
    system = instance.system
    columns: dict[str, Any] = {"duration": lengths.durations(system, plan).max(axis=0)}
    if system.has_assets:
        columns["assets_down"] = (system.task_sets[Quantity.DOWN] @ plan > 0).sum(axis=0)
    return columns


def against_limits(instance: Replacement, plan: Plan) -> dict[str, Any]:
    """Each stop's length beside its window, and its spending beside the most that the budgets leave for it.

    With assets, the length and the window are those of the asset that comes nearest to its own.
    """
    system = instance.system
    counted = lengths.durations(system, plan)
    timed = lengths.timetable_lengths(system, plan) if system.scheduler.jobs_may_wait else counted
    room = np.where(timed > 0, system.stop_duration - timed, np.inf)
    nearest = np.lexsort((-timed, room), axis=0)[0], np.arange(system.shape[1])
    columns = {"duration": counted[nearest]} | ({"timetable": timed[nearest]} if (timed != counted).any() else {})
    spending = evaluator.amount_in(system, plan, amounts_of(system).spending)
    spent_before = spending.cumsum() - spending
    budget = np.minimum(system.by_stop(system.limits.stop_budget), system.limits.total_budget - spent_before)
    if instance.stop_dates:
        years, stops = years_of(system)
        year = stops.argmax(axis=0)
        in_earlier_years = spent_before[stops.argmax(axis=1)][year]
        budget = np.minimum(budget, np.array(budgets_in(system, years))[year] - (spent_before - in_earlier_years))
    limits = {"window": system.stop_duration[nearest], "spending": spending, "budget": budget}
    columns |= {
        name: np.where(np.isfinite(each), each, np.nan) for name, each in limits.items() if np.isfinite(each).any()
    }
    return columns | {name: each for name, each in length_columns(instance, plan).items() if name != "duration"}


def _people(instance: Replacement, jobs: Plan, durations: Array, starts: Array) -> NDArray[np.intp]:
    """[stop]: the people for these jobs if all assets stop at once. By workload, they may hand work over."""
    system = instance.system
    if instance.format >= 3 and instance.stops.length == "timetable":
        return _most_at_work(system, jobs, starts)
    work = system.task_sets[Quantity.DOWN] @ (system.tasks.work[:, None] * jobs)
    people = np.ceil(np.divide(work, durations * SLACK, out=np.zeros_like(durations), where=durations > 0))
    tasks, stops = np.nonzero(jobs)
    np.maximum.at(people, (system.asset_of_task[tasks], stops), system.staffing.workers[tasks])
    return people.sum(axis=0).astype(int)


def _most_at_work(system: System, jobs: Plan, starts: Array) -> NDArray[np.intp]:
    most = np.zeros(system.shape[1], dtype=int)
    for stop in range(len(most)):
        tasks = np.flatnonzero(jobs[:, stop])
        slack = ROUNDING * (starts[tasks, stop] + system.tasks.time[tasks]).max(initial=0)
        in_use = system.scheduler.in_use(tasks.tolist(), starts[tasks, stop].tolist(), slack)
        most[stop] = max((people for _, people in in_use), default=0)
    return most


def _starts(system: System, plan: Plan) -> Array:
    return lengths.start_times(system, plan) if system.by_timetable else np.zeros(plan.shape)


def people(instance: Replacement, plan: Plan) -> NDArray[np.intp]:
    """[stop]: the people that the stop's length implies. Trades do not stand in for each other, but a pool does all."""
    system = instance.system
    durations = lengths.durations(instance.system, plan)
    groups = system.staffing.does if system.staffing.trades else trades_of(instance).values()
    starts = _starts(system, plan)
    return np.sum([_people(instance, plan & group[:, None], durations, starts) for group in groups], axis=0)


def hours_by_trade(instance: Replacement, plan: Plan) -> pd.DataFrame:
    """With crews by trade, `time` is what the trade's crew needs for its hours, on the asset where that is longest."""
    system = instance.system
    frames = []
    durations = lengths.durations(system, plan)
    starts = _starts(system, plan)
    times = lengths.trade_times(system, plan).max(axis=0)
    for row, (trade, tasks) in enumerate(trades_of(instance).items()):
        jobs = plan & tasks[:, None]
        columns = {"trade": trade, "jobs": jobs.sum(axis=0), "crew_hours": system.tasks.work @ jobs}
        columns["people"] = _people(instance, jobs, durations, starts)
        if isinstance(instance.crews, dict):
            columns |= {"crew": system.staffing.people[row].astype(int), "time": times[row]}
        frames.append(pd.DataFrame(stop_columns(instance) | columns))
    frame = pd.concat(frames).sort_values("stop", kind="stable")
    return frame[frame["jobs"] > 0].reset_index(drop=True)


def set_ups(instance: Replacement, plan: Plan) -> pd.DataFrame:
    """Each group that is needed at each stop."""
    system = instance.system
    jobs = system.task_sets[Quantity.SET_UP] @ plan
    stops, groups = np.nonzero(jobs.T)
    names = np.array(list(system.groups), dtype=object)
    columns = {"group": names[groups], "jobs": jobs[groups, stops].astype(int), "cost": system.group_setup_cost[groups]}
    return pd.DataFrame(stop_columns(instance, stops) | columns)


def resources(instance: Replacement, plan: Plan) -> pd.DataFrame:
    system = instance.system
    used = evaluator.amount_in(system, plan, resource_use(amounts_of(system), system))
    frames = [
        pd.DataFrame(stop_columns(instance) | {"resource": name, "used": own, "limit": system.by_stop(most)})
        for (name, most), own in zip((instance.resources or {}).items(), used, strict=True)
    ]
    return pd.concat(frames).sort_values("stop", kind="stable").replace(np.inf, np.nan).reset_index(drop=True)
