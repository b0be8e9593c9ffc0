"""The `horizon` problem for a given number of intervals, as a Pyomo model."""

import pyomo.environ as pyo

from ..algebra import PYOMO
from .instance import Horizon, Plan

# A falling hazard has a pole at age 0, so no interval may vanish. A plan with one fewer is another model.
_SHORTEST = 1e-9


def horizon_model(instance: Horizon, start: Plan, money_unit: float = 1.0) -> pyo.ConcreteModel:
    """As many intervals as `start` has. Each is a multiple of their mean, so the unit of time does not matter."""
    count = len(start)
    mean = instance.horizon / count
    model = pyo.ConcreteModel("horizon")
    model.INTERVALS = pyo.RangeSet(count)
    model.stretch = pyo.Var(model.INTERVALS, bounds=(_SHORTEST, None), initialize=lambda _, i: start[i - 1] / mean)

    @model.Expression(model.INTERVALS)
    def interval(model: pyo.Model, i: int) -> pyo.Expression:
        return mean * model.stretch[i]

    @model.Expression(model.INTERVALS)
    def failures(model: pyo.Model, i: int) -> pyo.Expression:
        return instance.hazard.cumulative_expression(model.interval[i], PYOMO)

    @model.Constraint()
    def intervals_fill_the_horizon(model: pyo.Model) -> pyo.Expression:
        return pyo.quicksum(model.stretch.values()) == count

    @model.Objective()
    def cost(model: pyo.Model) -> pyo.Expression:
        failures = pyo.quicksum(model.failures.values())
        return ((count - 1) * instance.pm_cost + instance.mean_failure_cost * failures) / money_unit

    return model
