"""The two `sequential` problems as Pyomo models. Times are multiples of a typical gap, whatever their unit."""

import math
from collections.abc import Sequence

import pyomo.environ as pyo

from ..algebra import PYOMO
from .instance import Sequential

_SHORTEST = 1e-6


def next_gap_model(instance: Sequential, age: float, rate_unit: float = 1.0) -> pyo.ConcreteModel:
    """The gap from a PM that left the unit at `age`. It starts where the failures cost as much as the PM."""
    hazard = instance.hazard
    typical = float(hazard.age_at(hazard.cumulative(age) + (instance.cost_ratio or 1))) - age
    typical = typical if 0 < typical < math.inf else age or 1.0
    model = pyo.ConcreteModel("next_gap")
    model.stretch = pyo.Var(bounds=(_SHORTEST, 1 / _SHORTEST), initialize=1)
    model.gap = pyo.Expression(expr=typical * model.stretch)

    @model.Expression()
    def failures(model: pyo.Model) -> pyo.Expression:
        return hazard.cumulative_expression(age + model.gap, PYOMO) - float(hazard.cumulative(age))

    @model.Objective()
    def cost_rate(model: pyo.Model) -> pyo.Expression:
        return (instance.mean_failure_cost * model.failures + instance.pm_cost) / model.gap / rate_unit

    return model


def joint_model(instance: Sequential, start: Sequence[float], money_unit: float = 1.0) -> pyo.ConcreteModel:
    """As many dates before `until` as `start` has."""
    gaps = instance.gaps(start)
    ages, mean, count = instance.ages(gaps), float(gaps.mean()), len(gaps)
    cumulative, rule = instance.hazard.cumulative_expression, instance.future
    model = pyo.ConcreteModel("joint_dates")
    model.GAPS = pyo.RangeSet(count)
    model.PMS = pyo.RangeSet(count - 1)
    model.gap = pyo.Var(model.GAPS, bounds=(_SHORTEST, None), initialize=lambda _, k: gaps[k - 1] / mean)
    model.age = pyo.Var(model.GAPS, bounds=(0, None), initialize=lambda _, k: ages[k - 1] / mean)
    # An age that the gaps cannot change is a constant: it may be 0, where H need not have derivatives.
    known = {k: float(ages[k - 1]) for k in model.GAPS if k == 1 or rule.effectiveness == 1}
    for k in known:
        model.age[k].fix()

    @model.Constraint(model.PMS)
    def age_after_pm(model: pyo.Model, k: int) -> pyo.Expression:
        if k + 1 in known:
            return pyo.Constraint.Skip
        return model.age[k + 1] == rule.age_after(model.age[k], model.gap[k])

    @model.Constraint()
    def gaps_fill_the_span(model: pyo.Model) -> pyo.Expression:
        return pyo.quicksum(model.gap.values()) == count

    @model.Expression(model.GAPS)
    def failures(model: pyo.Model, k: int) -> pyo.Expression:
        before = float(instance.hazard.cumulative(known[k])) if k in known else cumulative(mean * model.age[k], PYOMO)
        return cumulative(mean * (model.age[k] + model.gap[k]), PYOMO) - before

    @model.Objective()
    def cost(model: pyo.Model) -> pyo.Expression:
        failures = pyo.quicksum(model.failures.values())
        return ((count - 1) * instance.pm_cost + instance.mean_failure_cost * failures) / money_unit

    return model
