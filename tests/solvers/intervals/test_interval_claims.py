import numpy as np
import pytest

import overhaul
from overhaul.experiments.simulate.intervals import exposure
from overhaul.models.intervals.sawtooth import true_means
from overhaul.pareto import epsilon_constraint

pytestmark = pytest.mark.filterwarnings("ignore::overhaul.OverhaulWarning")


def part(name, scale, shape, effect, effectiveness, pm_cost, failure_cost=2300):
    hazard, maintenance = {"scale": scale, "shape": shape}, {"effect": effect, "effectiveness": effectiveness}
    return {
        "name": name,
        "hazard": hazard,
        "maintenance": maintenance,
        "pm_cost": pm_cost,
        "failure_cost": failure_cost,
    }


def system(horizon, *components):
    return {"format": 1, "kind": "intervals", "horizon": horizon, "components": list(components)}


def test_the_last_point_pays_for_no_reliability_that_rounding_loses():
    data = system(4000, part("a", 1000, 8, "pas", 0.7, 1500), part("b", 2000, 2, "par", 0.6, 770))
    last = overhaul.solve(data, points=2).points[-1]
    safest = overhaul.evaluate(data, {"intervals": {"a": 4.0, "b": 4.0}}).point
    assert (last.cost <= 381, last.reliability) == (True, pytest.approx(safest.reliability, rel=1e-9))


def test_trade_offs_are_the_duals_of_the_cap():
    point = epsilon_constraint(overhaul.build_model("valve"), solver="ipopt", points=3).points[1]
    result = overhaul.solve("valve", min_reliability=np.exp(point.objectives[1]))
    assert result.to_dict()["trade_offs"] == [pytest.approx(point.trade_off, rel=1e-3)]


def test_the_gap_of_a_query_covers_every_plan_that_answers_it():
    data = system(4000, part("a", 1000, 3, "pas", 0.7, 150))
    grid = [overhaul.evaluate(data, {"intervals": {"a": each}}).point for each in np.geomspace(20, 900, 30)]
    for wanted in (0.5, 0.99):
        result = overhaul.solve(data, "slsqp", min_reliability=wanted, solver_options={"ftol": 1e-2})
        least = min(point.cost for point in grid if point.reliability >= wanted)
        assert result.points[0].cost * (1 - result.to_dict()["gap"]) <= least


@pytest.mark.parametrize(("shape", "effectiveness", "interval"), [(5, 1, 500), (2.5, 0.6, 3000), (0.7, 0.9, 9000)])
def test_the_true_mean_hazard_is_that_of_the_simulated_ages(shape, effectiveness, interval):
    (component,) = overhaul.load(system(1e4, part("a", 1000, shape, "par", effectiveness, 40))).components
    first_pms = (np.arange(2000) + 0.5) / 2000 * interval
    walked = exposure(component.hazard, component.maintenance, interval, 1e4, first_pms).mean() / 1e4
    assert true_means(component, 1e4, interval)[0] == pytest.approx(walked, rel=1e-3)


def test_a_result_warns_where_the_par_line_is_off():
    (warning,) = overhaul.solve(system(1e5, part("seal", 1000, 5, "par", 1, 40, 1000)), points=2).warnings
    # At M = 502.4 the line gives 40 / M + 1000 h(M / 2) = 0.0995, and the sawtooth 40 / M + 1000 H(M) / M = 0.143.
    assert '"seal" a cost of 0.09953, where the true ages give 0.143' in warning
    assert overhaul.solve(system(1e5, part("seal", 1000, 5, "pas", 1, 40, 1000)), points=2).warnings == ()
    assert overhaul.solve("valve", points=2).warnings == ()
