"""What `fleet`, `fit` and instances do about the effect of a failure."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import overhaul
from overhaul.estimation.maintenance import Maintenance
from overhaul.experiments.fleet.schedules import when_repaired

CASES = Path(__file__).parent / "cases"
WEIBULL = ("--model", "weibull", "--bootstrap", 0)
LOG = CASES / "renewed_log.csv"


@pytest.fixture
def item(cli):
    def item(records, costs, *flags):
        (only,) = cli("fleet", CASES / records, "--costs", CASES / costs, "--json", *flags).json["items"]
        return only

    return item


def test_a_lifetime_table_gets_the_renewing_figure_beside_the_default(item, cli):
    default = item("lives.csv", "lives_costs.csv", *WEIBULL)
    assert (default["repair"], default["saving"]) == ("minimal", approx(11_552, abs=1))
    expected = approx([492.9, 67.6, 112.75, 45.1], abs=0.06)
    assert [default["renewing"][key] for key in ("age", "cost", "no_pm_cost", "saving")] == expected
    swapped = item("lives.csv", "lives_costs.csv", "--repair", "new", *WEIBULL)
    assert [swapped[key] for key in ("interval", "cost", "no_pm_cost", "saving")] == expected
    assert swapped["warnings"] == []
    done = cli("fleet", CASES / "lives.csv", "--costs", CASES / "lives_costs.csv", *WEIBULL)
    assert "--repair new" in done.err
    assert all(words in done.out for words in ("at age 492.", "quantity", "20,000", "Assumed"))


def test_a_log_of_swapped_parts_is_noticed(item, cli):
    assert "38 better in AIC" in " ".join(item(LOG, "renewed_costs.csv", "--bootstrap", 0)["warnings"])
    done = cli("fit", LOG, "--bootstrap", 0)
    assert "--repair new" in done.err and "38 better in AIC" in done.err
    assert "Assumed: a repair leaves the age as it was" in done.out
    swapped = item(LOG, "renewed_costs.csv", "--repair", "new", "--bootstrap", 0)
    assert swapped["parameters"] == approx({"scale": 106.978, "shape": 2.74589}, rel=1e-5)
    assert (swapped["interval"] is not None, swapped["warnings"]) == (True, [])


def test_a_log_of_repaired_parts_is_noticed_too():
    times = 100 * np.random.default_rng(0).exponential(size=(4, 15)).cumsum(axis=1) ** (1 / 3)
    log = pd.DataFrame({"unit": np.repeat(list("ABCD"), 15), "time": times.ravel(), "event": "failure"})
    assert overhaul.fit(log, bootstrap=0).component().warnings == ()
    (warning,) = overhaul.fit(log, bootstrap=0, repair="new").component().warnings
    assert 'repair="minimal"' in warning


def test_an_imperfect_repair_is_noticed():
    rng, age, clock, rows = np.random.default_rng(1), np.zeros(6), np.zeros(6), []
    for _ in range(20):
        gap = (age**3 + rng.exponential(size=6)) ** (1 / 3) - age
        age, clock = age + 0.15 * gap, clock + gap
        rows += zip("ABCDEF", 100 * clock, strict=True)
    log = pd.DataFrame(rows, columns=["unit", "time"]).assign(event="failure")
    (warning,) = overhaul.fit(log, models="weibull", repair="new", bootstrap=1, folds=0).component().warnings
    assert "clearly better" in warning and 'repair="new"' not in warning


def test_a_poor_fit_is_passed_on(item):
    poor = item("poor_fit.csv", "poor_fit_costs.csv")
    assert poor["saving"] == approx(61_371, abs=1)
    assert any("describes the records poorly" in warning for warning in poor["warnings"])


def test_the_cost_table_gives_the_repair_item_by_item():
    lives = pd.read_csv(CASES / "lives.csv")
    records = pd.concat(lives.assign(component=name) for name in "abcd")
    costs = pd.DataFrame({"component": list("abcd"), "pm_cost": 1, "failure_cost": 5, "horizon": 20_000})

    def planned(column, **more):
        items = overhaul.fleet(records, costs.assign(repair=column), models="weibull", bootstrap=0, **more).items
        return {item.name: item for item in items}

    items = planned(["New", "minimal", None, "pas"], repair="new")
    assert [items[name].saving for name in "abc"] == approx([45.1, 11_552, 45.1], rel=2e-3)
    assert items["b"].renewing and not any("replaced on failure" in warning for warning in items["b"].warnings)
    assert "holds no repairs" in items["d"].reason
    assert {item.repair for item in planned([120, 80, 95, 60]).values()} == {"minimal"}
    assert overhaul.fleet(records, costs.assign(repairs=3), bootstrap=0).saving > 0
    with pytest.raises(overhaul.InputError, match='column "repair": "nwe"'):
        planned(["new", "nwe", None, None])


def test_simulated_repairs_meet_the_exact_cases_at_either_end():
    hazard = {"family": "weibull", "scale": 1000, "shape": 2.5}
    part = overhaul.Horizon(hazard=hazard, horizon=3000, pm_cost=1, failure_cost=5, current_interval=1000)
    swapped = when_repaired(part, None, Maintenance(effect="pas", effectiveness=1), 0)
    expected = (5, 5 + 30 * 0.164771, 5 * 2.972786, 2 + 15 * 0.702507)
    assert (swapped.pms, swapped.cost, swapped.no_pm_cost, swapped.current_cost) == approx(expected, rel=0.01)
    pm = Maintenance(effect="par", effectiveness=0.8)
    simulated, exact = (
        when_repaired(part, pm, repair, 0) for repair in (pm.model_copy(update={"effectiveness": 0}), None)
    )
    assert math.isclose(simulated.no_pm_cost, exact.no_pm_cost, rel_tol=1e-9)


@pytest.mark.parametrize(
    ("keys", "repair", "remedy"),
    [
        ({"kind": "horizon", "horizon": 500}, "new", 'set on_failure = "replace"'),
        ({"kind": "horizon", "horizon": 500, "on_failure": "replace"}, "minimal", 'repair = "new"'),
        ({"kind": "age"}, "minimal", 'repair = "new"'),
        ({"kind": "horizon", "horizon": 500, "on_failure": "replace"}, "new", None),
        ({"kind": "age"}, "new", None),
    ],
)
def test_an_instance_warns_where_it_disagrees_with_its_fit(keys, repair, remedy):
    hazard = {"data": str(LOG), "repair": repair}
    warnings = overhaul.load({"hazard": hazard, "pm_cost": 1, "failure_cost": 10, **keys}).warnings
    assert [remedy in warning for warning in warnings] == [True] * bool(remedy)


@pytest.mark.parametrize(
    ("name", "overrides", "word", "words"),
    [
        ("analyser", {}, "repair", "gets a minimal repair"),
        ("bearing", {}, "replace", "is replaced by a new one"),
        ("certa", {"format": 2, "elements.8.on_failure": "replace"}, "mixed", "replaced on failure instead: 8."),
    ],
)
def test_a_plan_names_what_a_failure_does(name, overrides, word, words):
    document = overhaul.solve(overhaul.load(name, overrides)).to_dict()
    assert document["on_failure"] == word and any(words in note for note in document["notes"])


def test_modes_that_are_scheduled_apart_get_a_warning():
    lives = pd.DataFrame({"time": np.arange(50.0, 70), "mode": ["seal", "shaft"] * 10})
    costs = pd.DataFrame({"name": ["seal", "shaft"], "pm_cost": 1, "failure_cost": 5})
    fleet = overhaul.fleet(lives, costs, models="weibull", column={"mode": "mode"}, bootstrap=0)
    assert "scheduled as a part of its own" in fleet.warnings[-1]
