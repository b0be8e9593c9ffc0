"""The solver `lagrangian`: its plans against IPOPT and a fine grid, and its proofs where they are hard to get."""

import numpy as np
import pytest
from interval_systems import HAZARDS, HORIZON, by_definition, component, random_pair, system

import overhaul
from overhaul.experiments.generate.intervals import generate
from overhaul.models.intervals.arrays import ArrayModel
from overhaul.models.intervals.means import cost_rate, log_reliability
from overhaul.solvers.clock import Clock
from overhaul.solvers.intervals import certificates
from overhaul.solvers.intervals.prices import Priced

pytestmark = pytest.mark.filterwarnings("ignore::overhaul.OverhaulWarning")
MORE_HAZARDS = [
    *HAZARDS,
    {"family": "lognormal", "scale": 200, "sigma": 0.25},
    {"family": "gamma", "scale": 60, "shape": 5},
    {"family": "gompertz", "shape": 0.05, "rate": 0.008},
    {"family": "weibull3", "scale": 200, "shape": 0.8, "location": 90},
]


def values(result):
    return np.array([(point.cost, -point.log_reliability) for point in result.points])


def on_a_grid(part, count):
    """Costs and risks by the evaluator, over all the intervals that are allowed."""
    intervals = np.geomspace(*part.bounds(HORIZON), count)
    return cost_rate(part, HORIZON, intervals), -log_reliability(part, HORIZON, intervals)


def test_the_closed_form_of_a_renewing_pm():
    """With e = 1 the cost is c / M + f (M / scale) ** shape / M, which is least where H = c / (f (shape - 1))."""
    data = system(component(effectiveness=1, demand_failure_probability=0))
    cheapest = overhaul.solve(data, "lagrangian", points=2).points[0]
    assert cheapest.intervals["pump"] == pytest.approx(300 * (10 / (200 * 1.6)) ** (1 / 2.6), rel=1e-7)
    assert (cheapest.cost, cheapest.reliability) == pytest.approx(
        by_definition(data.components[0], *cheapest.intervals.values())
    )


@pytest.mark.parametrize("family", ["easy", "hard"])
def test_auto_proves_a_large_front_with_ipopts_points(family):
    instance = generate(30, family, 1)
    proved, local = (overhaul.solve(instance, solver, points=6) for solver in ("auto", "ipopt"))
    assert (proved.solver, proved.status, proved.complete) == ("lagrangian", "optimal", False)
    assert values(proved) == pytest.approx(values(local), rel=1e-6)
    assert (values(proved) <= (proved.current.cost, -proved.current.log_reliability)).all()


@pytest.mark.parametrize("query", [{"budget": 3300}, {"min_reliability": 0.859}, {"budget": 20_000}, {"budget": 1}])
def test_a_query_has_ipopts_answer(query):
    proved, local = (overhaul.solve("valve", solver, **query) for solver in ("lagrangian", "ipopt"))
    assert values(proved) == pytest.approx(values(local), rel=1e-6, abs=1e-9)
    assert (proved.status == "optimal") == bool(local.points)


def test_no_pair_on_a_grid_beats_a_point_by_more_than_the_gap():
    statuses = []
    for seed in range(24):
        instance = random_pair(seed)
        result = overhaul.solve(instance, "lagrangian", points=5)
        costs, risks = (
            np.add.outer(*pair) for pair in zip(*(on_a_grid(each, 300) for each in instance.components), strict=True)
        )
        for cost, risk in values(result):
            least = costs[risks <= risk * (1 - 1e-5)].min(initial=np.inf)
            assert cost * (1 - result.details["gap"]) <= least * (1 + 1e-7), seed
        statuses.append(result.status)
    assert 12 <= statuses.count("optimal") < 24


@pytest.mark.parametrize("effect", ["pas", "par"])
@pytest.mark.parametrize("hazard", MORE_HAZARDS, ids=lambda hazard: hazard["family"])
def test_the_certificate_is_true_and_tight_at_any_interval(hazard, effect):
    """At intervals that are not the best, so that the bound binds: the excess must cover all that a grid can save."""
    instance = system(component(hazard=hazard, effect=effect))
    model = ArrayModel(instance)
    x = np.linspace(model.low, model.high, 12)
    prices = np.tile([0.0, 0.3, 5.0], 4)
    found = Priced(prices, x, *model.values_and_slopes(x))
    heights = found.values[0, :, 0] + prices * found.values[1, :, 0]
    costs, risks = on_a_grid(instance.components[0], 3000)
    saving = heights - (costs + prices[:, None] * risks).min(axis=1)
    excess = certificates.excess(instance, model, found, 1e-6 * heights, Clock(None))
    assert (excess >= saving - 1e-4 * heights * (instance.rules[0].error > 1e-7) - 1e-7 * heights).all()
    if not certificates.is_convex(instance.components[0], HORIZON):
        assert (excess <= saving + 1e-3 * heights).all()


def test_where_a_gap_remains_nothing_is_called_optimal_and_auto_takes_ipopt(monkeypatch):
    monkeypatch.setattr(certificates, "is_convex", lambda *_: False)
    monkeypatch.setattr(certificates, "_MOST_ROUNDS", 1)
    instance = generate(20, "easy", 1)
    alone, auto = (overhaul.solve(instance, solver, points=3) for solver in ("lagrangian", "auto"))
    assert (alone.status, alone.details["gap"] > 1e-6) == ("heuristic", True)
    assert (auto.solver, auto.status) == ("ipopt", "locally_optimal")


def test_a_time_limit_keeps_the_ends():
    result = overhaul.solve(generate(30, "easy", 1), "lagrangian", time_limit=1e-9)
    assert (result.status, len(result.points)) == ("time_limit", 2)
