"""Every public name of release 0.1, used as a program written for it would. These tests are only ever added to."""

import json
from pathlib import Path

import highspy
import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

import overhaul
from overhaul.estimation.hazards import Exponential, ExponentiatedWeibull, Linear, Piecewise, Weibull
from overhaul.models.algebra import PYOMO
from overhaul.pareto import Front, FrontPoint, epsilon_constraint, lexicographic_ends, weighted_sum

FILES = Path(__file__).parent / "0.1.0"
CHEAPEST, QUICKEST = (8310.5800, 70.61956), (16287.5523, 32.00927)
HORIZON = {
    "kind": "horizon",
    "hazard": {"family": "weibull", "scale": 6128.2, "shape": 4.13},
    "horizon": 14600,
    "pm_cost": 2000,
    "failure_cost": 8000,
}


def pair(point):
    return pytest.approx((point.cost, point.downtime), rel=1e-6)


def test_load():
    instance = overhaul.load(source="certa", overrides={"stops.interval": 600}, encoding="utf-8")
    assert (instance.kind, instance.stops.count, instance.stops.interval) == ("replacement", 3, 600)
    assert overhaul.load(FILES / "certa.toml").format == 1
    assert (instance.rates.failure_downtime, len(instance.elements), instance.elements[0].name) == (500, 12, "1")
    assert overhaul.load(instance, {"stops.count": 2}).stops.interval == 600
    assert overhaul.load(FILES / "valve.toml").components[1].pm_cost == 800
    assert overhaul.load(HORIZON).hazard.shape == 4.13
    with pytest.raises(ValueError, match="frozen"):
        instance.name = "another"


def test_solve():
    seen = []
    result = overhaul.solve(
        instance="certa",
        solver="highs",
        time_limit=60,
        seed=1,
        threads=1,
        memory_limit=2,
        method="epsilon",
        solver_options={"presolve": "on"},
        progress=lambda words, share: seen.append((words, share)),
    )
    assert (result.status, result.complete, result.solver, result.current) == ("optimal", True, "highs", None)
    assert (pair(result.points[0]), pair(result.points[-1])) == (CHEAPEST, QUICKEST)
    assert result.seconds > 0 and seen and all(isinstance(note, str) for note in result.notes)
    assert result.points[-1].plan == ((), (), ())
    assert list(result.to_frame()) == ["cost", "downtime", "plan"]
    assert list(result.to_frame().index) == list(range(1, 10))
    document = json.loads(json.dumps(result.to_dict()))
    assert {"format", "kind", "solver", "status", "complete", "seconds", "notes", "points"} <= document.keys()
    assert document["points"][-1]["plan"] == [[], [], []]


@pytest.mark.parametrize(
    ("options", "costs"),
    [
        ({"points": 2}, [8310.58, 16287.5523]),
        ({"max_downtime": 50}, [10259.5548]),
        ({"budget": 9000}, [8844.1639]),
        ({"resolution": 100}, [8310.58, 16287.5523]),
        ({"max_downtime": 1}, []),
    ],
)
def test_the_options_of_solve(options, costs):
    assert [point.cost for point in overhaul.solve("certa", "highs", **options).points] == pytest.approx(costs)


def test_the_points_of_the_other_kinds():
    assert overhaul.solve(HORIZON).points[0].intervals == pytest.approx([3650] * 4)
    assert overhaul.solve("cooler").points[0].times[0] == pytest.approx(678.82, abs=0.01)
    cycle = overhaul.solve(overhaul.load("model-a", {"quality.high": 1.5})).points[0]
    assert (cycle.periods, cycle.interval, cycle.cost) == pytest.approx((5, 2.767, 193.485), abs=1e-3)
    valve = overhaul.solve("valve", points=3)
    assert (valve.current.cost, valve.current.reliability) == pytest.approx((3371.507, 0.8581574), rel=1e-6)
    assert valve.points[0].intervals["actuator"] == pytest.approx(268.99 * 24, rel=1e-3)


def test_evaluate():
    published = {"plan": [["8", "9", "10", "11", "12"]] * 3}
    assessment = overhaul.evaluate(instance="certa", plan=published, compare=True)
    assert pair(assessment.point) == (8330.6818, 70.56999)
    assert (list(assessment.violations), assessment.dominated) == ([], True)
    assert assessment.dominated_by.cost < 8311
    assert assessment.to_frame()["cost"].sum() == pytest.approx(assessment.to_dict()["cost"])
    table = pd.DataFrame([(stop, name) for stop in (1, 2, 3) for name in published["plan"][0]])
    for plan in (assessment.point, table.set_axis(["stop", "element"], axis="columns")):
        assert overhaul.evaluate("certa", plan).point == assessment.point
    assert pair(overhaul.evaluate("certa", FILES / "certa.result.json", point=1).point) == CHEAPEST


def test_simulate():
    simulation = overhaul.simulate(
        instance="certa", plan=FILES / "certa.result.json", point=1, runs=4000, seed=2, budget=9000, max_downtime=80
    )
    cost = simulation.to_dict()["cost"]
    assert abs(cost["mean"] - CHEAPEST[0]) < 4 * cost["standard_error"]
    assert simulation.to_frame().shape == (4000, 2)
    assert overhaul.simulate(HORIZON, {"intervals": [3650] * 4}, uncertainty=False, draws=2).to_dict()["runs"] == 10_000


def test_fit():
    fit = overhaul.fit(data="cooler-log", models="weibull-par", criterion="bic", bootstrap=0, encoding="utf-8")
    (component,) = fit.components
    best = component.candidates[0]
    assert (component.selected, best.model, component.error) == ("weibull-par", "weibull-par", None)
    assert best.parameters == pytest.approx({"scale": 141.128, "shape": 2.91322, "effectiveness": 0.77129}, rel=1e-4)
    assert (best.loglik, best.aic) == pytest.approx((-64.78557, 6 + 2 * 64.78557))
    assert component.name and best.confidence and best.bic and best.lcv and best.warnings is not None
    assert fit.to_dict()["criterion"] == "bic" and len(fit.to_frame()) == 1
    log = pd.DataFrame({"unit": "a", "time": [10, 20, 30], "event": ["-1", "-1", "end"]})
    rate = overhaul.fit([log], ["exponential"], event={"failure": "-1"}).components[0].candidates[0].parameters["rate"]
    assert rate == pytest.approx(2 / 30)


def test_register_solver_compare_and_sweep(tmp_path):
    def idle(instance, options):
        assert (options.time_limit, options.seed, options.points, dict(options.solver_options)) == (20, 0, None, {})
        plans = [instance.plan_from_point({"plan": [[]] * instance.stops.count})]
        return overhaul.Outcome(plans=plans, status="heuristic", complete=False, notes=("Nothing is replaced.",))

    overhaul.register_solver(name="idle", solver=idle, kinds=["replacement"])
    assert pair(overhaul.solve("certa", "idle", time_limit=20).points[0]) == QUICKEST
    batch = {"store": tmp_path, "jobs": 1, "scheduler": None, "retry": False}
    comparison = overhaul.compare(instances=["certa"], solvers=["highs", "idle"], seeds=1, time_limit=20, **batch)
    assert list(comparison.summary()["points"]) == list(comparison.to_frame()["points"]) == [9, 1]
    assert [run["solver"] for run in comparison.to_dict()["runs"]] == ["highs", "idle"]
    sweep = overhaul.sweep(instance="model-a", values={"quality.high": [1.1, 2.0]}, solver="auto", **batch)
    assert list(sweep.to_frame()["periods"]) == [21, 3]
    assert sweep.to_dict()["keys"] == ["quality.high"]


def test_errors():
    with pytest.raises(overhaul.InputError) as refused:
        overhaul.load(HORIZON | {"horizon": -1, "pm_cost": "free"})
    assert len(refused.value.faults) == 2
    with pytest.raises(overhaul.InputError, match="time_limt"):
        overhaul.solve("certa", time_limt=3)
    assert issubclass(overhaul.InputError, overhaul.OverhaulError)
    assert issubclass(overhaul.SolverError, overhaul.OverhaulError)


@pytest.mark.parametrize(
    ("method", "keywords", "found"),
    [
        (lexicographic_ends, {}, [(7, 3), (0, 0)]),
        (epsilon_constraint, {"points": None}, [(7, 3), (4, 2), (3, 1), (0, 0)]),
        (weighted_sum, {"points": 9}, [(7, 3), (3, 1), (0, 0)]),
    ],
)
def test_pareto(method, keywords, found):
    model = pyo.ConcreteModel()
    model.take = pyo.Var([0, 1], domain=pyo.Binary)
    model.profit = pyo.Objective(expr=4 * model.take[0] + 3 * model.take[1], sense=pyo.maximize)
    model.risk = pyo.Objective(expr=2 * model.take[0] + model.take[1])
    objectives = [model.profit, model.risk]
    front = method(model=model, objectives=objectives, solver="highs", time_limit=60, solver_options={}, **keywords)
    assert isinstance(front, Front) and isinstance(front.points[0], FrontPoint)
    assert [point.objectives for point in front.points] == found
    assert (front.status, front.complete) == ("optimal", method is epsilon_constraint)
    assert all(isinstance(note, str) for note in front.notes)
    assert list(front.to_frame()) == ["profit", "risk"]
    assert dict(front.points[0].values) == {"take[0]": 1, "take[1]": 1}
    front.points[0].load_into(model)
    assert pyo.value(model.profit) == 7


@pytest.mark.parametrize(
    ("hazard", "rate", "cumulative"),
    [
        (Weibull(scale=2, shape=2), 2, 4),
        (Linear(rate=0.5), 2, 4),
        (Exponential(rate=0.5), 0.5, 2),
        (ExponentiatedWeibull(scale=2, shape=2, power=1), 2, 4),
        (Piecewise(times=[0, 8], rates=[0, 4]), 2, 4),
    ],
)
def test_hazards_at_the_age_of_four(hazard, rate, cumulative):
    ages, model = np.array([4.0, 4.0]), pyo.ConcreteModel()
    model.age = pyo.Var(initialize=4)
    assert [*hazard.hazard(age=ages), pyo.value(hazard.hazard_expression(model.age, PYOMO))] == pytest.approx(
        [rate] * 3
    )
    values = [*hazard.cumulative(age=ages), *hazard.failures(start=0 * ages, end=ages)]
    assert [*values, pyo.value(hazard.cumulative_expression(model.age, PYOMO))] == pytest.approx([cumulative] * 5)


def read_model(path):
    """Each column's cost and bounds by name, and the rows' names."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    lp = highs.getLp()
    columns = zip(lp.col_cost_, lp.col_lower_, lp.col_upper_, strict=True)
    return dict(zip(lp.col_names_, columns, strict=True)), set(lp.row_names_)


@pytest.mark.parametrize("objective", ["cost", "downtime"])
@pytest.mark.parametrize("formulation", ["milp", "levels"])
@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_exported_columns_and_rows_keep_their_names(cli, tmp_path, formulation, objective, ending):
    path = tmp_path / f"line.{ending}"
    run = cli("export", FILES / "line.toml", path, "--formulation", formulation, "--objective", objective)
    assert run.status == 0
    (columns, rows), (released, released_rows) = map(read_model, (path, FILES / f"line.{formulation}.{objective}.lp"))
    assert {"replace(0_0)", "duration(2)", "life(3_2_2)"} <= columns.keys() == released.keys()
    assert rows == released_rows
    for name, (cost, *bounds) in released.items():
        assert columns[name][1:] == tuple(bounds)
        if not name.startswith(("replace", "life")):  # a job's cost may stand on its column, or on its life's
            assert columns[name][0] == pytest.approx(cost)
