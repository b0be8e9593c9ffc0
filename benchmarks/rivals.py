"""The other libraries' side of the benchmarks. It needs no overhaul, so it runs in any Python with:

pip install surpyval lifelines reliability relife
"""

import argparse
import json
import subprocess
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from timing import timed


def rivals_python(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--rivals", default=sys.executable, help="a Python that has the other libraries")
    return parser


def run_rivals(python: str, task: str, *files: Path) -> Any:
    done = subprocess.run([python, __file__, task, *files], stdout=subprocess.PIPE, text=True, check=True)
    return json.loads(done.stdout.splitlines()[-1])


def weibull_fits(file: str) -> dict[str, Any]:
    """By library: the scale and shape, and the least seconds."""
    import lifelines
    import surpyval
    from scipy import stats

    time, failed = np.load(file)
    failed = failed > 0

    def with_surpyval() -> list[float]:
        return list(surpyval.Weibull.fit(x=time, c=(~failed).astype(int)).params)

    def with_lifelines() -> list[float]:
        fitted = lifelines.WeibullFitter().fit(time, failed)
        return [fitted.lambda_, fitted.rho_]

    def with_scipy() -> list[float]:
        shape, _, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(time, ~failed), floc=0)
        return [scale, shape]

    return {"SurPyval": timed(with_surpyval, 3), "lifelines": timed(with_lifelines, 2), "SciPy": timed(with_scipy, 2)}


def weibull_regression(file: str) -> Any:
    """The scale, the shape and the coefficients, and the least seconds."""
    import lifelines
    import pandas as pd

    time, failed, *covariates = np.load(file)
    frame = pd.DataFrame({"time": time, "failed": failed, **{f"z{at}": z for at, z in enumerate(covariates)}})

    def with_lifelines() -> list[float]:
        found = lifelines.WeibullAFTFitter().fit(frame, "time", "failed").params_
        logs = found["lambda_"]["Intercept"], found["rho_"]["Intercept"]
        return [*np.exp(logs), *found["lambda_"][frame.columns[2:]]]

    return timed(with_lifelines, 2)


def replacement_times(records: str, costs: str) -> Any:
    """Each item's best interval under minimal repair (q=1), and the seconds from reading the files on."""
    import pandas as pd
    from reliability.Fitters import Fit_Weibull_2P
    from reliability.Repairable_systems import optimal_replacement_time

    def loop() -> dict[str, float]:
        prices = pd.read_csv(costs, index_col="component")
        intervals = {}
        for name, rows in pd.read_csv(records).groupby("component"):
            failed = (rows["event"] == "failed").to_numpy()
            time = rows["time"].to_numpy()
            fitted = Fit_Weibull_2P(time[failed], time[~failed], show_probability_plot=False, print_results=False)
            quiet = {"show_time_plot": False, "show_ratio_plot": False, "print_results": False}
            pm_cost = prices.at[name, "pm_cost"]
            failure_cost = prices.at[name, "failure_cost"]
            found = optimal_replacement_time(pm_cost, failure_cost, fitted.alpha, fitted.beta, q=1, **quiet).ORT
            # With q=1, release 0.9.0 charges cost_PM for each failure and cost_CM for each renewal; swap them back.
            intervals[name] = found * (pm_cost / failure_cost) ** (2 / fitted.beta)
        return intervals

    return timed(loop)


def replacement_ages(file: str) -> dict[str, Any]:
    """By library: the best ages and the seconds. `reliability` gets only the first of the parts, as it is slow."""
    from reliability.Repairable_systems import optimal_replacement_time
    from relife.lifetime_models import Weibull
    from relife.policies import AgeReplacementPolicy

    saved = np.load(file)
    parts = saved["parts"]
    quiet = {"show_time_plot": False, "show_ratio_plot": False, "print_results": False}

    def with_reliability() -> list[float]:
        return [float(optimal_replacement_time(*part, q=0, **quiet).ORT) for part in parts[: saved["sample"]]]

    def with_relife() -> list[float]:
        pm_cost, failure_cost, scale, shape = parts.T
        return AgeReplacementPolicy(Weibull(shape, 1 / scale)).compute_optimal_ar(cf=failure_cost, cp=pm_cost).tolist()

    return {"reliability, in a loop": timed(with_reliability), "relife, all in one call": timed(with_relife)}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    tasks = {
        "fits": weibull_fits,
        "regression": weibull_regression,
        "fleet": replacement_times,
        "ages": replacement_ages,
    }
    print(json.dumps(tasks[sys.argv[1]](*sys.argv[2:])))
