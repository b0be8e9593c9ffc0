import numpy as np
import pytest
from scipy.integrate import quad

from overhaul.estimation.hazards import Piecewise
from overhaul.models.replacement.wear import Wear


@pytest.mark.parametrize("rate", [1e-5, 1e-3, 0.1])
@pytest.mark.parametrize(
    ("times", "rates"),
    [
        ([0, 150, 500, 1000], [8e-3, 7e-4, 4e-4, 2e-2]),
        ([0, 5, 1000], [0.5, 1e-4, 1e-4]),
        ([0, 400, 410, 420, 1000], [0, 0, 0.1, 0, 0]),
    ],
)
def test_discounting_is_exact_across_the_corners_of_a_hazard(times, rates, rate):
    ages, periods = np.array([[0.0, 405.0], [130.0, 2000.0]]), np.array([1000.0, 300.0])
    found = Wear([Piecewise(times=times, rates=rates)]).failures(0, ages, periods, rate)
    for (origin, stop), age in np.ndenumerate(ages):
        corners = [time - age for time in times if 0 < time - age < periods[stop]] or None
        right, _ = quad(
            lambda t, age=age: np.interp(age + t, times, rates) * np.exp(-rate * t), 0, periods[stop], points=corners
        )
        assert found[origin, stop] == pytest.approx(right, rel=1e-9, abs=1e-12)
