"""`mission`: the MILP against SCIP on the MINLP, 300 elements against NSGA-II, and whole fronts by size.

python benchmarks/mission.py [scip] [large] [whole]
"""

import sys
import warnings
from typing import Any

import numpy as np
from timing import in_fresh_process, print_table, timed

import overhaul
from overhaul.experiments.indicators import indicators
from overhaul.models.fronts import non_dominated

SEED = 1
SCIP_SIZE = 16
SCIP_POINTS = 10
LARGE = 300
POINTS = 50
MINUTE = 60.0


def run(family: Any, size: int, solver: str, options: dict[str, Any]) -> tuple[np.ndarray, str, float]:
    """The front as minimised, what is claimed of it, and the seconds from the validated data, after a first call."""
    warnings.simplefilter("ignore", overhaul.OverhaulWarning)
    instance = overhaul.generate("mission", size, family=family, seed=SEED)
    overhaul.solve("mission-4", solver, points=2)
    result, seconds = timed(lambda: overhaul.solve(instance, solver, threads=1, **options))
    front = np.array([(point.cost, -point.reliability) for point in result.points])
    return front, "complete" if result.complete else result.status, seconds


def against_scip() -> None:
    whole = run("easy", SCIP_SIZE, "dp", {})[0]
    sample = {"points": SCIP_POINTS}
    runs = {
        "scip, on the MINLP": run("easy", SCIP_SIZE, "scip", sample),
        "highs, on the whole MILP": run("easy", SCIP_SIZE, "highs", sample | {"solver_options": {"mip_rel_gap": 0.0}}),
        "highs": run("easy", SCIP_SIZE, "highs", sample),
        "dp": run("easy", SCIP_SIZE, "dp", sample),
    }
    slowest = runs["scip, on the MINLP"][2]
    rows = [
        (
            name,
            seconds,
            slowest / seconds,
            len(front),
            sum(np.isclose(whole, point, 1e-9, 0).all(axis=1).any() for point in front),
        )
        for name, (front, _, seconds) in runs.items()
    ]
    header = ("solver", "seconds", "times faster", "points", "on the true front")
    print_table(f"{SCIP_POINTS} points for {SCIP_SIZE} elements", header, rows)


def large() -> None:
    rows = []
    for family in ("easy", "hard"):
        runs = {"highs": in_fresh_process(run, family, LARGE, "highs", {"points": POINTS, "time_limit": MINUTE})}
        runs["nsga2, as long"] = in_fresh_process(run, family, LARGE, "nsga2", {"time_limit": runs["highs"][0][2]})
        if family == "easy":
            runs["nsga2, a minute"] = in_fresh_process(run, family, LARGE, "nsga2", {"time_limit": MINUTE})
        best = np.vstack([front for (front, _, _), _ in runs.values()])
        best = best[non_dominated(best)]
        rows += [
            (family, name, status, len(front), seconds, peak, indicators(front, best).hypervolume_ratio, -front[-1, 1])
            for name, ((front, status, seconds), peak) in runs.items()
        ]
    header = ("family", "solver", "status", "points", "seconds", "peak MB", "hypervolume", "most reliable")
    print_table(f"{LARGE} elements", header, rows)


def whole_fronts() -> None:
    rows = []
    for family, size in (("easy", 100), ("easy", 300), ("hard", 100)):
        (front, status, seconds), peak = in_fresh_process(run, family, size, "dp", {"time_limit": MINUTE})
        rows.append((family, size, status, f"{len(front):,}", seconds, peak))
    print_table("Whole fronts by dp", ("family", "elements", "status", "points", "seconds", "peak MB"), rows)


if __name__ == "__main__":
    for name, part in {"scip": against_scip, "large": large, "whole": whole_fronts}.items():
        if name in sys.argv[1:] or not sys.argv[1:]:
            part()
