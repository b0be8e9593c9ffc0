"""The bounds of `search` where a limit binds exactly, so that a bound which takes it for any tighter is false."""

from pathlib import Path

import numpy as np
import pytest
from replacement_oracle import brute_force, covers, element, system, values

import overhaul

SYSTEMS = Path(__file__).parents[3] / "benchmarks" / "systems"
WORN = [element(f"e{n}", age=900 + 100 * n, replace_time=1, repair_time=9) for n in range(4)]
pytestmark = pytest.mark.filterwarnings("ignore:The `gap`")


def check_bounds(result, expected):
    assert result.details["lower_bounds"]
    for bound in result.details["lower_bounds"]:
        least = (expected @ [bound["cost_weight"], bound["downtime_weight"]]).min()
        assert bound["bound"] <= least * (1 + 1e-8)
    assert covers(values(result), expected, result.details["gap"] + 1e-8)


@pytest.mark.parametrize(
    "more",
    [
        {"limits": {"crew_hours": 3}},
        {"limits": {"stop_budget": 153}},
        {"limits": {"total_budget": 255}},
        {"limits": {"stop_duration": 3}, "crews": 1},
    ],
    ids=lambda more: next(iter(more["limits"])),
)
def test_jobs_that_fill_a_limit_to_the_brim_are_within_the_bound(more):
    """Every job pays. A third or a fifth of a limit is no whole number of a knapsack's cells."""
    data = system(WORN, stops=2, **more)
    expected = brute_force(data)
    assert expected[0, 0] > brute_force(system(WORN, stops=2))[0, 0] * 1.05
    result = overhaul.solve(data, "search", threads=1, gap=1e-4, time_limit=5)
    check_bounds(result, expected)
    assert result.details["gap"] <= 1e-4


@pytest.mark.slow
def test_a_tight_total_budget_on_thirty_elements():
    instance = overhaul.load(SYSTEMS / "crew-30x6.toml", {"format": 2, "limits.total_budget": 2700})
    exact = overhaul.solve(instance, "highs")
    assert (exact.complete, len(exact.points)) == (True, 11)
    result = overhaul.solve(instance, "search", threads=1, gap=0.002, time_limit=10)
    check_bounds(result, values(exact))
    assert not result.complete or np.allclose(values(result), values(exact))
