"""What the commands make of a plan with actions, assets and the further limits."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from plant_oracle import Plant, random_plant, weibull_failures
from refusals import refused

import overhaul
from overhaul.models.kinds import point_of
from overhaul.models.replacement.alternatives import Alternatives

SYSTEMS = Path(__file__).resolve().parents[2] / "benchmarks/systems"
SITE, FLEET = SYSTEMS / "site-4x3.toml", SYSTEMS / "fleet-4x3.toml"
CHEAPEST = {"plan": [[], ["e2"], ["e3"]], "actions": [{}, {"e0": "service", "e1": "overhaul"}, {}]}


def tables_of(instance, plan):
    return {table.name: table.frame for table in overhaul.evaluate(instance, plan)._report().tables}


def test_the_work_list_reads_back_and_the_years_add_up(cli, tmp_path):
    (tmp_path / "plan.json").write_text(json.dumps(CHEAPEST))
    document = cli(
        "evaluate", SITE, "--plan", tmp_path / "plan.json", "--no-compare", "--out", tmp_path / "out", "--json"
    ).json
    jobs = pd.read_csv(tmp_path / "out/plan.csv").fillna("")
    assert list(zip(jobs["element"], jobs["action"], strict=True)) == [
        ("e0", "service"),
        ("e1", "overhaul"),
        ("e2", ""),
        ("e3", ""),
    ]
    assert overhaul.evaluate(SITE, tmp_path / "out/plan.csv").point.cost == pytest.approx(29531.9051)

    in_2027 = (926.3 + 2 * 30) + (923.1 + 3 * 30) + (1642 + 7 * 30) + 596.5
    assert [(each["year"], each["spending"], each["yearly_budget"]) for each in document["years"]] == [
        (2027, pytest.approx(in_2027), 11300),
        (2028, pytest.approx(3778 + 14 * 30), 11300),
    ]
    causes = {each["cause"]: each["cost"] for each in document["breakdown"]["by_cause"]}
    retired = overhaul.evaluate(overhaul.load(SITE, {"after_end": "retired"}), CHEAPEST).point.cost
    assert causes["end value"] == pytest.approx(29531.9051 - retired) == document["end_value"]
    assert sum(each["cost"] for each in document["breakdown"]["by_stop"]) == pytest.approx(retired)
    assert (tmp_path / "out/spending-by-year.svg").exists()


def test_a_spare_beyond_the_stock_has_its_date_to_order():
    spares = tables_of(SITE, {"plan": [[], ["e2"], ["e0", "e2"]]})["spares-by-stop"]
    # 8,000 hours are 333 days and 8 hours.
    assert spares[["from_stock", "to_order", "order_by"]].values.tolist() == [[1, 0, ""], [0, 2, "2027-05-14"]]


def test_the_assets_add_up_to_the_downtime():
    result = overhaul.solve(FLEET, max_downtime=100)
    assert tables_of(FLEET, result.points[0])["by-asset"]["downtime"].sum() == pytest.approx(94.99548)


@pytest.mark.parametrize(
    ("plan", "violation"),
    [
        (
            {"plan": [["e2"]] * 3, "actions": [{"e0": "service"}] * 3},
            "service of e0 at stop 3 is more than the most of 2",
        ),
        ({"plan": [[], [], ["e3"]]}, "inspect of e2 is overdue in the period after stop 2"),
        ({"plan": [["e1", "e3"], ["e2"], []]}, 'the rule "apart e1; e3" at stop 1 is broken'),
        ({"plan": [["e0", "e2"], [], []]}, "stop 1 needs 8 of crane_hours (limit 7)"),
        ({"plan": [["e2"], ["e2"], []]}, "2 of the spare rotor are needed before an order can arrive (stock 1)"),
    ],
)
def test_a_broken_limit_is_named(plan, violation):
    assert any(each.startswith(violation) for each in overhaul.evaluate(SITE, plan).violations)


def test_a_plan_may_not_give_an_element_two_jobs_or_an_unknown_one():
    with refused('"e0" has two jobs at stop 1'):
        overhaul.evaluate(SITE, {"plan": [["e0"], [], []], "actions": [{"e0": "service"}, {}, {}]})
    with refused('stop 2: "e0" has no action "servce"; did you mean "service"'):
        overhaul.evaluate(SITE, {"plan": [[], [], []], "actions": [{}, {"e0": "servce"}, {}]})


@pytest.mark.parametrize("seed", [3, 6, 9, 11, 13, 14, 18, 23])
def test_each_change_to_a_plan_costs_what_the_changed_plan_does(seed):
    plant = Plant(random_plant(seed))
    instance = overhaul.load(plant.data)
    system = instance.system
    plan = overhaul.solve(instance, "highs", points=2).plan(-1)
    start = point_of(instance, plan)
    for name, jobs in (("dropped", plan), ("added", ~plan)):
        tasks, stops = np.nonzero(jobs)
        changes = getattr(Alternatives(system, plan), name)(tasks, stops)
        for task, stop, cost, downtime, breaks in zip(tasks, stops, *vars(changes).values(), strict=True):
            changed = plan.copy()
            changed[system.tasks.element == system.tasks.element[task], stop] = False
            changed[task, stop] = name == "added"
            expected = plant.outcome(plant.plan_in(point_of(instance, changed)))
            assert bool(breaks) == (expected is None)
            assert expected is None or (start.cost + cost, start.downtime + downtime) == pytest.approx(
                expected, abs=1e-5
            )


@pytest.mark.parametrize("file", [SITE, FLEET])
def test_the_simulator_agrees_with_the_known_values(file):
    result = overhaul.solve(file, "highs", points=2)
    known = np.loadtxt(file.with_suffix(".front.csv"), delimiter=",", skiprows=1)[-1]
    spreads = overhaul.simulate(file, result.points[-1], runs=100_000).spreads
    for spread, value in zip(spreads.values(), known, strict=True):
        assert abs(spread.mean - value) < 4 * spread.standard_error < 0.01 * value


def test_a_simulated_budget_leaves_the_end_value_out():
    retired = overhaul.load(SITE, {"after_end": "retired"})
    chances = [
        overhaul.simulate(each, CHEAPEST, budget=19000).spreads["cost"].chance_over_budget for each in (SITE, retired)
    ]
    assert 0 < chances[0] == chances[1] < 1


def test_actions_under_another_heading_do_not_become_replacements():
    with refused('column "Task": seems to be the "action"'):
        overhaul.evaluate(SITE, pd.DataFrame({"stop": [1], "element": ["e0"], "Task": ["Service"]}))


def test_a_simulated_cleaning_follows_the_fit():
    plan = {"plan": [[]] * 4, "actions": [dict.fromkeys(("C-1", "C-2", "C-3"), "clean")] * 4}
    hazard, kept = {"scale": 141.128, "shape": 2.91322}, 1 - 0.77129
    failures = sum(
        weibull_failures(hazard, kept * (age + 91 * stop), 91) for age in (60, 150, 320) for stop in range(4)
    )
    sure, unsure = (
        overhaul.simulate("coolers", plan, uncertainty=each, draws=20).spreads["downtime"] for each in (False, True)
    )
    assert abs(sure.mean - (4 + 0.5 * failures)) < 4 * sure.standard_error
    assert unsure.standard_deviation > sure.standard_deviation


def test_a_saved_result_opens_with_its_actions(cli, tmp_path):
    (tmp_path / "result.json").write_text(cli("solve", SITE, "--points", 2, "--json").out)
    assert cli("report", tmp_path / "result.json", "--json").json["points"][0]["actions"] == CHEAPEST["actions"]
