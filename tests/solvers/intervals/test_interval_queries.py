import numpy as np
import pytest

import overhaul
from overhaul.models.intervals.means import cost_rate, log_reliability


@pytest.fixture(scope="module")
def grid():
    """The valve's cost and reliability at every pair of intervals."""
    valve, each = overhaul.load("valve"), []
    for part in valve.components:
        at = np.geomspace(*part.bounds(valve.horizon), 900)
        each.append(
            np.column_stack(
                [valve.cost_period * cost_rate(part, valve.horizon, at), log_reliability(part, valve.horizon, at)]
            )
        )
    cost, log = (each[0][:, None] + each[1]).reshape(-1, 2).T
    return cost, np.exp(log)


@pytest.mark.parametrize(
    ("solver", "more", "tolerance"),
    [
        ("ipopt", {}, 1e-5),
        ("slsqp", {}, 1e-5),
        ("ipopt", {"customise": lambda model, instance: None}, 1e-5),
        ("nsga2", {"solver_options": {"generations": 25}}, 1e-2),
    ],
)
def test_queries_reach_beyond_todays_plan(grid, solver, more, tolerance):
    (cost, reliability), today = grid, overhaul.load("valve").baseline
    budget, least = 1.2 * today.cost, (today.reliability + reliability.max()) / 2
    (point,) = overhaul.solve("valve", solver, budget=budget, **more).points
    assert today.cost < point.cost <= budget * (1 + 1e-11)
    assert point.reliability >= reliability[cost <= budget].max() * (1 - tolerance)
    (point,) = overhaul.solve("valve", solver, min_reliability=least, **more).points
    assert point.reliability >= least * (1 - 1e-11) > today.reliability
    assert point.cost <= cost[reliability >= least].min() * (1 + tolerance)


def test_a_query_out_of_reach_says_how_far(grid):
    result = overhaul.solve("valve", budget=1)
    assert not result.points and f"the least cost found is {int(grid[0].min())}" in " ".join(result.notes)
    assert not overhaul.solve("valve", min_reliability=1).points
    assert not overhaul.solve("valve", budget=1, customise=lambda model, instance: None).points


@pytest.mark.parametrize(
    ("example", "option"), [("certa", "min_reliability"), ("valve", "max_downtime"), ("analyser", "budget")]
)
def test_a_query_needs_its_objective(example, option):
    with pytest.raises(overhaul.InputError, match=f"`{option}` does not apply"):
        overhaul.solve(example, **{option: 0.5})
