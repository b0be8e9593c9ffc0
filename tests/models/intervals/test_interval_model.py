import math

import numpy as np
import pyomo.environ as pyo
import pytest
from interval_systems import HAZARDS, HORIZON, by_definition, component, system
from pydantic import ValidationError

from overhaul.core.errors import InputError
from overhaul.experiments.generate.intervals import generate
from overhaul.instances.loading import load
from overhaul.models.intervals.arrays import ArrayModel
from overhaul.models.intervals.formulation import build_pruned
from overhaul.models.kinds import point_of, violations_of
from overhaul.reports.kinds.table import views_of

EFFECTS = [("pas", 0), ("pas", 0.6), ("pas", 1), ("par", 0), ("par", 0.6), ("par", 1 - 1e-9), ("par", 1)]


def every_effect(hazard):
    return system(*(component(f"{effect}-{share}", hazard, effect, share) for effect, share in EFFECTS))


@pytest.mark.parametrize(
    ("days", "cost", "reliability"), [((180, 180), 3371.507, 0.8581574), ((265, 167), 3313.94, 0.859639)]
)
def test_the_valve_evaluates_to_the_recomputed_values(days, cost, reliability):
    point = point_of(load("valve"), tuple(24.0 * day for day in days))
    assert point.cost == pytest.approx(cost, abs=5e-3)
    assert point.reliability == pytest.approx(reliability, abs=5e-7)


@pytest.mark.parametrize("hazard", HAZARDS, ids=lambda hazard: hazard["family"])
def test_the_evaluator_follows_the_definition(hazard):
    instance = every_effect(hazard)
    for interval in (7.0, 230.0):
        costs, reliabilities = np.array([by_definition(part, interval) for part in instance.components]).T
        point = point_of(instance, (interval,) * len(EFFECTS))
        assert (point.cost, point.reliability) == pytest.approx((costs.sum(), reliabilities.prod()), rel=1e-9)


@pytest.mark.parametrize("life", [1e-4, 1.0, 1e12])
def test_reliability_keeps_its_digits_at_both_extremes(life):
    instance = system(component(hazard={"family": "exponential", "rate": 1 / life}, effectiveness=0.5))
    failures = 100 / life
    exact = -failures + (math.log(-math.expm1(-failures) / failures) if life < 1e6 else -failures / 2)
    assert point_of(instance, (100.0,)).log_reliability == pytest.approx(exact, rel=1e-9, abs=0)


@pytest.mark.parametrize("hazard", HAZARDS, ids=lambda hazard: hazard["family"])
def test_the_pyomo_model_and_the_arrays_agree_with_the_evaluator(hazard):
    instance = every_effect(hazard)
    model, arrays = build_pruned(instance), ArrayModel(instance)
    x = 0.2 * arrays.low + 0.8 * arrays.high
    model.log_interval.set_values(dict(zip(instance.names, x.tolist(), strict=True)))
    point = point_of(instance, arrays.to_plan(x))
    expected = pytest.approx([point.cost, -point.log_reliability], rel=1e-6 if "times" in hazard else 1e-8)
    assert [pyo.value(model.cost), -pyo.value(model.log_reliability)] == expected
    assert arrays.totals(x).tolist() == expected
    differences = (arrays.values(x + 1e-4) - arrays.values(x - 1e-4)) / 2e-4
    assert arrays.slopes(x) == pytest.approx(differences, rel=1e-4, abs=1e-7)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ([component(effectiveness=1.2)], "effectiveness"),
        ([component(current_interval=2000)], 'component "pump": current_interval 2000 is above the horizon, 1000'),
        ([component(current_interval=5, min_interval=10)], "current_interval 5 is below min_interval, 10"),
        ([component(min_interval=50, max_interval=10)], "min_interval 50 is above max_interval, 10"),
        ([component(), component()], '2 components have the name "pump"'),
        ([component(current_interval=5), component("fan")], 'current_interval is missing for "fan"'),
        ([component(hazard={"family": "weibull", "scale": 1e-9, "shape": 40})], "overflow"),
    ],
)
def test_bad_components_are_named(parts, message):
    with pytest.raises(ValidationError, match=message):
        system(*parts)


def test_a_plan_reads_back_from_its_point_and_its_table():
    valve, plan = load("valve"), (5000.0, 4000.0)
    assert valve.plan_from_point(point_of(valve, plan).model_dump()) == plan
    assert valve.plan_from_table(views_of(valve).work_list(valve, plan)) == plan
    assert violations_of(valve, (5000.0, 90000.0)) == ["valve: the interval 90000 is above the horizon, 87600"]


def test_every_fault_of_a_plan_is_reported():
    with pytest.raises(InputError) as error:
        load("valve").plan_from_point({"intervals": {"actuator": -1, "valv": 5}})
    for fault, words in zip(
        error.value.faults, ["above 0", 'did you mean "valve"', 'no interval for "valve"'], strict=True
    ):
        assert words in fault


def test_the_breakdown_adds_up_and_the_curves_are_bounded():
    instance = generate(30, "hard", 1)
    plan, today = instance.current_plan(), instance.baseline
    tables = views_of(instance).breakdown(instance, plan)
    assert [table["cost"].sum() for table in tables.values()] == pytest.approx([today.cost] * 2)
    assert tables["By component"]["reliability"].prod() == pytest.approx(today.reliability)
    for curve in views_of(instance).curves(instance, plan):
        assert curve.lines["series"].nunique() == 6
        assert np.isfinite(curve.lines[["x", "y"]]).all(axis=None)


def test_a_changed_copy_forgets_what_it_had_worked_out():
    instance = system(component(current_interval=100))
    cost = instance.baseline.cost
    assert instance.model_copy(update={"cost_period": HORIZON}).baseline.cost == pytest.approx(HORIZON * cost)


@pytest.mark.parametrize("family", ["easy", "hard"])
def test_generated_systems_follow_their_seed(family):
    assert generate(40, family, 3) == generate(40, family, 3)
    assert generate(40, family, 3).components != generate(40, family, 4).components
