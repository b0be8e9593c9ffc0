import numpy as np
import pyomo.environ as pyo
import pytest

from overhaul.estimation.hazards import Exponential, ExponentiatedWeibull, Linear, Piecewise, Weibull
from overhaul.models.algebra import PYOMO
from overhaul.solvers.backends.casadi_model import CasadiModel
from overhaul.solvers.backends.ipopt import Derivatives

HAZARDS = [
    Weibull(scale=10, shape=2.7),
    Weibull(scale=10, shape=0.6),
    Linear(rate=0.02),
    Exponential(rate=0.1),
    ExponentiatedWeibull(scale=10, shape=5.46, power=0.1),
    ExponentiatedWeibull(scale=10, shape=1.2, power=2.5),
    Piecewise(times=(1, 4, 9, 20), rates=(1, 0.1, 0.1, 6)),
]
AGES = [0.02, 0.7, 3.0, 8.0, 13.0, 18.0, 150.0]


def compiled(expression_of):
    model = pyo.ConcreteModel()
    model.age = pyo.Var()
    model.goal = pyo.Objective(expr=model.age)
    model.row = pyo.Constraint(expr=expression_of(model.age, PYOMO) + model.age**2 * 1e-300 <= 0)
    return model, Derivatives(CasadiModel(model, "IPOPT"))


def slope(function, age):
    return (function(age * (1 + 1e-5)) - function(age * (1 - 1e-5))) / (2e-5 * age)


@pytest.mark.parametrize("hazard", HAZARDS, ids=repr)
def test_the_cumulative_hazard_and_its_two_derivatives(hazard):
    model, derivatives = compiled(hazard.cumulative_expression)
    for age in AGES:
        model.age, at = age, np.array([age])
        assert pyo.value(model.row.body) == pytest.approx(hazard.cumulative(age), rel=1e-7)
        assert derivatives.constraints(at)[0] == pytest.approx(hazard.cumulative(age), rel=1e-7)
        assert derivatives.jacobian(at)[0] == pytest.approx(hazard.hazard(age), rel=1e-6)
        assert derivatives.hessian(at, np.ones(1), 0) == pytest.approx(slope(hazard.hazard, age), rel=1e-4, abs=1e-9)


@pytest.mark.parametrize("hazard", HAZARDS, ids=repr)
def test_the_hazard_and_its_derivative(hazard):
    model, derivatives = compiled(hazard.hazard_expression)
    for age in AGES:
        model.age, at = age, np.array([age])
        assert pyo.value(model.row.body) == pytest.approx(hazard.hazard(age), rel=1e-6)
        assert derivatives.constraints(at)[0] == pytest.approx(hazard.hazard(age), rel=1e-6)
        assert derivatives.jacobian(at)[0] == pytest.approx(slope(hazard.hazard, age), rel=1e-4, abs=1e-9)
