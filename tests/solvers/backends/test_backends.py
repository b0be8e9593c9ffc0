import math
import signal
import sys

import numpy as np
import pyomo.environ as pyo
import pytest

from overhaul.core.errors import InputError, UnsuitableSolverError
from overhaul.solvers.backends.bonmin import BonminBackend
from overhaul.solvers.backends.casadi_model import CasadiModel
from overhaul.solvers.backends.ipopt import Derivatives, IpoptBackend
from overhaul.solvers.backends.scip import ScipBackend
from overhaul.solvers.pareto.problem import Ending

BACKENDS = [IpoptBackend, BonminBackend, ScipBackend]


def hock_schittkowski_71():
    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(range(4), bounds=(1, 5), initialize=dict(enumerate([1, 5, 5, 1])))
    model.least = pyo.Param(mutable=True, initialize=25)
    model.goal = pyo.Objective(expr=x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2])
    model.product = pyo.Constraint(expr=x[0] * x[1] * x[2] * x[3] >= model.least)
    model.sphere = pyo.Constraint(expr=sum(value**2 for value in x.values()) == 40)
    return model


def parabola(domain=pyo.Reals):
    """The best x is the target, or else the nearest of the cap and the bound."""
    model = pyo.ConcreteModel()
    model.target = pyo.Param(mutable=True, initialize=2.7)
    model.cap = pyo.Param(mutable=True, initialize=100.0)
    model.top = pyo.Param(mutable=True, initialize=10.0)
    model.x = pyo.Var(domain=domain, bounds=(0, model.top), initialize=1)
    model.shift = pyo.Var(initialize=0)
    model.shift.fix()
    model.miss = pyo.Expression(expr=model.x - model.target - model.shift)
    model.goal = pyo.Objective(expr=-model.miss * model.miss, sense=pyo.maximize)
    model.capped = pyo.Constraint(expr=(None, model.x**2, model.cap))
    return model


@pytest.mark.parametrize("backend", BACKENDS)
def test_hock_schittkowski_71_solves_in_silence(backend, capfd):
    model = hock_schittkowski_71()
    assert backend(model).solve(60)[0] is Ending.SOLVED
    assert pyo.value(model.goal) == pytest.approx(17.0140173, rel=1e-6)
    assert [x.value for x in model.x.values()] == pytest.approx([1, 4.7429996, 3.8211500, 1.3794083], abs=1e-3)
    assert capfd.readouterr().out == ""


def test_derivatives_agree_with_finite_differences():
    derivatives = Derivatives(CasadiModel(hock_schittkowski_71(), "IPOPT"))
    x, multipliers = np.array([1.3, 4.1, 3.2, 1.9]), np.array([0.7, -1.1])

    def differences(function):
        return np.array([(function(x + step) - function(x - step)) / 2e-6 for step in 1e-6 * np.eye(4)]).T

    def jacobian(at):
        dense = np.zeros((2, 4))
        dense[derivatives.jacobianstructure()] = derivatives.jacobian(at)
        return dense

    hessian = np.zeros((4, 4))
    hessian[derivatives.hessianstructure()] = derivatives.hessian(x, multipliers, 2.0)
    expected = differences(lambda at: 2 * derivatives.gradient(at) + multipliers @ jacobian(at))
    assert derivatives.gradient(x) == pytest.approx(differences(derivatives.objective), rel=1e-7)
    assert jacobian(x) == pytest.approx(differences(derivatives.constraints), rel=1e-7)
    assert hessian == pytest.approx(np.tril(expected), abs=1e-6)


@pytest.mark.parametrize("backend", BACKENDS)
def test_parameters_bounds_and_fixed_values_move_between_solves(backend):
    model = parabola()
    solver = backend(model)
    for item, value, best in [
        (model.target, 2.7, 2.7),
        (model.cap, 4, 2),
        (model.cap, math.inf, 2.7),
        (model.shift, 1, 3.7),
        (model.top, 3, 3),
    ]:
        item.set_value(value)
        assert solver.solve(math.inf)[0] is Ending.SOLVED
        assert model.x.value == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize("backend", BACKENDS)
def test_an_infeasible_model_keeps_its_values(backend):
    model = parabola()
    model.cap = -1
    assert backend(model).solve(60)[0] is Ending.INFEASIBLE
    assert model.x.value == 1


@pytest.mark.parametrize("backend", [BonminBackend, ScipBackend])
def test_integers(backend):
    model = parabola(pyo.Integers)
    assert backend(model).solve(60)[0] is Ending.SOLVED
    assert model.x.value == pytest.approx(3)


def test_ipopt_finds_the_unit_of_a_variable_without_bounds():
    model = pyo.ConcreteModel()
    model.time = pyo.Var(initialize=5e7)
    model.goal = pyo.Objective(expr=pyo.cosh(model.time / 1e8 - 2))
    assert IpoptBackend(model).solve(60)[0] is Ending.SOLVED
    assert model.time.value == pytest.approx(2e8, rel=1e-8)


def test_ipopt_refuses_integers():
    with pytest.raises(UnsuitableSolverError, match="integer variable x"):
        IpoptBackend(parabola(pyo.Integers)).solve(60)


@pytest.mark.parametrize("backend", BACKENDS)
def test_an_expression_that_cannot_be_taken_is_named(backend):
    model = parabola()
    model.stairs = pyo.Constraint(expr=pyo.floor(model.x) <= 2)
    with pytest.raises(UnsuitableSolverError, match=r'cannot take "floor" in stairs: floor\(x\)'):
        backend(model).solve(60)


@pytest.mark.parametrize("backend", BACKENDS)
def test_an_unknown_option_is_named(backend, capfd):
    with pytest.raises(InputError, match="speed"):
        backend(parabola(), {"speed": 3}).solve(60)
    assert capfd.readouterr().out == ""


def test_a_deep_expression_with_shared_parts_converts():
    model = parabola()
    deep = model.x
    for _ in range(1500):
        deep = pyo.sqrt(deep * deep)
    model.goal.expr = deep
    assert Derivatives(CasadiModel(model, "IPOPT")).gradient(np.array([2.0]))[0] == pytest.approx(-1)


@pytest.mark.parametrize("backend", [IpoptBackend, ScipBackend])
def test_no_time_is_a_cut_off(backend):
    assert backend(hock_schittkowski_71()).solve(0)[0] is Ending.CUT_OFF


def test_too_few_iterations_is_a_failure():
    ending, message = IpoptBackend(hock_schittkowski_71(), {"max_iter": 1}).solve(60)
    assert ending is Ending.FAILED
    assert "iterations" in message


def test_ctrl_c_inside_ipopt_reaches_the_caller(monkeypatch):
    gradient = Derivatives.gradient
    monkeypatch.setattr(Derivatives, "gradient", lambda *at: signal.raise_signal(signal.SIGINT) or gradient(*at))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            IpoptBackend(hock_schittkowski_71()).solve(60)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)


def test_without_the_extra_the_error_gives_the_command(monkeypatch, cli):
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    run = cli("solve", "certa", "--solver", "scip")
    assert run.status == 2
    assert 'pip install ".[scip]"' in run.err
