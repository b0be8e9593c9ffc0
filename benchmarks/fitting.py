"""The speed of estimation: a Weibull fit and a regression beside other libraries, large event logs, and the sampler."""

import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
from rivals import rivals_python, run_rivals
from scipy import stats
from timing import print_table, timed

from overhaul.estimation.data.histories import histories_of
from overhaul.estimation.data.records import Lifetimes, Records
from overhaul.estimation.data.resampling import pm_schedule, simulate_log
from overhaul.estimation.fitting.selection import FitOptions, fit_records
from overhaul.estimation.hazards import Weibull
from overhaul.estimation.maintenance import Maintenance
from overhaul.estimation.uncertainty.gamma_process import GammaOptions, sample_hazards
from overhaul.estimation.uncertainty.mixing import effective_draws, r_hat


def censored_lifetimes(count: int) -> Lifetimes:
    rng = np.random.default_rng(0)
    life = 600 * rng.weibull(3, count)
    limit = rng.uniform(200, 1200, count)
    return Lifetimes(np.minimum(life, limit), life <= limit, np.zeros(count), np.ones(count))


def against_rivals(python: str) -> None:
    table = censored_lifetimes(200_000)
    result, seconds = timed(lambda: fit_records(Records({"item": table}), FitOptions(models=("weibull",))), 5)
    with tempfile.TemporaryDirectory() as folder:
        np.save(file := Path(folder, "lifetimes.npy"), [table.time, table.failed])
        fits = {"overhaul": (result.component().candidate().parameters.values(), seconds)}
        fits |= run_rivals(python, "fits", file)

    def loglik(scale: float, shape: float) -> float:
        law = stats.weibull_min(shape, scale=scale)
        return law.logpdf(table.time[table.failed]).sum() + law.logsf(table.time[~table.failed]).sum()

    ours = loglik(*fits["overhaul"][0])
    rows = [(name, took, took / seconds, f"{loglik(*found) - ours:.1e}") for name, (found, took) in fits.items()]
    header = ["library", "seconds", "times overhaul's", "log-likelihood less overhaul's"]
    print_table("A Weibull fit of 200,000 censored lifetimes (overhaul's includes its intervals)", header, rows)


def loaded_lifetimes(count: int) -> Lifetimes:
    rng = np.random.default_rng(0)
    loads = rng.normal(10, 2, (5, count))
    life = 600 * rng.weibull(3, count) * np.exp([0.2, -0.1, 0.05, 0, -0.15] @ loads)
    limit = rng.uniform(200, 1200, count)
    covariates = {f"z{at}": load for at, load in enumerate(loads)}
    return Lifetimes(np.minimum(life, limit), life <= limit, np.zeros(count), np.ones(count), covariates=covariates)


def regression(python: str) -> None:
    def ours(table: Lifetimes) -> tuple[list[float], float]:
        result, seconds = timed(lambda: fit_records(Records({"item": table}), FitOptions(models=("weibull",))), 3)
        best = result.component().candidate()
        return [*best.parameters.values(), *best.coefficients.values()], seconds

    def loglik(scale: float, shape: float, *slopes: float) -> float:
        law = stats.weibull_min(shape, scale=scale * np.exp(np.dot(slopes, list(table.covariates.values()))))
        return np.where(table.failed, law.logpdf(table.time), law.logsf(table.time)).sum()

    table = loaded_lifetimes(200_000)
    found, seconds = ours(table)
    with tempfile.TemporaryDirectory() as folder:
        np.save(file := Path(folder, "lifetimes.npy"), [table.time, table.failed, *table.covariates.values()])
        theirs, took = run_rivals(python, "regression", file)
    rows = [("overhaul", "200,000", seconds, 1.0, "0")]
    rows.append(("lifelines", "200,000", took, took / seconds, f"{loglik(*theirs) - loglik(*found):.1e}"))
    for count in (600_000, 2_000_000):
        took = ours(loaded_lifetimes(count))[1]
        rows.append(("overhaul", f"{count:,}", took, took / seconds, ""))
    header = ["library", "rows", "seconds", "times the first", "log-likelihood less overhaul's"]
    print_table("A Weibull regression on five covariates, with its intervals", header, rows)


def large_logs() -> None:
    options = FitOptions(models=("weibull-pas", "weibull-par", "linear-pas", "linear-par"))
    rows = []
    for units in (4850, 48_500):
        rng = np.random.default_rng(0)
        pm = Maintenance(effect="pas", effectiveness=0.7)
        log = simulate_log(pm_schedule(units, 700, (30, 130), rng), Weibull(scale=100, shape=2.5), pm, rng)
        records = Records({"item": log})
        result, seconds = timed(lambda records=records: fit_records(records, options), 2)
        tracemalloc.start()
        fit_records(records, options)
        memory = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        best = result.component().candidate()
        rows.append((f"{len(log.time):,}", seconds, memory, f"{best.model}: {best.describe()}"))
    rows.append(("ratio", rows[1][1] / rows[0][1], rows[1][2] / rows[0][2], ""))
    title = "Four models on a log simulated from weibull-pas with scale 100, shape 2.5, effectiveness 0.7"
    print_table(title, ["events", "seconds", "peak MB allocated", "selected"], rows)


def sampler() -> None:
    rows = []
    options = GammaOptions(draws=2500)
    for count in (50, 500, 50_000):
        exposure = histories_of(censored_lifetimes(count)).exposure()
        chains, seconds = timed(lambda seen=exposure: sample_hazards(seen, options, np.random.default_rng(0)))
        worth = float(effective_draws(chains.rates).min())
        rows.append((f"{count:,}", seconds, f"{r_hat(chains.rates).max():.3f}", worth, worth / seconds))
    header = ["lifetimes", "seconds", "worst R-hat", "least effective draws", "per second"]
    print_table("The extended gamma sampler: 10,000 draws of 10 bins, after burn-in", header, rows)


if __name__ == "__main__":
    parts = {
        "rivals": against_rivals,
        "regression": regression,
        "logs": lambda _: large_logs(),
        "sampler": lambda _: sampler(),
    }
    parser = rivals_python(__doc__)
    parser.add_argument("--only", choices=parts)
    arguments = parser.parse_args()
    for name in [arguments.only] if arguments.only else parts:
        parts[name](arguments.rivals)
