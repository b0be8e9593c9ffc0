import pytest

import overhaul

HUMP = {"family": "exponentiated_weibull", "scale": 1000, "shape": 0.95, "power": 8}
KINDS = [
    {"kind": "sequential", "maintenance": {"effect": "pas", "effectiveness": 1}, "pm_times": [100], "count": 1},
    {
        "kind": "cycle",
        "replacement_cost": 40,
        "quality": {"model": "hazard_factor", "distribution": "fixed", "value": 2},
    },
]


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind["kind"])
def test_no_pm_on_the_strength_of_the_far_future_comes_with_the_finite_plan(kind):
    """(40 + 1000 H(t)) / t, with H = -ln(1 - (1 - exp(-(t / 1000) ** 0.95)) ** 8), is least at 821: 0.06118."""
    data = {"format": 1, "hazard": HUMP, "pm_cost": 40, "failure_cost": 1000, **kind}
    with pytest.warns(overhaul.OverhaulWarning, match=r"after 821\.\d+ costs 0\.06118 per unit of time"):
        overhaul.solve(data)
    assert overhaul.solve(data | {"hazard": {"scale": 1000, "shape": 0.9}}).warnings == ()
