"""The new families, covariates, modes, a fixed shape, B-lives and reliabilities."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from record_samples import COOLER, QUICK, fit_one, lifetimes_of
from scipy import optimize, stats

from overhaul.core.errors import InputError
from overhaul.estimation.data.covariates import at_common_ages
from overhaul.estimation.data.resampling import pm_schedule, simulate_log
from overhaul.estimation.fitting.selection import FitOptions, fit_records
from overhaul.estimation.hazards import Gompertz, Weibull
from overhaul.estimation.maintenance import Maintenance
from overhaul.instances.records.reader import RecordOptions, read_records

DROP = stats.chi2.ppf(0.95, 1) / 2
RNG = np.random.default_rng(3)
LOAD, MAKER = RNG.uniform(2000, 2010, 80), RNG.choice(np.array(["b", "A", "c"], dtype=object), 80)
LIVES = 100 * RNG.weibull(2.5, 80)
STRETCHED = LIVES * np.exp(-0.1 * (LOAD - 2005) + 0.5 * (MAKER == "c"))
ENTRY = np.where(np.arange(80) % 3, 0, np.minimum(STRETCHED / 2, 20))
TABLE = replace(
    lifetimes_of(np.minimum(STRETCHED, 140), STRETCHED < 140, ENTRY), covariates={"power": LOAD, "maker": MAKER}
)
LAWS = {"weibull": stats.weibull_min, "lognormal": stats.lognorm, "gamma": stats.gamma}


def scipy_loglik(family, x):
    """x is ln scale at load 2005, ln shape, and the coefficients of the load, of "b" and of "c"."""
    scale = np.exp(x[0] + x[2] * (LOAD - 2005) + x[3] * (MAKER == "b") + x[4] * (MAKER == "c"))
    law, shape = LAWS[family], math.exp(x[1])
    ended = np.where(TABLE.failed, *(f(TABLE.time, shape, scale=scale) for f in (law.logpdf, law.logsf)))
    return (ended - law.logsf(ENTRY, shape, scale=scale)).sum()


@pytest.mark.parametrize("family", LAWS)
def test_a_regression_agrees_with_a_plain_scipy_fit(family):
    best = optimize.minimize(lambda x: -scipy_loglik(family, x), [4.5, 0, 0, 0, 0])
    found = fit_one(TABLE, family, confidence="curvature").candidate()
    assert found.loglik == approx(-best.fun, abs=1e-6)
    assert found.coefficients == approx(dict(zip(["power", "maker=b", "maker=c"], best.x[2:], strict=True)), abs=1e-4)
    here = found.at({"power": 2005, "maker": "a"})
    assert np.log(list(here.parameters.values())) == approx(best.x[:2], abs=1e-4)
    steps = 1e-4 * np.eye(5)
    bends = [
        [sum(i * j * scipy_loglik(family, best.x + i * a + j * b) for i in (1, -1) for j in (1, -1)) for a in steps]
        for b in steps
    ]
    spread = np.linalg.inv(-np.array(bends) / 4e-8)
    assert np.array(here.covariance) == approx(spread[:2, :2], abs=2e-5)
    assert found.confidence["power"] == approx(best.x[2] + 1.96 * math.sqrt(spread[2, 2]) * np.r_[-1, 1], abs=1e-4)


def test_profile_intervals_of_a_coefficient_and_of_a_life_at_given_covariates():
    fit = fit_one(TABLE, "weibull", life=10, given={"power": 2005, "maker": "c"})
    found, quantile = fit.candidate(), math.log(-math.log(0.9))
    wholes = {
        found.confidence["maker=c"][1]: lambda end, x: [*x, end],
        fit.lives[0].confidence[0]: lambda end, x: [math.log(end) - quantile / math.exp(x[0]) - x[3], *x],
    }
    for end, whole in wholes.items():
        start = [4.5, 1, 0, 0] if end < 2 else [1, 0, 0, 0]
        best = optimize.minimize(lambda x, end=end, whole=whole: -scipy_loglik("weibull", whole(end, x)), start)
        assert found.loglik + best.fun == approx(DROP, abs=1e-3)


def test_a_covariate_of_a_log_is_told_from_the_effect_of_pms():
    rng = np.random.default_rng(0)
    pm, load = Maintenance(effect="pas", effectiveness=0.7), rng.uniform(-1, 1, 400)
    log = simulate_log(pm_schedule(400, 500, (30, 130), rng), Weibull(scale=100, shape=2.5), pm, rng)
    # The schedule is stretched too, which a fit does not mind.
    log = replace(at_common_ages(log, np.exp(0.4 * load)), covariates={"load": load})
    found = fit_one(log, "weibull-pas", confidence="curvature").candidate()
    assert found.parameters == approx({"scale": 100, "shape": 2.5, "effectiveness": 0.7}, rel=0.08)
    assert found.confidence["load"][0] < -0.4 < found.confidence["load"][1] < -0.3


@pytest.mark.parametrize(
    ("covariates", "words"),
    [
        ({"x": np.full(80, 3.0)}, r'"x" is constant \(3 throughout\)'),
        ({"x": LOAD, "maker": MAKER, "y": 2 * LOAD + 1}, '"x", "y" are collinear'),
        ({"x": np.where(TABLE.failed, "old", "new").astype(object)}, 'no failures at "new"'),
        ({"x": np.where(TABLE.failed, 1.0, LOAD)}, "failures do not vary enough"),
    ],
)
def test_a_covariate_that_says_nothing_gets_plain_words(covariates, words):
    with pytest.raises(InputError, match=words):
        fit_one(replace(TABLE, covariates=covariates), "weibull")


def test_the_three_parameter_weibull_takes_the_local_maximum_or_says_that_it_has_none():
    shape, location, scale = stats.weibull_min.fit(LIVES + 1000, 2.5, loc=1000, scale=100)
    found = fit_one(lifetimes_of(LIVES + 1000), "weibull3").candidate()
    assert found.parameters == approx({"scale": scale, "shape": shape, "location": location}, rel=1e-4)
    assert found.confidence["location"][0] < 1000 < found.confidence["location"][1] < 1000 + LIVES.min()
    few = fit_one(lifetimes_of(LIVES[:9] + 1000), "weibull3").candidate()
    assert few.converged and few.confidence["shape"][0] is None  # below 1, the likelihood has no limit
    runaway = fit_one(lifetimes_of(LIVES**4 + 1e6), "weibull3", "weibull")
    assert runaway.selected == "weibull" and "no maximum" in runaway.candidate("weibull3").warnings[0]
    early = fit_one(lifetimes_of(np.log(LIVES)), "weibull3").candidate()
    assert early.converged and "location lies on its bound of 0" in early.warnings[0]


def test_a_gompertz_says_that_it_has_no_maximum_where_the_hazard_falls():
    assert not fit_one(lifetimes_of(LIVES**4), "gompertz").candidate().converged


def test_a_new_family_takes_the_effect_of_pms():
    rng, truth = np.random.default_rng(0), Gompertz(shape=0.1, rate=0.02)
    log = simulate_log(pm_schedule(500, 500, (30, 130), rng), truth, Maintenance(effect="pas", effectiveness=0.7), rng)
    found = fit_one(log, "gompertz-pas", confidence="none").candidate()
    assert found.parameters == approx({"shape": 0.1, "rate": 0.02, "effectiveness": 0.7}, rel=0.2)


def test_all_is_every_family():
    fit = fit_one(lifetimes_of(LIVES), "all", confidence="none")
    assert {"lognormal", "gamma", "gompertz", "weibull3", "weibull"} < {each.model for each in fit.candidates}


def test_a_fixed_shape_has_its_closed_forms():
    found = fit_one(lifetimes_of([3, 4, 12], [True, False, False]), shape=2).candidate()
    assert found.parameters == approx({"scale": 13, "shape": 2})
    assert found.aic == approx(2 - 2 * found.loglik)
    assert fit_one(COOLER, "weibull-pas", shape=2).candidate().loglik == approx(
        fit_one(COOLER, "linear-pas").candidate().loglik
    )
    none = fit_one(lifetimes_of([3, 4], False, count=[1, 2]), shape=2, life=5, at=1)
    scale = math.sqrt(41 / -math.log(0.05))
    assert none.candidate().confidence["scale"] == (approx(scale), None)
    assert none.reliabilities[0].confidence == approx((math.exp(-1 / scale**2), 1))
    assert "lower bound" in none.candidate().warnings[0]


def test_lives_and_reliabilities_of_a_constant_hazard_follow_from_its_rate():
    table, rate = lifetimes_of(LIVES[:9]), 9 / LIVES[:9].sum()
    ratios = [optimize.brentq(lambda r: 9 * (r - 1 - math.log(r)) - DROP, 1, far) for far in (9, 0.1)]
    for way, (high, low) in (("profile", ratios), ("curvature", np.exp([1.96 / 3, -1.96 / 3]))):
        fit = fit_one(table, "exponential", life=10, at=50, confidence=way)
        rates = rate * np.array([1, high, low])
        assert (fit.lives[0].age, *fit.lives[0].confidence) == approx(-math.log(0.9) / rates, rel=1e-4)
        assert (fit.reliabilities[0].reliability, *fit.reliabilities[0].confidence) == approx(
            np.exp(-50 * rates), rel=1e-4
        )


def fit_file(shared, name, model, reading=None, **options):
    records = read_records(shared / "data" / f"{name}.csv", RecordOptions(**reading or {}))
    return fit_records(records, FitOptions(models=(model,), **QUICK, **{"confidence": "none"} | options))


@pytest.mark.parametrize(
    ("name", "model", "covariates", "expected", "loglik"),
    [
        ("shockabsorber", "lognormal", "", [math.exp(10.144771), 0.530068], -124.6085),
        ("turbine", "lognormal", "", [math.exp(3.6999), 0.7199], -190.73),
        ("circuit_breaker", "gompertz", "", [0.00390779, 0.0757956], 2 - 2485.57 / 2),
        (
            "capacitor",
            "weibull",
            "temperature voltage",
            [math.exp(13.407017), 1 / 0.3638092, -0.02890466, -0.00591082],
            -244.2423,
        ),
        ("imotor", "weibull", "temp", [math.exp(16.31852), 1 / 0.334, -0.04531], -147.365),
        (
            "insulator_string",
            "weibull",
            "pHCl pH2SO4 HNO3",
            [50.7063, 2.174278, -2.02856, 1.37577, -1.76881],
            -12108.4613,
        ),
    ],
)
def test_the_known_fits_of_public_data(shared, name, model, covariates, expected, loglik):
    found = fit_file(shared, name, model, {"covariate": covariates.split()}).component().candidate()
    tolerance = 1e-3 if name == "imotor" else 1e-4  # its shape is published to three digits
    assert [*found.parameters.values(), *found.coefficients.values()] == approx(expected, rel=tolerance)
    assert found.loglik == approx(loglik, abs=6e-3)


def test_the_known_lives_of_public_data(shared):
    assert fit_file(shared, "circuit_breaker", "weibull", life=10).component().lives[0].age == approx(44.364, abs=1e-3)
    modes = fit_file(shared, "deviceg", "weibull", {"column": {"time": "kilocycles", "mode": "mode"}}, at=100)
    assert modes.combined[0].reliabilities[0].reliability == approx(0.690929, abs=1e-6)
    for shape, scale in ((1.5, 2221.463), (2, 1833.294), (2.5, 1643.312)):
        found = fit_file(shared, "bearinga", "weibull", {"column": {"time": "kilocycles"}}, shape=shape)
        assert found.component().candidate().parameters["scale"] == approx(scale, abs=1e-3)
