"""`auto` under crews and budgets, and over many stops. Run: python benchmarks/crews.py [PART [SYSTEM...]]

The parts are gaps, rivals, stops and limit; together they take about 20 minutes. The systems with crew hours
are in systems/. They and `trades`, which is generated here, are simulated.
"""

import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
from replacement import LIMIT, front_of, system
from timing import in_fresh_process, print_table, timed

import overhaul
from overhaul.core.values import Array
from overhaul.core.wording import percent_up
from overhaul.experiments.generate.replacement import generate
from overhaul.experiments.indicators import indicators
from overhaul.models.fronts import non_dominated
from overhaul.models.replacement.instance import Replacement
from overhaul.solvers.base import Customise

SYSTEMS = ("crew-30x6", "crew-100x8", "crew-100x12", "tight-100x12", "crew-300x12", "crew-1000x24", "trades-300x12")
CREWS = {"mechanical": 10, "electrical": 6, "instruments": 4}
ENOUGH = 0.03

warnings.simplefilter("ignore", overhaul.OverhaulWarning)  # of the simulated data, not of the solvers


def load(name: str) -> Replacement:
    if name != "trades-300x12":
        return system(name)
    data = generate(300, "hard", 1, 12).model_dump(exclude_none=True)
    random = np.random.default_rng(1)
    staffed = [
        {**element, "trade": str(random.choice(list(CREWS), p=(0.5, 0.3, 0.2))), "workers": int(random.integers(1, 3))}
        for element in data["elements"]
    ]
    return overhaul.load({**data, "format": 2, "elements": staffed, "crews": CREWS})


def by_auto(name: str, customise: Customise | None = None) -> tuple[Array, list[object]]:
    """The front, and a row that also says when the progress line first showed a plan, and a gap of 3%."""
    instance = load(name)
    first = []
    enough = []
    overhaul.solve(system("crew-30x6"), "search", time_limit=0.01)
    started = time.perf_counter()

    def watch(message: str, share: float | None) -> None:
        if "point" in message:
            first.append(time.perf_counter() - started)
        if ", gap " in message and float(message.partition(", gap ")[2].partition("%")[0]) <= 100 * ENOUGH:
            enough.append(time.perf_counter() - started)

    result = overhaul.solve(instance, time_limit=LIMIT, customise=customise, progress=watch)
    front = front_of(result)
    proved = (percent_up(result.details.get(key, 0)) for key in ("gap", "cheapest_gap"))
    times = (round(moments[0], 1) if moments else "never" for moments in (first, enough))
    return front, [name, result.solver, result.seconds, len(front), *proved, f"{front[-1, 1]:,.1f}", *times]


def by_rival(name: str, solver: str) -> Array:
    return front_of(overhaul.solve(load(name), solver, time_limit=LIMIT, threads=1))


def gaps(*names: str, rivals: tuple[str, ...] = ()) -> None:
    """The rivals run side by side, on one core each, after `auto` has had both."""
    rows = []
    for name in names or SYSTEMS:
        (front, row), megabytes = in_fresh_process(by_auto, name)
        with ProcessPoolExecutor(2, get_context("forkserver")) as pool:
            fronts = [front, *pool.map(by_rival, [name] * len(rivals), rivals)]
        union = np.concatenate(fronts)
        ratios = [indicators(each, union[non_dominated(union)]).hypervolume_ratio for each in fronts if rivals]
        rows.append([*row, megabytes, *(f"{ratio:.4f}" for ratio in ratios)])
    header = [
        "system",
        "solver",
        "seconds",
        "points",
        "gap",
        "cheapest's gap",
        "least downtime",
        "first plan, s",
        "3%, s",
    ]
    volumes = [f"hypervolume, {solver}" for solver in ("auto", *rivals) if rivals]
    print_table("Crews and budgets", [*header, "peak MB", *volumes], rows)


def rivals(*names: str) -> None:
    gaps(*names, rivals=("highs", "nsga2"))


def stops() -> None:
    overhaul.solve(system("certa-3", **{"stops.count": 30}), "search", time_limit=0.01)
    weekly = overhaul.load(generate(10, "hard", 1, 104), {"stops.interval": 168, "rates.setup_cost": 500})
    cases = {"chalmers-125": system("chalmers-125"), "chalmers-100": system("chalmers-125", **{"stops.count": 101})}
    rows = []
    for name, instance in (cases | {"weekly-10x104": weekly}).items():
        result = overhaul.solve(instance, time_limit=20)
        proved = (percent_up(result.details[key]) for key in ("gap", "cheapest_gap"))
        rows.append([name, result.seconds, result.status, len(result.points), result.points[0].cost, *proved])
    print_table("Many stops", ["system", "seconds", "status", "points", "least cost", "gap", "cheapest's gap"], rows)


def limit() -> None:
    rows = []
    for label, changes in (("none", {}), ("crew hours", {"limits.crew_hours": 1500})):
        overhaul.solve(system("certa-3", **changes), "search", time_limit=0.01)
        instance = overhaul.load(generate(500, "hard", 1, 200), changes)
        result, taken = timed(partial(overhaul.solve, instance, time_limit=2))
        rows.append([label, taken, len(result.points)])
    print_table("500 elements over 200 stops, with a limit of 2 s", ["shared limit", "seconds", "points"], rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (gaps, rivals, stops, limit)}
    for wanted in sys.argv[1:2] or ("rivals", "stops", "limit"):
        parts[wanted](*sys.argv[2:])
