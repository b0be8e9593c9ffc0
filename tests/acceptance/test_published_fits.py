"""Published values, and those of independent fits."""

import json
import math

import numpy as np
import pytest
from pytest import approx
from record_samples import COOLER, fit_one, log_of

from overhaul.estimation.data.histories import histories_of
from overhaul.estimation.diagnostics.nonparametric import mean_cumulative
from overhaul.estimation.fitting.catalogue import model_named, point_of
from overhaul.estimation.fitting.likelihood import Likelihood
from overhaul.instances.records.reader import RecordOptions, read_records


def public(shared, name, **options):
    (data,) = read_records(shared / "data" / name, RecordOptions(**options)).components.values()
    return data


@pytest.mark.parametrize("method", ["profile", "nelder-mead", "differential-evolution"])
@pytest.mark.parametrize(
    ("model", "parameters", "loglik"),
    [("weibull-par", (141.128, 2.91322, 0.77129), -64.78557), ("weibull-pas", (145.122, 3.00310, 0.63326), -64.90805)],
)
def test_cooler(method, model, parameters, loglik):
    found = fit_one(COOLER, model, method=method, confidence="none").candidate()
    assert list(found.parameters.values()) == approx(parameters, rel=3e-5)
    assert found.loglik == approx(loglik, abs=1e-5)
    assert (found.aic, found.bic) == approx((6 - 2 * loglik, 3 * math.log(15) - 2 * loglik), abs=1e-4)


def test_engines(shared):
    data = public(shared, "offroad_engines.csv", event={"failure": "-1", "pm": "1"})
    fit = fit_one(data, confidence="none")
    assert fit.selected == "weibull-pas"
    for model, parameters, loglik in [
        ("weibull-pas", (17512.2, 2.26511, 0.81557), -2121.4809),
        ("weibull-par", (17440.8, 2.25229, 0.86048), -2121.9089),
        ("linear-pas", (7.0365e-9, 0.86194), -2123.8917),
        ("linear-par", (7.0671e-9, 0.89738), -2124.1214),
    ]:
        assert list(fit.candidate(model).parameters.values()) == approx(parameters, rel=2e-5, abs=0)
        assert fit.candidate(model).loglik == approx(loglik, abs=1e-4)


def test_log_likelihood_cases(shared):
    cases = json.loads((shared / "data" / "vam_loglik_cases.json").read_text())
    effects = {"ABAO": "", None: "", "AGAN": "new", "ARAInf": "pas", "ARA1": "par"}
    assert len(cases) == 18
    for case in cases:
        units = {}
        for unit, time, code in zip(case["system"], case["time"], case["type"], strict=True):
            units.setdefault(unit, []).append((time, code))
        log = log_of(
            *(
                [
                    (time, {-1: "failure", 1: "pm", 0: "end" if time == own[-1][0] else "start"}[code])
                    for time, code in own
                ]
                for own in units.values()
            )
        )
        model = model_named(f"weibull-{effects[case['pm']]}".rstrip("-"), effects[case["cm"]] or "minimal")
        factor, shape, *shares = case["theta"]
        parameters = {"scale": factor ** (-1 / shape), "shape": shape}
        point = point_of(parameters | dict(zip(reversed(model.effects), shares, strict=False)))
        likelihood = Likelihood(histories_of(log, model.repair != "minimal"), model)
        assert (likelihood.at(point), likelihood.best(point).loglik) == approx((case["loglik"],) * 2), case["name"]


def test_transformers(shared):
    found = fit_one(public(shared, "power_transformer.csv"), "weibull").candidate()
    assert (1 / found.parameters["scale"], found.parameters["shape"]) == approx((0.01227849, 3.465974), rel=2e-6)
    assert found.loglik == approx(-1698.2428, abs=1e-4)


def test_shock_absorbers(shared):
    found = fit_one(public(shared, "shockabsorber.csv"), "weibull").candidate()
    assert (math.log(found.parameters["scale"]), 1 / found.parameters["shape"]) == approx(
        (10.229863, 0.316409), abs=3e-6
    )
    assert found.covariance[0][0] == approx(0.0120758, rel=1e-4)
    assert found.loglik == approx(-123.9954, abs=1e-4)


def test_valve_seats(shared):
    curve = mean_cumulative(public(shared, "valve_seats.csv"))
    at = np.searchsorted(curve.times, [377, 586, 653], side="right") - 1
    assert curve.values[at] == approx([0.659, 1.014, 1.543], abs=5e-4)


def test_crow(shared):
    found = fit_one(public(shared, "crow1974_three_systems.csv"), "weibull").candidate()
    assert found.parameters["shape"] == approx(0.61434, abs=1e-5)


def test_aarset_runs_to_a_bound_and_says_so(shared):
    fit = fit_one(public(shared, "aarset.csv"))
    weibull, bathtub = fit.candidate("weibull"), fit.candidate("exponentiated_weibull")
    assert (*weibull.parameters.values(), weibull.loglik) == approx((44.9125, 0.949043, -241.0018), rel=2e-6)
    assert bathtub.loglik == approx(-220.15, abs=0.005)
    assert not bathtub.converged
    assert "ran to a bound" in bathtub.warnings[0]
    assert fit.selected != "exponentiated_weibull"
