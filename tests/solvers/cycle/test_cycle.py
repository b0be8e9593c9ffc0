import math

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import integrate, stats

from overhaul.core.errors import InputError, UnsuitableSolverError
from overhaul.estimation.hazards import Exponential, ExponentiatedWeibull, Piecewise, Weibull
from overhaul.instances.loading import load
from overhaul.models.cycle import evaluator
from overhaul.models.cycle.instance import Cycle, Policy
from overhaul.solvers.base import Options
from overhaul.solvers.dispatch import solve

CUBIC = Weibull(scale=1, shape=3)


def model_a(**changes):
    return Cycle.model_validate(load("model-a").model_dump() | changes)


def factor(distribution="uniform", **keys):
    return {"model": "hazard_factor", "distribution": distribution, **keys}


def share(distribution="uniform", **keys):
    return {"model": "age_reduction", "distribution": distribution, **keys}


def random_cycle(seed):
    rng = np.random.default_rng(seed)
    hazards = [
        Weibull(scale=1, shape=rng.uniform(2.2, 4)),
        ExponentiatedWeibull(scale=1, shape=rng.uniform(2.5, 4), power=rng.uniform(0.2, 2)),
        Piecewise(times=(0, 0.3, 0.6, 1, 9), rates=(*rng.uniform(0.1, 1, 4).tolist(), 200)),
    ]
    quality = [factor(low=1, high=rng.uniform(1.1, 1.6)), share("fixed", value=rng.uniform(0.4, 0.9))][seed % 2]
    return model_a(hazard=hazards[seed % 3], quality=quality, failure_cost=5, replacement_cost=rng.uniform(10, 40))


@pytest.mark.parametrize(
    ("high", "periods", "interval", "cost"),
    [
        (1.1, 21, 1.115, 116.190),
        (1.2, 11, 1.670, 146.645),
        (1.3, 7, 2.299, 166.721),
        (1.5, 5, 2.767, 193.485),
        (1.7, 3, 4.219, 211.131),
        (2.0, 3, 3.890, 228.949),
    ],
)
@pytest.mark.parametrize("solver", ["analytic", "bisection", "search", "ipopt"])
def test_model_a(solver, high, periods, interval, cost):
    result = solve(model_a(quality=factor(low=1, high=high)), solver)
    assert result.points[0].model_dump() == pytest.approx(
        {"periods": periods, "interval": interval, "cost": cost}, abs=5e-4
    )
    assert result.status == ("optimal" if solver in ("analytic", "bisection") else "locally_optimal")


@pytest.mark.parametrize("solver", ["auto", "ipopt"])
def test_model_b_does_harm_under_a_concave_hazard(solver):
    result = solve(load("model-b"), solver)
    assert result.points[0].model_dump() == pytest.approx({"periods": 1, "interval": 10.289, "cost": 259.180}, abs=5e-4)
    assert result.notes[0].startswith("No PM pays")


def test_model_b_at_the_printed_three_periods():
    instance = load("model-b")
    assert evaluator.cost(
        instance, Policy(interval=evaluator.best_interval(instance, 3, 1), periods=3)
    ) == pytest.approx(272.22, abs=5e-3)


@pytest.mark.parametrize("quality", [share(), share("fixed", value=0.5)])
@pytest.mark.parametrize("solver", ["auto", "bisection", "search", "ipopt"])
def test_model_b_with_a_cubic(solver, quality):
    result = solve(model_a(hazard=CUBIC, quality=quality), solver)
    point = result.points[0]
    assert (point.periods, point.interval) == (27, pytest.approx(0.10730, abs=5e-6))
    assert point.cost == pytest.approx(531.2217, abs=5e-5)
    assert (result.status == "optimal") == (solver in ("auto", "bisection"))


@pytest.mark.parametrize(
    ("keys", "distribution"),
    [
        ({"distribution": "uniform", "low": 0.2}, stats.uniform(0.2, 0.8)),
        ({"distribution": "triangular", "mode": 0.8}, stats.triang(0.8)),
        ({"distribution": "triangular", "mode": 1}, stats.triang(1)),
        ({"distribution": "beta", "alpha": 2, "beta": 0.7, "low": 0.5}, stats.beta(2, 0.7, 0.5, 0.5)),
    ],
)
def test_quality_distributions_against_the_printed_equations(keys, distribution):
    hazard, interval = Weibull(scale=1, shape=1.6), 2.0

    def equation_7(fraction):
        eta, h = fraction * interval, hazard.hazard
        shifts = [
            sum(h(i * interval - (i - 1) * eta) - h(i * (interval - eta)) for i in range(1, k + 1)) for k in range(3)
        ]
        return sum(
            shifts[k] * interval + hazard.failures(k * (interval - eta), (k + 1) * interval - k * eta) for k in range(3)
        )

    instance = model_a(quality=share(**keys))
    expected = integrate.quad(lambda u: equation_7(distribution.ppf(u)), 0, 1, points=[0.8])[0]
    assert instance.effect.failures(interval, 3).sum() == pytest.approx(expected, rel=1e-8)
    assert instance.quality.mean == pytest.approx(distribution.mean())


@pytest.mark.parametrize("seed", range(12))
def test_random_hazards_beat_a_fine_grid_and_any_small_move(seed):
    instance, counts = random_cycle(seed), np.arange(1, 61)
    point = solve(instance).points[0]
    grid = min(
        (
            (5 * instance.effect.failures(interval, 60).cumsum() + instance.planned_cost(counts)) / counts / interval
        ).min()
        for interval in np.geomspace(0.03, 5, 400)
    )
    assert grid * (1 - 5e-3) <= point.cost <= grid * (1 + 1e-12)
    for stretch in (0.999, 1.001):
        assert evaluator.cost(instance, Policy(interval=point.interval * stretch, periods=point.periods)) > point.cost


@pytest.mark.parametrize("seed", range(5))
def test_ipopt_agrees(seed):
    instance = random_cycle(seed)
    assert solve(instance, "ipopt").points[0].cost == pytest.approx(solve(instance).points[0].cost, rel=1e-7)


@pytest.mark.parametrize("solver", ["auto", "bisection", "search", "ipopt"])
@pytest.mark.parametrize("quality", [factor(low=1, high=2), share()])
@pytest.mark.parametrize(("hazard", "cost"), [(Weibull(scale=1, shape=0.7), 0), (Exponential(rate=2), 80)])
def test_nothing_pays_where_the_hazard_does_not_rise(hazard, cost, quality, solver):
    result = solve(model_a(hazard=hazard, quality=quality), solver)
    assert result.points[0].model_dump() == {"cost": cost, "interval": None, "periods": None}
    assert "no finite optimum" in result.notes[0]


def test_a_pm_as_good_as_new_is_never_followed_by_a_replacement():
    result = solve(model_a(hazard=Weibull(scale=1, shape=2), quality=factor("fixed", value=1)))
    assert result.points[0].model_dump() == pytest.approx(
        {"cost": 2 * math.sqrt(40), "interval": 40**-0.5, "periods": None}
    )
    assert "no finite optimum" in result.notes[0]


def test_pms_that_come_before_any_failure_can_go_on_for_ever():
    instance = model_a(hazard=Piecewise(times=(2, 3), rates=(0, 5)), quality=factor("fixed", value=50))
    assert solve(instance).points[0].model_dump() == {"cost": 0.5, "interval": 2, "periods": None}


def test_the_limit_of_periods_does_not_pose_as_an_optimum():
    result = solve(model_a(hazard=CUBIC, quality=share("fixed", value=0.5), pm_cost=0))
    assert result.status == "heuristic"
    assert result.notes[0].startswith("No finite optimum was found")


def test_free_work_is_refused_where_it_has_no_end():
    with pytest.raises(InputError, match="replacement_cost is 0"):
        solve(model_a(replacement_cost=0))
    with pytest.raises(InputError, match="pm_cost is 0"):
        solve(model_a(pm_cost=0, quality=factor("fixed", value=1)))
    assert solve(model_a(pm_cost=0)).status == "optimal"


@pytest.mark.parametrize("seed", range(4))
def test_units_do_not_matter(seed):
    instance = random_cycle(seed)
    costs = {key: getattr(instance, key) * 1e9 for key in ("pm_cost", "failure_cost", "replacement_cost")}
    first = solve(instance).points[0]
    second = solve(instance.model_copy(update={"hazard": instance.hazard.rescaled(1e-6), **costs})).points[0]
    assert (second.periods, second.interval * 1e6) == (first.periods, pytest.approx(first.interval))


def test_unsuitable_solvers_and_the_time_limit():
    with pytest.raises(UnsuitableSolverError, match='use "bisection"'):
        solve(random_cycle(2), "analytic")
    with pytest.raises(UnsuitableSolverError, match='use "search"'):
        solve(random_cycle(1), "bisection")
    result = solve(model_a(), options=Options(time_limit=1e-9))
    assert (result.status, result.points[0].periods) == ("time_limit", 1)


@pytest.mark.parametrize(
    ("quality", "fault"),
    [
        (factor(low=0.5, high=1), "at least 1"),
        (share(high=2), "from 0 to 1"),
        (factor(low=2, high=1.5), "must be above low"),
        (share("triangular", mode=0.1, low=0.5), "must lie from"),
    ],
)
def test_bad_qualities(quality, fault):
    with pytest.raises(ValidationError, match=fault):
        model_a(quality=quality)


@pytest.mark.parametrize(
    "point", [{"interval": 1, "periods": None}, {"interval": None, "periods": 1}, {"interval": 1, "periods": 0}]
)
def test_bad_plans(point):
    with pytest.raises(InputError):
        model_a().plan_from_point(point)
