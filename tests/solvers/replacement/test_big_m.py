"""Rules as modellers write them, with a big M, and amounts at the edge of what floats can tell apart."""

from itertools import product

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, strategies as st
from replacement_oracle import brute_force, element, same_front, system, values
from scipy import sparse

import overhaul
from overhaul.solvers.replacement.strengthening import strengthened

THREE = system([element(name, age=900, repair_cost=300) for name in "abc"], 1)
ALL_JOBS = [["a", "b", "c"]]


def added_cost(data, plan, customise):
    assessment = overhaul.evaluate(data, plan, customise=customise)
    assert not assessment.violations
    return assessment.point.cost - overhaul.evaluate(data, plan).point.cost


@pytest.mark.parametrize("solver", ["highs", "search"])
@pytest.mark.parametrize("big", [1e3, 1e6, 1e9])
def test_the_small_terms_beside_a_big_m_still_count(big, solver):
    def customise(model, instance):
        a, b, c = model.replace[:, 1]
        model.rule = pyo.Constraint(expr=b + c <= 1 + big * (1 - a))

    broken = overhaul.evaluate(THREE, ALL_JOBS, customise=customise).violations
    assert broken == (f"rule comes to {big + 2:.0f} (limit {big + 1:.0f})",)
    expected = brute_force(THREE, lambda plan: not np.all(plan))
    assert same_front(values(overhaul.solve(THREE, solver, customise=customise)), expected)


@pytest.mark.parametrize(("most", "breaches"), [(3.9995, 1), (4, 0)])
def test_so_does_a_fraction_of_an_hour(most, breaches):
    def customise(model, instance):
        model.rule = pyo.Constraint(expr=model.duration[1] <= most + 1e6 * (1 - model.replace["a", 1]))

    assert len(overhaul.evaluate(THREE, ALL_JOBS, customise=customise).violations) == breaches


@pytest.mark.parametrize("big", [1e3, 1e9, 1e12])
def test_nothing_is_bought_from_a_firm_that_is_not_hired(big):
    def customise(model, instance):
        model.bought = pyo.Var([1, 2], domain=pyo.NonNegativeReals)
        model.hired = pyo.Var([1, 2], domain=pyo.Binary)
        model.enough = pyo.Constraint(expr=sum(model.bought.values()) >= 0.1 * model.hours[1])
        model.if_hired = pyo.Constraint([1, 2], rule=lambda _, firm: model.bought[firm] <= big * model.hired[firm])
        model.added_cost += 100 * model.hired[1] + 150 * model.hired[2] + 5 * model.bought[1] + model.bought[2]

    assert added_cost(THREE, ALL_JOBS, customise) == pytest.approx(100 + 5 * 1.2)


def test_rounding_buys_no_further_shift():
    def customise(model, instance):
        model.paid = pyo.Var(domain=pyo.NonNegativeReals)
        model.shifts = pyo.Var(domain=pyo.NonNegativeIntegers)
        model.worked = pyo.Constraint(expr=model.paid >= model.hours[1])
        model.covered = pyo.Constraint(expr=model.paid <= 0.3 * model.shifts)
        model.added_cost += 100 * model.shifts

    data = system([element("a", replace_time=0.1), element("b", replace_time=0.2)], 1)
    assert added_cost(data, [["a", "b"]], customise) == pytest.approx(100)


def test_equalities_hold_in_hundreds_of_millions():
    def customise(model, instance):
        model.fund = pyo.Var([1, 2], domain=pyo.NonNegativeReals)
        model.paid = pyo.Constraint(expr=model.spares[1] == sum(model.fund.values()))
        model.shared = pyo.Constraint(expr=model.fund[1] == 0.3 * sum(model.fund.values()))
        model.added_cost += model.fund[1]

    costs = {"a": 51.37e6, "b": 123.41e6, "c": 77.77e7}
    data = system([element(name, replace_cost=cost) for name, cost in costs.items()], 1)
    for names in ("a", "ab", "ac", "bc", "abc"):
        assert added_cost(data, [list(names)], customise) == pytest.approx(0.3 * sum(map(costs.get, names)))


def test_a_cap_just_below_the_best_plan_is_not_called_optimal():
    least = brute_force(THREE)[-1, 1]
    result = overhaul.solve(THREE, "highs", max_downtime=least * (1 - 3e-9))
    assert (result.points, result.status != "optimal") == ((), True)


COEFFICIENTS = st.sampled_from([0, 1, 1, 2.5, -1, 100, -100, -3])


@given(st.lists(st.tuples(*[COEFFICIENTS] * 5, st.sampled_from([0, 0, 0.5, 2, 101, -1])), min_size=1, max_size=2))
def test_stronger_rows_let_the_same_plans_through(rows):
    """The columns are two jobs, a length, and two switches."""
    matrix, most = np.array(rows)[:, :5], np.array(rows)[:, 5] + 1e-9
    high = np.array([1, 1, 7, 1, 1.0])
    stronger, new_most, _ = strengthened(sparse.csr_array(matrix), most, 0 * high, high, high == 1, np.arange(5) > 2)
    for point in product((0, 1), (0, 1), (0, 0.4, 2, 7), (0, 1), (0, 1)):
        assert (stronger @ np.array(point) <= new_most).all() == (matrix @ point <= most).all()


def test_a_sum_under_a_big_m_becomes_a_row_for_each_job():
    ones = np.ones(3)
    matrix = sparse.csr_array([[1.0, 1, -100]])
    stronger, _, sources = strengthened(matrix, np.zeros(1), 0 * ones, ones, ones > 0, np.arange(3) == 2)
    assert (stronger.toarray().tolist(), sources.tolist()) == ([[1, 0, -1], [0, 1, -1]], [0, 0])
