import math

import numpy as np
import pytest
from pydantic import ValidationError

from overhaul.core.errors import InputError, UnsuitableSolverError
from overhaul.estimation.hazards import Exponential, ExponentiatedWeibull, Linear, Piecewise, Weibull
from overhaul.estimation.uncertainty.fitted_hazard import Draw, FittedHazard
from overhaul.models.horizon import evaluator
from overhaul.models.horizon.instance import Horizon
from overhaul.models.kinds import point_of
from overhaul.models.origin import Origin
from overhaul.reports.kinds.table import views_of
from overhaul.solvers.base import Options
from overhaul.solvers.dispatch import solve


def item(hazard, horizon, pm_cost, failure_cost, **more):
    return Horizon(hazard=hazard, horizon=horizon, pm_cost=pm_cost, failure_cost=failure_cost, **more)


MODES = [{"name": "trip", "probability": 0.1, "cost": 400}, {"name": "repair", "probability": 0.9, "cost": 8}]
ANALYSER = item(Weibull(scale=6128.20, shape=4.13), 14600, 2000, 8000)
SLOW_WEAR = item(Weibull(scale=0.2, shape=1.01), 120, 10, MODES)
SWITCH = item(ExponentiatedWeibull(scale=1259.15, shape=5.46, power=0.10), 14600, 500, 2000)
TUB = item(Piecewise(times=(0, 1, 5, 5.2), rates=(1, 0.1, 0.1, 6)), 10.6, 0.05, 1)
HUMPS = item(Piecewise(times=(0, 1, 1.5, 2, 3, 4), rates=(0.1, 0.2, 2, 0.1, 0.3, 5)), 9.3, 0.4, 1)


def random_item(seed):
    rng = np.random.default_rng(seed)
    times = np.cumsum(rng.uniform(0.1, 0.6, 6)).tolist()
    rates = rng.uniform(0.05, 4, 6)
    hazards = [
        Weibull(scale=1, shape=rng.uniform(1.2, 5)),
        ExponentiatedWeibull(scale=1, shape=rng.uniform(1.5, 5), power=rng.uniform(0.05, 2)),
        Piecewise(times=times, rates=sorted(rates)),
        Piecewise(times=times, rates=[*sorted(rates[:3] / 3, reverse=True), *sorted(rates[3:] * 3 + 1)]),
        Piecewise(times=times, rates=rates.tolist()),
        ExponentiatedWeibull(scale=0.3, shape=rng.uniform(0.4, 0.9), power=rng.uniform(3, 20)),
    ]
    return item(hazards[seed % 6], rng.uniform(2, 9), rng.uniform(0.02, 0.6), 1)


def best_on_a_grid(instance, steps=900):
    price = instance.pm_cost + instance.hazard.cumulative(np.linspace(0, instance.horizon, steps + 1))
    least = np.zeros(steps + 1)
    for end in range(1, steps + 1):
        least[end] = (least[:end] + price[end:0:-1]).min()
    return least[-1] - instance.pm_cost


@pytest.mark.parametrize(
    ("instance", "solvers", "intervals", "cost"),
    [
        (ANALYSER, ["analytic", "bisection", "bathtub", "dp", "ipopt"], [3650] * 4, (9764.736, 5e-4)),
        (SLOW_WEAR, ["analytic", "bisection", "dp", "ipopt"], [120 / 29] * 29, (29471.122, 5e-4)),
        (SWITCH, ["bathtub", "dp", "ipopt"], [768.42] * 19, (63404.11, 5e-3)),
        (TUB, ["bathtub", "dp", "ipopt"], [5.0130, 5.0130, 0.5740], (2.43332, 5e-6)),
    ],
)
def test_reference_optima(instance, solvers, intervals, cost):
    for solver in ["auto", *solvers]:
        result = solve(instance, solver)
        assert result.solver == (solvers[0] if solver == "auto" else solver)
        assert result.status == ("locally_optimal" if solver in ("dp", "ipopt") else "optimal")
        assert result.points[0].intervals == pytest.approx(intervals, rel=1e-4), solver
        assert result.points[0].cost == pytest.approx(cost[0], abs=cost[1]), solver


def test_relaxed_intervals_and_the_printed_plans():
    assert solve(ANALYSER).details["relaxed_interval"] == pytest.approx(3323.3, abs=0.05)
    assert solve(SLOW_WEAR).details["relaxed_interval"] == pytest.approx(4.111, abs=5e-4)
    assert point_of(SLOW_WEAR, (4.0,) * 30).cost == pytest.approx(29471.227, abs=5e-4)
    assert point_of(SWITCH, (730.0,) * 20).cost == pytest.approx(63487.50, abs=5e-3)


def test_heuristics_give_the_thesis_plans_and_claim_nothing():
    break_even, halving = solve(SLOW_WEAR, "break-even"), solve(SLOW_WEAR, "halving")
    assert break_even.points[0].intervals == (3.0,) * 40
    assert break_even.points[0].cost == pytest.approx(29487, abs=1)
    assert halving.points[0].intervals == (3.75,) * 32  # the last halving that leaves more than 2.965
    assert break_even.status == halving.status == "heuristic"


@pytest.mark.parametrize("solver", ["auto", "bisection", "bathtub", "dp", "halving", "break-even", "ipopt"])
@pytest.mark.parametrize(
    "instance",
    [
        item(Weibull(scale=319.16, shape=0.78), 14600, 500, 2000),
        item(Weibull(scale=319.16, shape=0.78), 14600, 0, 2000),
        item(Exponential(rate=0.01), 14600, 1, 2000),
        item(Linear(rate=1), 10, 1, 0),
        item(Linear(rate=1), 10, 26, 1),
    ],
)
def test_no_pm_pays(instance, solver):
    result = solve(instance, solver)
    assert result.points[0].intervals == pytest.approx([instance.horizon])
    assert result.notes[0].startswith("No PM pays")


@pytest.mark.parametrize("seed", range(36))
def test_random_hazards_beat_a_fine_grid_and_any_small_move(seed):
    instance = random_item(seed)
    point, grid = solve(instance).points[0], best_on_a_grid(instance)
    assert grid * (1 - 2e-3) <= point.cost <= grid * (1 + 1e-12)
    assert solve(instance, "dp").points[0].cost == pytest.approx(point.cost, rel=1e-7)
    for move in np.random.default_rng(seed).normal(0, 1e-3, (20, len(point.intervals))):
        moved = np.array(point.intervals) * (1 + move)
        assert evaluator.cost(instance, moved * instance.horizon / moved.sum()) >= point.cost * (1 - 1e-12)


@pytest.mark.parametrize("seed", [seed for seed in range(12) if seed % 6 < 4])
def test_ipopt_agrees_on_random_hazards(seed):
    instance = random_item(seed)
    assert solve(instance, "ipopt").points[0].cost == pytest.approx(solve(instance).points[0].cost, rel=1e-7)


@pytest.mark.parametrize("seed", range(18))
def test_the_shape_says_where_the_hazard_rises(seed):
    hazard, ages = random_item(seed).hazard, np.linspace(0.01, 5, 2000)
    inside = np.searchsorted(np.ravel(hazard.hazard_shape.rises), ages) % 2 == 1
    change = np.diff(hazard.hazard(ages))
    assert (change[inside[1:] & inside[:-1]] >= 0).all()
    assert (change[~inside[1:] & ~inside[:-1]] <= 0).all()


@pytest.mark.parametrize(("time", "money"), [(1e-9, 1e12), (1e9, 1e-12)])
@pytest.mark.parametrize(
    ("instance", "solver"), [(ANALYSER, "auto"), (SWITCH, "auto"), (TUB, "auto"), (HUMPS, "auto"), (TUB, "ipopt")]
)
def test_units_do_not_matter(instance, solver, time, money):
    other = item(
        instance.hazard.rescaled(time), instance.horizon * time, instance.pm_cost * money, instance.failure_cost * money
    )
    first, second = solve(instance, solver).points[0], solve(other, solver).points[0]
    assert np.array(second.intervals) / time == pytest.approx(first.intervals, rel=1e-6)
    assert second.cost / money == pytest.approx(first.cost, rel=1e-9)


def test_a_long_irregular_plan_nears_the_ideal_rate():
    long = HUMPS.model_copy(update={"horizon": 20_000.3})
    ages = np.linspace(0.01, 6, 100_000)
    bound = 20_000.3 * ((long.hazard.cumulative(ages) + 0.4) / ages).min() - 0.4
    assert solve(long).points[0].cost == pytest.approx(bound, rel=1e-6)


@pytest.mark.parametrize("solver", ["auto", "bisection", "dp", "halving", "break-even", "ipopt"])
def test_plans_without_end_are_refused_with_the_reason(solver):
    with pytest.raises(InputError, match="pm_cost is 0"):
        solve(item(Linear(rate=1), 10, 0, 1), solver)
    with pytest.raises(InputError, match="best interval is 2, "):
        solve(item(Linear(rate=1), 1e7, 2, 1), solver)


def test_free_pm_has_a_best_plan_under_a_bathtub():
    free = TUB.model_copy(update={"pm_cost": 0})
    assert solve(free).points[0].cost == pytest.approx(best_on_a_grid(free, 2120), rel=1e-4)


def test_free_pm_comes_before_a_level_hazard_starts_to_rise():
    point = solve(item(Piecewise(times=(3, 4), rates=(1, 2)), 10, 0, 1)).points[0]
    assert (point.intervals, point.cost) == ((2.5,) * 4, 10)


def test_a_hazard_that_overflows_without_pm():
    result = solve(item(Weibull(scale=1, shape=400), 100, 1, 10))
    assert result.details["no_pm_cost"] is None
    assert len(result.points[0].intervals) == min(range(90, 120), key=lambda n: n + 10 * n * (100 / n) ** 400)


@pytest.mark.parametrize(
    ("instance", "solver", "instead"),
    [
        (SWITCH, "analytic", "bathtub"),
        (SWITCH, "bisection", "bathtub"),
        (SWITCH, "halving", "bathtub"),
        (HUMPS, "bathtub", "dp"),
    ],
)
def test_an_unsuitable_solver_names_a_suitable_one(instance, solver, instead):
    with pytest.raises(UnsuitableSolverError, match=f'use "{instead}"'):
        solve(instance, solver)


def test_the_grid_has_a_limit_and_a_time_limit_keeps_a_plan():
    with pytest.raises(InputError, match="from 2 to 50,000"):
        solve(HUMPS, "dp", Options(solver_options={"steps": 10**6}))
    result = solve(HUMPS, "dp", Options(time_limit=1e-9))
    assert (result.status, sum(result.points[0].intervals)) == ("time_limit", pytest.approx(9.3))


def test_savings_and_sensitivity_follow_the_closed_form():
    result = solve(item(Linear(rate=2), 12, 1, 1, current_interval=5))
    assert result.points[0].cost == pytest.approx(11 + 12)
    assert (result.current.intervals, result.current.cost) == ((5, 5, 2), 2 + 54)
    assert result.details["saving_over_no_pm"] == pytest.approx(144 - 23)
    assert result.details["saving_over_current"] == pytest.approx(56 - 23)
    for row in result.details["sensitivity"]:
        assert row["relaxed_interval"] == pytest.approx(1 / math.sqrt(row["failure_cost"]))


def test_quartiles_of_a_fitted_piecewise_hazard():
    def ramp(slope):
        return Piecewise(times=(0, 100), rates=(0, 100 * slope))

    fitted = FittedHazard("", "posterior", lambda count, seed: [Draw(ramp(slope)) for slope in (1, 2, 3, 4, 5)])
    rows = solve(item(ramp(3), 20, 1, 1).with_origin(Origin(fitted=(fitted,)))).details["quartiles"]
    assert [row["relaxed_interval"] for row in rows] == pytest.approx([math.sqrt(2 / slope) for slope in (2, 3, 4)])


def test_failure_modes_are_weighted_and_checked():
    sources = views_of(SLOW_WEAR).breakdown(SLOW_WEAR, (4.0,) * 30)["Cost by source"]
    assert sources["source"].tolist() == ["PMs", "failures: trip", "failures: repair"]
    assert sources["cost"].sum() == pytest.approx(29471.227, abs=5e-4)
    with pytest.raises(ValidationError, match=r"add up to 0\.1"):
        item(Linear(rate=1), 1, 1, MODES[:1])


@pytest.mark.parametrize(
    ("point", "fault"),
    [({}, "is missing"), ({"intervals": [5, -1]}, "value 2"), ({"intervals": [5]}, "must fill the horizon")],
)
def test_bad_plans(point, fault):
    with pytest.raises(InputError, match=fault):
        TUB.plan_from_point(point)


def test_a_pyomo_solver_takes_the_same_model():
    pytest.importorskip("pyscipopt")
    assert solve(ANALYSER, "pyomo:scip_direct").points[0].cost == pytest.approx(9764.736, abs=5e-3)
