"""The `cycle` problem for a given number of periods, as a Pyomo model."""

import math

import pyomo.environ as pyo

from ...core.foreign import PyomoComponent
from ..algebra import PYOMO
from ..base import Export, Formulations
from ..single.formulation import checked_count, item_model
from ..variables import Values, read
from . import evaluator
from .instance import MAX_PERIODS, Cycle, Policy

_REACH = 15
"""The interval stays within this distance of a typical one, in natural logarithms."""


def typical_interval(instance: Cycle, periods: int) -> float:
    """Where the failures of a cycle would cost about as much as its PMs and its replacement."""
    multiple = float(instance.effect.multiples(periods).sum()) if instance.effect.proportional else periods**2
    failure_cost = instance.mean_failure_cost * multiple
    interval = float(instance.hazard.age_at(instance.planned_cost(periods) / failure_cost)) if failure_cost else 0
    return interval if 0 < interval < math.inf else instance.typical_life


def build(instance: Cycle, count: int | None = None) -> PyomoComponent:
    """The variable is the interval. `periods` is fixed at `count`, or else at a likely number."""
    periods = evaluator.likely_periods(instance) if count is None else checked_count(count, 1, MAX_PERIODS)
    model = item_model(instance, "cycle")
    typical = typical_interval(instance, periods)
    model.interval = pyo.Var(bounds=(typical * math.exp(-_REACH), typical * math.exp(_REACH)), initialize=typical)
    model.periods = pyo.Var(bounds=(periods, periods), initialize=periods)
    model.periods.fix()
    return _with_equations(model, instance, periods, 1.0)


def build_scaled(instance: Cycle, periods: int, rate_unit: float = 1.0) -> PyomoComponent:
    """The variable is the logarithm of the interval over a typical one, whatever the unit of time."""
    model = item_model(instance, "cycle")
    model.log_stretch = pyo.Var(bounds=(-_REACH, _REACH), initialize=0)
    model.interval = pyo.Expression(expr=typical_interval(instance, periods) * pyo.exp(model.log_stretch))
    return _with_equations(model, instance, periods, rate_unit)


def _with_equations(model: PyomoComponent, instance: Cycle, periods: int, rate_unit: float) -> PyomoComponent:
    model.replacement_cost = pyo.Param(initialize=instance.replacement_cost)

    @model.Expression()
    def failures(model: PyomoComponent) -> PyomoComponent:
        return instance.effect.failures_expression(model.interval, periods, PYOMO)

    @model.Expression()
    def cost_of_pms(model: PyomoComponent) -> PyomoComponent:
        return model.pm_cost * (periods - 1)

    @model.Expression()
    def cost_of_failures(model: PyomoComponent) -> PyomoComponent:
        return model.failure_cost * model.failures

    @model.Objective()
    def cost(model: PyomoComponent) -> PyomoComponent:
        of_cycle = model.cost_of_pms + model.cost_of_failures + model.replacement_cost
        return of_cycle / (periods * model.interval) / rate_unit

    return model


def _plan_in(instance: Cycle, values: Values) -> Policy:
    return instance.plan_from_array([*read(values, "interval"), *read(values, "periods")])


def _export(instance: Cycle, _: str) -> Export:
    return Export(build_scaled(instance, evaluator.likely_periods(instance)))


FORMULATIONS = Formulations({"nlp": build}, _plan_in, "periods", _export)
