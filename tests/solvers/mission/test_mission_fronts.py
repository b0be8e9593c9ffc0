"""Every solver against the published values, and against brute force."""

from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
from mission_oracle import evaluate, random_system, true_front

import overhaul

pytestmark = pytest.mark.filterwarnings("ignore::overhaul.OverhaulWarning")

FRONT_7 = np.loadtxt(Path(__file__).parents[3] / "benchmarks/systems/mission-7.front.csv", delimiter=",", skiprows=1)
WITH_ZERO = 1
"""The seed of a system that arrives unable to work, and can be made to."""


def values(result):
    return np.array([(point.cost, point.reliability) for point in result.points]).reshape(-1, 2)


def assert_front(result, expected):
    assert values(result) == pytest.approx(np.array(expected), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("duration", "count", "last"),
    [(16, 9, (53, 0.892487)), (12, 7, (38, 0.858894)), (9, 5, (26, 0.775300)), (5, 3, (14, 0.597135))],
)
def test_mission_4(duration, count, last):
    result = overhaul.solve(overhaul.load("mission-4", {"limits.stop_duration": duration}))
    assert (result.solver, result.complete, len(result.points)) == ("highs", True, count)
    assert values(result)[-1] == pytest.approx(last, abs=5e-7)


@pytest.mark.parametrize("solver", ["highs", "dp"])
def test_mission_7(solver):
    result = overhaul.solve("mission-7", solver)
    assert (result.status, result.complete) == ("optimal", True)
    assert_front(result, FRONT_7)


@pytest.mark.parametrize("seed", range(1, 9))
def test_the_exact_solvers_agree_with_brute_force(seed):
    data = random_system(seed, size=4 + seed % 2)
    expected = true_front(data)
    for solver in ["dp", "highs", *["scip"] * (seed < 4)]:
        if solver == "scip":
            pytest.importorskip("pyscipopt")
        result = overhaul.solve(data, solver)
        assert result.complete
        assert_front(result, expected)
        for point in result.points:
            assert (point.cost, point.reliability, point.duration) == pytest.approx(evaluate(data, point.plan))


@pytest.mark.parametrize("length", [0.0005, 400])
@pytest.mark.parametrize("seed", [1, 6, 10])
def test_reliabilities_next_to_one_and_to_zero_stay_distinct(seed, length):
    data = random_system(seed, length=length)
    expected = true_front(data)
    assert expected[-1][1] > 0.99999 if length < 1 else expected[-1][1] < 1e-2
    for solver in ("dp", "highs"):
        assert_front(overhaul.solve(data, solver), expected)


def test_scip_claims_nothing_that_it_cannot_tell_apart():
    pytest.importorskip("pyscipopt")
    result = overhaul.solve(random_system(10, length=0.0005), "scip")
    assert (result.status, result.complete) == ("heuristic", False) and "tells apart" in result.warnings[0]


@pytest.mark.parametrize("seed", range(200, 204))
def test_cores_that_start_with_two_combinations_widen_far_enough(seed, monkeypatch):
    monkeypatch.setattr("overhaul.solvers.mission.knapsack._FIRST_CORE", 2)
    data = random_system(seed, size=6) | {"needed": {"C": 1 + seed % 2}}
    for number, element in enumerate(data["elements"]):
        element.update(component="ABC"[number // 2], branch=str(number % 2))
    assert_front(overhaul.solve(data, "highs" if seed == 200 else "dp"), true_front(data))


def test_cores_lose_no_plan_where_they_leave_most_combinations_out():
    """With an option of its own, HiGHS gets the whole model."""
    instance = overhaul.generate("mission", 24, family="hard", seed=3)
    whole = overhaul.solve(instance, "dp")
    assert whole.complete and len(whole.points) > 100
    front = values(whole)
    for solver, settings in (("highs", {}), ("highs", {"mip_rel_gap": 0.0})):
        sample = values(overhaul.solve(instance, solver, points=4, solver_options=settings))
        assert len(sample) == 4
        assert sample == pytest.approx(front[np.searchsorted(front[:, 0], sample[:, 0])], rel=1e-9)
        assert sample[[0, -1]] == pytest.approx(front[[0, -1]], rel=1e-9)


@pytest.mark.parametrize(
    ("solver", "options"),
    [("bonmin", {"points": 2}), ("nsga2", {"solver_options": {"generations": 3}}), ("highs", {"points": 3})],
)
def test_a_plan_of_reliability_zero_begins_the_front(solver, options):
    data = random_system(WITH_ZERO)
    expected, result = true_front(data), overhaul.solve(data, solver, **options)
    assert expected[0] == (0, 0) and tuple(values(result)[0]) == (0, 0) and result.points[0].plan == {}
    assert values(result)[-1, 1] > 0 and not result.complete
    assert (result.status == "optimal") == (solver == "highs")


@pytest.mark.parametrize("solver", ["auto", "dp", "scip"])
def test_queries(solver):
    if solver == "scip":
        pytest.importorskip("pyscipopt")
    assert_front(overhaul.solve("mission-7", solver, budget=1000), FRONT_7[[8]])
    assert_front(overhaul.solve("mission-7", solver, min_reliability=0.8), FRONT_7[[16]])
    result = overhaul.solve("mission-7", solver, min_reliability=0.8, budget=1000)
    assert (result.status, result.points) == ("infeasible", ())
    assert "the greatest reliability at that cost is 0.7138413" in " ".join(result.notes)


def test_queries_at_a_reliability_of_zero():
    data = random_system(WITH_ZERO)
    first = true_front(data)[1]
    assert_front(overhaul.solve(data, budget=first[0] * 0.99), [(0, 0)])
    assert_front(overhaul.solve(data, min_reliability=0), [(0, 0)])
    assert_front(overhaul.solve(data, min_reliability=1e-300), [first])
    assert_front(overhaul.solve(data, min_reliability=first[1]), [first])


def a_long_break_that_keeps_e0(model, instance):
    """It rules out no work, and makes combinations necessary that are otherwise dominated."""
    model.rule = pyo.Constraint(expr=model.duration >= 2.5)
    model.action["e0", "replace"].fix(0)


@pytest.mark.parametrize(("seed", "solver"), [(WITH_ZERO, "auto"), (2, "auto"), (5, "auto"), (WITH_ZERO, "scip")])
def test_added_constraints_are_solved_exactly(seed, solver):
    if solver == "scip":
        pytest.importorskip("pyscipopt")
    data = random_system(seed) | {"limits": {"stop_duration": 5}}
    expected = true_front(data, lambda plan, duration: duration >= 2.5 and plan.get("e0") != "replace")
    result = overhaul.solve(data, solver, customise=a_long_break_that_keeps_e0)
    assert result.complete and expected[0][0] > 0
    assert_front(result, expected)


def test_added_constraints_that_leave_no_plan():
    def impossible(model, instance):
        model.rule = pyo.Constraint(expr=model.duration >= 99)

    for source in ("mission-4", random_system(WITH_ZERO)):
        result = overhaul.solve(source, customise=impossible)
        assert result.status == "infeasible" and "added constraints" in result.notes[1]


@pytest.mark.parametrize(
    ("solver", "options"),
    [("dp", {"time_limit": 1e-3}), ("highs", {"time_limit": 1e-3}), ("dp", {"memory_limit": 1e-5})],
)
def test_a_front_that_is_cut_off_is_not_called_complete(solver, options):
    result = overhaul.solve("suite-mission-easy-60", solver, **options)
    assert not result.complete and result.status == ("time_limit" if "time_limit" in options else "heuristic")
