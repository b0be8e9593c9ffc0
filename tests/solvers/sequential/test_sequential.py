from itertools import combinations

import numpy as np
import pytest
from pydantic import ValidationError

from overhaul.core.errors import InputError, UnsuitableSolverError
from overhaul.estimation.hazards import Exponential, ExponentiatedWeibull, Linear, Piecewise, Weibull
from overhaul.instances.loading import load
from overhaul.models.sequential import evaluator
from overhaul.models.sequential.instance import Sequential
from overhaul.reports.kinds.table import views_of
from overhaul.solvers.base import Options
from overhaul.solvers.dispatch import solve

DATES = [678.82, 743.47, 806.20, 867.23, 926.72, 984.82]


def cooler(**changes):
    return Sequential.model_validate(load("cooler").model_dump() | changes)


def random_unit(seed, **keys):
    rng = np.random.default_rng(seed)
    hazards = [
        Weibull(scale=1, shape=rng.uniform(1.5, 4)),
        ExponentiatedWeibull(scale=1, shape=rng.uniform(2, 4), power=rng.uniform(0.1, 2)),
        Piecewise(times=(0, 0.5, 1, 2, 30), rates=(*rng.uniform(0.1, 3, 4).tolist(), 200)),
    ]
    maintenance = {"effect": ("par", "pas")[seed % 2], "effectiveness": rng.uniform(0.5, 0.95)}
    costs = {"pm_cost": rng.uniform(0.2, 1), "failure_cost": 1}
    return Sequential(hazard=hazards[seed % 3], maintenance=maintenance, pm_times=(0.4, 1), **costs, **keys)


@pytest.mark.parametrize(
    ("solver", "status"), [("auto", "optimal"), ("bisection", "optimal"), ("ipopt", "locally_optimal")]
)
def test_cooler(solver, status):
    result = solve(cooler(), solver)
    assert result.points[0].times == pytest.approx(DATES, abs=5e-3)
    assert result.status == status


def test_the_printed_gaps_are_ours_in_whole_days():
    printed = np.diff([612, 678, 742, 805, 866, 925, 983])
    assert cooler().gaps(solve(cooler()).points[0].times) == pytest.approx(printed, abs=1)


def test_ages_follow_the_past_and_the_future_effectiveness():
    pas = cooler(
        maintenance={"effect": "pas", "effectiveness": 0.5}, last_pm=None, pm_times=(100, 300), future_effectiveness=0.9
    )
    assert views_of(pas).work_list(pas, (400.0,)).iloc[0][["age_before", "age_after"]].tolist() == pytest.approx(
        [225, 22.5]
    )
    par = cooler(future_effectiveness=1)
    assert np.diff([612, *solve(par).points[0].times]) == pytest.approx([DATES[0] - 612] * 6, abs=5e-3)


@pytest.mark.parametrize("seed", range(12))
def test_each_gap_beats_a_fine_grid(seed):
    instance = random_unit(seed, count=3)
    table, tried = (
        views_of(instance).work_list(instance, solve(instance, "bisection").points[0].times),
        np.linspace(0.001, 6, 6000),
    )
    assert len(table) == 3
    for row in table.itertuples():
        age = row.age_before - row.gap
        grid = ((instance.hazard.failures(age, age + tried) + instance.pm_cost) / tried).min()
        assert grid * (1 - 1e-5) <= (row.expected_failures + instance.pm_cost) / row.gap <= grid * (1 + 1e-12)


@pytest.mark.parametrize("seed", range(6))
def test_joint_dates_beat_every_plan_on_a_grid_and_any_small_move(seed):
    instance = random_unit(seed, until=3.5, count=3)
    result = solve(instance)
    point, grid = result.points[0], np.linspace(1, 3.5, 21)[1:-1].tolist()
    assert point.cost <= min(evaluator.cost(instance, plan) for count in range(4) for plan in combinations(grid, count))
    assert result.details["joint_saving"] >= 0
    for move in np.random.default_rng(seed).normal(0, 1e-3, (10, len(point.times))):
        assert evaluator.cost(instance, point.times + move) >= point.cost * (1 - 1e-12)


@pytest.mark.parametrize("seed", [0, 1, 3, 4])
@pytest.mark.parametrize("keys", [{"count": 2}, {"until": 4}])
def test_ipopt_agrees(seed, keys):
    instance = random_unit(seed, **keys)
    times = solve(instance).points[0].times
    assert times and solve(instance, "ipopt").points[0].times == pytest.approx(times, rel=1e-5)


@pytest.mark.parametrize("solver", ["dp", "ipopt"])
def test_perfect_pm_gives_the_equal_intervals_of_the_analyser(solver):
    keys = load("analyser").model_dump(include={"hazard", "pm_cost", "failure_cost"})
    instance = Sequential(**keys, maintenance={"effect": "pas", "effectiveness": 1}, last_pm=0, until=14600)
    point = solve(instance, solver).points[0]
    assert (point.times, point.cost) == (pytest.approx([3650, 7300, 10950]), pytest.approx(9764.736, abs=5e-4))


def test_the_joint_saving_is_between_plans_over_the_same_time():
    result = solve(cooler())
    joint = result.details["joint"]
    assert joint["times"][-1] == result.points[0].times[-1]
    assert result.details["joint_saving"] == pytest.approx(
        result.points[0].cost - evaluator.cost(cooler(), joint["times"])
    )
    assert result.details["joint_saving"] > 0


@pytest.mark.parametrize("solver", ["auto", "ipopt"])
@pytest.mark.parametrize("until", [None, 2000])
@pytest.mark.parametrize(
    "changes",
    [{"hazard": Weibull(scale=141, shape=0.8)}, {"hazard": Exponential(rate=1), "pm_cost": 0}, {"failure_cost": 0}],
)
def test_no_pm_pays(changes, until, solver):
    result = solve(cooler(**changes, until=until), solver)
    assert result.points[0].times == ()
    assert any(note.startswith("No PM pays") for note in result.notes)


def overdue():
    """Aged 10, with H = t^2 / 10. Up to 11, no PM costs 2.1, and one at once costs 0.9 + (6^2 - 5^2) / 10 = 2."""
    rule = {"effect": "pas", "effectiveness": 0.5}
    return Sequential(hazard=Linear(rate=0.2), maintenance=rule, pm_times=(20,), until=21, pm_cost=0.9, failure_cost=1)


@pytest.mark.parametrize("solver", ["dp", "ipopt"])
def test_a_pm_at_once_may_be_the_best(solver):
    (point,) = solve(overdue(), solver).points
    assert (point.cost, *point.times) == pytest.approx((2, 20))
    assert overdue().plan_from_point(dict(point)) == point.times


def test_a_rule_that_misses_the_pm_that_pays_speaks_only_for_itself():
    assert "none that this solver tried" in solve(overdue(), "bisection").notes[0]


def test_a_pm_without_effect_is_called_useless():
    assert any(note.startswith("No PM pays") for note in solve(cooler(future_effectiveness=0)).notes)
    result = solve(cooler(future_effectiveness=0, until=2000))
    assert (result.points[0].times, result.status) == ((), "optimal")


def test_free_pms_need_a_count_and_an_end():
    for keys in ({}, {"until": 900, "count": None}):
        with pytest.raises(InputError, match="pm_cost is 0"):
            solve(cooler(pm_cost=0, **keys))
    assert solve(cooler(pm_cost=0, hazard=Linear(rate=1), until=912, count=2)).points[0].times == pytest.approx(
        [712, 812]
    )


@pytest.mark.parametrize("until", [None, 1200])
def test_units_do_not_matter(until):
    time = 1e7
    other = cooler(
        hazard=cooler().hazard.rescaled(time),
        last_pm=612 * time,
        until=until and until * time,
        pm_cost=1e-9,
        failure_cost=1.25e-9,
    )
    times = solve(cooler(until=until)).points[0].times
    assert times and np.array(solve(other).points[0].times) / time == pytest.approx(times)


def test_statuses_claim_no_more_than_is_proved():
    assert solve(cooler(until=1200)).status == "locally_optimal"
    assert solve(cooler(until=1200), "bisection").status == "heuristic"
    cut = solve(cooler(), options=Options(time_limit=1e-9))
    assert (cut.status, cut.points[0].times) == ("time_limit", pytest.approx(DATES[:1], abs=5e-3))
    with pytest.raises(UnsuitableSolverError, match='use "bisection"'):
        solve(cooler(), "dp")


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"maintenance": {"effect": "pas", "effectiveness": 0.5}}, "give their dates as pm_times"),
        ({"last_pm": None}, "give last_pm"),
        ({"pm_times": (5, 3)}, "must rise"),
        ({"pm_times": (5,)}, "pm_times ends at 5"),
        ({"count": None}, "give count"),
        ({"until": 400}, "must come after"),
    ],
)
def test_bad_instances(changes, fault):
    with pytest.raises(ValidationError, match=fault):
        cooler(**changes)


@pytest.mark.parametrize("times", [[66, 130], [700, 690], [1300]])
def test_bad_plans(times):
    with pytest.raises(InputError, match="after"):
        cooler(until=1200).plan_from_point({"times": times})
