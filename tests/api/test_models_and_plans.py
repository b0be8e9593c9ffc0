"""Models out, and plans back in."""

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest
from replacement_oracle import element, system

import overhaul

JOINT = {"until": 1000, "count": 3}


@pytest.mark.parametrize(
    ("name", "overrides"), [("valve", {}), ("analyser", {}), ("cooler", JOINT), ("model-a", {}), ("model-b", {})]
)
def test_a_models_cost_is_that_of_the_plan_in_its_variables(name, overrides):
    instance = overhaul.load(name, overrides)
    model = overhaul.build_model(instance)
    assert overhaul.evaluate(instance, model).point.cost == pytest.approx(pyo.value(model.cost), rel=1e-7)


def test_the_next_gap_is_in_the_instances_unit():
    model = overhaul.build_model("cooler")
    model.gap.value = 66.82
    assert (*overhaul.evaluate("cooler", model).point.times, pyo.value(model.time)) == pytest.approx([678.82] * 2)


def test_each_cost_term_is_a_row_of_the_breakdown():
    instance = overhaul.load("certa", {"rates.setup_cost": 40, "discount_rate": 1e-4})
    model = overhaul.build_model(instance)
    pyo.SolverFactory("highs").solve(model)
    causes = overhaul.evaluate(instance, model).to_frame()
    terms = [
        pyo.value(model.component(cause.replace("-", "").replace(" ", "_") + "_cost")) for cause in causes["cause"]
    ]
    assert len(terms) == 7 and min(terms) > 0 and terms == pytest.approx(causes["cost"].tolist())


def test_a_count_is_for_the_single_item_kinds():
    assert overhaul.evaluate("analyser", overhaul.build_model("analyser", count=2)).point.intervals == (7300, 7300)
    assert overhaul.evaluate("model-a", overhaul.build_model("model-a", count=7)).point.periods == 7
    for name, keywords in [("certa", {"count": 2}), ("analyser", {"count": 0}), ("certa", {"formulation": "nlp"})]:
        with pytest.raises(overhaul.InputError, match=next(iter(keywords))):
            overhaul.build_model(name, **keywords)


def test_a_plan_may_be_an_array():
    marks = np.zeros((12, 3))
    marks[7:] = 1
    for plan in (marks, marks > 0, marks.astype(int).tolist(), [["8", "9", "10", "11", "12"]] * 3):
        assert overhaul.evaluate("certa", plan).point.cost == pytest.approx(8330.6818)
    assert overhaul.evaluate("valve", np.array([4320, 4320])).point.cost == pytest.approx(3371.507)
    assert overhaul.evaluate("analyser", np.full(4, 3650)).point.cost == pytest.approx(9764.736)


@pytest.mark.parametrize("name", ["certa", "valve", "analyser", "cooler", "model-a"])
@pytest.mark.parametrize(
    "plan", [np.ones((3, 12)), np.full((12, 3), 0.5), [-1.0, 2], 7, None, ["a", "b", "c"], np.array(3)]
)
def test_what_is_no_plan_is_bad_input(name, plan):
    with pytest.raises(overhaul.InputError):
        overhaul.evaluate(name, plan)


def test_another_instances_model_and_a_relaxed_one_are_refused():
    model = overhaul.build_model("certa")
    for other, message in [
        ("valve", "no value for interval"),
        (overhaul.load("certa", {"stops.count": 2}), "36 values"),
    ]:
        with pytest.raises(overhaul.InputError, match=message):
            overhaul.evaluate(other, model)
    model.replace["8", 2].set_value(0.4, skip_validation=True)
    with pytest.raises(overhaul.InputError, match="not 0 or 1"):
        overhaul.evaluate("certa", model)


def solved(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    highs.readModel(str(path))
    highs.run()
    return highs.getObjectiveValue(), highs.getLp().col_names_


@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_export_by_name_keeps_odd_names_apart(tmp_path, ending):
    data = system([element(name, replace_time=time) for name, time in [("a b", 4), ("a_b", 5), ("насос: 1", 6)]])
    cost, columns = solved(overhaul.export(data, tmp_path / f"model.{ending}", formulation="levels", names=True))
    assert {"replace(a_b,1)", "replace(a_b,1)_2", "duration(3)"} <= set(columns)
    assert cost == pytest.approx(overhaul.solve(data, "highs").points[0].cost)


def test_a_pruned_export_comes_with_a_warning(cli, tmp_path):
    assert "wrong optimum" in (warning := cli("export", "certa", tmp_path / "a.lp", "--formulation", "levels").err)
    assert "--names" in warning
    with pytest.warns(overhaul.OverhaulWarning, match="accurate only"):
        overhaul.export("valve", tmp_path / "valve.nl")
    overhaul.export("valve", tmp_path / "valve.nl", names=True)
    assert (tmp_path / "valve.col").read_text().split() == ["interval[actuator]", "interval[valve]"]


def test_an_export_may_be_customised(tmp_path):
    def nothing(model, instance):
        model.idle = pyo.Constraint(expr=sum(model.replace.values()) == 0)

    assert solved(overhaul.export("certa", tmp_path / "a.lp", customise=nothing))[0] == pytest.approx(16287.5523)
