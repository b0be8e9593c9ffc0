"""`horizon` for a part that is replaced on failure."""

import math

import numpy as np
import pytest
from pytest import approx
from renewal_oracle import renewals_on_a_grid

import overhaul

WEIBULL = {"family": "weibull", "scale": 1000, "shape": 2.5}


def part(**keys):
    usual = {"hazard": WEIBULL, "horizon": 5000, "pm_cost": 1, "failure_cost": 5, "on_failure": "replace"}
    return overhaul.load({"kind": "horizon", **usual, **keys})


def least_on_a_grid(instance, steps=600):
    prices = instance.pm_cost + instance.failure_cost * renewals_on_a_grid(instance.hazard, instance.horizon, steps)
    least = np.zeros(steps + 1)
    for end in range(1, steps + 1):
        least[end] = (least[:end] + prices[end:0:-1]).min()
    return least[-1] - instance.pm_cost


@pytest.mark.parametrize(
    ("solver", "status"), [("auto", "optimal"), ("dp", "locally_optimal"), ("ipopt", "locally_optimal")]
)
def test_ten_equal_intervals(solver, status):
    result = overhaul.solve(part(), solver)
    assert result.status == status
    assert result.points[0].intervals == approx([500] * 10, rel=1e-5)
    assert result.points[0].cost == approx(17.23857, abs=1e-5)
    assert overhaul.evaluate(part(), [5000 / 11] * 11).point.cost == approx(17.24618, abs=1e-5)


@pytest.mark.parametrize(
    ("hazard", "horizon", "failure_cost"),
    [
        (WEIBULL, 1900, 2.2),
        (WEIBULL, 4000, 2.45),
        (WEIBULL | {"shape": 6}, 2600, 1.7),
        (WEIBULL | {"shape": 12}, 3500, 1.3),
        ({"family": "piecewise", "times": [0, 1, 5, 5.2], "rates": [1, 0.1, 0.1, 6]}, 10.6, 20),
        ({"family": "piecewise", "times": [0, 2, 2.5, 3, 9, 10], "rates": [0, 0, 0.5, 0, 0, 4]}, 23, 6),
    ],
)
def test_the_plan_and_its_bound_enclose_the_best_on_a_grid(hazard, horizon, failure_cost):
    instance = part(hazard=hazard, horizon=horizon, failure_cost=failure_cost)
    result, least = overhaul.solve(instance), least_on_a_grid(instance)
    cost, bound = result.points[0].cost, result.details["lower_bound"]
    assert least * (1 - 3e-3) <= cost <= least * (1 + 1e-5)
    assert (result.status == "optimal") == (bound >= cost * (1 - 1e-6))
    assert 0.999 * cost < bound <= cost


def test_pm_that_pays_under_repair_may_not_under_renewal():
    assert len(overhaul.solve(part(failure_cost=1.5, on_failure="repair")).points[0].intervals) > 1
    result = overhaul.solve(part(failure_cost=1.5))
    assert (result.points[0].intervals, result.status, result.details["relaxed_interval"]) == ((5000,), "optimal", None)
    falling = overhaul.solve(part(hazard=WEIBULL | {"shape": 0.7}))
    assert (falling.points[0].intervals, falling.status) == ((5000,), "optimal")


@pytest.mark.parametrize("solver", ["analytic", "bisection", "bathtub", "halving", "break-even"])
def test_methods_that_need_a_convex_count_refuse(solver):
    with pytest.raises(overhaul.OverhaulError, match='use "envelope"'):
        overhaul.solve(part(), solver)


def test_simulated_swaps_cost_what_the_model_says():
    cost = overhaul.simulate(part(), [3000, 1000, 500, 500], runs=20_000).spreads["cost"]
    assert cost.expected == approx(3 + 5 * (2.972786 + 0.702507 + 2 * 0.164771))
    assert math.isclose(cost.mean, cost.expected, abs_tol=4 * cost.standard_error)
