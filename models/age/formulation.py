"""The `age` problem as a Pyomo model."""

import numpy as np
import pyomo.environ as pyo

from ...core.foreign import PyomoComponent, Symbolic
from ...estimation.renewal.life import NODES, WEIGHTS
from ..algebra import PYOMO
from ..base import Formulations
from ..single.formulation import item_model
from ..variables import Values, read
from .instance import Age, Plan

_YOUNGEST = 1e-9


def build(instance: Age) -> PyomoComponent:
    model = item_model(instance, "age")
    usual = min(instance.typical_life, instance.life.usual)
    model.age = pyo.Var(bounds=(_YOUNGEST * usual, None), initialize=usual / 2)
    return _with_equations(model, instance)


def build_scaled(instance: Age, start: float) -> PyomoComponent:
    """The variable is the age as a multiple of `start`, whatever the unit of time."""
    model = item_model(instance, "age")
    model.stretch = pyo.Var(bounds=(_YOUNGEST, None), initialize=1)
    model.age = pyo.Expression(expr=start * model.stretch)
    return _with_equations(model, instance)


def _with_equations(model: PyomoComponent, instance: Age) -> PyomoComponent:
    """The time in service is a constant up to the last of the life's edges before the age, and a Gauss rule after."""
    life = instance.life
    edges = life.edges[: np.count_nonzero(life.survival(life.edges) > 1e-20) + 1].tolist()
    model.discount_rate = pyo.Param(initialize=instance.discount_rate)
    reached = pyo.Expr_if(model.age <= edges[-1], model.age, edges[-1])

    def exposure(age: Symbolic) -> Symbolic:
        return instance.hazard.cumulative_expression(age, PYOMO)

    @model.Expression()
    def survival(model: PyomoComponent) -> PyomoComponent:
        return pyo.exp(-exposure(reached))

    @model.Expression()
    def last_edge(model: PyomoComponent) -> PyomoComponent:
        return PYOMO.by_piece(model.age, edges[:-1], edges.__getitem__)

    @model.Expression()
    def time_in_service(model: PyomoComponent) -> PyomoComponent:
        width = reached - model.last_edge
        ages = [model.last_edge + node * width for node in NODES.tolist()]
        alive = [pyo.exp(-model.discount_rate * age - exposure(age)) for age in ages]
        before = PYOMO.by_piece(model.age, edges[:-1], life.served_by_edge.tolist().__getitem__)
        return before + width * sum(weight * each for weight, each in zip(WEIGHTS.tolist(), alive, strict=True))

    @model.Expression()
    def pms(model: PyomoComponent) -> PyomoComponent:
        return pyo.exp(-model.discount_rate * model.age) * model.survival

    @model.Expression()
    def failures(model: PyomoComponent) -> PyomoComponent:
        return 1 - model.pms - model.discount_rate * model.time_in_service

    @model.Objective()
    def cost(model: PyomoComponent) -> PyomoComponent:
        return (model.pm_cost * model.pms + model.failure_cost * model.failures) / model.time_in_service

    return model


def _plan_in(instance: Age, values: Values) -> Plan:
    return instance.plan_from_array(read(values, "age"))


FORMULATIONS = Formulations({"nlp": build}, _plan_in)
