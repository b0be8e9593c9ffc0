import sys

import numpy as np
import pyomo.environ as pyo
import pytest

import overhaul
from overhaul.pareto import epsilon_constraint, lexicographic_ends, weighted_sum


def schaffer(unit=1.0, size=1.0, bounds=(-1e5, 1e5), start=1e5):
    """The front is sqrt(first) + sqrt(second) = 2, in units of `size`."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=bounds, initialize=start)
    model.goal = pyo.Objective([0, 2], rule=lambda model, centre: size * (model.x / unit - centre) ** 2)
    return model


def listed(front):
    return np.array([point.objectives for point in front.points])


@pytest.mark.parametrize(
    ("solver", "unit", "size", "bounds", "start"),
    [
        ("ipopt", 1e8, 1, (0, 1e9), None),
        ("ipopt", 1e-3, 1e-9, (0, 1), 0.5),
        ("scip", 1, 1, (-1e5, 1e5), 1e5),
        ("scip", 1, 1e-9, (-1e5, 1e5), 1),
    ],
)
def test_units_and_starts_do_not_matter(solver, unit, size, bounds, start):
    front = epsilon_constraint(schaffer(unit, size, bounds, start), solver=solver, points=3)
    assert listed(front) / size == pytest.approx(np.array([[0, 4], [6 - 4 * 2**0.5, 2], [4, 0]]), abs=1e-3)


@pytest.mark.parametrize("method", [epsilon_constraint, weighted_sum])
def test_the_trade_off_is_the_fronts_slope(method):
    first, *inner, last = method(schaffer(), solver="ipopt", points=4).points
    slopes = [-((point.objectives[0] / point.objectives[1]) ** 0.5) for point in inner]
    assert [point.trade_off for point in inner] == pytest.approx(slopes, rel=1e-4)
    assert (first.trade_off, len(inner), last.trade_off) == (None, 2, None)


@pytest.mark.parametrize("solver", ["highs", "pyomo:highs"])
def test_a_linear_front_by_a_given_step(solver):
    model = pyo.ConcreteModel()
    model.x = pyo.Var([0, 1], bounds=(0, 2))
    goals = [5 * model.x[0] + 9 * model.x[1], (2 * sum(model.x.values()), pyo.maximize)]
    front = epsilon_constraint(model, goals, step=3, solver=solver)
    assert listed(front) == pytest.approx(np.array([[0, 0], [7.5, 3], [19, 6], [28, 8]]), abs=1e-9)
    assert [point.trade_off for point in front.points[1:3]] == pytest.approx([2.5, 4.5])
    assert (front.step, front.complete) == (3, False)


def test_ipopt_reaches_every_piece_of_zdt3():
    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(range(3), bounds=(0, 1), initialize=0.1)
    g = 1 + 4.5 * (x[1] + x[2])
    second = g - pyo.sqrt(x[0] * g) - x[0] * pyo.sin(10 * np.pi * x[0])
    front = epsilon_constraint(model, [x[0], second], solver="ipopt", points=8)
    grid = np.linspace(0, 1, 200_001)
    least = np.minimum.accumulate(1 - grid**0.5 - grid * np.sin(10 * np.pi * grid))
    assert listed(front)[[0, -1]] == pytest.approx(np.array([[0, 1], [0.851833, -0.773369]]), abs=1e-3)
    assert listed(front)[:, 1] == pytest.approx(np.interp(listed(front)[:, 0], grid, least), abs=1e-3)
    assert (front.status, "different local optima" in front.notes[0]) == ("locally_optimal", True)


def test_ipopt_reaches_both_ends_of_tnk():
    model = pyo.ConcreteModel()
    model.x = pyo.Var([0, 1], bounds=(1e-9, np.pi), initialize=1)
    x, y = model.x.values()
    model.outside = pyo.Constraint(expr=x**2 + y**2 >= 1 + 0.1 * pyo.cos(16 * pyo.atan(x / y)))
    model.inside = pyo.Constraint(expr=(x - 0.5) ** 2 + (y - 0.5) ** 2 <= 0.5)
    # The ends are where the two curves cross.
    ends = listed(lexicographic_ends(model, model.x, solver="ipopt"))
    assert ends == pytest.approx(np.array([[0.04166, 1.03845], [1.03845, 0.04166]]), abs=1e-4)


def test_without_cyipopt_the_ipopt_in_casadi_serves_and_says_so(monkeypatch):
    usual = overhaul.solve("valve", points=3)
    monkeypatch.setitem(sys.modules, "cyipopt", None)
    other = overhaul.solve("valve", points=3)
    assert other.to_dict()["ipopt_build"] == "casadi"
    assert [point.cost for point in other.points] == pytest.approx([point.cost for point in usual.points])
    front = epsilon_constraint(schaffer(), solver="ipopt", points=3)
    assert (front.points[1].trade_off, "CasADi" in front.notes[-1]) == (pytest.approx(1 - 2**0.5), True)
    with pytest.raises(overhaul.InputError, match="speed"):
        epsilon_constraint(schaffer(), solver="ipopt", solver_options={"speed": 3})
