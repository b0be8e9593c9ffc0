"""A 50-point `intervals` front by each solver, and how `lagrangian` grows. Run: python benchmarks/intervals.py

SLSQP gets exact gradients from NumPy, with no Pyomo model to build, and everything that IPOPT gets: the same
variables, narrowed bounds, warm starts, and restarts from the Lagrangian bound. Times include building the model,
the check against the bound and the final evaluation.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # SLSQP's matrices are too small to gain from threads

from functools import partial

from timing import print_table, timed

from overhaul.experiments.generate.intervals import generate
from overhaul.instances.loading import load
from overhaul.solvers.base import Options
from overhaul.solvers.dispatch import solve

FAMILIES = ("easy", "hard")
SEED = 1
REPEATS = 3
RUNS = (("slsqp", 200), ("ipopt", 200), ("lagrangian", 200), ("lagrangian", 2000))


def fronts() -> None:
    """A small solve comes first, so that no import is timed. Each repeat has an instance of its own."""
    rows = []
    for family in FAMILIES:
        times = []
        for solver, size in RUNS:
            solve(generate(3, family, SEED), solver, Options(points=3))
            runs = [timed(partial(solve, generate(size, family, SEED), solver)) for _ in range(REPEATS)]
            result, seconds = min(runs, key=lambda run: run[1])
            times.append(seconds)
            gap = f"{result.details['gap']:.0e}"
            rows.append([family, size, solver, seconds, times[0] / seconds, result.status, gap])
    print_table("Fronts", ["system", "components", "solver", "seconds", "times faster", "status", "gap"], rows)


def published_minlp() -> None:
    results = [solve(load("certa"), solver) for solver in ("highs", "scip", "bonmin")]
    exact = [point.plan for point in results[0].points]
    rows = [
        [each.solver, each.status, len(each.points), sum(point.plan in exact for point in each.points), each.seconds]
        for each in results
    ]
    print_table("Certa's case: the MILP, then the MINLP", ["solver", "status", "points", "exact", "seconds"], rows)


if __name__ == "__main__":
    fronts()
    published_minlp()
