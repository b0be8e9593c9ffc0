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
    """The solvers take turns, so that a slow spell of the machine hits all alike. Each run has its own instance."""
    for solver, _ in RUNS:  # so that no import is timed
        solve(generate(3, "hard", SEED), solver, Options(points=3))
    rows = []
    for family in FAMILIES:
        rounds = [
            [timed(partial(solve, generate(size, family, SEED), solver)) for solver, size in RUNS]
            for _ in range(REPEATS)
        ]
        quickest = [min(runs, key=lambda run: run[1]) for runs in zip(*rounds, strict=True)]
        for (solver, size), (result, seconds) in zip(RUNS, quickest, strict=True):
            gap = f"{result.details['gap']:.0e}"
            rows.append([family, size, solver, seconds, quickest[0][1] / seconds, result.status, gap])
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
