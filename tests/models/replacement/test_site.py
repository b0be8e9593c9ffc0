"""Crews, workers, a total budget and needed branches, against brute force and the published case."""

from datetime import datetime, timedelta

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings, strategies as st
from replacement_oracle import (
    LIMITS,
    SHARED,
    SITE,
    brute_force,
    element,
    is_the_answer,
    plan_outcome,
    same_front,
    set_to,
    stop_length,
    system,
    systems,
    values,
    with_any,
)

import overhaul
from overhaul.core.errors import UnsuitableSolverError
from overhaul.models.kinds import point_of, violations_of

EVERYTHING = (*SITE, *LIMITS, *SHARED, "on_failure")
SITES = st.one_of(systems(SITE), with_any(SITE), with_any(SITE + EVERYTHING), systems(EVERYTHING))
pytestmark = pytest.mark.filterwarnings("ignore::overhaul.OverhaulWarning")


def tolerance(data):
    """The oracle counts renewals on a grid."""
    return 2e-4 if "on_failure" in data else 1e-8


def by_date(data):
    """The same system, at a plant that runs half of the time."""
    first, count = datetime(2027, 3, 15), data["stops"]["count"]
    hours = np.cumsum([0, *np.broadcast_to(data["stops"]["interval"], count)]).tolist()
    *dates, end = (first + timedelta(hours=2 * each) for each in hours)
    elements = [dict(each) for each in data["elements"]]
    for each in elements:
        each["last_replaced"] = first - timedelta(hours=2 * each.pop("age"))
    stops, rate = {"dates": dates, "end": end, "running": 0.5}, data.get("discount_rate", 0) / 2
    return data | {"time_unit": "hours", "elements": elements, "stops": stops, "discount_rate": rate}


@pytest.mark.parametrize(
    ("changes", "count", "cheapest", "quickest"),
    [
        ({"crews": 3}, 28, (8452.1129, 82.76622), (16287.5523, 32.00927)),
        ({"limits.total_budget": 200}, 7, (9050.8121, 72.35743), (16287.5523, 32.00927)),
    ],
)
def test_certas_case_at_a_site(changes, count, cheapest, quickest):
    result = overhaul.solve(overhaul.load("certa", {"format": 2, **changes}), "highs", threads=1)
    front = values(result)
    assert (len(front), result.complete) == (count, True)
    assert front[[0, -1]] == pytest.approx(np.array([cheapest, quickest]))


@given(SITES, st.booleans())
@settings(max_examples=40)
def test_highs_finds_the_front_of_brute_force(data, customised):
    expected = brute_force(data)
    result = overhaul.solve(
        by_date(data), "highs", threads=1, customise=(lambda model, instance: None) if customised else None
    )
    assert is_the_answer(result, expected, tolerance(data))


@given(SITES, st.randoms(use_true_random=False), st.sampled_from(["milp", "minlp"]))
@settings(max_examples=40)
def test_the_formulations_and_the_evaluator_equal_the_equations(data, random, formulation):
    instance = overhaul.load(by_date(data))
    model = overhaul.build_model(instance, formulation)
    for share in (0.1, 0.3, 0.5, 0.9):
        plan = np.array([[random.random() < share for _ in range(data["stops"]["count"])] for _ in data["elements"]])
        set_to(model, data, plan)
        point, expected = point_of(instance, plan), plan_outcome(data, plan)
        holds = all(row.slack() > -1e-9 for row in model.component_data_objects(pyo.Constraint, active=True))
        assert holds == (not violations_of(instance, plan)) == (expected is not None)
        if holds:
            assert (pyo.value(model.cost), pyo.value(model.downtime)) == pytest.approx((point.cost, point.downtime))
            assert (point.cost, point.downtime) == pytest.approx(expected, rel=tolerance(data))


def crewed():
    jobs = [element("a", trade="fitter", workers=2), element("b", trade="fitter"), element("c", trade="wirer")]
    return system(jobs, stops=2, crews={"fitter": [2, 3], "wirer": 1})


def test_a_constraint_on_duration_cannot_be_met_by_waiting():
    def at_least_five_hours(model, instance):
        model.long_enough = pyo.Constraint(expr=model.duration[1] >= 5)

    data = crewed()

    def long_enough(plan):
        return stop_length(data, [job for job, row in zip(data["elements"], plan, strict=True) if row[0]], 0) >= 5

    result = overhaul.solve(data, customise=at_least_five_hours)
    assert all({"a", "b"} <= set(point.plan[0]) for point in result.points)
    assert same_front(values(result), brute_force(data, long_enough))


def test_a_simulated_plan_has_the_evaluators_means():
    data, plan = crewed() | {"needed": {"a": 1}}, {"plan": [["a", "b", "c"], ["a", "b"]]}
    runs = overhaul.simulate(data, plan, runs=20_000).to_frame()
    expected = plan_outcome(data, [[1, 1], [1, 1], [1, 0]])
    assert (abs(runs.mean() - np.array(expected)) < 4 * runs.sem()).all()


@pytest.mark.parametrize(("more", "key"), [({"crews": 2}, "crews"), ({"limits": {"total_budget": 99}}, "total_budget")])
def test_dp_refuses_by_name(more, key):
    with pytest.raises(UnsuitableSolverError, match=key):
        overhaul.solve(system([element("a")], **more), "dp")


def test_each_cause_of_the_cost_has_its_own_figure():
    """Job a takes two people, so the crews work 2 x 4 + 4 hours at the first stop and 2 x 4 at the second."""
    data = crewed()
    data["rates"] |= {"replacement_crew": [3, 5], "setup_cost": 70}
    assessment = overhaul.evaluate(data, {"plan": [["a", "b"], ["a"]]})
    failures = (2 * 400**2 + 800**2 + 1100**2 - 300**2) / 500**2
    assert dict(assessment.to_frame()[["cause", "cost"]].to_numpy()) == pytest.approx(
        {
            "planned downtime": 10 * (12 / 2 + 4),
            "set-up": 2 * 70,
            "replacement spares": 3 * 50,
            "replacement crew": 3 * 12 + 5 * 8,
            "repair spares": 10 * failures,
            "repair crew": 2 * 2 * failures,
            "failure downtime": 100 * 2 * failures,
        }
    )


@given(SITES, st.randoms(use_true_random=False))
def test_the_breakdowns_add_up_to_the_cost(data, random):
    plan = np.array([[random.random() < 0.5 for _ in range(data["stops"]["count"])] for _ in data["elements"]])
    document = overhaul.evaluate(data, plan).to_dict()
    for table in ("by_cause", "by_stop"):
        for objective in ("cost", "downtime"):
            assert sum(row[objective] for row in document["breakdown"][table]) == pytest.approx(document[objective])
