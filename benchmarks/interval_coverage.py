"""On simulated records: are the parameters recovered, and do the 95% intervals hold the truth 95% of the time?"""

import argparse
import math
from collections.abc import Mapping
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from timing import print_table

from overhaul import InputError
from overhaul.estimation.data.records import Event, EventLog, Lifetimes, Records
from overhaul.estimation.data.resampling import pm_schedule, resample
from overhaul.estimation.fitting.catalogue import model_named
from overhaul.estimation.fitting.selection import FitOptions, fit_records
from overhaul.estimation.forecasting.forecast import forecast_records
from overhaul.estimation.forecasting.results import ForecastOptions

WEIBULL = {"scale": 100, "shape": 2.5}
CASES = [
    ("weibull-pas", WEIBULL | {"effectiveness": 0.7}, 5),
    ("weibull-pas", WEIBULL | {"effectiveness": 0.7}, 40),
    ("weibull-par", WEIBULL | {"effectiveness": 0.7}, 20),
    ("linear-pas", {"rate": 3e-4, "effectiveness": 0.5}, 20),
    ("linear-par", {"rate": 3e-4, "effectiveness": 0.8}, 20),
    ("weibull", WEIBULL, 60),
]
PREDICTIONS = [
    ("weibull", WEIBULL, 400, 50, 25),
    ("weibull", WEIBULL, 400, 90, 25),
    ("weibull", WEIBULL, 5000, 90, 25),
    ("lognormal", {"scale": 100, "sigma": 0.6}, 400, 90, 25),
    ("weibull-pas", WEIBULL | {"effectiveness": 0.7}, 20, 300, 80),
]
"""The model, its parameters, the units, the greatest time for which one is watched, and the period to forecast."""


def with_future(
    name: str, truth: Mapping[str, float], units: int, watched: float, period: float, rng: Generator
) -> tuple[EventLog | Lifetimes, int]:
    """Simulated records, and the failures that follow them."""
    model = model_named(name)
    if not model.pm:
        lives = model.hazard(truth).age_at(rng.exponential(size=units))
        ages = rng.uniform(0, watched, units)
        table = Lifetimes(np.minimum(lives, ages), lives < ages, np.zeros(units), np.ones(units))
        return table, int(((lives >= ages) & (lives < ages + period)).sum())
    schedule = pm_schedule(units, watched, (30, 130), rng)
    log = resample(replace(schedule, time=schedule.time + period * (schedule.event == Event.END)), model, truth, rng)
    later = (log.time > watched) & (log.event == Event.FAILURE)
    return EventLog(log.unit_names, log.unit[~later], log.time[~later].clip(0, watched), log.event[~later]), int(
        later.sum()
    )


def prediction_row(
    name: str, truth: Mapping[str, float], units: int, watched: float, period: float, samples: int
) -> tuple[object, ...]:
    hazard = model_named(name).hazard(truth)
    rng = np.random.default_rng(0)
    hits = []
    life = hazard.age_at(-math.log(0.9))
    options = FitOptions(models=(name,), bootstrap=0, folds=0, life=10)
    for _ in range(samples):
        data, future = with_future(name, truth, units, watched, period, rng)
        try:
            result = forecast_records(Records({name: data}), ForecastOptions(period=period), options)
        except InputError:
            continue
        fit = result.fit.component()
        forecast = result.component()
        pairs = (fit.lives[0].confidence, life), (forecast.interval, future)
        covered = [low <= value <= (math.inf if high is None else high) for (low, high), value in pairs]
        hits.append([fit.failures, future, *covered, future <= forecast.spares])
    means = np.mean(hits, axis=0)
    return name, units, len(hits), *(round(mean) for mean in means[:2]), *(f"{mean:.1%}" for mean in means[2:])


def rows_of(name: str, truth: Mapping[str, float], units: int, samples: int) -> list[tuple[object, ...]]:
    model = model_named(name)
    rng = np.random.default_rng(0)
    options = FitOptions(models=(name,), confidence="profile", bootstrap=0, folds=0)
    fits = []
    for _ in range(samples):
        if model.pm:
            design = pm_schedule(units, 500, (30, 130), rng)
        else:
            entry = rng.uniform(0, 50, units)
            design = Lifetimes(entry + rng.uniform(30, 130, units), np.zeros(units, dtype=bool), entry, np.ones(units))
        fits.append(fit_records(Records({name: resample(design, model, truth, rng)}), options).component())
    case = (
        name if model.pm else f"{name}, truncated and censored",
        units,
        round(np.mean([fit.failures for fit in fits])),
    )
    rows = []
    for parameter, value in truth.items():
        ends = [fit.candidate().confidence[parameter] for fit in fits]
        covered = np.mean([(low or 0) <= value <= (high or math.inf) for low, high in ends])
        median = float(np.median([fit.candidate().parameters[parameter] for fit in fits]))
        rows.append((*case, parameter, f"{value:g}", median, f"{covered:.1%}"))
    return rows


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=500)
    parser.add_argument("--only", choices=["parameters", "predictions"])
    arguments = parser.parse_args()
    samples = arguments.samples
    title = f"{samples} samples each; chance alone moves a coverage by {196 * math.sqrt(0.0475 / samples):.1f} points"
    if arguments.only != "predictions":
        header = ["model", "units", "mean failures", "parameter", "true", "median estimate", "covered"]
        print_table(title, header, [row for case in CASES for row in rows_of(*case, samples)])
    if arguments.only != "parameters":
        header = ["model", "units", "fitted", "failures", "to come", "B10 life", "forecast", "spares"]
        with ProcessPoolExecutor() as pool:
            rows = [pool.submit(prediction_row, *case, samples) for case in reversed(PREDICTIONS)]
            print_table(title, header, [row.result() for row in reversed(rows)])
