import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from record_samples import COOLER, QUICK, lifetimes_of, log_of
from scipy import integrate, stats

from overhaul.core.errors import InputError
from overhaul.estimation.data.records import Records
from overhaul.estimation.fitting.options import FitOptions
from overhaul.estimation.forecasting.counts import mixture_quantile
from overhaul.estimation.forecasting.forecast import forecast_records
from overhaul.estimation.forecasting.results import ForecastOptions
from overhaul.instances.records.reader import RecordOptions, read_records


def forecast(data, period, model="weibull", **options):
    records = data if isinstance(data, Records) else Records({"item": data})
    options = FitOptions(models=(model,), confidence="curvature", **QUICK, **options)
    return forecast_records(records, ForecastOptions(period=period), options)


def test_a_mixture_of_one_is_the_binomial_or_the_poisson():
    for level in (0.025, 0.5, 0.975):
        assert mixture_quantile(np.array([24.0]), np.array([14.4]), level) == stats.binom.ppf(level, 40, 0.6)
        assert mixture_quantile(np.array([2.5]), np.zeros(1), level) == stats.poisson.ppf(level, 2.5)
    assert mixture_quantile(np.array([3.0]), np.array([3.0]), 0.025) == 3
    assert mixture_quantile(np.zeros(1), np.zeros(1), 0.975) == 0


def test_survivors_are_ranked_by_their_chance_of_failing():
    rng = np.random.default_rng(0)
    load, ages = rng.uniform(0, 1, 2000), rng.uniform(0, 120, 2000)
    lives = 100 * rng.weibull(3, 2000) * np.exp(-0.5 * load)
    table = replace(lifetimes_of(np.minimum(lives, ages), lives < ages), covariates={"load": load})
    result = forecast(table, 15)
    fit, found = result.fit.component().candidate(), result.component()
    law = stats.weibull_min(
        fit.parameters["shape"], scale=fit.parameters["scale"] * np.exp(fit.coefficients["load"] * load)
    )
    chances = (1 - law.sf(ages + 15) / law.sf(ages)) * (lives >= ages)
    assert found.expected == approx(chances.sum())
    assert [(unit.unit, unit.risk) for unit in found.units[:5]] == [
        (f"row {at + 1}", approx(chances[at])) for at in np.argsort(-chances)[:5]
    ]
    assert found.interval[0] <= ((lives >= ages) & (lives < ages + 15)).sum() <= found.interval[1]
    assert found.expected < found.spares < found.interval[1]


def test_the_interval_includes_the_uncertainty_of_the_rate():
    """With a flat prior on ln rate, a Poisson count is negative binomial."""
    log = log_of([*((time, "failure") for time in range(1, 41)), (50, "end")])
    found = forecast(log, 100, "exponential").component()
    assert found.expected == approx(80)
    assert found.interval == approx(stats.nbinom.ppf([0.025, 0.975], 40, 50 / 150), abs=3)


def test_a_log_runs_on_from_the_age_that_its_pms_leave():
    scale, shape, age = 141.128, 2.91322, 612 - 0.77129 * 512
    expected = ((age + 50) / scale) ** shape - (age / scale) ** shape
    (unit,) = forecast(COOLER, 50, "weibull-par").component().units
    assert (unit.age, unit.expected, unit.risk) == approx((age, expected, 1 - math.exp(-expected)), rel=1e-4)


def test_repairs_that_renew_give_the_renewal_function():
    times = np.random.default_rng(0).gamma(2, 10, 200).cumsum()
    result = forecast(log_of([(time, "failure") for time in times]), 30, "gamma", repair="new")
    shape, scale = (result.fit.component().candidate().parameters[name] for name in ("shape", "scale"))
    assert result.component().expected == approx(
        stats.gamma.cdf(30, shape * np.arange(1, 60), scale=scale).sum(), rel=7e-3
    )


def test_modes_share_out_the_survivors():
    rng = np.random.default_rng(0)
    lives = np.c_[150 * rng.weibull(1, 200), 100 * rng.weibull(4, 200), np.full(200, 70)]
    frame = pd.DataFrame(
        {"time": lives.min(axis=1), "mode": np.array(["shock", "wear", "running"])[lives.argmin(axis=1)]}
    )
    result = forecast(read_records(frame, RecordOptions(column={"mode": "mode"})), 40)
    shock, wear = (
        stats.weibull_min(p["shape"], scale=p["scale"])
        for p in (each.candidate().parameters for each in result.fit.components)
    )
    survivors = (frame["mode"] == "running").sum() / (shock.sf(70) * wear.sf(70))
    by_wear = survivors * integrate.quad(lambda age: wear.pdf(age) * shock.sf(age), 70, 110)[0]
    assert result.component("wear").expected == approx(by_wear, rel=1e-3)
    assert result.component().expected == approx(
        survivors * (shock.sf(70) * wear.sf(70) - shock.sf(110) * wear.sf(110))
    )


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (lifetimes_of([3, 4, 7]), "every item in the records has failed"),
        (lifetimes_of([5, 5, 2], [1, 1, 0]), "no estimate"),
    ],
)
def test_no_forecast_is_made_without_survivors_or_a_maximum(data, words):
    with pytest.raises(InputError, match=words):
        forecast(data, 1)


def test_the_circuit_breakers(shared):
    found = forecast(read_records(shared / "data" / "circuit_breaker.csv"), 5).component()
    assert (found.in_service, found.expected) == (4000, approx(146.55, abs=0.01))
