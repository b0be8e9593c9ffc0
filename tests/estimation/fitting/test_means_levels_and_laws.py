"""Mean and remaining lives, the level of the intervals, acceleration laws, and models that only just win."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from record_samples import QUICK
from scipy import integrate, stats

import overhaul
from overhaul import InputError
from overhaul.estimation import hazards
from overhaul.estimation.hazards.mean_life import mean_life, remaining_lives

pytestmark = pytest.mark.filterwarnings("ignore::overhaul.OverhaulWarning")
LIVES = pd.DataFrame({"time": [310, 420, 480, 530, 640, 200, 700], "failed": [1, 1, 1, 1, 1, 0, 0]})


@pytest.mark.parametrize(
    ("hazard", "law"),
    [
        (hazards.Weibull(scale=90, shape=0.4), stats.weibull_min(0.4, scale=90)),
        (hazards.Weibull(scale=90, shape=25), stats.weibull_min(25, scale=90)),
        (hazards.Lognormal(scale=80, sigma=1.5), stats.lognorm(1.5, scale=80)),
        (hazards.Gamma(scale=0.03, shape=3000), stats.gamma(3000, scale=0.03)),
        (hazards.Gompertz(shape=0.01, rate=0.05), stats.gompertz(0.01, scale=20)),
        (hazards.Weibull3(scale=50, shape=1.3, location=70), stats.weibull_min(1.3, 70, 50)),
    ],
)
def test_the_mean_and_the_remaining_life(hazard, law):
    assert mean_life(hazard) == approx(law.mean(), rel=1e-5)
    left = (law.mean() - integrate.quad(law.sf, 0, 85, points=[70])[0]) / law.sf(85)
    assert remaining_lives([hazard], np.array([[42.5]]), np.array([[2.0]])) == approx([left / 2], rel=1e-5)


def test_a_forecast_gives_each_units_remaining_life_under_all_its_modes():
    table = LIVES.assign(mode=["x", "y", "x", "x", "y", "", ""])
    forecast = overhaul.forecast(table, 50, "exponential", column={"mode": "mode"}, **QUICK)
    lives = {each.name: each.units[0].remaining_life for each in (*forecast.components, *forecast.combined)}
    assert lives == approx({"x": 3280 / 3, "y": 3280 / 2, "all": 3280 / 5})
    assert forecast.fit.combined[0].mean_life.age == approx(3280 / 5)


def test_the_level_holds_for_every_interval(cli, tmp_path):
    LIVES.to_csv(path := tmp_path / "lives.csv", index=False)
    flags = ["--model", "exponential", "--confidence", "0.8", "--confidence", "curvature"]
    component = cli("fit", path, *flags, "--json").json["components"][0]
    reach = math.exp(stats.norm.ppf(0.9) / 5**0.5)
    assert component["mean_life"]["confidence"] == approx([656 / reach, 656 * reach], rel=1e-4)
    for run in (cli("fit", path, *flags), cli("forecast", path, "--period", 100, "--service-level", 0.9, *flags)):
        assert "80%" in run.out and "95%" not in run.out
    bound = overhaul.fit(LIVES.assign(failed=0), shape=1, confidence=0.9).component().candidate()
    assert bound.parameters["scale"] == approx(3280 / -math.log(0.1))
    assert "--confidence: 90 is no level" in cli("fit", path, "--confidence", 90).err


def heated():
    celsius = np.repeat([80.0, 110, 140], 8)
    life = 1e-6 * np.exp(0.7 / (8.617333262e-5 * (celsius + 273.15))) * np.random.default_rng(1).weibull(3, 24)
    return pd.DataFrame({"hours": life}), celsius


@pytest.mark.parametrize(
    ("heading", "covariate", "of_celsius"),
    [
        ("Temp (°C)", "arrhenius(temp)", lambda degrees: degrees),
        ("temp_K", "arrhenius(temp_K)", lambda degrees: degrees + 273.15),
        ("temp", "arrhenius(temp, F)", lambda degrees: 1.8 * degrees + 32),
    ],
)
def test_arrhenius_is_a_regression_on_one_over_kt(heading, covariate, of_celsius):
    table, celsius = heated()
    by_hand = table.assign(z=1 / (8.617333262e-5 * (celsius + 273.15)))
    plain = overhaul.fit(by_hand, "weibull", covariate="z", given={"z": 1 / (8.617333262e-5 * 313.15)}, **QUICK)
    given = {covariate[10:-1].partition(",")[0]: of_celsius(40)}
    law = overhaul.fit(
        table.assign(**{heading: of_celsius(celsius)}), "weibull", covariate=covariate, given=given, **QUICK
    )
    assert law.component().candidate().coefficients[covariate] == approx(
        plain.component().candidate().coefficients["z"]
    )
    assert law.component().candidate().coefficients[covariate] == approx(0.7, abs=0.06)
    assert law.component().mean_life.age == approx(plain.component().mean_life.age)


def test_a_law_needs_a_unit_and_values_that_it_can_take():
    table, celsius = heated()
    with pytest.raises(InputError, match="states no unit"):
        overhaul.fit(table.assign(temp=celsius), covariate="arrhenius(temp)")
    with pytest.raises(InputError, match="a value of 0 or less"):
        overhaul.fit(table.assign(volts=celsius - 80), covariate="log(volts)")


def test_an_instance_gives_a_laws_column_in_its_own_unit(tmp_path):
    table, celsius = heated()
    table.assign(**{"temp (°C)": celsius}).to_csv(path := tmp_path / "lives.csv", index=False)
    fit = {"data": str(path), "model": "weibull", "covariate": ["arrhenius(temp)"]}
    row = {"name": "a", "age": 0, "replace_time": 1, "replace_cost": 1, "temp (K)": 383.15}
    instance = overhaul.load({"kind": "mission", "length": 9, "fit": fit, "elements": pd.DataFrame([row])})
    fitted = overhaul.fit(path, "weibull", covariate="arrhenius(temp)", **QUICK).component().candidate()
    assert (instance.elements[0].hazard.scale, instance.warnings) == (
        approx(fitted.at({"arrhenius(temp)": 110}).hazard.scale),
        (),
    )


def test_the_logarithm_gives_the_inverse_power_law():
    table, volts = heated()
    fits = [
        overhaul.fit(table.assign(**{name: cells}), "weibull", covariate=covariate, **QUICK).component()
        for name, cells, covariate in [("v", volts, "log(v)"), ("log(v)", np.log(volts), "log(v)")]
    ]
    assert fits[0].candidate().coefficients == approx(fits[1].candidate().coefficients)
    assert fits[0].mean_life.age == approx(fits[1].mean_life.age)


def test_a_gamma_may_be_very_narrow():
    times = np.random.default_rng(2).gamma(3000, 0.4, 12)
    shape, _, scale = stats.gamma.fit(times, floc=0)
    found = overhaul.fit(pd.DataFrame({"time": times}), "gamma", **QUICK).component().candidate()
    assert found.parameters == approx({"scale": scale, "shape": shape}, rel=1e-3)


def test_a_fleet_takes_a_shape():
    costs = pd.DataFrame({"component": ["all"], "pm_cost (k€)": [1], "failure_cost (€)": [4000]})
    (item,) = overhaul.fleet(LIVES, costs, shape=2, horizon=1e6, repair="minimal", bootstrap=0).items
    scale = math.sqrt((LIVES["time"] ** 2).sum() / 5)
    assert item.parameters == approx({"scale": scale, "shape": 2})
    assert item.interval == approx(scale / 2, rel=1e-3)


def test_a_plan_warns_of_an_unbounded_model_that_only_just_wins(tmp_path):
    times = stats.lognorm(0.6, scale=100).rvs(30, random_state=7)
    pd.DataFrame({"time": times}).to_csv(path := tmp_path / "lives.csv", index=False)
    best, rival = overhaul.fit(path, **QUICK).component().candidates[:2]
    assert None in best.confidence["power"] and rival.aic - best.aic < 4
    item = {"kind": "age", "pm_cost": 1, "failure_cost": 9}
    (warning,) = overhaul.load(item | {"hazard": {"data": str(path)}}).warnings
    assert f"beats {rival.model} by only {rival.aic - best.aic:.1f} in AIC" in warning
    assert not overhaul.load(item | {"hazard": {"data": str(path), "model": rival.model}}).warnings
