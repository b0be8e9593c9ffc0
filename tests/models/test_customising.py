"""A user's own constraints, on every kind."""

import math

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings, strategies as st
from replacement_oracle import (
    LIMITS,
    SHARED,
    brute_force,
    element,
    is_the_answer,
    plan_outcome,
    same_front,
    system,
    values,
    with_any,
)
from scipy.optimize import minimize_scalar

import overhaul
from overhaul.pareto import lexicographic_ends

THREE_JOBS = """
def customise(model, instance):
    @model.Constraint(model.STOPS)
    def at_most_three_jobs(model, stop):
        return sum(model.replace[name, stop] for name in model.ELEMENTS) <= 3
"""
CHEAPEST, QUICKEST = (9023.4773, 72.25670), (16287.5523, 32.00927)


def at_most(jobs):
    def customise(model, instance):
        model.few = pyo.Constraint(model.STOPS, rule=lambda _, stop: sum(model.replace[:, stop]) <= jobs)

    return customise


def adding(rule):
    return lambda model, instance: model.add_component("mine", pyo.Constraint(expr=rule(model)))


@pytest.fixture
def rules(tmp_path):
    def write(text):
        (tmp_path / "rules.py").write_text(text)
        return tmp_path / "rules.py"

    return write


def test_certa_with_three_jobs_a_stop_has_eleven_points(cli, rules):
    result = cli("solve", "certa", "--customise", rules(THREE_JOBS), "--json").json
    front = [(point["cost"], point["downtime"]) for point in result["points"]]
    assert (len(front), front[0], front[-1]) == (11, pytest.approx(CHEAPEST), pytest.approx(QUICKEST))
    assert (result["status"], result["complete"], result["customised"]) == ("optimal", True, True)
    assert "customised by rules.py" in " ".join(result["notes"])


@pytest.mark.parametrize("formulation", ["milp", "levels"])
def test_a_built_model_stays_right_under_a_further_constraint(formulation):
    model = overhaul.build_model("certa", formulation)
    at_most(3)(model, None)
    cheapest = lexicographic_ends(model).points[0]
    point = overhaul.evaluate("certa", cheapest).point
    assert (cheapest.objectives, (point.cost, point.downtime)) == (pytest.approx(CHEAPEST),) * 2


@given(with_any(LIMITS + SHARED), st.randoms(use_true_random=False))
@settings(max_examples=40)
def test_random_constraints_agree_with_brute_force(data, random):
    """Some ask for work that never pays, or for a long stop: the very plans that pruning would leave out."""
    names, stops = [each["name"] for each in data["elements"]], range(data["stops"]["count"])
    weights = np.array([[random.choice([0, 1, -1, 2]) for _ in stops] for _ in names])
    least, stop, length = random.choice([-1, 0, 1, 2]), random.choice(stops), random.choice([0, 0, 3, 9])
    weights[0, 0] = 1

    def customise(model, instance):
        total = sum(int(weight) * model.replace[names[row], at + 1] for (row, at), weight in np.ndenumerate(weights))
        model.enough = pyo.Constraint(expr=total >= least)
        model.long_enough = pyo.Constraint(expr=model.duration[stop + 1] >= length)

    def allowed(plan):
        times = [each["replace_time"] for each, row in zip(data["elements"], plan, strict=True) if row[stop]]
        return max(times, default=0) >= length and (weights * plan).sum() >= least

    result, expected = overhaul.solve(data, customise=customise, threads=1), brute_force(data, allowed)
    assert is_the_answer(result, expected, 1e-6)


def test_a_nonlinear_constraint_goes_to_a_solver_that_takes_it():
    data = system([element("a"), element("b", replace_time=9)], stops=2)
    result = overhaul.solve(data, customise=adding(lambda model: model.replace["a", 2] * model.replace["b", 2] == 0))
    expected = brute_force(data, lambda plan: not (plan[0][1] and plan[1][1]))
    assert result.solver in ("scip", "bonmin") and len(expected) and same_front(values(result), expected, 1e-6)
    assert not same_front(expected, brute_force(data))


def test_added_variables_and_a_floor_on_an_objective():
    data = system([element("a"), element("b", replace_time=9)], stops=3)

    def either_stop(model, instance):
        model.early = pyo.Var(domain=pyo.Binary)
        model.first = pyo.Constraint(expr=sum(model.replace[:, 2]) <= 2 * model.early)
        model.second = pyo.Constraint(expr=sum(model.replace[:, 3]) <= 2 * (1 - model.early))
        model.slow = pyo.Constraint(expr=model.downtime.expr >= 30)

    def allowed(plan):
        return not np.array(plan)[:, 1:].any(axis=0).all() and plan_outcome(data, plan)[1] >= 30

    expected = brute_force(data, allowed)
    assert len(expected) and same_front(values(overhaul.solve(data, customise=either_stop)), expected, 1e-6)


@pytest.mark.parametrize(
    ("name", "solver"),
    [("certa", "dp"), ("mission-4", "nsga2"), ("valve", "slsqp"), ("analyser", "analytic")],
)
def test_a_solver_that_cannot_see_the_constraints_refuses(name, solver):
    with pytest.raises(overhaul.InputError, match=f"{solver} solves no Pyomo model"):
        overhaul.solve(name, solver, customise=lambda model, instance: None)


@pytest.mark.parametrize("unit", [1, 3600])
def test_a_longest_interval_in_horizon(unit):
    instance = overhaul.load("analyser", {"horizon": 14600 * unit, "hazard.scale": 6128.2 * unit})

    def short(model, instance):
        model.short = pyo.Constraint(model.INTERVALS, rule=lambda _, i: model.interval[i] <= 1000 * unit)

    result = overhaul.solve(instance, customise=short)
    assert result.points[0].intervals == pytest.approx([14600 * unit / 15] * 15, rel=1e-4)
    assert (result.status, result.complete, result.customised) == ("locally_optimal", False, True)
    assert "relaxed_interval" not in result.to_dict()


def test_a_constraint_that_no_count_meets_is_no_plan():
    few = overhaul.load("cooler", {"until": 900, "count": 3})
    result = overhaul.solve(few, customise=adding(lambda model: model.gap[1] >= 1000))
    assert (result.status, result.points) == ("infeasible", ())


def test_dates_in_sequential():
    result = overhaul.solve("cooler", customise=adding(lambda model: model.gap <= 50))
    assert result.points[0].times == pytest.approx(612 + 50 * np.arange(1, 7))

    def late_start(model, instance):
        model.late = pyo.Constraint(model.PMS, rule=lambda _, k: model.time[k] >= 850)

    joint = overhaul.solve(overhaul.load("cooler", {"until": 1000, "count": 1}), customise=late_start)
    assert joint.points[0].times == pytest.approx([850])


def test_an_interval_in_cycle():
    def cost(periods):
        return (40 * 2**1.6 * sum(1.25**k for k in range(periods)) + periods - 1 + 1000) / (2 * periods)

    instance = overhaul.load("model-a", {"quality.high": 1.5})
    (point,) = overhaul.solve(instance, customise=lambda model, instance: model.interval.fix(2)).points
    assert (point.periods, point.cost) == (best := min(range(1, 50), key=cost), pytest.approx(cost(best)))


def test_one_interval_for_both_components():
    """No such plan beats today's, which is one of them, so the whole front is given."""
    valve = overhaul.load("valve", {"components.*.current_interval": None})
    same = adding(lambda model: model.interval["actuator"] == model.interval["valve"])
    result = overhaul.solve(valve, customise=same, points=4)
    best = minimize_scalar(lambda log: overhaul.evaluate(valve, [math.exp(log)] * 2).point.cost, (8, 9))
    assert (len(result.points), result.points[0].cost) == (4, pytest.approx(best.fun))
    assert all(point.intervals["actuator"] == pytest.approx(point.intervals["valve"]) for point in result.points)


def test_an_interval_beyond_the_cheapest_and_worse_than_today():
    with pytest.warns(overhaul.OverhaulWarning, match="as reliable as today"):
        result = overhaul.solve("valve", customise=lambda model, _: model.interval["valve"].fix(40_000), points=3)
    assert [point.intervals["valve"] for point in result.points] == [40_000] * 3
    model = overhaul.build_model("valve")
    model.interval.set_values(result.points[1].intervals)
    assert pyo.value(model.log_reliability) == pytest.approx(result.points[1].log_reliability, rel=1e-8)


def test_an_integer_variable_in_a_nonlinear_model():
    def whole_thousands(model, instance):
        model.thousands = pyo.Var(model.COMPONENTS, domain=pyo.PositiveIntegers, bounds=(1, 20))
        model.whole = pyo.Constraint(model.COMPONENTS, rule=lambda _, k: model.interval[k] == 1000 * model.thousands[k])

    valve = overhaul.load("valve", {"components.*.current_interval": None})
    result = overhaul.solve(valve, customise=whole_thousands, points=2)
    grid = [[1000 * a, 1000 * b] for a in range(1, 21) for b in range(1, 21)]
    least = min(overhaul.evaluate(valve, plan).point.cost for plan in grid)
    assert (result.solver, result.points[0].cost) == ("bonmin", pytest.approx(least))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (THREE_JOBS.replace("name, stop", "name, 0"), "rules.py, line 5: KeyError"),
        ("x = (\n", "rules.py, line 1: '(' was never closed"),
        ("\nimport no_such_module", "rules.py, line 2: ModuleNotFoundError"),
        ("x = 1", "must define a function customise(model, instance)"),
        ("def customise(model): pass", "it is called as customise(model, instance)"),
        ("def customise(m, i): m.cost.expr += 5", 'changes or removes "cost"'),
        ("def customise(m, i): m.setup_cost.set_value(m.duration[1])", 'changes or removes "setup_cost"'),
        ("def customise(m, i): m.first_life['8'].deactivate()", "changes or removes"),
        ("def customise(m, i): m.Objective()(lambda m: m.duration[1])", "adds the objective"),
        ("def customise(m, i): return m.clone()", "returns another model"),
        (
            "import pyomo.environ as p\ndef customise(m, i): m.s = p.SOSConstraint(var=m.duration, sos=1)",
            "only algebraic constraints",
        ),
    ],
)
def test_a_fault_in_the_users_file_names_its_place(cli, rules, text, message):
    run = cli("solve", "certa", "--customise", rules(text))
    assert (run.status, run.out, message in run.err, "Traceback" in run.err) == (2, "", True, False), run.err


def test_a_fault_in_a_function_names_its_line():
    def customise(model, instance):
        return model.no_such_part

    line = customise.__code__.co_firstlineno + 1
    with pytest.raises(overhaul.InputError, match=f"test_customising.py, line {line}: AttributeError"):
        overhaul.solve("certa", customise=customise)


@pytest.mark.slow
def test_compare_and_sweep_carry_the_constraints_and_redo_what_changed(cli, rules, tmp_path):
    flags = ["--customise", rules(THREE_JOBS), "--points", 2, "--json"]
    runs = cli("compare", "certa", "--solvers", "highs,dp", *flags).json["runs"]
    assert [(run["status"], run["customised"]) for run in runs] == [("optimal", True), ("unsuitable", False)]
    costs = [
        overhaul.sweep("certa", {"stops.count": [3]}, customise=at_most(jobs), points=2, store=tmp_path).to_frame()
        for jobs in (3, 0)
    ]
    assert [frame["cost"][0] for frame in costs] == pytest.approx([CHEAPEST[0], QUICKEST[0]])
