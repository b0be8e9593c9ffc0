"""What is claimed holds for the very points that are returned, and no claim outlives a plan that refutes it."""

import numpy as np
import pytest
from replacement_oracle import brute_force, element, system, values

import overhaul
from overhaul.models.fronts import hull_corners
from overhaul.solvers.claims import Candidates
from overhaul.solvers.proof import Proof
from overhaul.solvers.registry import SOLVERS


@pytest.mark.parametrize("points", [2, 3])
def test_the_gap_is_that_of_the_points_returned(points):
    """Like elements put the points at equal distances, so that rounding decides which are picked."""
    valve = {"age": 900, "replace_time": 0, "repair_time": 27, "replace_cost": 1600, "repair_cost": 500}
    valves = [element(f"v{n}", scale=3800, shape=2.5, **valve) for n in range(3)]
    data = system(valves, 1, 1000, rates={"failure_downtime": 20}, discount_rate=1e-5, limits={"crew_hours": 6})
    result = overhaul.solve(data, "search", points=points, threads=1)
    true_gap = (values(result)[:, None] / brute_force(data)).max(axis=2).min(axis=0).max() - 1
    assert (len(result.points), result.complete) == (points, False)
    assert result.details["gap"] == pytest.approx(true_gap, rel=1e-6)


def test_a_plan_that_search_has_proved_is_optimal(cli):
    run = cli("solve", "certa", "--solver", "search", "--max-downtime", 50, "--gap", 0, "--json").json
    assert (run["status"], run["complete"], run["warnings"]) == ("optimal", False, [])
    assert [point["cost"] for point in run["points"]] == pytest.approx([10259.5548])


@pytest.mark.parametrize("status", ["optimal", "heuristic"])
@pytest.mark.parametrize(
    "proof",
    [
        Proof(np.array([[1 / 16288, 0]])),
        Proof(parts=[((0, np.inf), np.array([[[0, 1 / 33]], [[1 / 17000, 0]]]))]),
        Proof(floors=np.array([[16288, 33]])),
    ],
    ids=["line", "branches", "floor"],
)
def test_a_bound_above_a_plan_in_hand_withdraws_the_claim(monkeypatch, proof, status):
    """Certa's case with no replacements costs 16287.55, with a downtime of 32.01."""
    monkeypatch.setitem(SOLVERS, "replacement", dict(SOLVERS["replacement"]))
    found = Candidates([np.zeros((12, 3), dtype=bool)], status, status == "optimal", proof=proof)
    overhaul.register_solver("wrong", lambda instance, options: found, ["replacement"])
    with pytest.warns(overhaul.OverhaulWarning, match="above a plan in hand"):
        result = overhaul.solve("certa", "wrong")
    assert (result.status, result.complete, result.details["gap"]) == ("heuristic", False, None)
    assert "point_gaps" not in result.details


def test_the_corners_of_a_hull():
    front = np.array([[0, 10], [1, 9], [2, 4], [3, 3], [4, 2], [9, 1.5], [10, 0]])
    assert hull_corners(front).tolist() == [0, 2, 4, 6]
