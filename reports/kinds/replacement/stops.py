"""A plan's stops: when they are, and the people that they take."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ....core.values import Array, Mask
from ....models.replacement import evaluator, lengths
from ....models.replacement.description.amounts import amounts_of
from ....models.replacement.description.limits import resource_use
from ....models.replacement.description.linear import Quantity
from ....models.replacement.instance import Replacement
from ....models.replacement.system import SLACK, Plan

_NO_TRADE = "any"


def stop_columns(instance: Replacement, stops: NDArray[np.intp] | None = None) -> dict[str, Any]:
    """The columns that name some stops, or all: the number, and the date if there is one."""
    stops = np.arange(instance.stops.count) if stops is None else stops
    dates = np.array(instance.stop_dates, dtype=object)
    return {"stop": stops + 1, **({"date": dates[stops]} if len(dates) else {})}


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


def _people(instance: Replacement, jobs: Plan, durations: Array) -> NDArray[np.intp]:
    """[stop]: the fewest people who get these jobs done, if they may hand work over and all assets stop at once."""
    system = instance.system
    work = system.task_sets[Quantity.DOWN] @ (system.tasks.work[:, None] * jobs)
    people = np.ceil(np.divide(work, durations * SLACK, out=np.zeros_like(durations), where=durations > 0))
    tasks, stops = np.nonzero(jobs)
    np.maximum.at(people, (system.asset_of_task[tasks], stops), system.staffing.workers[tasks])
    return people.sum(axis=0).astype(int)


def people(instance: Replacement, plan: Plan) -> NDArray[np.intp]:
    """[stop]: the people that the stop's length implies. Trades do not stand in for each other, but a pool does all."""
    system, durations = instance.system, lengths.durations(instance.system, plan)
    groups = system.staffing.does if system.staffing.trades else trades_of(instance).values()
    return np.sum([_people(instance, plan & group[:, None], durations) for group in groups], axis=0)


def hours_by_trade(instance: Replacement, plan: Plan) -> pd.DataFrame:
    """With crews by trade, `time` is what the trade's crew needs for its hours, on the asset where that is longest."""
    system, frames = instance.system, []
    durations = lengths.durations(system, plan)
    times = lengths.trade_times(system, plan).max(axis=0)
    for row, (trade, tasks) in enumerate(trades_of(instance).items()):
        jobs = plan & tasks[:, None]
        columns = {"trade": trade, "jobs": jobs.sum(axis=0), "crew_hours": system.tasks.work @ jobs}
        columns["people"] = _people(instance, jobs, durations)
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
