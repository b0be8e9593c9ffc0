"""What the life that is left at the horizon's end is worth."""

from pathlib import Path

import numpy as np
import pytest
from plant_oracle import end_value
from replacement_oracle import element, system
from scipy.integrate import quad

import overhaul
from overhaul.estimation.hazards import Piecewise

SYSTEMS = Path(__file__).resolve().parents[3] / "benchmarks/systems"


def value_at(instance, ages):
    ages = np.array(ages, dtype=float)
    return instance.system.end_values.of(np.zeros(len(ages), dtype=int), ages, ages)


@pytest.mark.parametrize(
    ("name", "expected"), [("site-4x3", [0, 1814.601, 3302.773, 4095]), ("fleet-4x3", [0, 801.743, 1182, 1182])]
)
def test_the_known_values(name, expected):
    instance = overhaul.load(SYSTEMS / f"{name}.toml")
    assert value_at(instance, [0, 4000, 8000, 20000]) == pytest.approx(expected, abs=6e-4)


def alone(interval=100, rate=0.0, **changes):
    keys = {"age": 0, "replace_cost": 900, "repair_cost": 400, "replace_time": 0, "repair_time": 0} | changes
    return overhaul.load(system([element("a", **keys)], 2, interval, format=3, discount_rate=rate))


@pytest.mark.parametrize("limit", [np.inf, 730])
@pytest.mark.parametrize("rate", [0, 2e-4])
@pytest.mark.parametrize("shape", [0.7, 1, 1.3, 4])
def test_it_is_the_least_over_every_number_of_periods(shape, rate, limit):
    ages = [0, 30, 100, 345, 700]
    instance = alone(shape=shape, rate=rate, **({"life_limit": limit} if limit < np.inf else {}))
    expected = [end_value({"scale": 500, "shape": shape}, age, age, limit, 900, 400, 100, rate) for age in ages]
    assert value_at(instance, ages) == pytest.approx(expected, rel=1e-6, abs=1e-4)


def test_a_hazard_with_a_hump_is_not_taken_for_a_rising_one():
    times, rates = [0, 300, 400, 500, 2000, 2500], [0, 0, 0.01, 0, 0, 0.05]
    edges = np.arange(0, 6000, 50)
    so_far = np.r_[0, np.cumsum([quad(np.interp, edge, edge + 50, (times, rates))[0] for edge in edges])]
    n = np.arange(40)
    gain = ((900 + 400 * so_far[2 * n[1:]]) / n[1:]).min()
    expected = [
        900 + (400 * (so_far[age // 50 + 2 * n] - so_far[age // 50]) - gain * n).min() for age in (0, 250, 550, 1900)
    ]
    assert value_at(alone(hazard=Piecewise(times=times, rates=rates)), [0, 250, 550, 1900]) == pytest.approx(
        expected, abs=1e-6
    )


def test_a_swapped_part_that_runs_to_failure_is_worth_what_its_next_failures_come_sooner():
    """For a gamma life of shape 2 and scale 1, M(t) = t/2 - 1/4 + exp(-2t)/4, so the limit is (1 - exp(-2s))/4."""
    instance = alone(0.5, hazard={"family": "gamma", "scale": 1, "shape": 2}, on_failure="replace")
    ages = np.array([0, 0.5, 1])
    assert value_at(instance, ages) == pytest.approx(400 * (1 - np.exp(-2 * ages)) / 4, abs=0.02)


def breaker(age, **more):
    keys = {"replace_cost": 60000, "repair_cost": 290000, "replace_time": 0, "repair_time": 0}
    part = element("CB", age=age * 8760, scale=81.15 * 8760, shape=3.727, **keys)
    return system([part], 10, 8760, discount_rate=5e-6, **more)


@pytest.mark.parametrize(("age", "stop"), [(45, 5), (55, 1)])
def test_a_breaker_is_replaced_when_it_would_be_over_a_long_horizon(age, stop):
    def stops(**more):
        return [at for at, names in enumerate(overhaul.solve(breaker(age, **more), "dp").points[0].plan, 1) if names]

    assert (stops(format=3), stops(format=3, after_end="retired")) == ([stop], [])


@pytest.mark.parametrize("on_failure", ["repair", "replace"])
def test_an_earlier_format_warns_where_the_end_value_would_change_the_plan(on_failure):
    with pytest.warns(overhaul.OverhaulWarning, match="no value in format 2.* of CB. Set format = 3"):
        result = overhaul.solve(breaker(55, format=2, on_failure=on_failure))
    assert not any(result.points[0].plan)


def test_no_warning_where_it_would_not():
    assert overhaul.solve("certa").warnings == overhaul.solve(breaker(10, format=2)).warnings == ()


def test_a_hazard_that_falls_again_warns_without_discounting():
    with pytest.warns(overhaul.OverhaulWarning, match='"a" does not go on rising'):
        overhaul.solve(alone(hazard={"family": "lognormal", "scale": 300, "sigma": 0.4}))
