"""Any linear `customise`, against brute force and at size."""

import runpy
from pathlib import Path
from random import Random

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings, strategies as st
from replacement_checks import ROUNDING, check_alternatives, check_claims
from replacement_oracle import (
    LIMITS,
    SHARED,
    SITE,
    brute_force,
    element,
    is_the_answer,
    same_front,
    system,
    systems,
    values,
    with_any,
)
from rule_oracle import random_rules

import overhaul
from overhaul.solvers.base import Options
from overhaul.solvers.claims import gap_details
from overhaul.solvers.customising import with_additions
from overhaul.solvers.replacement.bounds.relaxation import Relaxation
from overhaul.solvers.replacement.bounds.tree import Tree
from overhaul.solvers.replacement.network import network_of
from overhaul.solvers.replacement.search import progress

BENCHMARKS = Path(__file__).parents[3] / "benchmarks"
PLANTS = st.one_of(systems(), systems(("crews",)), with_any(LIMITS + SHARED + SITE))
SEEDS = st.integers(0, 10**6)
pytestmark = pytest.mark.filterwarnings("ignore:The (downtime of|model counts|`gap`)")


@pytest.fixture(autouse=True)
def impatient_search(monkeypatch):
    monkeypatch.setattr(progress, "PATIENCE", 10)


def ruled(data, seed):
    rules = random_rules(data, Random(seed))
    return rules, brute_force(data, added_cost=rules.added_cost)


def check_plans(result, rules):
    for point, plan in zip(result.points, result.plans(), strict=True):
        assert rules.outcome(plan) == pytest.approx((point.cost, point.downtime), rel=1e-7, abs=1e-6)


@given(PLANTS, SEEDS)
@settings(max_examples=50)
def test_highs_finds_the_front_of_brute_force(data, seed):
    rules, expected = ruled(data, seed)
    result = overhaul.solve(data, "highs", customise=rules, threads=1)
    assert is_the_answer(result, expected, 1e-6)
    check_plans(result, rules)


@given(PLANTS, SEEDS)
@settings(max_examples=50)
def test_search_has_feasible_plans_and_true_bounds(data, seed):
    rules, expected = ruled(data, seed)
    result = overhaul.solve(data, "search", customise=rules, threads=1, time_limit=3)
    assert (bool(result.points), result.status == "infeasible") == (len(expected) > 0, not len(expected))
    assert not [warning for warning in result.warnings if "above a plan" in warning]
    check_plans(result, rules)
    assert not result.complete or same_front(values(result), expected, 1e-6)
    if result.points and result.points[0].cost > 0:
        check_claims(result.details, values(result), expected, Options())


@given(PLANTS, SEEDS, st.sampled_from([1.02, 1.3]))
@settings(max_examples=50)
def test_the_tree_never_proves_a_poor_front(data, seed, spoilt):
    rules, expected = ruled(data, seed)
    if not len(expected) or expected[0, 0] <= 0:
        return
    network = network_of(with_additions(overhaul.load(data), rules).system)
    usual = np.random.default_rng(seed).random((1, len(network.cell))) < 0.5
    front = expected[::2] * spoilt
    tree = Tree(Relaxation(network, usual, np.zeros(1, dtype=bool), 1e9), front, Options())
    for _ in range(40):
        tree.step()
    assert (tree.proof().gaps(expected * 1.05) >= 0.05 - ROUNDING).all()
    check_claims(gap_details(tree.proof(), front, front, Options()), front, expected, Options())


@given(PLANTS, SEEDS)
@settings(max_examples=50)
def test_the_evaluator_and_the_explanations_see_the_rules(data, seed):
    rules, random = random_rules(data, Random(seed)), np.random.default_rng(seed)
    instance = with_additions(overhaul.load(data), rules)
    plans = [random.random(instance.system.shape) < 0.3 for _ in range(30)]
    assert bool(overhaul.evaluate(data, plans[0], customise=rules).violations) == (not rules.outcome(plans[0]))
    if feasible := [plan for plan in plans if rules.outcome(plan)]:
        check_alternatives(instance, feasible[0], rules.outcome)


@given(PLANTS, SEEDS)
@settings(max_examples=8)
def test_nsga2_keeps_the_rules(data, seed):
    rules, expected = ruled(data, seed)
    result = overhaul.solve(data, "nsga2", customise=rules, solver_options={"generations": 3, "population": 16})
    assert bool(result.points) == bool(len(expected))
    check_plans(result, rules)


def scaffold(model, instance):
    model.scaffold = pyo.Var(model.STOPS, domain=pyo.Binary)

    @model.Constraint(["8", "9", "10"], model.STOPS)
    def job_needs_the_scaffold(model, name, stop):
        return model.replace[name, stop] <= model.scaffold[stop]

    model.added_cost += 400 * sum(model.scaffold.values())


@pytest.mark.parametrize("solver", ["auto", "search"])
def test_certa_with_a_scaffold_has_eight_points(solver):
    result = overhaul.solve("certa", solver, customise=scaffold, threads=1, gap=0.01 if solver == "search" else None)
    assert (len(result.points), result.complete) == (8, solver == "auto")
    assert values(result)[[0, -1]] == pytest.approx(np.array([[9510.5800, 70.61956], [16287.5523, 32.00927]]))


@pytest.mark.parametrize("rule", ["apart", "scaffolds", "together", "spacing", "counts", "risk"])
def test_a_hundred_elements_get_a_narrow_gap_under_rules_of_any_shape(rule, monkeypatch):
    monkeypatch.setattr(progress, "PATIENCE", 220)
    monkeypatch.syspath_prepend(BENCHMARKS)
    customise = runpy.run_path(BENCHMARKS / "rules.py")[rule]
    result = overhaul.solve(BENCHMARKS / "systems" / "mixed-100x8.toml", customise=customise, gap=0.03)
    assert (result.solver, result.details["gap"] <= 0.03) == ("search", True)


def test_a_plant_of_middling_size_is_still_proved():
    def three_jobs(model, instance):
        model.few = pyo.Constraint(model.STOPS, rule=lambda _, stop: sum(model.replace[:, stop]) <= 3)

    data = system([element(f"e{n}", age=100 * n, replace_time=1 + n % 4) for n in range(17)])
    result = overhaul.solve(data, customise=three_jobs)
    assert result.complete
    assert same_front(values(result), values(overhaul.solve(data, "highs", customise=three_jobs)))


@pytest.mark.parametrize("solver", ["search", "highs"])
def test_rules_that_conflict_are_named(solver):
    def customise(model, instance):
        model.harmless = pyo.Constraint(expr=model.replace["a", 1] + model.replace["b", 1] <= 1)
        model.busy = pyo.Constraint(expr=sum(model.replace[:, 2]) >= 2)

    data = system([element(name) for name in "abc"], limits={"crew_hours": 7})
    result = overhaul.solve(data, solver, customise=customise)
    assert (result.status, result.notes[0]) == (
        "infeasible",
        "No plan fits: none can meet crew_hours 7 at stop 2, busy.",
    )


def test_a_cost_below_zero_gets_plans_but_no_gap():
    def grant(model, instance):
        model.added_cost += 50 * model.used[1] - 1e5

    data = system([element("a"), element("b", replace_time=9)], limits={"crew_hours": 10})
    result = overhaul.solve(data, "search", customise=grant)
    expected = brute_force(data, added_cost=lambda plan: 50 * (plan[0][0] or plan[1][0]) - 1e5)
    assert (result.status, "gap" in result.details) == ("heuristic", False)
    assert same_front(values(result), expected)
