"""The instance's checks, the evaluator, the Pyomo models and the commands."""

import math
import re

import pyomo.environ as pyo
import pytest
from mission_oracle import choices_of, evaluate, random_system

import overhaul
from overhaul.pareto import epsilon_constraint

pytestmark = pytest.mark.filterwarnings("ignore::overhaul.OverhaulWarning")


def element(name, component="A", **keys):
    usual = {"branch": name, "age": 50, "scale": 100, "shape": 2, "replace_time": 4, "replace_cost": 10}
    return {"name": name, "component": component, **usual, "repair_time": 3, "repair_cost": 2, **keys}


def mission(*elements, **keys):
    return {"kind": "mission", "length": 10, "elements": list(elements), **keys}


def test_an_action_on_a_failed_element_includes_its_repair():
    service = {"element": "a", "action": "service", "time": 1, "cost": 5, "effectiveness": 0.4}
    data = mission(element("a", state="Failed"), actions=[service], limits={"stop_duration": 3.5})
    found = overhaul.evaluate(data, {"plan": {"a": "service"}})
    assert (found.point.cost, found.point.duration) == (7, 4)
    assert found.point.reliability == pytest.approx(math.exp(0.3**2 - 0.4**2))
    assert found.violations == ("a: service takes 4 (limit 3.5)", "the work of the crew takes 4 (limit 3.5)")


@pytest.mark.parametrize("seed", range(4))
def test_the_evaluator_and_the_simulation_agree_with_brute_force(seed):
    data = random_system(seed, size=7)
    plan = {each["name"]: list(choices_of(data, each))[-1] for each in data["elements"]}
    point = overhaul.evaluate(data, {"plan": plan}).point
    assert (point.cost, point.reliability, point.duration) == pytest.approx(evaluate(data, plan), rel=1e-12)
    spread = overhaul.simulate(data, point, runs=40_000).spreads["reliability"]
    assert 0 < spread.standard_error < 0.003
    assert spread.mean == pytest.approx(point.reliability, abs=4 * spread.standard_error)


def test_the_models_own_front_has_its_plan_of_reliability_zero():
    data = mission(element("a", state="failed"))
    model = overhaul.build_model(data)
    points = [overhaul.evaluate(data, each).point for each in epsilon_constraint(model).points]
    assert [point.plan for point in points] == [{}, {"a": "repair"}, {"a": "replace"}]
    assert [point.reliability for point in points] == pytest.approx([0, math.exp(-0.11), math.exp(-0.01)])


def test_the_editable_milp_has_every_combination_and_a_pruned_export_warns(tmp_path):
    assert len(overhaul.build_model("mission-7").combination) == 3 * 4 * 3 + 2 * 3 * 2 + 4
    with pytest.warns(overhaul.OverhaulWarning, match="never efficient"):
        pruned = overhaul.export("mission-7", tmp_path / "pruned.lp").read_text()
    whole = overhaul.export("mission-7", tmp_path / "whole.lp", names=True).read_text()
    assert "action(drive,overhaul)" in pruned and pruned.count("combination(") < whole.count("combination(")
    assert overhaul.export("mission-7", tmp_path / "m.nl", formulation="minlp", objective="reliability").exists()
    assert overhaul.build_model("mission-7", "minlp").reliability.sense == pyo.maximize


@pytest.mark.parametrize("solver", ["auto", "dp", "nsga2"])
@pytest.mark.parametrize(
    ("elements", "keys", "said"),
    [
        (
            [element("a", state="failed")],
            {"limits": {"stop_duration": 2}},
            '"A" work: the quickest job.* 3, over the stop_duration of 2',
        ),
        (
            [element("a", state="failed"), element("b", "B", state="failed")],
            {"limits": {"stop_duration": 5}},
            '"A", "B" work together.*crew of 1 at least 6, over the stop_duration of 5',
        ),
        (
            [element("a", state="failed"), element("b", state="failed"), element("c")],
            {"limits": {"stop_duration": 5}, "needed": {"A": 3}},
            '"A" work: .* at least 6',
        ),
        ([element("a", scale=0.01)], {}, '"A" work: "a" cannot last a length of 10, even when new'),
    ],
)
def test_a_system_that_cannot_work_says_which_component_and_which_limit(elements, keys, said, solver):
    settings = {"generations": 1} if solver == "nsga2" else {}
    result = overhaul.solve(mission(*elements, **keys), solver, solver_options=settings)
    assert [(point.cost, point.reliability) for point in result.points] == [(0, 0)]
    assert re.search(said, " ".join(result.warnings))


def test_trades_that_clash_only_together_are_named():
    elements = [element(name + trade, name, state="failed", trade=trade) for name in "ABC" for trade in "xy"]
    result = overhaul.solve(mission(*elements, crews={"x": 1, "y": 1}, limits={"stop_duration": 4}))
    assert result.complete and len(result.points) == 1
    assert re.search('"A", "B", "C" work.*x, y.*stop_duration of 4', result.warnings[0])


def test_a_component_with_too_many_combinations_is_refused_with_the_solver_to_use():
    # Cost and benefit rise together in powers of two, so every combination is efficient.
    parts = [element(f"e{k}", replace_cost=2**k, age=1e-4 * 2**k, scale=50) for k in range(18)]
    with pytest.raises(overhaul.InputError, match=r'"A": its 18 elements have 262,144 comb.*solver="scip"'):
        overhaul.build_model(mission(*parts))
    chain = [part | {"branch": "main"} for part in parts]
    with pytest.raises(overhaul.InputError, match=r'"A": its 19 elements have too many.*solver="scip"'):
        overhaul.solve(mission(*chain, element("spare")))
    assert len(overhaul.solve(mission(*chain), points=3).points) == 3


def test_faults_in_the_actions_have_their_rows(cli, tmp_path):
    cli("examples", "mission-7", tmp_path)
    table, header = tmp_path / "mission-7-actions.csv", "element,action,time,cost,effectiveness\n"
    table.write_text(header + "drive,oil,1,1,0.1\ndrive,oil,2,2,0.2\npump-11,oil,1,1,0.1\n")
    run = cli("solve", tmp_path / "mission-7.toml")
    assert run.status == 2 and 'row 3, column "action": "drive" has an action "oil" already' in run.err
    assert 'row 4, column "element": there is no element "pump-11"; did you mean "pump-1"?' in run.err
    with pytest.raises(overhaul.InputError, match='row 4, column "element"'):
        overhaul.load("mission-7", {"actions": str(table)})
    table.write_text(header + "drive,Replace,1,1,0.1\ndrive,oil,1,1,40\n")
    run = cli("solve", tmp_path / "mission-7.toml")
    assert 'row 2, column "action"' in run.err and 'row 3, column "effectiveness"' in run.err


@pytest.mark.parametrize(
    ("plan", "said"),
    [
        ({"plan": {"drive": "repair"}}, "only a failed element"),
        ({"plan": {"filter": "service"}}, 'no action "service"'),
        ({"plan": {"drve": "replace"}}, 'did you mean "drive"'),
        ({"plan": ["drive"]}, "give the action of each element"),
        ([0, 0, 0, 0, 0, 0, 9], "for each of the 7 elements"),
    ],
)
def test_a_bad_plan_says_why(plan, said):
    with pytest.raises(overhaul.InputError, match=said):
        overhaul.evaluate("mission-7", plan)


def test_the_report_draws_the_plan_and_its_work_list_reads_back(cli, tmp_path):
    solved = cli("solve", "mission-7", "--solver", "dp", "--choose", 3, "--out", tmp_path, "--json").json
    plan = {"filter": "replace", "valve": "repair"}
    assert solved["points"][2]["plan"] == overhaul.evaluate("mission-7", tmp_path / "plan.csv").point.plan == plan
    texts = re.findall(r">([^<>]+)</text>", (tmp_path / "block-diagram.svg").read_text())
    assert {"pump-1", "bypass", "pumps", "replace", "repair", "left failed"} <= set(texts)
    assert (tmp_path / "by-component.csv").read_text().splitlines()[1].startswith("pumps")


def test_generate_makes_the_bundled_suite(tmp_path):
    overhaul.generate("mission", 12, family="hard", seed=1, out=tmp_path, name="own")
    assert (
        overhaul.load(tmp_path / "own.toml").model_dump()
        == overhaul.load("suite-mission-hard-12", {"format": 3}).model_dump()
    )


def test_a_mission_needs_no_format_and_its_actions_may_be_an_empty_table(tmp_path):
    (tmp_path / "parts.csv").write_text("name,age,scale,shape,replace_time,replace_cost,workers\na,50,100,2,4,10,2\n")
    (tmp_path / "actions.csv").write_text("element,action,time,cost,effectiveness\n")
    tables = {"elements": str(tmp_path / "parts.csv"), "actions": str(tmp_path / "actions.csv")}
    instance = overhaul.load(mission(crews=2) | tables)
    assert (instance.format, instance.actions, instance.elements[0].workers) == (2, (), 2)
    with pytest.raises(overhaul.InputError, match="has no rows"):
        (tmp_path / "parts.csv").write_text("name,age,scale,shape,replace_time,replace_cost\n")
        overhaul.load(mission() | tables)
