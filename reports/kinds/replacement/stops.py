"""A plan's stops: when they are, and the people that they take."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ....core.values import Array, Mask
from ....models.replacement import evaluator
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
    """Each trade's elements: the trades of `crews`, or else those that the elements name."""
    staffing = instance.system.staffing
    if isinstance(instance.crews, dict):
        return dict(zip(staffing.trades, staffing.does, strict=True))
    named = [element.trade or _NO_TRADE for element in instance.elements]
    keys = np.array([trade.casefold() for trade in named], dtype=object)
    return {named[first]: keys == keys[first] for first in np.sort(np.unique(keys, return_index=True)[1])}


def _people(instance: Replacement, jobs: Plan, duration: Array) -> NDArray[np.intp]:
    """[stop]: the fewest people who get these jobs done in that time, if they may hand work over."""
    system = instance.system
    busy = np.divide(system.work @ jobs, duration * SLACK, out=np.zeros_like(duration), where=duration > 0)
    return np.maximum(np.ceil(busy), (jobs * system.staffing.workers[:, None]).max(axis=0)).astype(int)


def people(instance: Replacement, plan: Plan) -> NDArray[np.intp]:
    """[stop]: the people that the stop's length implies. Trades do not stand in for each other, but a pool does all."""
    system, duration = instance.system, evaluator.durations(instance.system, plan)
    groups = system.staffing.does if system.staffing.trades else trades_of(instance).values()
    return np.sum([_people(instance, plan & group[:, None], duration) for group in groups], axis=0)


def hours_by_trade(instance: Replacement, plan: Plan) -> pd.DataFrame:
    """With crews by trade, `time` is what the trade's crew needs for its hours."""
    system, frames = instance.system, []
    duration, times = evaluator.durations(system, plan), evaluator.trade_times(system, plan)
    for row, (trade, elements) in enumerate(trades_of(instance).items()):
        jobs = plan & elements[:, None]
        columns = {"trade": trade, "jobs": jobs.sum(axis=0), "crew_hours": system.work @ jobs}
        columns["people"] = _people(instance, jobs, duration)
        if isinstance(instance.crews, dict):
            columns |= {"crew": system.staffing.people[row].astype(int), "time": times[row]}
        frames.append(pd.DataFrame(stop_columns(instance) | columns))
    frame = pd.concat(frames).sort_values("stop", kind="stable")
    return frame[frame["jobs"] > 0].reset_index(drop=True)
