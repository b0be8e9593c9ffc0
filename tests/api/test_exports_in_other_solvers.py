"""Each format is read by other solvers, which must find the optimum that `overhaul` proves by its own means."""

import math
import re
import shutil
import subprocess
import warnings

import highspy
import pyomo.environ as pyo
import pytest
from replacement_oracle import element, system

import overhaul


def with_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    return highs.getObjectiveValue()


def output_of(program, *arguments):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    return subprocess.run([program, *arguments], capture_output=True, text=True, check=True).stdout


def with_cbc(path):
    printed = output_of("cbc", path, "solve")
    assert "Optimal solution found" in printed and not re.search(
        "(?i)invalid (col|row|name)|bad image|[1-9]\\d* errors", printed
    ), printed
    return float(re.search(r"Objective value:\s*(\S+)", printed)[1])


def with_glpk(path):
    solution = path.with_suffix(".sol")
    printed = output_of("glpsol", "--lp" if path.suffix == ".lp" else "--freemps", path, "--output", solution)
    assert "INTEGER OPTIMAL SOLUTION FOUND" in printed
    return float(re.search(r"Objective:.* = (\S+)", solution.read_text())[1])


def with_scip(path):
    scip = pytest.importorskip("pyscipopt").Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    return scip.getObjVal()


def added(model, instance):
    """A constant, and variables that are free, negative and whole. Two have the names of keywords."""
    model.free = pyo.Var()
    model.negative = pyo.Var(bounds=(None, -2))
    model.whole = pyo.Var(domain=pyo.Integers)
    model.end = pyo.Var(domain=pyo.NonNegativeIntegers, bounds=(0.5, 7.5))
    model.least = pyo.Constraint(expr=(-7, model.free, 5))
    model.floor = pyo.Constraint(expr=model.whole >= -3.5)
    model.enough = pyo.Constraint(expr=model.end >= 2.5)
    model.added_cost += 100 + model.free - model.negative + model.whole + model.end


ODD = system([element(name) for name in ("a b", "насос: 1", "e1", "x" * 300)], name="two\nlines *\\ of name")
# The optima are those of the published cases. The additions come to 100 - 7 + 2 - 3 + 3.
CASES = {
    "cost": ("certa", {}, 8310.580012),
    "downtime": ("certa", {"objective": "downtime", "formulation": "levels"}, 32.00927),
    "additions": ("certa", {"customise": added}, 8310.580012 + 95),
    "maximum": ("mission-4", {"objective": "log_reliability"}, math.log(0.892487)),
    "odd names": (ODD, {"names": True}, None),
}
READERS = [(ending, solve) for ending in ("lp", "mps") for solve in (with_highs, with_cbc, with_glpk)]


@pytest.mark.parametrize(("ending", "solve"), [*READERS, ("nl", with_scip)])
@pytest.mark.parametrize("case", CASES)
def test_another_solver_finds_the_optimum(case, ending, solve, tmp_path):
    source, settings, best = CASES[case]
    best = best or overhaul.solve(source, "highs", points=2).points[0].cost
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        path = overhaul.export(source, tmp_path / f"model.{ending}", **settings)
    negated = any("minimises minus" in str(each.message) for each in said)
    assert negated == (case == "maximum" and ending == "mps")
    assert solve(path) == pytest.approx(-best if negated else best, rel=1e-5)
