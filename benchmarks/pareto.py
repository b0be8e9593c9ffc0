"""The Pareto methods against pyaugmecon, on its own knapsacks, with the same HiGHS and one thread each.

    python benchmarks/pareto.py DATA --rivals PYTHON [2kp50 2kp100 3kp40]

DATA has a folder for each knapsack, with a.csv (weights), b.csv (capacities), c.csv (profits) and pareto_sols.csv, as
in pyaugmecon's repository. PYTHON has pyaugmecon 2 and highspy. Times are CPU seconds, without imports.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.environ as pyo
from rivals import rivals_python
from timing import print_table

# pyaugmecon's own example gives it these; without them its grid is far larger.
NADIRS = {"3kp40": [1031, 1069]}


def table(file: Path) -> Any:
    return np.loadtxt(file, delimiter=",", skiprows=1, ndmin=2)[:, 1:]


def knapsack(folder: Path) -> Any:
    weights, capacities, profits = (table(folder / f"{name}.csv").tolist() for name in "abc")
    model = pyo.ConcreteModel()
    model.take = pyo.Var(range(len(weights[0])), domain=pyo.Binary)

    def total(row: list[float]) -> Any:
        return sum(value * model.take[item] for item, value in enumerate(row))

    model.fits = pyo.Constraint(range(len(weights)), rule=lambda _, row: total(weights[row]) <= capacities[row][0])
    model.obj_list = pyo.ObjectiveList()
    for row in profits:
        model.obj_list.add(total(row), sense=pyo.maximize)
    return model


def cpu_seconds() -> float:
    return time.process_time() + os.times().children_user + os.times().children_system


def ours(folder: Path) -> dict[str, Any]:
    from overhaul.pareto import epsilon_constraint
    from overhaul.solvers.backends.highs import HighsProblem

    solves = []
    minimise = HighsProblem.minimise
    HighsProblem.minimise = lambda *task: solves.append(1) or minimise(*task)
    model = knapsack(folder)
    started = cpu_seconds()
    front = epsilon_constraint(model, threads=1)
    assert front.complete
    return {"seconds": cpu_seconds() - started, "solves": len(solves), "points": [p.objectives for p in front.points]}


def theirs(folder: Path) -> dict[str, Any]:
    import pyomo.contrib.appsi.solvers.highs  # noqa: F401
    from pyaugmecon import PyAugmecon, PyAugmeconConfig

    quiet = {"write_csv": False, "progress_bar": False, "log_to_console": False}
    exact = {"mode": "exact", "nadir_points": NADIRS.get(folder.name), "workers": 1}
    config = PyAugmeconConfig(solver_name="highs", solver_options={"threads": 1, "mip_rel_gap": 0}, **exact, **quiet)
    model = knapsack(folder)
    started = cpu_seconds()
    result = PyAugmecon(model, config).solve()
    return {"seconds": cpu_seconds() - started, "solves": result.models_solved, "points": list(result.points)}


def run_side(python: str, side: str, folder: Path) -> dict[str, Any]:
    command = [python, Path(__file__).resolve(), "--side", side, folder.resolve()]
    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryDirectory() as scratch:  # for pyaugmecon's logs
        done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, cwd=scratch, env=one_thread)
    return json.loads(done.stdout.splitlines()[-1])


def compared(folder: Path, rivals: str) -> list[object]:
    published = set(map(tuple, table(folder / "pareto_sols.csv").tolist()))
    own = run_side(sys.executable, "ours", folder)
    rival = run_side(rivals, "theirs", folder)
    assert own["highs"] == rival["highs"], "the two sides have different releases of HiGHS"
    row: list[object] = [folder.name, len(published)]
    for side in (own, rival):
        exact = set(map(tuple, np.round(side["points"]).tolist())) == published
        row += ["yes" if exact else "no", side["solves"], side["seconds"]]
    return [*row, rival["seconds"] / own["seconds"]]


def main() -> None:
    parser = rivals_python(__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("names", nargs="*", default=["2kp50", "2kp100", "3kp40"])
    parser.add_argument("--side", choices=["ours", "theirs"], help="run one side on the one knapsack in DATA")
    arguments = parser.parse_intermixed_args()
    if arguments.side:
        import highspy

        found = {"ours": ours, "theirs": theirs}[arguments.side](arguments.data)
        print(json.dumps(found | {"highs": highspy.Highs().version()}))
        return
    header = [
        "Knapsack",
        "Points",
        "Exact",
        "Subproblems",
        "CPU s",
        "pyaugmecon: exact",
        "Subproblems",
        "CPU s",
        "Ratio",
    ]
    print_table("Whole fronts", header, [compared(arguments.data / name, arguments.rivals) for name in arguments.names])


if __name__ == "__main__":
    main()
