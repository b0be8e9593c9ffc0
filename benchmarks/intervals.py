"""A 50-point `intervals` front: IPOPT against SLSQP, and how IPOPT grows. Run: python benchmarks/intervals.py

SLSQP gets exact gradients from NumPy, with no Pyomo model to build, and everything that IPOPT gets: the same
variables, narrowed bounds, warm starts, and restarts from the Lagrangian bound. Times include building the model,
the check against the bound and the final evaluation.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # SLSQP's matrices are too small to gain from threads

from timing import in_fresh_process, print_table, timed

from overhaul.experiments.generate.intervals import generate
from overhaul.instances.loading import load
from overhaul.solvers.base import Options
from overhaul.solvers.dispatch import solve

FAMILIES = ("easy", "hard")
SEED = 1
RIVALS = (("ipopt", {}), ("slsqp", {}), ("slsqp", {"ftol": 1e-12}))


def front(size: int, family: str, solver: str, settings: dict, repeats: int) -> tuple[float, int, float]:
    """Seconds, points and the gap. A small solve comes first, so that no import is timed."""
    solve(generate(3, family, SEED), solver, Options(points=3))
    options = Options(solver_options=settings)
    result, seconds = timed(lambda: solve(generate(size, family, SEED), solver, options), repeats)
    return seconds, len(result.points), result.details["gap"]


def against_slsqp(size: int, families: tuple[str, ...], rivals: tuple, repeats: int) -> None:
    rows = []
    for family in families:
        runs = [front(size, family, *rival, repeats) for rival in rivals]
        for (solver, settings), (seconds, points, gap) in zip(rivals, runs, strict=True):
            name = " ".join([solver, *(f"{key}={value}" for key, value in settings.items())])
            rows.append([family, name, seconds, seconds / runs[0][0], points, f"{gap:.0e}"])
    print_table(f"{size} components", ["system", "solver", "seconds", "times IPOPT's", "points", "gap"], rows)


def growth() -> None:
    rows = []
    for family in FAMILIES:
        runs = {size: in_fresh_process(front, size, family, "ipopt", {}, 1) for size in (100, 1000)}
        for size, ((seconds, points, gap), megabytes) in runs.items():
            rows.append([family, size, seconds, seconds / runs[100][0][0], megabytes, points, f"{gap:.0e}"])
    print_table("IPOPT by size", ["system", "components", "seconds", "times 100's", "peak MB", "points", "gap"], rows)


def published_minlp() -> None:
    results = [solve(load("certa"), solver) for solver in ("highs", "scip", "bonmin")]
    exact = [point.plan for point in results[0].points]
    rows = [
        [each.solver, each.status, len(each.points), sum(point.plan in exact for point in each.points), each.seconds]
        for each in results
    ]
    print_table("Certa's case: the MILP, then the MINLP", ["solver", "status", "points", "exact", "seconds"], rows)


if __name__ == "__main__":
    against_slsqp(200, FAMILIES, RIVALS, repeats=2)
    against_slsqp(400, FAMILIES, RIVALS[:2], repeats=1)
    growth()
    published_minlp()
