"""The Pyomo model. Reliability is in logarithms, which add up over the components."""

import math
from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo

from ...core.errors import UnsuitableSolverError
from ...core.foreign import PyomoComponent, Symbolic
from ...core.messages import warning
from ...estimation.hazards import Piecewise
from ..algebra import PYOMO
from ..base import Export, Formulations
from ..variables import Values, read
from .components import Plan
from .instance import Intervals
from .quadrature import Rule, fit_rules

_ALL_BUT_CERTAIN = 1e-4
_SERIES_BELOW = 1e-6
MAX_PIECES = 60_000
_PRUNED = (
    "This model's reliability is accurate only up to each component's cheapest interval, which a further constraint "
    "can pass. To edit it, export it with `names=True`."
)


def pieces(instance: Intervals, rules: Sequence[Rule]) -> int:
    """The pieces of hazard that the model spells out: every piece of a piecewise hazard, at every node."""
    pairs = zip(instance.components, rules, strict=True)
    return sum(len(each.hazard.times) * len(rule.shares) for each, rule in pairs if isinstance(each.hazard, Piecewise))


def build(instance: Intervals) -> PyomoComponent:
    """The variables are the intervals, and the model is accurate for every one that is allowed."""
    bounds = {each.name: each.bounds(instance.horizon) for each in instance.components}
    model = _data(instance)
    model.interval = pyo.Var(model.COMPONENTS, bounds=bounds, initialize=instance.baseline.intervals)
    rules = fit_rules(instance.components, instance.stacks, instance.horizon, every_interval=True)
    return _with_equations(model, instance, rules)


def build_pruned(instance: Intervals) -> PyomoComponent:
    """Smaller, and accurate only for the intervals of efficient plans. The variables are ln(interval / horizon)."""
    horizon = instance.horizon
    start = instance.baseline.intervals
    bounds = {each.name: each.bounds(horizon) for each in instance.components}
    model = _data(instance)
    model.log_interval = pyo.Var(
        model.COMPONENTS,
        bounds=lambda _, name: tuple(math.log(bound / horizon) for bound in bounds[name]),
        initialize=lambda _, name: math.log(start[name] / horizon),
    )
    model.interval = pyo.Expression(model.COMPONENTS, rule=lambda _, name: horizon * pyo.exp(model.log_interval[name]))
    return _with_equations(model, instance, instance.rules)


def _data(instance: Intervals) -> PyomoComponent:
    model = pyo.ConcreteModel(name="intervals")
    model.COMPONENTS = pyo.Set(initialize=instance.names)
    model.horizon = pyo.Param(initialize=instance.horizon)
    model.cost_period = pyo.Param(initialize=instance.cost_period)
    for key in ("pm_cost", "failure_cost", "replacement_cost", "demand_failure_probability"):
        values = {each.name: getattr(each, key) for each in instance.components}
        model.add_component(key, pyo.Param(model.COMPONENTS, initialize=values))
    return model


def _with_equations(model: PyomoComponent, instance: Intervals, rules: Sequence[Rule]) -> PyomoComponent:
    if (count := pieces(instance, rules)) > MAX_PIECES:
        raise UnsuitableSolverError(
            f"the piecewise hazards would put {count:,} pieces into the Pyomo model, over the limit of {MAX_PIECES:,}; "
            'use `solver="slsqp"`, or give them fewer points'
        )
    component = dict(zip(instance.names, instance.components, strict=True))
    rule = dict(zip(instance.names, rules, strict=True))
    all_but_certain = -instance.baseline.log_reliability < _ALL_BUT_CERTAIN

    def cumulative(name: str, age: Symbolic) -> Symbolic:
        return component[name].hazard.cumulative_expression(age, PYOMO)

    @model.Expression(model.COMPONENTS)
    def mean_hazard(model: PyomoComponent, name: str) -> PyomoComponent:
        ages = rule[name].hazard_ages
        interval = model.interval[name]
        at_start = cumulative(name, ages.start(interval)) if ages.start_per_interval else 0
        return (cumulative(name, ages.age(interval, 1)) - at_start) / ages.width(interval)

    @model.Expression(model.COMPONENTS)
    def log_mean_survival(model: PyomoComponent, name: str) -> PyomoComponent:
        ages = component[name].ages(instance.horizon)
        cumulatives = [cumulative(name, ages.age(model.interval[name], share)) for share in rule[name].shares.tolist()]
        return _log_mean_survival(rule[name].weights.tolist(), cumulatives, all_but_certain)

    @model.Expression()
    def pm_cost_rate(model: PyomoComponent) -> PyomoComponent:
        return sum(model.pm_cost[name] / model.interval[name] for name in model.COMPONENTS)

    @model.Expression()
    def failure_cost_rate(model: PyomoComponent) -> PyomoComponent:
        return sum(
            model.failure_cost[name]
            * (model.demand_failure_probability[name] / model.interval[name] + model.mean_hazard[name])
            for name in model.COMPONENTS
        )

    @model.Expression()
    def replacement_cost_rate(model: PyomoComponent) -> PyomoComponent:
        return sum(model.replacement_cost[name] / model.horizon for name in model.COMPONENTS)

    @model.Objective(sense=pyo.minimize)
    def cost(model: PyomoComponent) -> PyomoComponent:
        return model.cost_period * (model.pm_cost_rate + model.failure_cost_rate + model.replacement_cost_rate)

    @model.Objective(sense=pyo.maximize)
    def log_reliability(model: PyomoComponent) -> PyomoComponent:
        return sum(model.log_mean_survival[name] for name in model.COMPONENTS)

    model.log_reliability.deactivate()
    return model


def _mean(weights: list[float], values: list[Any]) -> PyomoComponent:
    return sum(weight * value for weight, value in zip(weights, values, strict=True))


def _log_mean_survival(
    weights: list[float], cumulatives: list[PyomoComponent], all_but_certain: bool
) -> PyomoComponent:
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


def _plan_in(instance: Intervals, values: Values) -> Plan:
    return instance.plan_from_array(read(values, "interval", instance.names))


FORMULATIONS = Formulations(
    {"nlp": build},
    _plan_in,
    export=lambda instance, _: Export(build_pruned(instance), messages=(warning("", _PRUNED),)),
)
