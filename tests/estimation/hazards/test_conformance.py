"""What every hazard family must do. A family is tested as soon as it is in the table."""

import math
from itertools import pairwise

import numpy as np
import pyomo.environ as pyo
import pytest
from pydantic import TypeAdapter
from pytest import approx
from record_samples import fit_one, lifetimes_of
from scipy import integrate

from overhaul.estimation.hazards import (
    Competing,
    ExponentiatedWeibull,
    Gamma,
    Hazard,
    Lognormal,
    Piecewise,
    Weibull,
    Weibull3,
)
from overhaul.estimation.hazards.table import FAMILIES
from overhaul.models.algebra import PYOMO
from overhaul.solvers.backends.casadi_model import CasadiModel
from overhaul.solvers.backends.ipopt import Derivatives


def like_a_weibull(family, shape):
    return family(**next(family.starts(shape, 2.0))).rescaled(10)


HAZARDS = [
    *dict.fromkeys(like_a_weibull(family, shape) for family in FAMILIES.values() for shape in (2.7, 0.6)),
    ExponentiatedWeibull(scale=10, shape=5.46, power=0.1),
    ExponentiatedWeibull(scale=10, shape=1.2, power=2.5),
    ExponentiatedWeibull(scale=10, shape=0.6, power=4),
    Gamma(scale=0.05, shape=200),
    Lognormal(scale=10, sigma=0.3),
    Weibull3(scale=10, shape=0.5, location=2),
    Competing(modes=[Weibull(scale=30, shape=0.7), Weibull(scale=12, shape=4)]),
    Competing(modes=[Lognormal(scale=3, sigma=0.5), Weibull(scale=40, shape=4), Weibull(scale=90, shape=0.5)]),
    Piecewise(times=(1, 4, 9, 20), rates=(1, 0.1, 0.1, 6)),
]
AGES = np.array([0.02, 0.7, 3.0, 8.0, 13.0, 18.0, 150.0])
every_hazard = pytest.mark.parametrize("hazard", HAZARDS, ids=repr)


def slope(function, age):
    return (function(age * (1 + 1e-5)) - function(age * (1 - 1e-5))) / (2e-5 * age)


@every_hazard
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_the_formulas_agree(hazard):
    assert hazard.cumulative(0) == 0
    assert (hazard.hazard([0, 1e-150, 1e150]) >= 0).all() and (hazard.cumulative([1e-150, 1e150]) >= 0).all()
    area = integrate.quad(hazard.hazard, 0.2, 18, points=[1, 4, 9], epsrel=1e-10, limit=200)[0]
    assert hazard.failures(0.2, 18) == approx(area)
    ages = AGES[hazard.cumulative(AGES) > 0]
    assert len(ages) > 3
    assert hazard.age_at(hazard.cumulative(ages)) == approx(ages, rel=1e-9)
    assert np.exp(hazard.log_hazard(ages)) == approx(hazard.hazard(ages), rel=1e-9, abs=0)
    assert hazard.rescaled(24).cumulative(24 * AGES) == approx(hazard.cumulative(AGES))
    assert TypeAdapter(Hazard).validate_python(hazard.model_dump()) == hazard


@every_hazard
def test_the_hazard_rises_just_where_its_shape_says(hazard):
    edges = [0, *np.ravel(hazard.hazard_shape.rises), math.inf]
    for number, (start, end) in enumerate(pairwise(np.clip(edges, 1e-3, 300))):
        steps = np.diff(hazard.hazard(np.geomspace(start, end, 300)))
        assert ((steps if number % 2 else -steps) >= -1e-12 * hazard.hazard(end)).all()
    assert min(hazard.hazard(1e100), 1e6) == approx(min(hazard.hazard_shape.limit, 1e6), abs=1e-9)


@every_hazard
@pytest.mark.parametrize("name", ["cumulative", "hazard"])
def test_an_expression_has_the_same_values_and_derivatives(hazard, name):
    model = pyo.ConcreteModel()
    model.age = pyo.Var()
    model.goal = pyo.Objective(expr=model.age)
    model.row = pyo.Constraint(
        expr=getattr(hazard, f"{name}_expression")(model.age, PYOMO) + model.age**2 * 1e-300 <= 0
    )
    derivatives = Derivatives(CasadiModel(model, "IPOPT"))
    for age in AGES:
        model.age, at = age, np.array([age])
        values = [pyo.value(model.row.body), derivatives.constraints(at)[0]]
        assert values == approx([float(getattr(hazard, name)(age))] * 2, rel=1e-7 if name == "cumulative" else 1e-6)
        bend = derivatives.jacobian(at)[0]
        if name == "cumulative":
            assert bend == approx(hazard.hazard(age), rel=1e-6)
            bend = derivatives.hessian(at, np.ones(1), 0)
        assert bend == approx(slope(hazard.hazard, age), rel=1e-4, abs=1e-9)


@pytest.mark.parametrize("family", [family for family in FAMILIES.values() if family.broadcasts])
def test_a_family_that_broadcasts_takes_arrays_for_parameters(family):
    pair = like_a_weibull(family, 2.7), like_a_weibull(family, 0.6).rescaled(2)
    both = pair[0].model_copy(update={name: np.array([getattr(h, name) for h in pair]) for name in family.parameters()})
    for method in ("hazard", "cumulative"):
        expected = np.transpose([getattr(each, method)(AGES) for each in pair])
        assert getattr(both, method)(np.c_[AGES, AGES]) == approx(expected)


@pytest.mark.parametrize("name", FAMILIES)
def test_a_fit_recovers_the_parameters_from_censored_and_truncated_lives(name):
    truth = like_a_weibull(FAMILIES[name], 2.7).rescaled(70)
    # Lives at evenly spaced quantiles stand for a far larger sample. Every other item enters late.
    entry = np.tile([0, truth.age_at(0.1)], 500)
    lives, limit = truth.age_at(truth.cumulative(entry) - np.log((np.arange(1000) + 0.5) / 1000)), truth.age_at(2.5)
    found = fit_one(lifetimes_of(np.minimum(lives, limit), lives < limit, entry), name, confidence="curvature")
    expected = truth.model_dump(exclude={"family"})
    assert found.candidate().parameters == approx(expected, rel=0.1)
    assert all(low < expected[key] < high for key, (low, high) in found.candidate().confidence.items())
    assert found.candidate().confidence.keys() == expected.keys()
