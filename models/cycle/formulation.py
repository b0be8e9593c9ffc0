"""The `cycle` problem for a given number of periods, as a Pyomo model."""

import math

import pyomo.environ as pyo

from ..algebra import PYOMO
from .instance import Cycle


def typical_interval(instance: Cycle, periods: int) -> float:
    """Where the failures of a cycle would cost about as much as its PMs and its replacement."""
    multiple = float(instance.effect.multiples(periods).sum()) if instance.effect.proportional else periods**2
    failure_cost = instance.mean_failure_cost * multiple
    interval = float(instance.hazard.age_at(instance.planned_cost(periods) / failure_cost)) if failure_cost else 0
    return interval if 0 < interval < math.inf else instance.typical_life


def cycle_model(instance: Cycle, periods: int, rate_unit: float = 1.0) -> pyo.ConcreteModel:
    """The variable is the logarithm of the interval over a typical one, so the unit of time does not matter."""
    model = pyo.ConcreteModel("cycle")
    model.log_stretch = pyo.Var(bounds=(-15, 15), initialize=0)
    model.interval = pyo.Expression(expr=typical_interval(instance, periods) * pyo.exp(model.log_stretch))

    @model.Expression()
    def failures(model: pyo.Model) -> pyo.Expression:
        return instance.effect.failures_expression(model.interval, periods, PYOMO)

    @model.Objective()
    def cost(model: pyo.Model) -> pyo.Expression:
        cycle_cost = instance.mean_failure_cost * model.failures + instance.planned_cost(periods)
        return cycle_cost / (periods * model.interval) / rate_unit

    return model
