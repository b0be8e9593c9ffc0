"""Each solver's time-out is a cut-off, by the clock on the wall."""

import subprocess
import sys
import time
from itertools import count

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.opt import OptSolver, SolverResults

from overhaul.pareto import epsilon_constraint
from overhaul.solvers.backends.bonmin import BonminBackend
from overhaul.solvers.backends.highs.tuning import LEAN, Tuning
from overhaul.solvers.backends.ipopt import IpoptBackend
from overhaul.solvers.backends.pyomo import PyomoBackend
from overhaul.solvers.pareto.problem import Ending
from overhaul.solvers.pareto.subproblems.repair import Answer


def installed(solver):
    missing = not pyo.SolverFactory(solver).available(exception_flag=False)
    return pytest.param(solver, marks=pytest.mark.skipif(missing, reason=f"{solver} is not installed"))


def market_split(domain=pyo.Binary):
    """Easy to satisfy, and far too hard to prove."""
    shares = np.random.default_rng(0).integers(0, 100, (5, 40))
    model = pyo.ConcreteModel()
    model.x, model.miss = pyo.Var(range(40), domain=domain), pyo.Var(range(5), [-1, 1], bounds=(0, None))

    @model.Constraint(range(5))
    def half(model, row):
        taken = sum(int(share) * model.x[i] for i, share in enumerate(shares[row]))
        return taken + model.miss[row, 1] - model.miss[row, -1] == int(shares[row].sum() // 2)

    model.goal = pyo.Objective(expr=sum(model.miss.values()))
    return model


@pytest.mark.parametrize("solver", [installed("glpk"), installed("cbc")])
def test_glpk_and_cbc_trace_fronts_and_know_their_limits(solver):
    assert PyomoBackend(market_split(), solver).solve(0.1)[0] is Ending.CUT_OFF
    model = pyo.ConcreteModel()
    model.k, model.free = pyo.Var(domain=pyo.Integers, bounds=(0, 3)), pyo.Var(bounds=(0, None))
    front = epsilon_constraint(model, [model.k, -2 * model.k], solver=f"pyomo:{solver}")
    assert ([point.objectives for point in front.points], front.complete) == ([(k, -2 * k) for k in range(4)], True)
    assert epsilon_constraint(model, [model.k, -model.free], solver=f"pyomo:{solver}").status == "unbounded"
    model.big = pyo.Constraint(expr=model.free <= 1e9 * model.k)
    front = epsilon_constraint(model, [model.k, -2 * model.k], solver=f"pyomo:{solver}")
    assert (front.status, '"big"' in front.notes[0]) == ("heuristic", True)


@pytest.mark.parametrize(
    ("solver", "option"),
    [("gurobi_direct", "TimeLimit"), ("cplex_direct", "timelimit"), ("xpress_direct", "timelimit")],
)
def test_the_limit_reaches_solvers_that_pyomo_does_not_give_it_to(solver, option, monkeypatch):
    given, results = {}, SolverResults()
    results.solver.termination_condition = pyo.TerminationCondition.maxTimeLimit
    interface = pyo.SolverFactory.get_class(solver)
    assert issubclass(interface, OptSolver)
    monkeypatch.setattr(interface, "available", lambda *_, **__: True)
    monkeypatch.setattr(interface, "solve", lambda *_, options, **__: given.update(options) or results)
    assert (PyomoBackend(market_split(), solver).solve(7)[0], given[option]) == (Ending.CUT_OFF, 7)


def test_ipopts_own_limit_is_a_cut_off():
    assert IpoptBackend(market_split(pyo.UnitInterval), {"max_wall_time": 1e-9}).solve(60)[0] is Ending.CUT_OFF


def test_bonmin_stops_by_the_wall_clock(monkeypatch, capfd):
    """The clock jumps at each look, so that the limit comes long before the CPU time has reached it."""
    model, ticks, started = market_split(), count(step=0.1), time.process_time()
    model.goal.expr += sum(x**2 for x in model.x.values())
    backend = BonminBackend(model)
    monkeypatch.setattr(time, "monotonic", lambda: next(ticks))
    assert (backend.solve(10)[0], time.process_time() - started < 8) == (Ending.CUT_OFF, True)
    assert tuple(capfd.readouterr()) == ("", "")


@pytest.mark.parametrize(("lean_seconds", "lean_solves"), [(0.1, 5), (1.2, 1), (100, 1)])
def test_lean_settings_are_kept_only_where_they_win(lean_seconds, lean_solves, monkeypatch):
    clock, used = [0.0], []
    monkeypatch.setattr(time, "thread_time", lambda: clock[0])

    def run(settings, seconds):
        needed = lean_seconds if settings else 1.0
        used.append(settings == LEAN)
        clock[0] += min(needed, seconds)
        return Answer(Ending.SOLVED if needed <= seconds else Ending.CUT_OFF)

    tuning = Tuning()
    assert {tuning.solve(run).ending for _ in range(5)} == {Ending.SOLVED}
    assert (sum(used), clock[0] < 7) == (lean_solves, True)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGINT to send")
def test_bonmin_works_again_after_each_ctrl_c():
    script = f"""
import os, runpy, signal, threading
from overhaul.solvers.backends.bonmin import BonminBackend
signal.signal(signal.SIGINT, signal.default_int_handler)
model = runpy.run_path({__file__!r})["market_split"]()
model.goal.expr += sum(x**2 for x in model.x.values())
backend = BonminBackend(model)
for _ in range(2):
    threading.Timer(0.7, os.kill, (os.getpid(), signal.SIGINT)).start()
    try:
        backend.solve(60)
    except KeyboardInterrupt:
        print("stopped")
model.x.fix(0)
print(BonminBackend(model).solve(60)[0].value)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=50)
    assert done.stdout.split() == ["stopped", "stopped", "solved"], done.stderr
