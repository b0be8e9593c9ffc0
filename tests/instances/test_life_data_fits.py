"""Instances with the newer families, and with fits that have covariates or modes."""

import json

import numpy as np
import pandas as pd
import pytest
from every_kind import instances_with
from pytest import approx
from record_samples import QUICK
from scipy import stats

import overhaul
from overhaul.estimation.hazards import Weibull, Weibull3

LAWS = [
    ({"family": "lognormal", "scale": 900, "sigma": 0.4}, [stats.lognorm(0.4, scale=900)]),
    ({"family": "gamma", "scale": 200, "shape": 5}, [stats.gamma(5, scale=200)]),
    ({"family": "gompertz", "shape": 0.02, "rate": 0.004}, [stats.gompertz(0.02, scale=250)]),
    ({"family": "weibull3", "scale": 700, "shape": 1.8, "location": 310}, [stats.weibull_min(1.8, 310, 700)]),
    ({"family": "weibull3", "scale": 700, "shape": 0.7, "location": 310}, [stats.weibull_min(0.7, 310, 700)]),
    (
        {
            "family": "competing",
            "modes": [
                {"family": "weibull", "scale": 9000, "shape": 0.6},
                {"family": "weibull", "scale": 900, "shape": 4},
            ],
        },
        [stats.weibull_min(0.6, scale=9000), stats.weibull_min(4, scale=900)],
    ),
]


@pytest.mark.parametrize(("hazard", "laws"), LAWS, ids=[hazard["family"] for hazard, _ in LAWS])
def test_a_family_gives_the_plans_that_a_search_over_scipys_formula_finds(hazard, laws):
    def failures(age):
        return -sum(law.logsf(age) for law in laws)

    instances = instances_with(hazard)
    # The best plan of steps of 10, by dynamic programming.
    piece, best = 1 + 10 * failures(10.0 * np.arange(301)), [-1.0]
    for length in range(1, 301):
        best.append(min(np.array(best) + piece[length:0:-1]))
    assert best[-1] * 0.995 <= overhaul.solve(instances["horizon"]).points[0].cost <= best[-1] * (1 + 1e-9)
    for kind in ("sequential", "intervals", "cycle"):
        found = overhaul.solve(instances[kind])
        assert overhaul.evaluate(instances[kind], found.points[0]).point.cost == approx(found.points[0].cost)


def elements(**columns):
    amounts = dict.fromkeys(("age", "replace_time", "repair_time", "replace_cost", "repair_cost"), 1)
    table = pd.DataFrame({"name": ["a", "b"], "component": ["a", "b"], "branch": "1", **amounts, **columns})
    return instances_with({})["replacement"] | {"elements": table}


def test_a_column_called_location_is_a_parameter_only_beside_a_family_that_has_one():
    sited = overhaul.load(elements(scale=9, shape=2, location=["hall 1", "roof"], mode="x"))
    assert sited.elements[1].hazard == Weibull(scale=9, shape=2)
    shifted = overhaul.load(elements(family=["weibull", "Weibull3"], scale=9, shape=2, location=[None, 4]))
    assert shifted.elements[1].hazard == Weibull3(scale=9, shape=2, location=4)


@pytest.fixture
def saved(tmp_path):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {"load": rng.uniform(1, 3, 60), "maker": ["x", "y"] * 30, "mode": ["wear", "wear", "shock"] * 20}
    )
    table["time"] = 900 * rng.weibull(3, 60) * np.exp(-0.3 * table["load"])

    def fit(**options):
        result = overhaul.fit(table, "weibull", confidence="curvature", **QUICK, **options)
        (tmp_path / "fit.json").write_text(json.dumps(result.to_dict()))
        return str(tmp_path / "fit.json"), [each.candidate() for each in result.components]

    return fit


def test_one_fit_serves_elements_under_different_loads(saved):
    path, (fit,) = saved(covariate=["load", "maker"])
    logs = np.array([1.5, 2.5]) * fit.coefficients["load"] + [0, fit.coefficients["maker=y"]]
    instance = overhaul.load(elements(fit=path, Load=[1.5, 2.5], maker=["x", "Y"]))
    assert [each.hazard.scale for each in instance.elements] == approx(fit.parameters["scale"] * np.exp(logs))
    assert np.median([draw.hazard.scale for draw in instance.fitted[0].draw(200, 0)]) == approx(
        instance.elements[0].hazard.scale, rel=0.03
    )
    for keys in ({"load": 1.5, "maker": "x"}, {"hazard": {"fit": path, "given": {"load": 1.5, "maker": "x"}}}):
        assert overhaul.load(instances_with({"fit": path})["horizon"] | keys).hazard == instance.elements[0].hazard
    for columns, words in (
        ({"maker": "x", "load": [1, None]}, 'row 2.*covariate "load"'),
        ({"maker": "x", "load": ["1", "high"]}, 'column "load": "high" is not a number'),
        ({"maker": "z", "load": 1}, 'no level "z"'),
    ):
        with pytest.raises(overhaul.InputError, match=words):
            overhaul.load(elements(fit=path, **columns))


def test_a_fit_by_mode_gives_the_sum_unless_a_mode_is_named(saved):
    path, modes = saved(column={"mode": "mode"})
    whole = overhaul.load(instances_with({"fit": path})["horizon"])
    assert whole.hazard.cumulative(500) == approx(
        sum((500 / m.parameters["scale"]) ** m.parameters["shape"] for m in modes)
    )
    assert len({draw.hazard for draw in whole.fitted[0].draw(3, 0)}) == 3
    assert overhaul.load(instances_with({"fit": path, "component": "wear"})["horizon"]).hazard == modes[1].hazard


@pytest.mark.parametrize("options", [{}, {"column": {"mode": "mode"}}], ids=["whole", "by mode"])
def test_elements_under_different_loads_share_the_errors_of_their_fit(saved, options):
    path, _ = saved(covariate="load", **options)
    alike, apart = (
        overhaul.simulate(elements(fit=path, age=9000, load=loads), {"plan": [[]] * stops}, runs=200, draws=20)
        for loads in ([2, 2], [2, 2 + 1e-12])
        for stops in [overhaul.load(elements(fit=path, load=2)).stops.count]
    )
    assert apart.samples["cost"] == approx(alike.samples["cost"], rel=1e-3)


def test_an_override_reaches_a_covariate_wherever_it_is_given(saved):
    path, (fit,) = saved(covariate="load")
    scale = approx(fit.parameters["scale"] * np.exp(3 * fit.coefficients["load"]))
    for key in ("elements.*.load", "elements.b.load", "elements.b.hazard.given.load", "fit.given.load"):
        assert overhaul.load(elements(load=1) | {"fit": path}, {key: 3}).elements[1].hazard.scale == scale
    single = instances_with({"fit": path, "given": {"load": 1}})["horizon"]
    for key in ("load", "hazard.given.load"):
        assert overhaul.load(single, {key: 3}).hazard.scale == scale
    assert '"fit" is not used' in overhaul.load(overhaul.load(single), {"fit": path}).warnings[-1]
    with pytest.raises(overhaul.InputError, match="laod: is not known"):
        overhaul.load(elements(fit=path, load=1), {"elements.*.laod": 3})
