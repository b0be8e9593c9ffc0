"""The `replacement` solvers against a plain solver loop. Run: python benchmarks/replacement.py [PART...]

The parts are dp, highs, scale and search; together they take about eight minutes. The systems are in
systems/, named FAMILY-ELEMENTSxSTOPS: `certa` is the case study, and `uniform` and `mixed` are simulated.
"""

import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
from timing import in_fresh_process, print_table, timed

import overhaul
from overhaul.core.values import Array
from overhaul.experiments.indicators import indicators
from overhaul.models.fronts import non_dominated
from overhaul.models.replacement.instance import Replacement
from overhaul.models.results import Result

SYSTEMS = Path(__file__).parent / "systems"
KNOWN = "certa-3 certa-6 certa-12 certa-16 mixed-20x6 mixed-30x12 mixed-100x6 mixed-100x8 uniform-100x12 uniform-1000x8"
BASELINE_CAP = 240.0
LIMIT = 60.0
KNOWN_LIMIT = 10.0


def system(name: str, **overrides: object) -> Replacement:
    return overhaul.load(SYSTEMS / f"{name}.toml", overrides)


def front_of(result: Result) -> Array:
    return np.array([(point.cost, point.downtime) for point in result.points]).reshape(-1, 2)


def baseline(instance: Replacement) -> tuple[Array, bool]:
    """The arc MILP in Pyomo, HiGHS at a zero gap and otherwise as it comes, one solve per point; and if it finished."""
    end = time.perf_counter() + BASELINE_CAP
    model = overhaul.build_model(instance, "milp")
    found = []
    model.cap = pyo.Param(mutable=True, initialize=1e9)
    model.within_cap = pyo.Constraint(expr=model.downtime.expr <= model.cap)
    solver = pyo.SolverFactory("highs")
    while True:
        left = max(end - time.perf_counter(), 1e-3)
        results = solver.solve(model, load_solutions=False, options={"mip_rel_gap": 0}, timelimit=left)
        if (condition := results.solver.termination_condition) != pyo.TerminationCondition.optimal:
            return np.array(found)[non_dominated(found, 1e-7)], condition == pyo.TerminationCondition.infeasible
        model.solutions.load_from(results)
        found.append((pyo.value(model.cost), pyo.value(model.downtime)))
        model.cap = found[-1][1] * (1 - 2e-5)  # a smaller step leaks through the default tolerances


def against_baseline(name: str, solvers: dict[str, object], repeats: int) -> None:
    # A copy with a change drops all that was worked out, so each run is timed from the validated data on.
    fresh = partial(system(name).model_copy, update={"name": name})
    (expected, finished), slow = timed(lambda: baseline(fresh()), 1 if repeats > 3 else repeats)
    rows = [["baseline" + " (capped)" * (not finished), slow, "1", len(expected), ""]]
    for label, solve in solvers.items():
        front, seconds = timed(partial(lambda solve: solve(fresh()), solve), repeats)
        same = len(front) >= len(expected) and np.allclose(front[: len(expected)], expected, rtol=1e-6)
        ratio = "at least " * (not finished) + f"{slow / seconds:,.{0 if slow / seconds > 100 else 1}f}"
        rows.append([label, seconds, ratio, len(front), "yes" if same else "NO"])
    print_table(name, ["solver", "seconds", "times faster", "points", "the baseline's points"], rows)


def dp() -> None:
    overhaul.solve("certa", "dp")
    against_baseline("certa-12", {"dp": lambda instance: front_of(overhaul.solve(instance, "dp"))}, repeats=7)


def highs() -> None:
    solvers = {
        "highs, one thread": lambda instance: front_of(overhaul.solve(instance, "highs", threads=1)),
        "highs, two threads": lambda instance: front_of(overhaul.solve(instance, "highs", threads=2)),
    }
    against_baseline("certa-6", solvers, repeats=3)


def exact(name: str, overrides: dict) -> tuple[float, int, bool]:
    results = [overhaul.solve(system(name, **overrides), "dp") for _ in range(1 if "mixed" in name else 5)]
    return min(result.seconds for result in results), len(results[0].points), results[0].complete


def scale() -> None:
    cases = {name: (name, {}) for name in ("certa-16", "mixed-100x8", "mixed-100x12", "uniform-1000x8")}
    cases["uniform-100x8"] = ("uniform-100x12", {"stops.count": 8})
    rows = []
    for label, case in cases.items():
        (seconds, points, complete), megabytes = in_fresh_process(exact, *case)
        rows.append([label, seconds, megabytes, points, "yes" if complete else "NO"])
    print_table("dp by size", ["system", "seconds", "peak MB", "points", "complete"], rows)
    print(f"\n1,000 elements take {rows[-2][1] / rows[-1][1]:.1f} times as long as 100.")


def search() -> None:
    rows = []
    for name in ("mixed-100x24", "uniform-100x24"):
        results = [overhaul.solve(system(name), solver, time_limit=LIMIT) for solver in ("search", "highs", "nsga2")]
        union = np.concatenate([front_of(result) for result in results])
        for result in results:
            ratio = indicators(front_of(result), union[non_dominated(union)]).hypervolume_ratio
            gap = f"{result.details['gap']:.2%}" if "gap" in result.details else ""
            rows.append([name, result.solver, result.seconds, len(result.points), f"{ratio:.4f}", gap])
    print_table("Beyond dp's reach", ["system", "solver", "seconds", "points", "hypervolume", "proved gap"], rows)
    rows = []
    for name in KNOWN.split():
        known = front_of(overhaul.solve(system(name), "dp"))
        result = overhaul.solve(system(name), "search", time_limit=KNOWN_LIMIT)
        ratio = indicators(front_of(result), known).hypervolume_ratio
        rows.append(
            [
                name,
                result.seconds,
                f"{len(result.points)} of {len(known)}",
                f"{ratio:.5f}",
                f"{result.details['gap']:.2%}",
            ]
        )
    print_table("search against the exact front", ["system", "seconds", "points", "hypervolume", "proved gap"], rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (dp, highs, scale, search)}
    for wanted in sys.argv[1:] or parts:
        parts[wanted]()
