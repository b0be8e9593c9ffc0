"""What `customise` adds to a plant is seen wherever a plan is judged, however it was written."""

import json
import pickle

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction
from replacement_oracle import brute_force, element, plan_outcome, same_front, system, values

import overhaul
from overhaul.models.replacement.description.limits import limits_of
from overhaul.models.replacement.formulations.customisable import PUT_OFF, CustomisedModel

PAIR = system([element("a"), element("b", replace_time=9.5, age=0)])
RULES = """
import pyomo.environ as pyo

def customise(model, instance):
    model.scaffold = pyo.Var(model.STOPS, domain=pyo.Binary)

    @model.Constraint(["8", "9", "10"], model.STOPS)
    def job_needs_the_scaffold(model, name, stop):
        return model.replace[name, stop] <= model.scaffold[stop]

    model.twice_at_most = pyo.Constraint(expr=sum(model.scaffold.values()) <= 2)
    model.added_cost += 400 * sum(model.scaffold.values())
"""
PLAN = {"plan": [["12"], ["8", "9"], ["10"]]}


@pytest.fixture
def rules(tmp_path):
    (tmp_path / "rules.py").write_text(RULES)
    (tmp_path / "plan.json").write_text(json.dumps(PLAN))
    return tmp_path / "rules.py"


def test_evaluate_and_the_work_list_see_a_shared_cost_and_its_limit(cli, rules, tmp_path):
    flags = ["--plan", tmp_path / "plan.json", "--no-compare", "--customise", rules, "--out", tmp_path / "out"]
    document = cli("evaluate", "certa", *flags, "--json").json
    plain = overhaul.evaluate("certa", PLAN)
    assert (document["cost"], document["customised"]) == (pytest.approx(plain.point.cost + 800), True)
    assert document["breakdown"]["by_cause"][-1] == {"cause": "added cost", "cost": 800, "downtime": 0}

    jobs = pd.read_csv(tmp_path / "out" / "plan.csv")
    plain_jobs = next(table.frame for table in plain._report().tables if table.name == "plan")
    # Only element 10 is alone on its scaffold. Deferring 8 or 9 moves it to one that stands already.
    assert list(jobs["cost_if_dropped"] - plain_jobs["cost_if_dropped"]) == pytest.approx([0, 0, 0, -400], abs=0.01)
    assert list(jobs["cost_if_deferred"] - plain_jobs["cost_if_deferred"])[:3] == pytest.approx([0] * 3, abs=0.01)
    left_out = pd.read_csv(tmp_path / "out" / "left-out.csv").query("kept_out_by == 'twice_at_most'")
    assert len(left_out) and set(left_out["stop"]) == {1} and set(left_out["element"]) <= {8, 9, 10}


def test_a_broken_rule_is_named(cli, rules, tmp_path):
    (tmp_path / "plan.json").write_text(json.dumps({"plan": [["8"], ["8"], ["8"]]}))
    document = cli("evaluate", "certa", "--plan", tmp_path / "plan.json", "--customise", rules, "--json").json
    assert document["violations"] == ["twice_at_most comes to 3 (limit 2)"]


def test_simulate_adds_the_cost_to_every_run(cli, rules, tmp_path):
    command = ["simulate", "certa", "--plan", tmp_path / "plan.json", "--runs", 50, "--json"]
    plain, customised = (cli(*command, *more).json["cost"] for more in ([], ["--customise", rules]))
    assert [customised[key] - plain[key] for key in ("mean", "expected")] == pytest.approx([800, 800])


def test_report_needs_the_same_additions(cli, rules, tmp_path):
    saved = tmp_path / "result.json"
    saved.write_text(cli("solve", "certa", "--customise", rules, "--json").out)
    again = cli("report", saved, "--customise", rules, "--choose", 1, "--json").json
    assert (again["points"], again["warnings"]) == (json.loads(saved.read_text())["points"], [])
    assert "give the same file again" in cli("report", saved).err
    assert "are left out here" in cli("evaluate", "certa", "--plan", saved, "--point", 1, "--no-compare").err
    rules.write_text(RULES.replace("<= 2", "<= 3"))
    assert "adds something else" in cli("report", saved, "--customise", rules).err


def test_a_result_under_limits_alone_opens_without_its_file(cli, rules, tmp_path):
    rules.write_text(RULES.replace("400 *", "0 *"))
    saved = tmp_path / "result.json"
    saved.write_text(cli("solve", "certa", "--customise", rules, "--points", 2, "--json").out)
    run = cli("report", saved)
    assert (run.status, "ignore the added limits" in " ".join(run.err.split())) == (0, True)


def test_the_additions_stay_with_the_result_and_not_with_its_instance():
    def fee(model, instance):
        model.added_cost += 70

    result = pickle.loads(pickle.dumps(overhaul.solve(PAIR, customise=fee)))
    assert result.to_dict()["points"][0]["cost"] == pytest.approx(brute_force(PAIR)[0, 0] + 70)
    assert result.instance == overhaul.load(PAIR)
    assert same_front(values(overhaul.solve(result.instance)), brute_force(PAIR))


def either_stop(model, instance):
    model.choice = Disjunction(expr=[[model.duration[1] <= 0], [model.failures["a", 3] >= 1]])
    pyo.TransformationFactory("gdp.bigm").apply_to(model)


def fixed_and_bounded(model, instance):
    model.replace["b", 1].fix(1)
    model.duration[2].setub(5)
    model.used[3].fix(0)


def whole_hours(model, instance):
    model.duration.domain = pyo.NonNegativeIntegers


def by_level(model, instance):
    model.reaches[2, 2].fix(0)


def in_an_amounts_own_terms(model, instance):
    model.mine = pyo.Constraint(expr=model.failure_downtime.expr >= 12)


def with_names_that_were_free(model, instance):
    """As a program for release 0.2 may."""

    @model.Expression()
    def failures(model):
        return model.expected_failures["a"]

    model.add_component("added_cost", pyo.Expression(expr=1000 * model.replace["a", 1]))
    model.mine = pyo.Constraint(expr=model.failures >= 3)


def a_fails(plan):
    return plan_outcome(PAIR | {"elements": PAIR["elements"][:1]}, plan[:1])[1] / 2 - 2 * sum(plan[0])


@pytest.mark.filterwarnings("ignore:`customise` makes a component")
@pytest.mark.parametrize("solver", ["highs", "search"])
@pytest.mark.parametrize(
    ("customise", "allowed"),
    [
        (either_stop, lambda plan: not (plan[0][0] or plan[1][0]) or not plan[0][2]),
        (fixed_and_bounded, lambda plan: plan[1] == (True, False, False) and not plan[0][2]),
        (whole_hours, lambda plan: not any(plan[1])),
        (by_level, lambda plan: not plan[1][1]),
        (in_an_amounts_own_terms, lambda plan: plan_outcome(PAIR, plan)[1] - lengths(plan) >= 12),
        (with_names_that_were_free, lambda plan: a_fails(plan) >= 3),
    ],
    ids=lambda each: each.__name__,
)
def test_each_way_of_writing_a_rule(customise, allowed, solver):
    expected = brute_force(PAIR, allowed)
    assert not same_front(expected, brute_force(PAIR))
    assert same_front(values(overhaul.solve(PAIR, solver, customise=customise)), expected, 1e-6)


def lengths(plan):
    return (np.array(plan) * [[4], [9.5]]).max(axis=0).sum()


def test_a_cost_that_is_not_linear_goes_to_a_solver_that_takes_it():
    def crowding(model, instance):
        model.crowd = pyo.Var(model.STOPS, bounds=(0, 9))
        model.squared = pyo.Constraint(
            model.STOPS, rule=lambda _, at: model.crowd[at] >= sum(model.replace[:, at]) ** 2
        )
        model.added_cost += 60 * sum(model.crowd.values())

    result = overhaul.solve(PAIR, customise=crowding)
    expected = brute_force(PAIR, added_cost=lambda plan: 60 * (np.sum(plan, axis=0) ** 2).sum())
    assert result.solver in ("scip", "bonmin") and same_front(values(result), expected, 1e-6)
    assert pickle.loads(pickle.dumps(result)).to_dict()["points"] == result.to_dict()["points"]
    with pytest.raises(overhaul.InputError, match="linear additions only"):
        overhaul.solve(PAIR, "search", customise=crowding)


def test_a_cost_can_be_added_as_to_a_number():
    def customise(model, instance):
        model.fee = pyo.Var(bounds=(3, 9))
        model.added_cost += model.fee
        model.added_cost = model.added_cost + 20 * model.used[1]
        model.added_cost = 100 + model.added_cost

    added = overhaul.evaluate(PAIR, [["a"], [], []], customise=customise).to_frame().iloc[-1]
    assert (added["cause"], added["cost"]) == ("added cost", 123)


def test_the_function_is_called_once_and_the_lives_are_built_only_if_needed():
    calls = []

    def customise(model, instance):
        calls.append(model.failures["a", 2])

    instance = overhaul.load(PAIR | {"crews": 1})
    assert overhaul.solve(instance, "highs", customise=customise).complete and len(calls) == 1
    customised = CustomisedModel(instance, customise)
    early = set(customised.model.component_map())
    late = set(customised.whole().component_map()) - early
    assert late - {"overhaul_unknown_is_its_lives"} == PUT_OFF | {
        each.name for each in limits_of(overhaul.load(PAIR).system)
    }


@pytest.mark.parametrize("formulation", ["milp", "minlp", "levels"])
def test_every_model_has_the_failures_the_stops_used_and_an_added_cost(formulation):
    model = overhaul.build_model(PAIR, formulation)
    assert (list(model.used), pyo.value(model.added_cost)) == ([1, 2, 3], 0)
    assert pyo.value(model.failures["a", 2]) == pytest.approx((1100**2 - 700**2) / 500**2)
    before = pyo.value(model.cost)
    model.added_cost += 5
    assert pyo.value(model.cost) == pytest.approx(before + 5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("m.y = p.Var(); m.added_cost += m.y", "falls without end"),
        ("m.y = p.Var(domain=p.Set(initialize=[0, 5])); m.added_cost += m.y", 'the domain of "y" is no range'),
        ("m.y = p.Var(bounds=(2, 1)); m.added_cost += m.y", 'the bounds of "y" leave it no value'),
        ("m.added_cost += 0.1 * m.cost.expr", "contains itself"),
        ("m.added_cost += float('nan') * m.used[1]", "not a finite number"),
        ("m.failures['8', 1].set_value(0)", "changes or removes"),
        ("m.life = p.Var()", "changes or removes"),
    ],
)
@pytest.mark.parametrize("solver", ["auto", "search"])
def test_an_addition_that_means_nothing_is_refused(cli, rules, text, message, solver):
    rules.write_text(f"import pyomo.environ as p\ndef customise(m, i): {text}")
    run = cli("solve", "certa", "--solver", solver, "--customise", rules)
    assert (run.status, message in " ".join(run.err.split())) == (2, True), run.err


def test_other_kinds_say_that_a_given_plan_is_not_judged_under_additions():
    with pytest.raises(overhaul.InputError, match="only for the kind replacement"):
        overhaul.evaluate("analyser", {"intervals": [14600]}, customise=lambda model, instance: None)


@pytest.mark.parametrize("formulation", ["milp", "levels"])
def test_the_models_hold_the_plants_figures(formulation):
    model = overhaul.build_model(PAIR | {"limits": {"crew_hours": [8, 9, 10]}}, formulation)
    assert (model.hours_limit[2], model.budget_limit[1], list(model.STOPS_WITH_SETUP)) == (9, np.inf, [])
    assert model.failures_in["a", 0, 3] == pytest.approx((1100**2 - 300**2) / 500**2)
