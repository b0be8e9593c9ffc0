"""From records to an instance, with no number copied by hand."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from overhaul.core.errors import InputError
from overhaul.estimation.data.valve_log import PARTS, valve_log_text
from overhaul.instances import fitted
from overhaul.instances.examples import BUNDLED
from overhaul.instances.loading import load

# Written by release 0.1.0. It must open in every later one, so it is never regenerated.
SAVED = str(Path(__file__).parents[1] / "released" / "0.1.0" / "fit-0.1.0.json")
COSTS = {"format": 1, "pm_cost": 1, "failure_cost": 1.25}
RATES = dict.fromkeys(("planned_downtime", "failure_downtime", "replacement_crew", "repair_crew"), 1)
QUICK = ("--bootstrap", 0, "--folds", 0)


def sequential(hazard, **keys):
    return load({"kind": "sequential", **COSTS, "hazard": hazard, "last_pm": 612, "count": 2, **keys})


def horizon(hazard, **keys):
    return load({"kind": "horizon", **COSTS, "hazard": hazard, "horizon": 1000, **keys})


def test_a_log_goes_through_fit_and_solve(cli, tmp_path):
    document = cli("fit", "cooler-log", "--model", "weibull-par", "--json", *QUICK).out
    (tmp_path / "fit.json").write_text(document)
    keys = 'kind = "sequential"\nlast_pm = 612\ncount = 3\npm_cost = 1\nfailure_cost = 1.25\n'
    (tmp_path / "next.toml").write_text(f'format = 1\n{keys}hazard = {{ fit = "fit.json" }}')
    times = cli("solve", tmp_path / "next.toml", "--json").json["points"][0]["times"]
    assert times == approx([678.82, 743.47, 806.20], abs=0.6)


def test_a_fit_of_the_first_release_opens():
    instance = sequential({"fit": SAVED, "component": "cooler", "model": "weibull-par"})
    assert (instance.hazard.scale, instance.hazard.shape) == approx((141.128, 2.91322), rel=1e-5)
    assert (instance.maintenance.effect, instance.maintenance.effectiveness) == ("par", approx(0.77129, abs=1e-5))
    low, high = (horizon({"fit": SAVED, "component": "seal", "quantile": level}).hazard for level in (0.25, 0.75))
    assert low.cumulative(100) < high.cumulative(100)


def test_a_bare_document_and_one_with_later_keys_open(tmp_path):
    candidate = {"model": "linear", "parameters": {"rate": 0.5}, "a_later_key": 1}
    (tmp_path / "result.json").write_text(json.dumps({"components": [{"name": "a", "candidates": [candidate]}]}))
    assert horizon({"fit": str(tmp_path)}).hazard.rate == 0.5


def test_units_of_time_are_converted_or_refused():
    reference = {"fit": SAVED, "component": "cooler"}
    instance = sequential(reference, time_unit="h")
    assert instance.hazard.scale == approx(141.128 * 24, rel=1e-5)
    assert np.median([draw.hazard.scale for draw in instance.fitted[0].draw(20, 0)]) == approx(141 * 24, rel=0.4)
    with pytest.raises(InputError, match="cannot be turned into"):
        sequential(reference, time_unit="km")


def test_assumptions_that_are_not_shared_are_noted():
    reference = {"fit": SAVED, "component": "cooler"}
    assert "as good as new" in " ".join(horizon(reference).notes)
    own = sequential(reference, maintenance={"effect": "par", "effectiveness": 0.5})
    assert "own maintenance" in " ".join(own.notes)
    assert own.fitted[0].draw(1, 0)[0].effectiveness is None
    repaired = horizon({"data": "cooler-log", "model": "weibull", "repair": "pas"})
    assert "gets a minimal repair" in " ".join(repaired.warnings)


@pytest.mark.parametrize(
    ("reference", "method"),
    [
        ({"fit": SAVED, "component": "cooler"}, "parametric bootstrap"),
        ({"fit": SAVED, "component": "seal", "model": "weibull"}, "parametric bootstrap"),
        ({"fit": SAVED, "component": "seal", "model": "extended_gamma"}, "posterior draws"),
    ],
)
def test_draws_are_seeded_and_survive_pickling(reference, method):
    instance = horizon(reference)
    (source,) = pickle.loads(pickle.dumps(instance)).fitted
    failures = [draw.hazard.cumulative(100) for draw in source.draw(40, 1)]
    assert source.method == method
    assert min(failures) < instance.hazard.cumulative(100) < max(failures)
    assert source.draw(5, 1) == source.draw(5, 1) != source.draw(5, 2)


def test_a_large_fit_draws_from_its_covariance(tmp_path):
    np.savetxt(tmp_path / "lives.csv", np.random.default_rng(0).exponential(50, 2500), header="time", comments="")
    (source,) = horizon({"data": str(tmp_path / "lives.csv"), "model": "exponential"}).fitted
    assert source.method == "normal approximation"
    assert np.std([np.log(draw.hazard.rate) for draw in source.draw(2000, 0)]) == approx(2500**-0.5, rel=0.06)


@pytest.mark.parametrize(
    ("reference", "words"),
    [
        ({"fit": SAVED}, "name one with component"),
        ({"fit": SAVED, "component": "coolr"}, 'did you mean "cooler"'),
        ({"fit": SAVED, "component": "cooler", "model": "linear-pas"}, 'no model "linear-pas"'),
        ({"fit": SAVED, "component": "cooler", "model": "weibull-par", "quantile": 0.5}, "needs the model"),
        ({"fit": SAVED, "component": "seal"}, "say nothing of what a PM does"),
        ({"fit": SAVED, "data": "cooler-log"}, "either fit"),
        ({"fit": SAVED, "criterion": "bic"}, "goes with data"),
        ({"data": "cooler-log", "model": "weibul"}, 'did you mean "weibull"'),
        ({"data": "valve-log", "component": "valv"}, 'did you mean "valve"'),
        ({"fit": "absent.json"}, "absent.json"),
    ],
)
def test_a_bad_reference_is_explained(reference, words):
    with pytest.raises(InputError, match=words):
        sequential(reference)


def test_elements_that_share_a_log_fit_it_once(monkeypatch):
    calls, fit_records = [], fitted.fit_records
    monkeypatch.setattr(fitted, "fit_records", lambda *given: calls.append(1) or fit_records(*given))
    element = {"age": 0, "replace_time": 1, "repair_time": 1, "replace_cost": 1, "repair_cost": 1}
    hazard = {"data": "cooler-log", "model": "weibull-par"}
    elements = [{"name": name, "component": name, "branch": "1", "hazard": hazard, **element} for name in "ab"]
    instance = load(
        {"kind": "replacement", "stops": {"count": 2, "interval": 50}, "rates": RATES, "elements": elements}
    )
    assert [each.hazard.shape for each in instance.elements] == approx([2.91322] * 2, rel=1e-5)
    assert len(calls) == 1


def test_the_bundled_valve_log_is_the_simulated_one_and_identifies_its_models():
    assert (BUNDLED / "valve-log.csv").read_text() == valve_log_text()
    for component in load("valve-fitted").components:
        hazard, maintenance = PARTS[component.name]
        assert (component.hazard.family, component.maintenance.effect) == (hazard.family, maintenance.effect)
        assert component.hazard.cumulative(15_000) == approx(hazard.cumulative(15_000), rel=0.15)
        assert component.maintenance.effectiveness == approx(maintenance.effectiveness, abs=0.05)


def test_an_element_table_names_a_fitted_component(tmp_path):
    columns = "name,component,branch,age,replace_time,repair_time,replace_cost,repair_cost,fit_component"
    (tmp_path / "elements.csv").write_text(f"{columns}\na,1,1,50,1,2,10,30,cooler\n")
    keys = {"kind": "replacement", "stops": {"count": 2, "interval": 50}, "rates": RATES}
    (element,) = load({**keys, "fit": SAVED, "elements": str(tmp_path / "elements.csv")}).elements
    assert element.hazard.scale == approx(141.128, rel=1e-5)
