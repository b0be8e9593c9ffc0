"""Stops that last as long as their timetables, in every solver, against known answers and against every order."""

from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
from plant_oracle import Plant, random_plant
from replacement_checks import check_claims
from replacement_oracle import is_the_answer, values
from timetable_oracle import lengths_of

import overhaul
from overhaul.solvers.base import Options
from overhaul.solvers.replacement.search import progress

SYSTEMS = Path(__file__).resolve().parents[3] / "benchmarks/systems"
GANGS = SYSTEMS / "gangs-5x2.toml"

pytestmark = pytest.mark.filterwarnings("ignore::overhaul.OverhaulWarning")


@pytest.fixture(autouse=True)
def impatient_search(monkeypatch):
    monkeypatch.setattr(progress, "PATIENCE", 10)


@pytest.mark.parametrize(
    ("name", "length", "points", "ends"),
    [
        ("site-4x3", "timetable", 7, (29531.9051, 75.12382, 34022.6060, 54.80030)),
        ("gangs-5x2", "timetable", 6, (28001.8541, 99.92235, 30736.4386, 89.67103)),
        ("gangs-5x2", "workload", 5, (25994.2151, 85.30726, 29545.7176, 63.05208)),
    ],
)
def test_the_known_fronts(name, length, points, ends):
    result = overhaul.solve(overhaul.load(SYSTEMS / f"{name}.toml", {"stops.length": length}))
    assert (len(result.points), result.complete) == (points, True)
    assert values(result)[[0, -1]].ravel() == pytest.approx(ends, abs=6e-5)


def test_scip_takes_the_cuts_too():
    pytest.importorskip("pyscipopt")
    known = np.loadtxt(GANGS.with_suffix(".front.csv"), delimiter=",", skiprows=1)
    assert is_the_answer(overhaul.solve(GANGS, "scip"), known, 1e-7)


def timed_plant(seed):
    """With few people, some predecessors, some past services and some due dates."""
    random = np.random.default_rng([seed, 1])
    data = random_plant(seed, share=0.4)
    data["stops"]["length"] = "timetable"
    if seed % 4:
        data["crews"] = {"fitters": 3, "wirers": int(random.integers(2, 4))}
    first = data["stops"]["dates"][0]
    for number, element in enumerate(data["elements"]):
        element["after"] = [each["name"] for each in data["elements"][:number] if random.random() < 0.4]
        own = [row["action"] for row in data["actions"] if row["element"] == element["name"]]
        if own and element["age"] >= 3000 and random.random() < 0.7:
            days = (100, 40)[random.integers(2) :]
            element["services"] = [{"date": first - timedelta(day), "action": str(random.choice(own))} for day in days]
        if random.random() < 0.15:
            element["due"] = first + timedelta(int(random.choice([-5, 200, 2000])))
    return data


@pytest.mark.parametrize("seed", range(16))
def test_every_solvers_claims_hold_against_every_order(seed):
    plant = Plant(timed_plant(seed))
    expected = plant.front()
    instance = overhaul.load(plant.data)
    for solver in ("highs", "search")[: 1 + seed % 2]:
        result = overhaul.solve(instance, solver, threads=1 + (seed % 3 == 0))
        for point in result.points:
            assert plant.outcome(plant.plan_in(point)) == pytest.approx((point.cost, point.downtime), abs=1e-6)
        if solver == "highs" or result.status in ("optimal", "infeasible"):
            assert is_the_answer(result, expected), solver
        elif len(expected) and expected[0, 0] > 0:
            check_claims(result.details, values(result), expected, Options())
        assert len(expected) or "No plan fits" in result.notes[0]


def rolls(**changes):
    """Ten people make two gangs of four, so three jobs of 14 hours take 28, though their workload is 16.8."""
    roll = {"workers": 4, "age": 19200, "replace_time": 14, "repair_time": 30, "scale": 21600, "shape": 3.2}
    return {
        "format": 3,
        "kind": "replacement",
        "time_unit": "hours",
        "elements": [{"name": f"RL-{n}", "replace_cost": 38000, "repair_cost": 52000, **roll} for n in (1, 2, 3)],
        "rates": {"planned_downtime": 8000, "failure_downtime": 12000, "replacement_crew": 65, "repair_crew": 95},
        "crews": 10,
        "stops": {"dates": [date(2027, 10, 11)], "end": date(2028, 4, 10)},
        "limits": {"stop_duration": 24},
    } | changes


def test_format_2_keeps_its_figures_and_warns_and_format_3_fits():
    before = overhaul.solve(rolls(format=2))
    assert before.to_dict()["stops"][0]["duration"] == pytest.approx(16.8)
    assert "cannot be carried out: stop 1 takes 28 hours as whole jobs, not the 16.8" in before.warnings[0]
    longer = overhaul.solve(rolls(format=2, limits={}))
    assert "the figures are too low" in longer.warnings[0]
    assert not overhaul.solve(rolls(format=2, crews=12)).warnings
    after = overhaul.solve(rolls())
    assert (len(after.points[0].plan[0]), after.warnings) == (2, ())
    assert max(job["end"] for job in after.to_dict()["timetable"]) == 14


@pytest.mark.parametrize("solver", ["highs", "search", "nsga2"])
def test_jobs_that_fit_only_by_workload_are_proved_not_to(solver):
    instance = overhaul.load(rolls(), {"elements.*.required": [1]})
    result = overhaul.solve(instance, solver, solver_options={"generations": 2} if solver == "nsga2" else {})
    assert result.status == "infeasible"
    assert "RL-1, RL-2, RL-3 take 28 together, against stop_duration 24" in result.notes[0]


def test_many_gangs_in_a_tight_window_get_a_proved_plan():
    """Two gangs do four of the jobs in 28 hours. By workload, any six of the sixteen would fit."""
    data = rolls(limits={"stop_duration": 34}, rates={"planned_downtime": 1, "failure_downtime": 12000})
    data["elements"] = [{**data["elements"][0], "name": f"RL-{n}"} for n in range(16)]
    result = overhaul.solve(data, time_limit=10, threads=1)
    assert (len(result.points[0].plan[0]), result.status) == (4, "optimal")


def test_a_rule_that_wants_a_longer_stop_gets_the_true_length():
    def at_least_20_hours(model, instance):
        model.long = pyo.Constraint(expr=model.duration[1] >= 20)

    result = overhaul.solve(rolls(limits={}), customise=at_least_20_hours)
    assert [len(point.plan[0]) for point in result.points] == [3]
    with pytest.raises(overhaul.OverhaulError, match="favours a longer stop"):
        overhaul.solve(rolls(), "search", customise=at_least_20_hours)


def test_every_point_of_a_large_mill_has_a_sound_timetable_that_makes_its_downtime():
    instance = overhaul.load(SYSTEMS / "mill-100x8.toml", {"stops.length": "timetable"})
    result = overhaul.solve(instance, time_limit=2)
    assert result.points
    assert result.status != "optimal"
    for point in result.points[::4]:
        planned = overhaul.evaluate(instance, point).to_frame().set_index("cause").loc["planned downtime", "downtime"]
        assert sum(lengths_of(instance, point).values()) == pytest.approx(planned)


def test_a_saved_timetable_is_kept_and_an_unsound_one_is_made_afresh():
    point = {"plan": [["RL-1", "RL-2"]], "starts": [{"RL-2": 5.0}]}
    own, saved = (overhaul.evaluate(rolls(), each).point for each in ({"plan": point["plan"]}, point))
    assert (saved.downtime - own.downtime, saved.cost - own.cost) == pytest.approx((5, 5 * 8000))
    assert saved.starts == ({"RL-2": 5.0},)
    assert overhaul.evaluate(rolls(), point, compare=True).dominated
    at_once = overhaul.evaluate(rolls(), {"plan": [["RL-1", "RL-2", "RL-3"]], "starts": [{}]})
    assert at_once.violations == ("stop 1 lasts 28 (limit 24)",)


@pytest.mark.parametrize(
    ("after", "message"),
    [
        ({"RL-1": "RL-9"}, 'no element "RL-9"'),
        ({"RL-1": "RL-2", "RL-2": "RL-1"}, "in a circle"),
        ({"RL-1": "RL-1"}, "in a circle"),
    ],
)
def test_predecessors_that_cannot_be_are_refused(after, message):
    with pytest.raises(overhaul.InputError, match=message):
        overhaul.load(rolls(), {f"elements.{name}.after": other for name, other in after.items()})
