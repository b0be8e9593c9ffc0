"""Solving from a thread pool, in a process of its own, since a fault may close its output or hang it."""

import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import overhaul
from overhaul.models.pyomo_state import TURN

PROGRAMS = [("cbc", "cbc"), ("glpk", "glpsol")]
SCRIPT = """
import logging, os, signal, sys, time
from concurrent.futures import ThreadPoolExecutor
import pyomo.environ as pyo
import overhaul
from overhaul.pareto import epsilon_constraint

def front(solver, top):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(domain=pyo.Reals if solver == "ipopt" else pyo.Integers, bounds=(0, top))
    curved = solver in ("ipopt", "bonmin", "scip")
    found = epsilon_constraint(model, [model.x**2 if curved else model.x, -model.x], solver=solver, points=top + 1)
    right = [(k * k if curved else k, -k) for k in range(top + 1)]
    assert [tuple(round(value, 2) for value in point.objectives) for point in found.points] == right, (solver, found)

def kind(name, solver):
    assert overhaul.solve(name, solver, **({"points": 3} if name == "valve" else {})).points

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.setswitchinterval(1e-4)
handlers = list(logging.getLogger("pyomo").handlers)
with ThreadPoolExecutor(4) as pool:
    tasks = [pool.submit(front, solver, top) for solver in sys.argv[1:] for top in (2, 3)]
    tasks += [pool.submit(kind, *task) for task in [("valve", "ipopt"), ("bearing", "ipopt")] * 2]
    lines = 0
    while not all(task.done() for task in tasks):
        print("tick", flush=True)
        lines += 1
        time.sleep(0.01)
    for task in tasks:
        task.result()
assert logging.getLogger("pyomo").handlers == handlers
try:
    signal.raise_signal(signal.SIGINT)
except KeyboardInterrupt:
    os.write(1, f"{lines} and Ctrl-C works".encode())
"""


@pytest.mark.slow
def test_every_back_end_works_from_a_pool_and_other_threads_keep_their_output():
    solvers = ["ipopt", "bonmin", "scip", "highs", "pyomo:highs"] + [
        f"pyomo:{name}" for name, program in PROGRAMS if shutil.which(program)
    ]
    done = subprocess.run([sys.executable, "-c", SCRIPT, *solvers], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    *lines, last = done.stdout.splitlines()
    assert last == f"{sum(line.count('tick') for line in lines)} and Ctrl-C works"


def test_the_wait_for_another_thread_counts_against_the_time_limit():
    with ThreadPoolExecutor(1) as pool, TURN:
        result = pool.submit(overhaul.solve, "valve", "ipopt", time_limit=0.2).result(timeout=60)
    assert result.status == "time_limit"


@pytest.mark.parametrize("module", ["overhaul.solvers.pareto.active_model", "overhaul.models.customising"])
def test_pyomos_walker_is_by_thread_before_any_model_is_read(module):
    script = f"""
import threading, {module}
from pyomo.core.expr import identify_variables
assert isinstance(identify_variables.visitor, threading.local)
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
