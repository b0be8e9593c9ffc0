"""The Pyomo model. It works in the logarithms of interval / horizon and of reliability, which have no unit."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import pyomo.environ as pyo

from ...core.errors import UnsuitableSolverError
from ...estimation.hazards import Piecewise
from ..algebra import PYOMO

if TYPE_CHECKING:
    from .instance import Intervals

_ALL_BUT_CERTAIN = 1e-4
_SERIES_BELOW = 1e-6
MAX_PIECES = 60_000


def pieces(instance: Intervals) -> int:
    """The pieces of hazard that the model spells out: every piece of a piecewise hazard, at every node."""
    pairs = zip(instance.components, instance.rules, strict=True)
    return sum(len(each.hazard.times) * len(rule.shares) for each, rule in pairs if isinstance(each.hazard, Piecewise))


def build_model(instance: Intervals) -> Any:
    if (count := pieces(instance)) > MAX_PIECES:
        raise UnsuitableSolverError(
            f"the piecewise hazards would put {count:,} pieces into the Pyomo model, over the limit of {MAX_PIECES:,}; "
            'use `solver="slsqp"`, or give them fewer points'
        )
    horizon, components, rules = instance.horizon, instance.components, instance.rules
    start = list(instance.baseline.intervals.values())
    all_but_certain = -instance.baseline.log_reliability < _ALL_BUT_CERTAIN

    model = pyo.ConcreteModel(name="intervals")
    model.COMPONENTS = pyo.RangeSet(0, len(components) - 1)
    model.log_interval = pyo.Var(
        model.COMPONENTS,
        bounds=lambda _, k: tuple(math.log(bound / horizon) for bound in components[k].bounds(horizon)),
        initialize=lambda _, k: math.log(start[k] / horizon),
    )

    @model.Expression(model.COMPONENTS)
    def interval(model: Any, k: int) -> Any:
        return horizon * pyo.exp(model.log_interval[k])

    def cumulative(k: int, age: Any) -> Any:
        return components[k].hazard.cumulative_expression(age, PYOMO)

    @model.Expression(model.COMPONENTS)
    def mean_hazard(model: Any, k: int) -> Any:
        ages, interval = rules[k].hazard_ages, model.interval[k]
        at_start = cumulative(k, ages.start(interval)) if ages.start_per_interval else 0
        return (cumulative(k, ages.age(interval, 1)) - at_start) / ages.width(interval)

    @model.Expression(model.COMPONENTS)
    def log_mean_survival(model: Any, k: int) -> Any:
        ages = components[k].ages(horizon)
        cumulatives = [cumulative(k, ages.age(model.interval[k], share)) for share in rules[k].shares.tolist()]
        return _log_mean_survival(rules[k].weights.tolist(), cumulatives, all_but_certain)

    @model.Expression(model.COMPONENTS)
    def cost_rate(model: Any, k: int) -> Any:
        return sum(components[k].cost_rates(model.interval[k], model.mean_hazard[k], horizon))

    @model.Objective(sense=pyo.minimize)
    def cost(model: Any) -> Any:
        return instance.cost_period * sum(model.cost_rate.values())

    @model.Objective(sense=pyo.maximize)
    def log_reliability(model: Any) -> Any:
        return sum(model.log_mean_survival.values())

    model.log_reliability.deactivate()
    return model


def _mean(weights: list[float], values: list[Any]) -> Any:
    return sum(weight * value for weight, value in zip(weights, values, strict=True))


def _log_mean_survival(weights: list[float], cumulatives: list[Any], all_but_certain: bool) -> Any:
    """ln of the mean of exp(-H). The first H is the least, and with it taken out the sum cannot underflow."""
    least = cumulatives[0]
    survivals = [1, *(pyo.exp(least - cumulative) for cumulative in cumulatives[1:])]
    direct = pyo.log(_mean(weights, survivals)) - least
    if not all_but_certain:
        return direct
    # The logarithm of a number so near 1 keeps too few digits for a solver; the mean and variance of H keep them all.
    mean = _mean(weights, cumulatives)
    series = (_mean(weights, [cumulative**2 for cumulative in cumulatives]) - mean**2) / 2 - mean
    return pyo.Expr_if(cumulatives[-1] <= _SERIES_BELOW, series, direct)
