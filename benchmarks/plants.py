"""`auto` on mills, wind farms and utilities in format 3. Run: python benchmarks/plants.py [PART [SYSTEM...]]

The parts are rivals, timetables and scale, which together take about 20 minutes; gaps is the first without the rivals.
All the systems are simulated, and are in systems/.
"""

import runpy
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from replacement import LIMIT, front_of, system
from timing import in_fresh_process, print_table

import overhaul
from overhaul.core.values import Array
from overhaul.core.wording import percent_up
from overhaul.experiments.indicators import indicators
from overhaul.models.fronts import non_dominated
from overhaul.models.replacement.instance import Replacement

NO_MOST = " without most"
SYSTEMS = ("mill-100x8", f"mill-100x8{NO_MOST}", "wind-50x12", "mill-500x12", "grid-3000x20")
KNOWN_CHEAPEST = {"mill-100x8": 3_391_948, "wind-50x12": 50_953_335}
"""By 90 to 120 s of HiGHS on the LP's support, and then on a few elements or stops at a time."""
ENOUGH = 0.03

warnings.simplefilter("ignore", overhaul.OverhaulWarning)  # of the simulated data, not of the solvers


def load(name: str) -> Replacement:
    return system(name.removesuffix(NO_MOST), **({"actions.*.most": None} if name.endswith(NO_MOST) else {}))


def compiled() -> None:
    overhaul.solve(system("site-4x3"), "search", time_limit=0.01)


def by_auto(name: str) -> tuple[Array, list[object]]:
    """The clock starts before the files are read."""
    compiled()
    started = time.perf_counter()
    first = []
    result = overhaul.solve(
        load(name),
        time_limit=LIMIT,
        progress=lambda words, _: first.append(time.perf_counter() - started) if "point" in words else None,
    )
    front = front_of(result)
    proved = (percent_up(result.details[key]) for key in ("gap", "cheapest_gap"))
    against = f"{front[0, 0] / KNOWN_CHEAPEST[name] - 1:+.2%}" if name in KNOWN_CHEAPEST else ""
    return front, [name, len(front), *proved, front[0, 0], against, round(first[0], 1)]


def by_rival(name: str, solver: str) -> tuple[Array, str]:
    try:
        result = overhaul.solve(load(name), solver, time_limit=LIMIT, threads=1)
    except overhaul.InputError:
        return np.empty((0, 2)), "refused"
    gap = result.details.get("gap")
    return front_of(result), f"{len(result.points)} points" + (f", gap {percent_up(gap)}" if gap else "")


def gaps(*names: str, rivals: tuple[str, ...] = ()) -> None:
    """The rivals run side by side, on one core each, after `auto` has had both."""
    header = ["system", "points", "gap", "cheapest's gap", "cheapest", "against the known", "first plan, s", "peak MB"]
    for name in names or SYSTEMS:
        (front, row), megabytes = in_fresh_process(by_auto, name)
        with ProcessPoolExecutor(2, get_context("forkserver")) as pool:
            others = list(pool.map(by_rival, [name] * len(rivals), rivals))
        union = np.concatenate([front, *(each for each, _ in others)])
        best = union[non_dominated(union)]
        scores = [f"{words}; hypervolume {indicators(each, best).hypervolume_ratio:.2f}" for each, words in others]
        print_table(name, [*header, *rivals], [[*row, megabytes, *scores]])


def rivals(*names: str) -> None:
    gaps(*names, rivals=("highs", "nsga2"))


def timetables(*names: str) -> None:
    """The tests' own check, which shares no code with the package, goes over every timetable of every point."""
    check = runpy.run_path(str(Path(__file__).parents[1] / "tests/support/timetable_oracle.py"))["lengths_of"]
    compiled()
    rows = []
    for name in names or ("mill-100x8", "mill-500x12"):
        instance = system(name, **{"stops.length": "timetable"})
        result = overhaul.solve(instance, time_limit=LIMIT)
        checked = sum(len(check(instance, point)) for point in result.points)
        proved = (percent_up(result.details[key]) for key in ("gap", "cheapest_gap"))
        rows.append([name, len(result.points), *proved, result.points[0].cost, checked])
    print_table("By timetable", ["system", "points", "gap", "cheapest's gap", "cheapest", "timetables checked"], rows)


def to_enough(family: str, size: int, stops: int) -> list[object]:
    compiled()
    instance = overhaul.generate("replacement", size, stops=stops, family=family, seed=1)
    result = overhaul.solve(instance, "search", gap=ENOUGH, time_limit=3 * LIMIT)
    return [f"{family}-{size}x{stops}", result.seconds, percent_up(result.details["gap"])]


def scale() -> None:
    """Memory is counted above that of a process which has only loaded the libraries and the kernels."""
    _, base = in_fresh_process(compiled)
    rows = []
    for family, size, stops in (("mill", 100, 12), ("wind", 50, 12), ("utility", 300, 20)):
        runs = [in_fresh_process(to_enough, family, count, stops) for count in (size, 10 * size)]
        rows += [[*row, peak, peak - base, (peak - base) / (runs[0][1] - base)] for row, peak in runs]
    print_table("Ten times the elements", ["system", "seconds", "gap", "peak MB", "above the base", "ratio"], rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (gaps, rivals, timetables, scale)}
    for wanted in sys.argv[1:2] or ("rivals", "timetables", "scale"):
        parts[wanted](*sys.argv[2:])
