import math

import numpy as np
import pytest
from scipy import stats

from overhaul.estimation.hazards import (
    Competing,
    Exponential,
    ExponentiatedWeibull,
    Gamma,
    Gompertz,
    Linear,
    Lognormal,
    Piecewise,
    Weibull,
    Weibull3,
)

BATHTUB = ExponentiatedWeibull(scale=3, shape=5.46, power=0.1)
CASES = [
    (Weibull(scale=4, shape=0.5), math.sqrt(0.5)),
    (Linear(rate=3), 6),
    (Exponential(rate=3), 6),
    (BATHTUB, -stats.exponweib.logsf(2, 0.1, 5.46, scale=3)),
    (Lognormal(scale=3, sigma=0.8), -stats.lognorm.logsf(2, 0.8, scale=3)),
    (Gamma(scale=3, shape=2.5), -stats.gamma.logsf(2, 2.5, scale=3)),
    (Gompertz(shape=0.3, rate=0.5), -stats.gompertz.logsf(2, 0.3, scale=2)),
    (Weibull3(scale=3, shape=2.5, location=0.5), -stats.weibull_min.logsf(2, 2.5, 0.5, 3)),
    (Competing(modes=[Linear(rate=3), Exponential(rate=2)]), 10),
    (Piecewise(times=(0.5, 1, 1.5), rates=(2, 0, 4)), 1 + 0.5 + 1 + 2),
]


@pytest.mark.parametrize(("hazard", "at_two"), CASES, ids=lambda value: getattr(value, "family", ""))
def test_a_family_has_its_formula(hazard, at_two):
    assert hazard.cumulative(2) == pytest.approx(at_two)


def test_the_gamma_where_its_survival_underflows():
    erlang, ages = Gamma(scale=1, shape=2), np.array([50, 200, 900, 1e7])
    assert erlang.cumulative(ages) == pytest.approx(ages - np.log1p(ages), rel=1e-13)
    assert erlang.hazard(ages) == pytest.approx(ages / (1 + ages), rel=1e-12)
    assert erlang.age_at(ages - np.log1p(ages)) == pytest.approx(ages, rel=1e-12)


def test_two_weibull_modes_turn_where_their_slopes_cancel():
    # h = 0.5 / sqrt(t) + 2 t has the slope 2 - 0.25 / t ** 1.5.
    shape = Competing(modes=[Weibull(scale=1, shape=0.5), Weibull(scale=1, shape=2)]).hazard_shape
    assert shape.rises == (pytest.approx((0.25, math.inf)),)


def test_the_exponentiated_weibull_in_both_tails():
    assert BATHTUB.cumulative(3e-100) == pytest.approx(1e-100**0.546, rel=1e-12, abs=0)
    assert BATHTUB.cumulative(3000) == pytest.approx(1000**5.46 - math.log(0.1), rel=1e-12)
    assert BATHTUB.hazard(3000) == pytest.approx(Weibull(scale=3, shape=5.46).hazard(3000), rel=1e-12)
