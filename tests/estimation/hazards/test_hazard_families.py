import math

import numpy as np
import pytest
from scipy import integrate, stats

from overhaul.estimation.hazards import Exponential, ExponentiatedWeibull, Linear, Piecewise, Weibull

BATHTUB = ExponentiatedWeibull(scale=3, shape=5.46, power=0.1)
CASES = [
    (Weibull(scale=4, shape=0.5), math.sqrt(0.5)),
    (Linear(rate=3), 6),
    (Exponential(rate=3), 6),
    (BATHTUB, -stats.exponweib.logsf(2, 0.1, 5.46, scale=3)),
    (Piecewise(times=(0.5, 1, 1.5), rates=(2, 0, 4)), 1 + 0.5 + 1 + 2),
]


@pytest.mark.parametrize(("hazard", "at_two"), CASES, ids=lambda value: getattr(value, "family", ""))
def test_a_family_agrees_with_itself_and_its_formula(hazard, at_two):
    assert hazard.cumulative([0, 2]) == pytest.approx([0, at_two])
    assert integrate.quad(hazard.hazard, 0.2, 4, points=[0.5, 1, 1.5])[0] == pytest.approx(hazard.failures(0.2, 4))
    ages = np.array([1e-9, 0.3, 1.2, 2, 30])
    assert hazard.age_at(hazard.cumulative(ages)) == pytest.approx(ages, rel=1e-9, abs=0)
    assert hazard.rescaled(24).cumulative(48) == pytest.approx(at_two)


def test_the_exponentiated_weibull_in_both_tails():
    assert BATHTUB.cumulative(3e-100) == pytest.approx(1e-100**0.546, rel=1e-12, abs=0)
    assert BATHTUB.cumulative(3000) == pytest.approx(1000**5.46 - math.log(0.1), rel=1e-12)
    assert BATHTUB.hazard(3000) == pytest.approx(Weibull(scale=3, shape=5.46).hazard(3000), rel=1e-12)
