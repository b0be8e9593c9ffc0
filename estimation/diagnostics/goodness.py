"""Does the model describe the records, and do failures come faster as time goes on?"""

import math

import numpy as np
from numpy.random import Generator

from ..data.histories import Exposure, windows
from ..data.records import Event, EventLog, Lifetimes
from ..fitting.candidate import Check
from ..fitting.catalogue import Point, parameters_at
from ..fitting.likelihood import Likelihood
from ..hazards import Family
from ..uncertainty.bootstrap import refits
from .nonparametric import kaplan_meier, sum_below


def _survival_distance(hazard: Family, exposure: Exposure) -> float:
    """The greatest gap between the fitted survival and Kaplan-Meier: the usual statistic where nothing is censored."""
    observed = kaplan_meier(exposure)
    fitted = np.exp(-hazard.failures(exposure.enter.min(), observed.times))
    before = np.append(1, observed.values[:-1])
    return float(max(np.abs(fitted - observed.values).max(), np.abs(fitted - before).max()))


def _recurrence_distance(hazard: Family, exposure: Exposure) -> float:
    """The greatest gap between the shares of the observed and of the expected failures that come by each age."""
    ages = np.sort(exposure.failures)
    edges = np.concatenate([exposure.enter, exposure.leave])
    signs = np.concatenate([exposure.weight, -exposure.weight])
    at_edges = signs * hazard.cumulative(edges)
    expected = hazard.cumulative(ages) * sum_below(edges, signs, ages) - sum_below(edges, at_edges, ages)
    gaps = np.arange(1, len(ages) + 1) / len(ages) - expected / -at_edges.sum()
    return float(max(gaps.max(), 1 / len(ages) - gaps.min()))


def kolmogorov_smirnov(
    data: EventLog | Lifetimes, likelihood: Likelihood, point: Point, samples: int, rng: Generator
) -> Check | None:
    """The tables of this test do not hold for fitted parameters, so the p-value comes from a bootstrap."""
    if likelihood.histories.earliest is not None or likelihood.model.terms:
        return None
    measure = _survival_distance if isinstance(data, Lifetimes) else _recurrence_distance

    def distance(fitted: Likelihood, at: Point) -> float:
        return measure(fitted.model.hazard(parameters_at(at)), fitted.exposure(at))

    observed = distance(likelihood, point)
    simulated = [distance(again, refit.point) for again, refit in refits(data, likelihood.model, point, samples, rng)]
    p_value = (1 + sum(each >= observed for each in simulated)) / (1 + len(simulated)) if simulated else None
    return Check(statistic=observed, p_value=p_value, samples=len(simulated)) if math.isfinite(observed) else None


def laplace_trend(log: EventLog) -> Check | None:
    """Standard normal where each unit fails at a steady rate; positive where failures crowd towards the end.

    A failure that ends its unit's observation is not counted, since its place is no matter of chance.
    """
    unit, start, end = windows(log)
    last = np.append(unit[1:] != unit[:-1], True)
    stated = np.zeros(len(end), dtype=bool)
    stated[unit[last]] = log.event[last] == Event.END
    counted = (log.event == Event.FAILURE) & (log.time > start[unit]) & (stated[unit] | (log.time < end[unit]))
    if not counted.any():
        return None
    owner = unit[counted]
    longest = end.max()
    offset = ((log.time[counted] - start[owner] / 2 - end[owner] / 2) / longest).sum()
    statistic = float(offset / np.sqrt((((end - start)[owner] / longest) ** 2).sum() / 12))
    return Check(statistic=statistic, p_value=math.erfc(abs(statistic) / math.sqrt(2)))
