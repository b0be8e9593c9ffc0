"""A break that lasts as long as its timetable, against every plan in every order."""

import math
from itertools import product

import numpy as np
import pyomo.environ as pyo
import pytest
from replacement_oracle import front_among
from timetable_oracle import Job, shortest_length

import overhaul

pytestmark = pytest.mark.filterwarnings("ignore::overhaul.OverhaulWarning")


def mission(seed, count=5, **changes):
    random = np.random.default_rng(seed)
    elements = [
        {
            "name": f"e{number}",
            "age": int(random.integers(200, 900)),
            "scale": 1000,
            "shape": 3,
            "replace_time": int(random.integers(3, 8)),
            "replace_cost": int(random.integers(10, 90)),
            "workers": int(random.integers(1, 4)),
            **({"after": [f"e{number - 1}"]} if number and seed % 2 and random.random() < 0.5 else {}),
        }
        for number in range(count)
    ]
    keys = {"format": 3, "kind": "mission", "time_unit": "hours", "length": 100, "crews": 4}
    return keys | {"elements": elements, "limits": {"stop_duration": 2 * count}} | changes


def every_plan(data):
    for chosen in product((False, True), repeat=len(data["elements"])):
        done = [each for each, is_done in zip(data["elements"], chosen, strict=True) if is_done]
        jobs = tuple(Job(e["name"], e["replace_time"], e["workers"], "all", tuple(e.get("after", ()))) for e in done)
        ages = [0 if each in done else each["age"] for each in data["elements"]]
        risk = sum(((age + 100) / 1000) ** 3 - (age / 1000) ** 3 for age in ages)
        yield sum(each["replace_cost"] for each in done), risk, shortest_length(jobs, (("all", 4),))


def found(result):
    return np.array([(point.cost, -math.log(point.reliability)) for point in result.points])


@pytest.mark.parametrize("seed", range(8))
def test_highs_proves_the_front_and_dp_claims_no_more_than_holds(seed):
    data = mission(seed)
    plans = list(every_plan(data))
    expected = front_among((cost, risk) for cost, risk, length in plans if length <= 10)
    result = overhaul.solve(data)
    assert result.complete
    assert found(result) == pytest.approx(expected)
    quick = overhaul.solve(data, "dp")
    assert not quick.complete or found(quick) == pytest.approx(expected)
    for point, values in zip(quick.points, found(quick), strict=True):
        assert (*values, point.duration) in [pytest.approx(each) for each in plans if each[2] <= 10]


def test_a_users_rule_sees_the_timetables_length():
    def exactly(model, instance):
        model.between = pyo.Constraint(expr=(8, model.duration, 9))

    data = mission(2, limits={})
    expected = front_among((cost, risk) for cost, risk, length in every_plan(data) if 8 <= length <= 9)
    assert found(overhaul.solve(data, customise=exactly)) == pytest.approx(expected)


def test_dp_shortens_a_job_before_it_leaves_the_system_failed():
    changes = {"state": "failed", "workers": 3, "replace_time": 6, "repair_time": 4, "repair_cost": 5}
    both = overhaul.load(
        mission(0, count=2, limits={"stop_duration": 10}), {f"elements.*.{k}": v for k, v in changes.items()}
    )
    (point,) = overhaul.solve(both, "dp", budget=1000).points
    assert (sorted(point.plan.values()), point.duration) == (["repair", "replace"], 10)


def test_format_2_warns_and_many_jobs_still_get_plans_that_fit():
    gangs = overhaul.load(mission(0, format=2), {"elements.*.workers": 3, "elements.*.replace_time": 6})
    assert "the break takes 12 hours as whole jobs, not the 9 hours counted" in overhaul.solve(gangs).warnings[0]
    large = overhaul.solve(mission(1, count=40, limits={"stop_duration": 30}), "dp")
    assert large.status == "heuristic"
    assert max(point.duration for point in large.points) <= 30
