"""`fleet` on 1,000 and 10,000 items, beside a loop over the `reliability` library; one process each."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from rivals import rivals_python, run_rivals
from timing import print_table, timed

from overhaul.estimation.fitting.selection import FitOptions
from overhaul.experiments.fleet.planning import FleetOptions, FleetResult, plan_fleet, read_fleet
from overhaul.instances.records.reader import RecordOptions

LIVES = 30


def write_fleet(folder: Path, items: int) -> tuple[Path, Path]:
    """Simulated lifetimes, some censored, of items that all wear out. The horizon is long, as the rival has none."""
    rng = np.random.default_rng(0)
    names = [f"item-{number}" for number in range(items)]
    scale = rng.uniform(500, 5000, (items, 1))
    life = scale * rng.weibull(rng.uniform(2.5, 5, (items, 1)), (items, LIVES))
    limit = scale * rng.uniform(0.5, 2.5, life.shape)
    columns = {"time": np.minimum(life, limit).round(1), "event": np.where(life <= limit, "failed", "censored")}
    records = pd.DataFrame(
        {"component": np.repeat(names, LIVES)} | {key: each.ravel() for key, each in columns.items()}
    )
    costs = {"component": names, "pm_cost": 100, "failure_cost": rng.integers(300, 2000, items), "horizon": 200_000}
    records.to_csv(folder / "records.csv", index=False)
    pd.DataFrame(costs).to_csv(folder / "costs.csv", index=False)
    return folder / "records.csv", folder / "costs.csv"


def run(files: tuple[Path, Path], *models: str) -> tuple[FleetResult, float]:
    """With no test of fit, as the rival makes none."""
    options = FleetOptions(fit=FitOptions(models=models, bootstrap=0), jobs=1)
    return timed(lambda: plan_fleet(*read_fleet(files[:1], files[1], RecordOptions()), options), 2)


if __name__ == "__main__":
    python = rivals_python(__doc__).parse_args().rivals
    with tempfile.TemporaryDirectory() as folder:
        files = write_fleet(Path(folder), 1000)
        result, small = run(files, "weibull")
        _, selecting = run(files)
        intervals, rival = run_rivals(python, "fleet", *files)
        _, large = run(write_fleet(Path(folder), 10_000), "weibull")
    rows = [
        ("overhaul, Weibull", "1,000", small, 1.0),
        ("overhaul, Weibull", "10,000", large, large / small),
        ("overhaul, selecting among three models", "1,000", selecting, selecting / small),
        ("reliability, Weibull", "1,000", rival, rival / small),
    ]
    print_table(
        f"Fit and schedule items of {LIVES} lifetimes each", ["work", "items", "seconds", "times the first"], rows
    )
    gaps = [abs(item.interval / intervals[item.name] - 1) for item in result.items]
    print(f"\nWith the rival's two costs put in their right roles, the intervals differ by at most {max(gaps):.1%}.")
