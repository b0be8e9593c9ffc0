"""The renewal function against closed forms, a plain grid, and simulation."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special

from overhaul.estimation.hazards import Competing, Exponential, ExponentiatedWeibull, Piecewise, Weibull
from overhaul.estimation.hazards.table import FAMILIES
from overhaul.estimation.renewal.function import Renewal
from overhaul.estimation.renewal.life import Life

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

WEIBULL = Weibull(scale=1000, shape=2.5)
HAZARDS = [
    *dict.fromkeys(
        family(**next(family.starts(shape, 2.0))).rescaled(10) for family in FAMILIES.values() for shape in (2.7, 0.6)
    ),
    ExponentiatedWeibull(scale=10, shape=5.46, power=0.1),
    Competing(modes=(Weibull(scale=60, shape=0.5), Weibull(scale=10, shape=4))),
    Piecewise(times=(1, 4, 9, 20), rates=(1, 0.1, 0.1, 6)),
    Piecewise(times=(3, 4, 6), rates=(0, 1, 0)),
]


def test_the_values_for_a_weibull():
    renewal = Renewal(WEIBULL, 3000)
    assert renewal.cumulative([0, 500, 1000, 3000]) == approx([0, 0.164771, 0.702507, 2.972786], abs=6e-7)
    assert renewal.from_age(800, [0, 1000]) == approx([0, 1.321595], abs=6e-7)


@pytest.mark.parametrize(
    ("shape", "lives", "rate"), [(0.3, 500, 0), (0.7, 5, 0.4), (2.5, 2000, 0), (2.5, 300, 0.01), (80, 300, 0)]
)
def test_the_closed_form_of_the_gamma(shape, lives, rate):
    """The nth failure comes at a gamma time of n times the shape."""
    span = lives * shape
    times, nth = np.geomspace(min(shape**2 / 200, 1e-4 if shape < 1 else 20), span, 60), np.arange(1, 2 * lives + 200)
    chances = special.gammainc(nth[:, None] * shape, times * (1 + rate))
    renewal = Renewal(FAMILIES["gamma"](scale=1, shape=shape), span, rate)
    assert renewal.cumulative(times) == approx((1.0 + rate) ** (-nth * shape) @ chances, rel=1e-6, abs=0)


@pytest.mark.parametrize("hazard", HAZARDS, ids=repr)
def test_every_family_meets_the_renewal_equation_and_simulation(hazard):
    age, span, rate, runs = 3.5, 25.0, 0.03, 20_000
    renewal, lived = Renewal(hazard, span, rate), float(hazard.cumulative(age))

    def by_quadrature(age, lived):
        def after_first_failure(exposure):
            time = np.minimum(hazard.age_at(lived + exposure) - age, span)
            return np.exp(-exposure - rate * time) * (1 + renewal.cumulative(span - time))

        exposures = min(float(hazard.cumulative(age + span)) - lived, 30) * np.linspace(0, 1, 4001) ** 4
        return integrate.simpson(after_first_failure(exposures[1:]), x=exposures[1:])

    assert renewal.cumulative(span) == approx(by_quadrature(0, 0), rel=1e-5)
    assert renewal.from_age(age, span) == approx(by_quadrature(age, lived), rel=1e-5)

    rng = np.random.default_rng(0)
    times, present = hazard.age_at(lived + rng.exponential(size=runs)) - age, np.zeros(runs)
    while (within := times <= span).any():
        present[within] += np.exp(-rate * times[within])
        times[within] += hazard.age_at(rng.exponential(size=within.sum()))
    assert renewal.from_age(age, span) == approx(present.mean(), abs=4 * present.std() / math.sqrt(runs))


@pytest.mark.parametrize(("shape", "lives"), [(0.5, 1000), (2.5, 300), (2.5, 1e12), (12, 900)])
def test_a_long_span_meets_the_asymptote(shape, lives):
    mean, square = math.gamma(1 + 1 / shape), math.gamma(1 + 2 / shape)
    found = Renewal(Weibull(scale=1, shape=shape), lives * mean).cumulative(lives * mean)
    assert found == approx(lives + square / (2 * mean**2) - 1, rel=2e-6)


def test_a_constant_hazard_has_no_memory():
    renewal = Renewal(Exponential(rate=2), 50, 0.1)
    times = np.array([1e-12, 1e-3, 1, 50])
    assert renewal.from_age(7e-9, times) == approx(-20 * np.expm1(-0.1 * times), rel=1e-6, abs=0)
    assert renewal.hazard(times) == approx(2 * np.exp(-0.1 * times), rel=1e-5)


@pytest.mark.parametrize("age", [1e9, 1e200])
def test_a_part_far_past_any_life_fails_at_once(age):
    assert Renewal(WEIBULL, 1000).from_age(age, 1000) == approx(1.702507, abs=2e-6)


def test_parts_that_may_never_fail():
    dies_away = Piecewise(times=(0, 1), rates=(1, 0))
    assert Renewal(dies_away, 1e5).cumulative(1e5) == approx(math.expm1(0.5), rel=1e-6)
    assert Life(dies_away).mean == math.inf
    assert Renewal(Piecewise(times=(0,), rates=(0,)), 5).from_age(2, [1, 5]).tolist() == [0, 0]


@pytest.mark.parametrize("shape", [0.1, 0.5, 3, 200])
def test_the_mean_life(shape):
    assert Life(Weibull(scale=7, shape=shape)).mean == approx(7 * math.gamma(1 + 1 / shape), rel=1e-8)
