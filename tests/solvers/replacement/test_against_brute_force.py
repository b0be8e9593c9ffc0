import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import example, given, settings, strategies as st
from replacement_oracle import (
    LIMITS,
    SHARED,
    brute_force,
    covers,
    element,
    is_the_answer,
    plan_outcome,
    same_front,
    set_to,
    system,
    systems,
    values,
    with_any,
)

import overhaul
from overhaul.models.kinds import point_of, violations_of
from overhaul.solvers.replacement.dp import solver as dp
from overhaul.solvers.replacement.search import progress


@pytest.fixture(autouse=True)
def impatient_search(monkeypatch):
    monkeypatch.setattr(progress, "PATIENCE", 10)


def check_exact(data, solvers):
    expected = brute_force(data)
    for solver in solvers:
        result = overhaul.solve(data, solver, threads=1)
        assert result.complete == bool(len(expected))
        assert is_the_answer(result, expected), solver
        for point, plan in zip(result.points, result.plans(), strict=True):
            assert plan_outcome(data, plan) == pytest.approx((point.cost, point.downtime), rel=1e-9)
        assert len(expected) or "No plan fits" in " ".join(result.notes)


FREE = {"replace_cost": 0, "repair_cost": 0}
NO_RATES = dict.fromkeys(("planned_downtime", "failure_downtime", "replacement_crew", "repair_crew"), 0)


@given(systems())
@settings(max_examples=40)
@example(system([element(name) for name in "abc"]))  # ties
@example(system([element(name, **FREE) for name in "ab"], rates=NO_RATES))  # nothing costs anything
@example(system([element("a", shape=0.5), element("b", shape=0.7)]))  # falling hazards: one point
@example(system([element("a", repair_time=0, replace_time=0)]))  # no downtime at all
@example(system([element("a", age=2000), element("b")], stops=1))
def test_the_plain_model(data):
    check_exact(data, ["highs", "dp"])


@pytest.mark.parametrize("limit", LIMITS + SHARED)
@given(st.data())
@settings(max_examples=10)
def test_each_limit_alone(limit, draws):
    check_exact(draws.draw(systems((limit,))), ["highs"] if limit in SHARED else ["highs", "dp"])


@given(with_any(LIMITS))
@settings(max_examples=40)
def test_limits_combined(data):
    check_exact(data, ["highs", "dp"])


@given(with_any(LIMITS + SHARED + SHARED))
@settings(max_examples=40)
def test_limits_combined_with_shared_ones(data):
    check_exact(data, ["auto"])


def poorly_informed(monkeypatch):
    """Leave `dp` one incumbent plan, so that its forward pass has to find the front."""
    incumbent = dp._Programme.incumbent

    def only_the_cheapest(self):
        incumbent(self)
        self.archive.now = self.archive.now._make(part[:1] for part in self.archive.now)
        return self.archive.front

    monkeypatch.setattr(dp._Programme, "incumbent", only_the_cheapest)


@given(with_any(LIMITS))
@settings(max_examples=60)
def test_dp_does_not_depend_on_its_incumbent(data):
    with pytest.MonkeyPatch.context() as monkeypatch:
        poorly_informed(monkeypatch)
        check_exact(data, ["dp"])


@given(with_any(LIMITS), st.sampled_from([0.3, 3, 12]), st.sampled_from(["highs", "dp", "dp, out of room"]))
@settings(max_examples=45)
def test_the_resolution_guarantee(data, resolution, solver):
    expected = brute_force(data)
    with pytest.MonkeyPatch.context() as monkeypatch:
        if solver == "dp, out of room":
            poorly_informed(monkeypatch)
            monkeypatch.setattr(dp, "_WORK_BEFORE_THINNING", 0)
        result = overhaul.solve(data, solver.partition(",")[0], resolution=resolution)
    assert covers(values(result), expected, slack=resolution) if len(expected) else result.status == "infeasible"
    if result.status == "optimal":
        assert covers(values(result), expected) or not result.complete
        assert all(np.isclose(expected, point, rtol=1e-8).all(axis=1).any() for point in values(result))
        assert len(result.points) <= 2 + np.ptp(expected[:, 1]) / resolution


@given(with_any(LIMITS + SHARED))
@settings(max_examples=20)
def test_nsga2_returns_feasible_plans(data):
    expected = brute_force(data)
    result = overhaul.solve(data, "nsga2", solver_options={"generations": 8, "population": 30})
    assert (result.status, result.complete) == ("heuristic" if len(expected) else "infeasible", False)
    assert bool(result.points) == bool(len(expected))
    assert all(plan_outcome(data, plan) for plan in result.plans())


@given(with_any(LIMITS + SHARED), st.randoms(use_true_random=False), st.sampled_from(["milp", "minlp"]))
@settings(max_examples=80)
def test_the_formulations_equal_the_evaluator_at_any_plan(data, random, formulation):
    instance = overhaul.load(data)
    model = overhaul.build_model(instance, formulation)
    for _ in range(4):
        plan = np.array([[random.random() < 0.5 for _ in range(data["stops"]["count"])] for _ in data["elements"]])
        set_to(model, data, plan)
        point, expected = point_of(instance, plan), plan_outcome(data, plan)
        assert (pyo.value(model.cost), pyo.value(model.downtime)) == pytest.approx((point.cost, point.downtime))
        holds = all(row.slack() > -1e-9 for row in model.component_data_objects(pyo.Constraint, active=True))
        assert holds == (not violations_of(instance, plan)) == (expected is not None)


def test_any_family_can_be_an_elements_hazard():
    hazards = [
        ({"family": "linear", "rate": 2e-5}, 2e-5 * (700**2 - 300**2) / 2),
        ({"family": "exponential", "rate": 0.004}, 1.6),
        ({"family": "exponentiated_weibull", "scale": 500, "shape": 2, "power": 1}, 1.4**2 - 0.6**2),
        ({"family": "piecewise", "times": [0, 500], "rates": [0, 0.01]}, 0.008 * 200 + 0.01 * 200),
    ]
    data = system([element(hazard["family"], hazard=hazard) for hazard, _ in hazards], stops=1)
    assert overhaul.evaluate(data, {"plan": [[]]}).point.downtime == pytest.approx(2 * sum(n for _, n in hazards))
    data["stops"]["count"] = 4
    assert same_front(values(overhaul.solve(data, "dp")), values(overhaul.solve(data, "highs")))


def test_points_as_close_as_the_step_are_not_taken_for_a_continuous_front():
    """The 128 points lie 0.6 of a step apart, so every solve lands next to its cap."""
    slight = [
        element(f"e{n}", replace_time=0, repair_time=1e-4 * 2**n, replace_cost=100 * 2**n, repair_cost=0)
        for n in range(7)
    ]
    data = system([element("heavy", replace_time=0, repair_time=1000, shape=1), *slight], stops=1)
    result = overhaul.solve(data, "highs", threads=1)
    assert len(result.points) == 128
    assert same_front(values(result), brute_force(data))


@pytest.mark.parametrize("odd", [{"replace_time": 1e9}, {"replace_time": 1e15}, {"shape": 35, "scale": 450}])
def test_one_vast_amount_does_not_swamp_the_rest(odd):
    others = [element(f"e{n}", replace_time=3 + n, replace_cost=700 * n, age=200 * n) for n in (1, 2, 3)]
    check_exact(system([element("odd", **odd), *others]), ["highs", "dp"])
