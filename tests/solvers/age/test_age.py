"""The kind `age`: published values, independent quadrature, and every command."""

import math

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx
from scipy import integrate

import overhaul

WEIBULL = {"family": "weibull", "scale": 1000, "shape": 2.5}
TWO_RISES = {"family": "piecewise", "times": [0, 2, 2.5, 3, 9, 10], "rates": [0.01, 0.01, 0.5, 0.01, 0.01, 4]}


def part(hazard=WEIBULL, **keys):
    return overhaul.load({"kind": "age", "hazard": hazard, "pm_cost": 1, "failure_cost": 5, **keys})


def costs_on_a_grid(instance, oldest):
    ages = oldest * np.linspace(0, 1, 40_001) ** 2
    alive, discount = np.exp(-instance.hazard.cumulative(ages)), np.exp(-instance.discount_rate * ages)
    failed = np.cumsum(-np.diff(alive) * (discount[1:] + discount[:-1]) / 2)
    served = integrate.cumulative_trapezoid(alive * discount, ages)
    return (instance.mean_failure_cost * failed + instance.pm_cost * (alive * discount)[1:]) / served


@pytest.mark.parametrize(("solver", "status"), [("auto", "optimal"), ("ipopt", "locally_optimal")])
@pytest.mark.parametrize("unit", [1, 1e5])
def test_the_weibull_case_in_any_unit(solver, status, unit):
    result = overhaul.solve(part(WEIBULL | {"scale": 1000 * unit}, current_interval=1000 * unit), solver)
    point, details = result.points[0], result.details
    assert result.status == status
    assert (point.age / unit, point.cost * unit) == approx((493.047, 0.003462043), rel=1e-6)
    assert details["run_to_failure_cost"] * unit == approx(0.005635302)
    assert details["saving_over_run_to_failure"] * unit == approx(0.005635302 - 0.003462043)
    assert details["saving_over_current"] * unit == approx(costs_on_a_grid(part(), 1000)[-1] - 0.003462043)


@pytest.mark.parametrize("solver", ["auto", "ipopt"])
@pytest.mark.parametrize(
    ("failure_cost", "age", "cost"), [(900, 20.9186, 0.886931), (500, 25.5494, 0.606459), (100, 41.6085, 0.224412)]
)
def test_the_discounted_gompertz_cases(solver, failure_cost, age, cost):
    hazard = {"family": "gompertz", "shape": 0.00390779, "rate": 0.0757956}
    point = overhaul.solve(part(hazard, pm_cost=10, failure_cost=failure_cost, discount_rate=0.04), solver).points[0]
    assert (point.age, point.cost) == approx((age, cost), rel=4e-6)


@pytest.mark.parametrize("rate", [0, 0.05])
@pytest.mark.parametrize(
    ("hazard", "failure_cost"),
    [
        (TWO_RISES, 5),
        (TWO_RISES, 60),
        ({"family": "exponentiated_weibull", "scale": 10, "shape": 5.46, "power": 0.1}, 30),
        ({"family": "lognormal", "scale": 3, "sigma": 0.5}, 8),
    ],
)
def test_no_age_is_cheaper(hazard, failure_cost, rate):
    instance = part(hazard, failure_cost=failure_cost, discount_rate=rate)
    assert overhaul.solve(instance).points[0].cost == approx(costs_on_a_grid(instance, 30).min(), rel=1e-6)


@pytest.mark.parametrize("solver", ["auto", "ipopt"])
@pytest.mark.parametrize(("shape", "failure_cost"), [(0.6, 5), (1, 5), (1.02, 1.5), (2.5, 1), (2.5, 0.5), (2.5, 0)])
def test_running_to_failure_is_a_result(solver, shape, failure_cost):
    result = overhaul.solve(part(WEIBULL | {"shape": shape}, failure_cost=failure_cost), solver)
    assert result.to_dict()["points"] == [
        {"cost": approx(failure_cost / 1000 / math.gamma(1 + 1 / shape)), "age": None}
    ]
    assert any(note.startswith("Run to failure") for note in result.notes)


def test_free_pms_and_parts_that_never_fail():
    with pytest.raises(overhaul.InputError, match="pm_cost is 0"):
        overhaul.solve(part(pm_cost=0))
    safe_at_first = {"family": "piecewise", "times": [4, 5], "rates": [0, 1]}
    assert dict(overhaul.solve(part(safe_at_first, pm_cost=0)).points[0]) == {"age": 4, "cost": 0}
    with pytest.warns(overhaul.OverhaulWarning, match="never fail"):
        assert overhaul.solve(part({"family": "piecewise", "times": [0, 1], "rates": [1, 0]})).points[0].cost == 0


def test_customising():
    def solved(rule, instance=None):
        def customise(model, _):
            model.rule = pyo.Constraint(expr=rule(model))

        return overhaul.solve(instance or part(), customise=customise)

    assert solved(lambda model: model.survival >= 0.95).points[0].age == approx(1000 * (-math.log(0.95)) ** 0.4)
    falling = part(WEIBULL | {"shape": 0.8})
    assert solved(lambda model: model.age <= 700, falling).points[0].age == approx(700)
    assert solved(lambda model: model.age >= 700, falling).points[0].age is None
    assert solved(lambda model: model.survival >= 1.5).status == "infeasible"


def test_the_model_and_the_evaluator_agree():
    instance = part(TWO_RISES, discount_rate=0.05)
    model = overhaul.build_model(instance)
    for age in (0.3, 2.7, 9.5, 500):
        model.age.set_value(age)
        assert model.cost() == approx(overhaul.evaluate(instance, model).point.cost, rel=1e-7)


@pytest.mark.parametrize("shape", [2.5, 0.7])
def test_a_result_and_its_plan_table_are_read_back(cli, tmp_path, shape):
    given = [tmp_path / "part.toml"]
    hazard = f'{{ family = "weibull", scale = 1000, shape = {shape} }}'
    given[0].write_text(f'kind = "age"\npm_cost = 1\nfailure_cost = 5\nhazard = {hazard}')
    point = cli("solve", *given, "--out", tmp_path, "--json").json["points"][0]
    assert (point["age"] is None) == (shape < 1)
    for file in ("result.json", "plan.csv"):
        read = cli("evaluate", *given, "--plan", tmp_path / file, "--json").json
        assert (read["cost"], read["dominated"]) == (approx(point["cost"]), False)


def test_sweep_and_export(cli, tmp_path):
    ages = overhaul.sweep("bearing", {"failure_cost": [900, 5000]}).to_frame()["age"]
    assert ages.isna().tolist() == [True, False] and ages[1] == approx(493.047)
    assert cli("export", "bearing", tmp_path / "age.nl").status == 0


@pytest.mark.parametrize(
    ("keys", "age"),
    [
        ({}, 493),
        ({"discount_rate": 1e-3}, 493),
        ({"hazard": WEIBULL | {"shape": 0.6}}, None),
        ({"failure_cost": [{"probability": 0.9, "cost": 2}, {"probability": 0.1, "cost": 32}]}, 900),
    ],
)
def test_simulated_lives_cost_what_the_model_says(keys, age):
    cost = overhaul.simulate(part(**keys), {"age": age}, runs=20_000).spreads["cost"]
    assert cost.mean == approx(cost.expected, abs=4 * cost.standard_error)
    assert 0 < cost.standard_error < 0.01 * cost.mean


def test_the_kind_needs_format_2():
    with pytest.raises(overhaul.InputError, match="needs format = 2"):
        part(format=1)


@pytest.mark.parametrize("shape", [0.7, 1])
def test_ipopt_finds_the_age_at_which_the_hazard_leaps(shape):
    instance = part({"family": "weibull3", "scale": 700, "shape": shape, "location": 300})
    point = overhaul.solve(instance, "ipopt", solver_options={"max_iter": 30}).points[0]
    assert (point.age, point.cost) == approx((300, 1 / 300))


def test_the_other_kinds_name_the_leap_that_stops_ipopt():
    hazard = {"family": "weibull3", "scale": 700, "shape": 1, "location": 300}
    rule = {"last_pm": 0, "count": 1, "maintenance": {"effect": "pas", "effectiveness": 1}}
    with pytest.raises(overhaul.SolverError, match="leaps at an age of 300"):
        overhaul.solve(part(hazard, kind="sequential", **rule), "ipopt", solver_options={"max_iter": 3})
