"""On simulated records: are the parameters recovered, and do the 95% intervals hold them 95% of the time?"""

import argparse
import math
from collections.abc import Mapping

import numpy as np
from timing import print_table

from overhaul.estimation.data.records import Lifetimes, Records
from overhaul.estimation.data.resampling import pm_schedule, resample
from overhaul.estimation.fitting.catalogue import model_named
from overhaul.estimation.fitting.selection import FitOptions, fit_records

WEIBULL = {"scale": 100, "shape": 2.5}
CASES = [
    ("weibull-pas", WEIBULL | {"effectiveness": 0.7}, 5),
    ("weibull-pas", WEIBULL | {"effectiveness": 0.7}, 40),
    ("weibull-par", WEIBULL | {"effectiveness": 0.7}, 20),
    ("linear-pas", {"rate": 3e-4, "effectiveness": 0.5}, 20),
    ("linear-par", {"rate": 3e-4, "effectiveness": 0.8}, 20),
    ("weibull", WEIBULL, 60),
]


def rows_of(name: str, truth: Mapping[str, float], units: int, samples: int) -> list[tuple[object, ...]]:
    model, rng = model_named(name), np.random.default_rng(0)
    options, fits = FitOptions(models=(name,), confidence="profile", bootstrap=0, folds=0), []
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
    samples = parser.parse_args().samples
    print_table(
        f"{samples} samples each; chance alone moves a coverage by {196 * math.sqrt(0.0475 / samples):.1f} points",
        ["model", "units", "mean failures", "parameter", "true", "median estimate", "covered"],
        [row for case in CASES for row in rows_of(*case, samples)],
    )
