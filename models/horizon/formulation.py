"""The `horizon` problem for a given number of intervals, as a Pyomo model."""

import pyomo.environ as pyo

from ...core.foreign import PyomoComponent
from ..algebra import PYOMO
from ..base import Export, Formulations
from ..single.formulation import checked_count, item_model
from ..variables import Values, count_of, read
from . import evaluator
from .instance import MAX_INTERVALS, Horizon, Plan

# A falling hazard has a pole at age 0, so no interval may vanish. A plan with one fewer is another model.
_SHORTEST = 1e-9


def build(instance: Horizon, count: int | None = None) -> PyomoComponent:
    """The variables are the intervals: `count` of them, or else the best number of equal ones."""
    count = evaluator.best_equal_count(instance) if count is None else checked_count(count, 1, MAX_INTERVALS)
    model = _data(instance, count)
    mean = instance.horizon / count
    model.interval = pyo.Var(model.INTERVALS, bounds=(_SHORTEST * mean, instance.horizon), initialize=mean)
    return _with_equations(model, instance, 1.0)


def build_scaled(instance: Horizon, start: Plan, money_unit: float = 1.0) -> PyomoComponent:
    """As many intervals as `start` has. Each variable is a multiple of their mean, whatever the unit of time."""
    model = _data(instance, len(start))
    mean = instance.horizon / len(start)
    model.stretch = pyo.Var(model.INTERVALS, bounds=(_SHORTEST, None), initialize=lambda _, i: start[i - 1] / mean)
    model.interval = pyo.Expression(model.INTERVALS, rule=lambda _, i: mean * model.stretch[i])
    return _with_equations(model, instance, money_unit)


def _data(instance: Horizon, count: int) -> PyomoComponent:
    model = item_model(instance, "horizon")
    model.INTERVALS = pyo.RangeSet(count)
    model.mean_interval = pyo.Param(initialize=instance.horizon / count)
    return model


def _with_equations(model: PyomoComponent, instance: Horizon, money_unit: float) -> PyomoComponent:
    @model.Expression(model.INTERVALS)
    def failures(model: PyomoComponent, i: int) -> PyomoComponent:
        return instance.process.cumulative_expression(model.interval[i], PYOMO)

    @model.Constraint()
    def intervals_fill_the_horizon(model: PyomoComponent) -> PyomoComponent:
        return sum(model.interval[i] for i in model.INTERVALS) / model.mean_interval == len(model.INTERVALS)

    @model.Expression()
    def cost_of_pms(model: PyomoComponent) -> PyomoComponent:
        return model.pm_cost * (len(model.INTERVALS) - 1)

    @model.Expression()
    def cost_of_failures(model: PyomoComponent) -> PyomoComponent:
        return model.failure_cost * sum(model.failures[i] for i in model.INTERVALS)

    @model.Objective()
    def cost(model: PyomoComponent) -> PyomoComponent:
        return (model.cost_of_pms + model.cost_of_failures) / money_unit

    return model


def _plan_in(instance: Horizon, values: Values) -> Plan:
    return instance.plan_from_array(read(values, "interval", range(1, max(count_of(values, "interval"), 1) + 1)))


def _export(instance: Horizon, _: str) -> Export:
    return Export(build_scaled(instance, instance.equal_plan(evaluator.best_equal_count(instance))))


FORMULATIONS = Formulations({"nlp": build}, _plan_in, "intervals", _export)
