"""Parts that are replaced on failure: what that costs `dp`, and `age` beside two other libraries."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from rivals import rivals_python, run_rivals
from scipy.special import gamma, gammainc
from timing import print_table, timed

import overhaul
from overhaul.core.values import Array
from overhaul.estimation.renewal.function import renewal_of
from overhaul.models.age.evaluator import best_age

SYSTEM = Path(__file__).parent / "systems" / "mixed-100x12.toml"
PARTS = 10_000
SOLVE = "overhaul.solve, in a loop"


def front(on_failure: str) -> int:
    """From reading the file on, with no renewal function kept from an earlier run."""
    renewal_of.cache_clear()
    return len(overhaul.solve(overhaul.load(SYSTEM, {"format": 2, "on_failure": on_failure}), "dp").points)


def dp_with_renewal() -> None:
    overhaul.solve(SYSTEM.with_name("mixed-30x12.toml"), "dp")  # loads the kernels
    runs = {word: timed(lambda word=word: front(word), 2) for word in ("repair", "replace")}
    rows = [(word, f"{points:,}", seconds, seconds / runs["repair"][1]) for word, (points, seconds) in runs.items()]
    print_table("dp on mixed-100x12", ["on_failure", "points", "seconds", "times the first"], rows)


def instances(parts: Array) -> Iterator[overhaul.Age]:
    for pm_cost, failure_cost, scale, shape in parts.tolist():
        hazard = {"family": "weibull", "scale": scale, "shape": shape}
        yield overhaul.Age(hazard=hazard, pm_cost=pm_cost, failure_cost=failure_cost)


def cost_at(parts: Array, ages: Array) -> Array:
    pm_cost, failure_cost, scale, shape = parts[: len(ages)].T
    exposure = (ages / scale) ** shape
    served = scale * gamma(1 + 1 / shape) * gammainc(1 / shape, exposure)
    return (failure_cost + (pm_cost - failure_cost) * np.exp(-exposure)) / served


def ages_beside_rivals(python: str, sample: int) -> None:
    rng = np.random.default_rng(0)
    parts = np.column_stack([np.full(PARTS, 100.0), *rng.uniform([300, 500, 1.5], [2000, 5000, 5], (PARTS, 3)).T])
    runs = {
        SOLVE: timed(lambda: [overhaul.solve(part).points[0].age or np.inf for part in instances(parts)]),
        "overhaul, the age alone, as in fleet": timed(lambda: list(map(best_age, instances(parts)))),
    }
    with tempfile.TemporaryDirectory() as folder:
        np.savez(file := Path(folder, "parts.npz"), parts=parts, sample=sample)
        runs |= run_rivals(python, "ages", file)
    own = cost_at(parts, np.array(runs[SOLVE][0]))
    rows = []
    for library, (ages, seconds) in runs.items():
        with np.errstate(invalid="ignore"):
            dearer = cost_at(parts, np.array(ages)) / own[: len(ages)] - 1
        in_all = seconds * PARTS / len(ages)
        spread = f"{np.nanmin(dearer):.0e} to {np.nanmax(dearer):.0e}"
        rows.append((library, f"{len(ages):,}", in_all, in_all / runs[SOLVE][1], spread, (~(dearer < 0.01)).sum()))
    header = [
        "library",
        "parts timed",
        f"seconds for {PARTS:,}",
        "times the first",
        "cost above the first",
        "over 1% dearer",
    ]
    print_table("The best age of each Weibull part", header, rows)


if __name__ == "__main__":
    parser = rivals_python(__doc__)
    parser.add_argument("--sample", type=int, default=100, help="the parts on which `reliability` is timed")
    arguments = parser.parse_args()
    dp_with_renewal()
    ages_beside_rivals(arguments.rivals, arguments.sample)
