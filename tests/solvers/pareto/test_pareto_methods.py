import json
from itertools import product

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, strategies as st
from pyomo.gdp import Disjunction

from overhaul import InputError, SolverError
from overhaul.pareto import epsilon_constraint, lexicographic_ends, weighted_sum
from overhaul.solvers.backends.highs import HighsProblem
from overhaul.solvers.base import Options
from overhaul.solvers.clock import Clock
from overhaul.solvers.pareto.methods import trace_front
from overhaul.solvers.pareto.problem import Attempt, Ending
from overhaul.solvers.pareto.tracer import Threads


def knapsack(first, second, weights, capacity, senses=(pyo.maximize, pyo.maximize), offset=0):
    model = pyo.ConcreteModel()
    model.take = pyo.Var(range(len(weights)), domain=pyo.Binary)
    model.fits = pyo.Constraint(expr=sum(w * model.take[i] for i, w in enumerate(weights)) <= capacity)
    model.first = pyo.Objective(expr=sum(p * model.take[i] for i, p in enumerate(first)), sense=senses[0])
    model.second = pyo.Objective(expr=offset + sum(p * model.take[i] for i, p in enumerate(second)), sense=senses[1])
    return model


def enumerated(first, second, weights, capacity, senses):
    picks = np.array([pick for pick in product((0, 1), repeat=len(weights)) if np.dot(pick, weights) <= capacity])
    signs = np.array([1 if sense == pyo.minimize else -1 for sense in senses])
    points = np.unique((picks @ np.array([first, second]).T * signs).round(9), axis=0)
    return np.array([p for p in points if not ((points <= p).all(axis=1) & (points < p).any(axis=1)).any()]) * signs


def listed(front):
    return np.array([point.objectives for point in front.points])


def test_the_published_knapsack_front(shared):
    lines = (shared / "data" / "2KP50-11.dat").read_text().splitlines()
    numbers = [int(word) for line in lines if not line.startswith("#") for word in line.split()]
    model = knapsack(numbers[3:53], numbers[53:103], numbers[103:153], numbers[153])
    front = epsilon_constraint(model)
    published = np.loadtxt(shared / "data" / "2KP50-11.front.txt")
    assert (front.status, front.complete, len(front.points)) == ("optimal", True, 43)
    assert sorted(listed(front).tolist()) == sorted(published.tolist())


profits = st.lists(st.sampled_from([0, 1, 2, 3.25, 5, 8.01, -2]), min_size=6, max_size=6)
senses = st.tuples(*[st.sampled_from([pyo.maximize, pyo.minimize])] * 2)


@given(profits, profits, senses, st.sampled_from([1, 1e-9, 1e9]), st.sampled_from([0, 1e6]))
def test_every_method_against_enumeration(first, second, senses, unit, offset):
    weights = [3, 1, 4, 1, 5, 2]
    expected = enumerated(first, second, weights, 9, senses)
    model = knapsack(first, [p * unit for p in second], weights, 9, senses, offset * unit)

    def rows(front):
        found = listed(front) / [1, unit] - [0, offset]
        return [int(np.flatnonzero(np.isclose(expected, point, atol=1e-6).all(axis=1))[0]) for point in found]

    ends = sorted({0, len(expected) - 1})
    assert rows(epsilon_constraint(model)) == list(range(len(expected)))
    assert rows(lexicographic_ends(model)) == ends
    some = rows(epsilon_constraint(model, points=4))
    assert (len(some), set(ends) <= set(some)) == (min(4, len(expected)), True)
    corners, signs = rows(weighted_sum(model)), [1 if sense == pyo.minimize else -1 for sense in senses]
    for share in np.linspace(0, 1, 41):
        sums = expected * signs @ [share, 1 - share]
        assert sums[corners].min() == pytest.approx(sums.min())


def test_the_model_is_left_alone_and_a_point_can_be_loaded():
    model = knapsack([5, 1, 3], [1, 5, 3], [1, 1, 1], 1)
    for solver in ("highs", "pyomo:highs"):
        front = epsilon_constraint(model, [model.second, model.first], solver=solver)
        assert front.to_frame().to_dict("list") == {"second": [5, 3, 1], "first": [1, 3, 5]}
        assert (model.first.active, model.take[0].value, hasattr(model, "pareto")) == (True, None, False)
    front.points[1].load_into(model)
    assert pyo.value(model.first) == 3


@pytest.mark.parametrize("with_binary", [False, True])
def test_a_continuous_front_is_sampled_and_never_called_complete(with_binary):
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, 1)), pyo.Var(domain=pyo.Binary if with_binary else pyo.UnitInterval)
    model.first, model.second = pyo.Objective(expr=model.x + model.y), pyo.Objective(expr=1 - model.x)
    front = epsilon_constraint(model)
    assert (len(front.points), front.complete) == (50, False)
    assert np.allclose(listed(front), np.linspace([0, 1], [1, 0], 50), atol=1e-7)


def test_infeasible_and_unfit_models():
    assert epsilon_constraint(knapsack([1], [1], [1], -1)).status == "infeasible"
    model = knapsack([1, 2], [2, 1], [1, 1], 1)
    model.curved = pyo.Constraint(expr=model.take[0] * model.take[1] <= 0)
    with pytest.raises(InputError, match="curved"):
        epsilon_constraint(model)
    model.del_component(model.second)
    with pytest.raises(InputError, match="two"):
        epsilon_constraint(model)


def test_a_variable_that_an_equation_defines_by_integers_has_whole_values():
    model = knapsack([1, 2, 4, 8], [0] * 4, [1] * 4, 4)
    model.total = pyo.Var()
    model.defined = pyo.Constraint(expr=model.total == 1e8 - model.first.expr)
    model.second.set_value(model.total)
    front = epsilon_constraint(model)
    assert listed(front).tolist() == [[n, 1e8 - n] for n in range(15, -1, -1)]
    assert (front.complete, front.step) == (True, 1)


def faulty_trace(ending, after, threads):
    problem = HighsProblem(knapsack([1, 2, 4, 8], [-1, -2, -4, -8], [1] * 4, 4))
    solve, calls = problem.minimise, iter(range(1000))
    problem.minimise = lambda *task: solve(*task) if next(calls) < after else Attempt(ending, message="it broke")
    return trace_front(problem, Options(), Clock(None), threads=Threads(threads, problem.stop))


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(
    ("ending", "status"),
    [(Ending.FAILED, "heuristic"), (Ending.CUT_OFF, "time_limit"), (Ending.INFEASIBLE, "heuristic")],
)
def test_a_bad_subproblem_is_not_the_end_of_the_front(ending, status, threads):
    trace = faulty_trace(ending, 7, threads)
    assert (trace.status, trace.complete) == (status, False)
    assert 2 <= len(trace.solutions) < 16


@pytest.mark.parametrize("threads", [1, 3])
def test_threads_list_the_same_front(threads):
    trace = faulty_trace(Ending.FAILED, 1000, threads)
    assert [solution.objectives for solution in trace.solutions] == [(-n, n) for n in range(15, -1, -1)]
    assert trace.complete


def test_failure_before_any_point_is_an_error():
    with pytest.raises(SolverError, match="it broke"):
        faulty_trace(Ending.FAILED, 0, 1)


SIZES, EVERY_SUM = [1, 2, 4], np.arange(7, -1, -1)


def trade():
    """Each of the sums from 0 to 7 is a point of the front."""
    return knapsack(SIZES, SIZES, [1, 1, 1], 3, (pyo.maximize, pyo.minimize))


@pytest.mark.parametrize(("unit", "bound"), [(1, 1e4), (1, 1e8), (1e10, None), (1e-10, None), (1e-6, 1)])
def test_continuous_variables_with_loose_bounds_or_odd_units(unit, bound):
    model = trade()
    model.part, model.total = pyo.Var(range(3), bounds=(0, bound)), pyo.Var(bounds=(0, bound))
    model.parts = pyo.Constraint(range(3), rule=lambda model, i: model.part[i] >= SIZES[i] * unit * model.take[i])
    model.adds_up = pyo.Constraint(expr=model.total == sum(model.part.values()))
    model.second.expr = model.total
    front = epsilon_constraint(model)
    assert front.complete
    assert listed(front) / [1, unit] == pytest.approx(np.c_[EVERY_SUM, EVERY_SUM], abs=1e-6)


@pytest.mark.parametrize("solver", ["highs", "pyomo:highs"])
def test_a_large_constant_hides_no_point(solver):
    model = trade()
    model.first.expr += 1e8
    model.second.expr += 1e7
    assert listed(epsilon_constraint(model, solver=solver)).tolist() == [[1e8 + n, 1e7 + n] for n in EVERY_SUM]


@pytest.mark.parametrize(
    "part",
    [
        lambda model: pyo.LogicalConstraint(expr=pyo.atmost(1, model.take[0] >= 1, model.take[1] >= 1)),
        lambda model: Disjunction(expr=[[model.take[0] == 0], [model.take[1] == 0]]),
    ],
)
def test_what_the_solver_would_pass_over_is_refused(part):
    model = trade()
    model.special = part(model)
    with pytest.raises(InputError, match="special"):
        epsilon_constraint(model)


def test_a_transformed_disjunction_is_kept():
    model = trade()
    model.either = Disjunction(expr=[[model.take[0] == 0], [model.take[1] == 0]])
    pyo.TransformationFactory("gdp.bigm").apply_to(model)
    assert listed(epsilon_constraint(model))[:, 0].tolist() == [6, 5, 4, 2, 1, 0]


def test_objectives_in_a_list_and_variables_outside_the_model():
    model = trade()
    model.inner = pyo.Block()
    model.inner.both = pyo.ObjectiveList()
    for direction in (1, -1):
        model.inner.both.add(direction * model.take[0])
    assert listed(epsilon_constraint(model, model.inner.both)).tolist() == [[0, 0], [1, -1]]
    with pytest.raises(InputError, match="not part of the model"):
        epsilon_constraint(model.inner)


def test_the_published_front_of_2kp50(shared):
    weights, capacities, profits, published = (
        np.loadtxt(shared / "data" / "2kp50" / f"{name}.csv", delimiter=",", skiprows=1, ndmin=2)[:, 1:].tolist()
        for name in ("a", "b", "c", "pareto_sols")
    )
    model = knapsack(*profits, weights[0], capacities[0][0])
    model.also = pyo.Constraint(expr=sum(w * model.take[i] for i, w in enumerate(weights[1])) <= capacities[1][0])
    front = epsilon_constraint(model, threads=2)
    assert (sorted(listed(front).tolist()), front.complete, front.step) == (sorted(published), True, 1)


def test_a_step_skips_points_and_says_so():
    messages = []
    front = epsilon_constraint(trade(), step=3, progress=lambda *said: messages.append(said))
    assert (listed(front)[:, 1].tolist(), front.step, front.complete) == ([7, 4, 1, 0], 3, False)
    assert messages[-1] == ("4 points", 1)
    assert epsilon_constraint(trade(), step=1).complete


@pytest.mark.parametrize(
    ("keywords", "said"),
    [
        ({"step": 0}, "step"),
        ({"step": 1, "points": 3}, "not both"),
        ({"threads": 0}, "threads"),
        ({"objectives": ["first", "second"]}, "objective 1 is a str"),
    ],
)
def test_bad_arguments(keywords, said):
    with pytest.raises(InputError, match=said):
        epsilon_constraint(trade(), **keywords)


def test_a_front_as_a_document_a_table_and_a_chart():
    model = trade()
    model.add_component("<b>", pyo.Expression(expr=model.second.expr))
    front = lexicographic_ends(model, [model.first, model.component("<b>")])
    document = json.loads(json.dumps(front.to_dict()))
    assert (document["step"], document["points"][0]["objectives"], document["status"]) == (1, [7, 7], "optimal")
    assert "<th>&lt;b&gt;</th>" in front._repr_html_()
    assert front.plot().to_dict()["encoding"]["x"]["title"] == "first"
