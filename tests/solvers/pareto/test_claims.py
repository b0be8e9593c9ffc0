"""Models as people really write them, on which a solver's tolerances would otherwise pass for proofs."""

from itertools import product

import numpy as np
import pyomo.environ as pyo
import pytest
from scaled_models import overclaims, random_case

import overhaul
from overhaul.pareto import epsilon_constraint, lexicographic_ends, weighted_sum
from overhaul.solvers.pareto.subproblems import repair


def listed(front):
    return [point.objectives for point in front.points]


@pytest.mark.parametrize(
    ("method", "solver", "objectives", "seeds"),
    [
        (epsilon_constraint, "highs", 2, range(40)),
        (epsilon_constraint, "highs", 3, range(40, 46)),
        (epsilon_constraint, "scip", 2, range(50, 56)),
        (weighted_sum, "highs", 2, range(60, 70)),
    ],
)
def test_no_overclaim_against_enumeration(method, solver, objectives, seeds):
    cases = {seed: random_case(seed, objectives) for seed in seeds}
    fronts = {seed: method(case.model, solver=solver, threads=1) for seed, case in cases.items()}
    assert {seed: faults for seed, case in cases.items() if (faults := overclaims(case, fronts[seed]))} == {}
    # Claiming nothing would pass too.
    assert sum(front.status == "optimal" for front in fronts.values()) >= len(seeds) / 2
    assert method is weighted_sum or sum(front.complete for front in fronts.values()) >= len(seeds) / 3


def depots(big):
    model = pyo.ConcreteModel()
    model.open, model.ship = pyo.Var([0, 1], domain=pyo.Binary), pyo.Var([0, 1], domain=pyo.NonNegativeReals)
    model.demand = pyo.Constraint(expr=sum(model.ship.values()) >= 5)
    model.link = pyo.Constraint([0, 1], rule=lambda model, j: model.ship[j] <= big * model.open[j])
    model.cost = pyo.Objective(expr=10 * model.open[0] + 30 * model.open[1] + sum(model.ship.values()))
    model.co2 = pyo.Objective(expr=7 * model.open[0] + 2 * model.open[1])
    return model


@pytest.mark.parametrize("solver", ["highs", "scip", "pyomo:highs"])
@pytest.mark.parametrize("big", [1e6, 1e9])
def test_a_big_m_does_not_leak(solver, big):
    front = epsilon_constraint(depots(big), solver=solver)
    assert (listed(front), front.complete) == ([pytest.approx((15, 7)), pytest.approx((35, 2))], True)


def test_a_leak_that_is_not_repaired_names_its_row(monkeypatch):
    monkeypatch.setattr(repair, "_MOST_BRANCHES", 1)
    with pytest.raises(overhaul.SolverError, match=r'breaks "link\[\d\]" by 5'):
        epsilon_constraint(depots(1e9), solver="scip", solver_options={"presolving/maxrounds": 0})


def test_an_entry_that_highs_would_drop_withdraws_the_claim():
    try:
        said = " ".join(epsilon_constraint(depots(1e19)).notes)
    except overhaul.SolverError as error:
        said = str(error)
    assert '"link[' in said


@pytest.mark.parametrize(("solver", "unit"), [("highs", 1), ("highs", np.pi * 1e-6), ("scip", 1)])
def test_one_extreme_point_does_not_coarsen_the_step(solver, unit):
    model = pyo.ConcreteModel()
    model.k, model.skip = pyo.Var(domain=pyo.Integers, bounds=(0, 10)), pyo.Var(domain=pyo.Binary)
    model.either = pyo.Constraint(expr=model.k <= 10 * (1 - model.skip))
    front = epsilon_constraint(model, [model.k - model.skip, unit * (1e7 * model.skip - model.k)], solver=solver)
    assert ([first for first, _ in listed(front)], front.complete) == (list(range(-1, 11)), True)
    assert front.step == 1 if unit == 1 else front.step < unit / 1000


def test_values_that_the_solver_cannot_tell_apart_withdraw_the_claim():
    first, second, weights = np.random.default_rng(4).integers(60, 100, (3, 14)).tolist()
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(14), domain=pyo.Binary)
    model.fits = pyo.Constraint(expr=sum(w * model.x[i] for i, w in enumerate(weights)) <= 700)
    goals = [(sum((1e9 + p) * model.x[i] for i, p in enumerate(row)), pyo.maximize) for row in (first, second)]
    front = epsilon_constraint(model, goals)
    assert (front.status, front.complete) == ("heuristic", False)
    assert 'Values of "objective 1" may differ by 1' in front.notes[0]


def test_a_flat_continuous_stretch_is_not_complete():
    model = pyo.ConcreteModel()
    model.y, model.x = pyo.Var(domain=pyo.Binary), pyo.Var(bounds=(0, 1))
    front = epsilon_constraint(model, [100 * model.x + 200 * model.y, 1e6 * (1 - model.y) + 0.1 * (1 - model.x)])
    assert (front.complete, len(front.points) > 20, "continuous stretch" in front.notes[0]) == (False, True, True)


@pytest.mark.parametrize("start", [1, 100_000])
def test_starting_values_change_nothing(start):
    model = pyo.ConcreteModel()
    model.x = pyo.Var([0, 1], domain=pyo.Integers, bounds=(0, 100_000), initialize=start)
    model.enough = pyo.Constraint(expr=model.x[0] + model.x[1] >= 6)
    front = epsilon_constraint(model, [model.x[0] ** 2, model.x[1] ** 2], solver="scip")
    assert (listed(front), front.complete, front.step) == ([(i * i, (6 - i) ** 2) for i in range(7)], True, 1)


@pytest.mark.parametrize("solver", ["highs", "scip", "pyomo:highs"])
def test_a_block_with_a_part_named_pareto_and_fixed_and_idle_variables(solver):
    top = pyo.ConcreteModel()
    block = top.plant = pyo.Block()
    block.k, block.idle = pyo.Var(domain=pyo.Integers, bounds=(0, 4)), pyo.Var(domain=pyo.Integers, bounds=(2, 3))
    block.given = pyo.Var(initialize=10)
    block.given.fix()
    block.pareto = pyo.Constraint(expr=block.k <= 1)
    front = epsilon_constraint(block, [block.k + block.given, -block.k], solver=solver)
    assert (listed(front), front.complete) == ([(10, 0), (11, -1)], True)
    front.points[1].load_into(block)
    assert (block.k.value, block.idle.value in (2, 3)) == (1, True)


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_unbounded_is_told_from_infeasible(solver):
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(domain=pyo.NonNegativeIntegers), pyo.Var(domain=pyo.NonNegativeIntegers)
    model.z = pyo.Var(range(3), domain=pyo.Binary)
    model.near = pyo.Constraint(expr=model.x - model.y <= 3)
    goals = [model.y, (model.x, pyo.maximize)]
    front = lexicographic_ends(model, goals, solver=solver)
    assert (front.status, front.points, front.notes) == ("unbounded", (), ('The objective "x" is unbounded.',))
    model.odd = pyo.Constraint(range(3), rule=lambda model, i: model.z[i] + model.z[(i + 1) % 3] == 1)
    assert lexicographic_ends(model, goals[::-1], solver=solver).status == "infeasible"


def test_a_customised_big_m_and_a_fixed_variable_keep_the_front_exact():
    """Work at stop 2 needs a crane, which the plant will not hire; element 8 is replaced at stop 1."""

    def plainly(model, instance):
        model.none = pyo.Constraint(expr=sum(model.replace[name, 2] for name in model.ELEMENTS) <= 1)
        model.first = pyo.Constraint(expr=model.replace["8", 1] == 1)

    def with_a_big_m(model, instance):
        model.hire, model.unused = pyo.Var(range(2), domain=pyo.Binary), pyo.Var()
        jobs = sum(model.replace[name, 2] for name in model.ELEMENTS)
        model.crane = pyo.Constraint(expr=jobs <= 1 + 1e9 * (model.hire[0] - model.hire[1]))
        model.no_hire = pyo.Constraint(expr=model.hire[0] + model.replace["8", 1] <= 1)
        model.replace["8", 1].fix(1)

    plain, odd = (overhaul.solve("certa", customise=rules, threads=1) for rules in (plainly, with_a_big_m))
    assert (odd.complete, len(odd.points) > 1, 0 < odd.to_dict()["step"] < 1e-3) == (True, True, True)
    assert [point.cost for point in odd.points] == pytest.approx([point.cost for point in plain.points])


def test_a_replacement_front_with_one_far_point_is_whole():
    def element(i):
        hazard = {"scale": 1500, "shape": 2} if i else {"scale": 900, "shape": 12}
        times = {"age": 300 * i, "replace_time": 1 + 0.3 * i, "repair_time": 3 + i, "hazard": hazard}
        costs = {"replace_cost": 50 + 7 * i, "repair_cost": 5 if i else 0}
        return {"name": f"e{i}", "component": f"c{i}", "branch": "1", **times, **costs}

    rates = {"planned_downtime": 1, "failure_downtime": 0, "replacement_crew": 0, "repair_crew": 0}
    data = {"format": 1, "kind": "replacement", "stops": {"count": 3, "interval": 1000}, "rates": rates}
    with pytest.warns(overhaul.OverhaulWarning):
        result = overhaul.solve(data | {"elements": list(map(element, range(5)))}, "highs", threads=1)
    assert (result.complete, len(result.points)) == (True, 48)


def test_three_objectives_in_threads_and_in_part():
    profits = np.random.default_rng(1).integers(1, 9, (3, 9))
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(9), domain=pyo.Binary)
    model.fits = pyo.Constraint(expr=sum(model.x.values()) <= 4)
    goals = [(sum(int(p) * model.x[i] for i, p in enumerate(row)), pyo.maximize) for row in profits]
    every = np.unique([profits @ x for x in product((0, 1), repeat=9) if sum(x) <= 4], axis=0)
    right = {tuple(point) for point in every.tolist() if (every >= point).all(axis=1).sum() == 1}
    for threads in (1, 3):
        front = epsilon_constraint(model, goals, threads=threads)
        assert (sorted(listed(front), reverse=True), front.complete) == (listed(front), True)
        assert set(listed(front)) == right
    ends, some = lexicographic_ends(model, goals), epsilon_constraint(model, goals, points=5)
    assert np.max(listed(ends), axis=0).tolist() == every.max(axis=0).tolist()
    assert (len(some.points), some.complete, set(listed(ends)) <= set(listed(some)) < right) == (5, False, True)
    coarse = epsilon_constraint(model, goals, step=3)
    assert (coarse.complete, coarse.step, set(listed(coarse)) < right) == (False, 3, True)
    assert all((np.add(listed(coarse), [0, 2, 2]) >= point).all(axis=1).any() for point in right)
    with pytest.raises(overhaul.InputError, match="two objectives"):
        weighted_sum(model, goals)
