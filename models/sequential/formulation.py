"""The two `sequential` problems as Pyomo models.

A `scaled` model has its variables as multiples of a typical gap, whatever the unit of time.
"""

import math
from collections.abc import Sequence

import numpy as np
import pyomo.environ as pyo

from ...core.errors import InputError
from ...core.foreign import PyomoComponent
from ..algebra import PYOMO
from ..base import Export, Formulations
from ..single.formulation import checked_count, item_model
from ..variables import Values, count_of, read
from . import evaluator
from .instance import MAX_PMS, Plan, Sequential

_SHORTEST = 1e-6


def build(instance: Sequential, count: int | None = None, scaled: bool = False) -> PyomoComponent:
    """The model of the next gap; or with `until`, that of `count` dates, by default a likely number."""
    if instance.until is None:
        if count is not None:
            raise InputError("`count` needs the key until: without it, the model is of the next PM alone")
        return next_gap_model(instance, instance.start, instance.start_age, scaled)
    count = likely_count(instance) if count is None else checked_count(count, 0, instance.count or MAX_PMS)
    return joint_model(instance, np.linspace(instance.start, instance.until, count + 2)[1:-1].tolist(), scaled)


def likely_count(instance: Sequential) -> int:
    """The instance's own `count`, or else as many PMs as the next gap would give."""
    return instance.count or min(int(instance.gaps(())[0] / evaluator.next_gap(instance, instance.start_age)), MAX_PMS)


def next_gap_model(
    instance: Sequential, date: float, age: float, scaled: bool, rate_unit: float = 1.0
) -> PyomoComponent:
    """The gap from a PM at `date` that left the unit at `age`. It starts where the failures cost as much as the PM."""
    hazard = instance.hazard
    typical = float(hazard.age_at(hazard.cumulative(age) + (instance.cost_ratio or 1))) - age
    typical = typical if 0 < typical < math.inf else age or 1.0
    model = item_model(instance, "next_gap")
    model.last_pm = pyo.Param(initialize=date)
    model.age = pyo.Param(initialize=age)
    if scaled:
        model.stretch = pyo.Var(bounds=(_SHORTEST, 1 / _SHORTEST), initialize=1)
        model.gap = pyo.Expression(expr=typical * model.stretch)
    else:
        model.gap = pyo.Var(bounds=(typical * _SHORTEST, typical / _SHORTEST), initialize=typical)
    model.time = pyo.Expression(expr=model.last_pm + model.gap)

    @model.Expression()
    def failures(model: PyomoComponent) -> PyomoComponent:
        return hazard.cumulative_expression(model.age + model.gap, PYOMO) - float(hazard.cumulative(age))

    @model.Expression()
    def cost_of_failures(model: PyomoComponent) -> PyomoComponent:
        return model.failure_cost * model.failures

    @model.Objective()
    def cost_rate(model: PyomoComponent) -> PyomoComponent:
        return (model.pm_cost + model.cost_of_failures) / model.gap / rate_unit

    return model


def joint_model(instance: Sequential, start: Sequence[float], scaled: bool, money_unit: float = 1.0) -> PyomoComponent:
    """As many dates before `until` as `start` has."""
    gaps = instance.gaps(start)
    ages = evaluator.ages(instance, gaps)
    mean = float(gaps.mean())
    count = len(gaps)
    unit = mean if scaled else 1.0
    cumulative = instance.hazard.cumulative_expression
    model = item_model(instance, "joint_dates")
    model.GAPS = pyo.RangeSet(count)
    model.PMS = pyo.RangeSet(count - 1)
    model.last_pm = pyo.Param(initialize=instance.start)
    model.mean_gap = pyo.Param(initialize=mean / unit)
    model.gap = pyo.Var(model.GAPS, bounds=(_SHORTEST * mean / unit, None), initialize=lambda _, k: gaps[k - 1] / unit)
    model.age = pyo.Var(model.GAPS, bounds=(0, None), initialize=lambda _, k: ages[k - 1] / unit)
    # An age that the gaps cannot change is a constant: it may be 0, where H need not have derivatives.
    known = {k: float(ages[k - 1]) for k in model.GAPS if k == 1 or instance.future.effectiveness == 1}
    for k in known:
        model.age[k].fix()

    @model.Expression(model.PMS)
    def time(model: PyomoComponent, k: int) -> PyomoComponent:
        return model.last_pm + unit * model.gap[k] if k == 1 else model.time[k - 1] + unit * model.gap[k]

    @model.Constraint(model.PMS)
    def age_after_pm(model: PyomoComponent, k: int) -> PyomoComponent:
        if k + 1 in known:
            return pyo.Constraint.Skip
        return model.age[k + 1] == instance.future.age_after(model.age[k], model.gap[k])

    @model.Constraint()
    def gaps_fill_the_span(model: PyomoComponent) -> PyomoComponent:
        return sum(model.gap[k] for k in model.GAPS) / model.mean_gap == len(model.GAPS)

    @model.Expression(model.GAPS)
    def failures(model: PyomoComponent, k: int) -> PyomoComponent:
        before = float(instance.hazard.cumulative(known[k])) if k in known else cumulative(unit * model.age[k], PYOMO)
        return cumulative(unit * (model.age[k] + model.gap[k]), PYOMO) - before

    @model.Expression()
    def cost_of_pms(model: PyomoComponent) -> PyomoComponent:
        return model.pm_cost * len(model.PMS)

    @model.Expression()
    def cost_of_failures(model: PyomoComponent) -> PyomoComponent:
        return model.failure_cost * sum(model.failures[k] for k in model.GAPS)

    @model.Objective()
    def cost(model: PyomoComponent) -> PyomoComponent:
        return (model.cost_of_pms + model.cost_of_failures) / money_unit

    return model


def _plan_in(instance: Sequential, values: Values) -> Plan:
    if instance.until is None:
        gaps = read(values, "gap")
    else:
        gaps = read(values, "gap", range(1, max(count_of(values, "gap"), 1) + 1))[:-1]
    return instance.plan_from_array(instance.start + np.cumsum(gaps))


FORMULATIONS = Formulations({"nlp": build}, _plan_in, "PMs", lambda instance, _: Export(build(instance, scaled=True)))
