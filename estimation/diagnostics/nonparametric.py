"""Estimates that assume no hazard family."""

from dataclasses import dataclass

import numpy as np

from ...core.values import Array
from ..data.histories import Exposure, windows
from ..data.records import Event, EventLog


@dataclass(frozen=True)
class Steps:
    """A step function that takes `values[i]` from `times[i]` on."""

    times: Array
    values: Array


def sum_below(times: Array, weights: Array, limits: Array) -> Array:
    """The weight of the times that are less than each limit."""
    order = np.argsort(times)
    return np.append(0, np.cumsum(weights[order]))[np.searchsorted(times[order], limits)]


def _failed_shares(exposure: Exposure) -> Steps:
    """The failures at each age over the number at risk just before it. A binned failure counts at its bin's end."""
    times, which = np.unique(exposure.failures, return_inverse=True)
    failed = np.bincount(which, exposure.count)
    at_risk = sum_below(exposure.enter, exposure.weight, times) - sum_below(exposure.leave, exposure.weight, times)
    if exposure.earliest is not None:
        at_risk += sum_below(exposure.earliest, exposure.count, times)
        at_risk -= sum_below(exposure.failures, exposure.count, times)
    return Steps(times, failed / np.maximum(at_risk, 1))


def kaplan_meier(exposure: Exposure) -> Steps:
    """The chance of surviving each age, for an item that has reached the age of the first entry."""
    shares = _failed_shares(exposure)
    return Steps(shares.times, np.cumprod(1 - np.minimum(shares.values, 1)))


def nelson_aalen(exposure: Exposure) -> Steps:
    """The cumulative hazard by age."""
    shares = _failed_shares(exposure)
    return Steps(shares.times, np.cumsum(shares.values))


def mean_cumulative(log: EventLog) -> Steps:
    """Nelson's mean cumulative function: the failures per unit up to each time."""
    unit, start, end = windows(log)
    times = log.time[(log.event == Event.FAILURE) & (log.time >= start[unit]) & (log.time > 0)]
    return nelson_aalen(Exposure(start, end, np.ones(len(end)), times, np.ones(len(times))))
