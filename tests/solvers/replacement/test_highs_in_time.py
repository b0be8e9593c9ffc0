"""What `highs` has when its time runs out, and where `auto` sends what only `highs` once took."""

from pathlib import Path

import numpy as np
import pytest
from replacement_checks import check_claims
from replacement_oracle import same_front, values

import overhaul
from overhaul.experiments.generate.replacement import generate
from overhaul.models.fronts import hull_corners
from overhaul.solvers.base import Options, Outcome
from overhaul.solvers.pareto import anytime
from overhaul.solvers.pareto.problem import Attempt, Ending, Solution
from overhaul.solvers.replacement import auto

SYSTEMS = Path(__file__).parents[3] / "benchmarks" / "systems"
pytestmark = pytest.mark.filterwarnings("ignore:The (downtime of|model counts)")


def known(name):
    return np.loadtxt(SYSTEMS / f"{name}.front.csv", delimiter=",", skiprows=1)


def test_the_points_are_spread_and_the_gap_is_true(monkeypatch):
    """The front has 111 points. It is interrupted, so that the test does not depend on the machine's speed."""
    monkeypatch.setattr(anytime, "_FIRST_TRY", 1e-9)

    def stop_at_seven(message, share):
        if message.endswith(" points") and int(message.split()[0]) >= 7:
            raise KeyboardInterrupt

    result = overhaul.solve(SYSTEMS / "mixed-20x6.toml", "highs", time_limit=600, progress=stop_at_seven)
    front, expected = values(result), known("mixed-20x6")
    assert (result.status, result.complete) == ("time_limit", False)
    assert front[[0, -1], [0, 1]] == pytest.approx(expected[[0, -1], [0, 1]])
    assert (abs(np.diff(front, axis=0)) / np.ptp(expected, axis=0)).mean(axis=1).max() < 0.4
    assert result.details["gap"] < 0.1
    check_claims(result.details, front, expected, Options())


def test_a_front_that_is_spread_first_is_still_finished_and_exact(monkeypatch):
    monkeypatch.setattr(anytime, "_FIRST_TRY", 1e-9)
    result = overhaul.solve(SYSTEMS / "certa-6.toml", "highs", time_limit=600)
    assert result.complete and same_front(values(result), known("certa-6"))


def test_a_solve_that_is_cut_off_gives_its_bound_as_a_gap():
    """`search` finds a plan of 91,296.7, which HiGHS takes minutes to match."""
    result = overhaul.solve(SYSTEMS / "crew-100x8.toml", "highs", max_downtime=1e4, time_limit=1.5)
    assert result.status == "time_limit"
    if result.points:  # on a slow machine it may have none yet
        best_known = 91296.7
        assert result.points[0].cost / best_known - 1 <= result.details["gap"]
        assert result.details["point_gaps"][0] > 0


class Scripted:
    proves = discrete = may_tie = True
    precision, scales = 1e-7, ()

    def minimise(self, weights, caps, seconds):
        if caps[1] < 51:
            return Attempt(Ending.CUT_OFF, Solution((130.0, 45.0), np.empty(0)), bound=104.0)
        return Attempt(Ending.SOLVED, Solution((100.0, 60.0), np.empty(0)))


def test_the_gaps_that_follow_from_a_proved_and_a_cut_off_solve():
    log = anytime.Logbook(Scripted())
    for cap in (np.inf, Options(max_downtime=50).caps[1]):
        log.minimise((1.0, 0.0), (np.inf, cap), 1)
    assert log.proof().gaps(log.front()).tolist() == pytest.approx([0, 130 / 104 - 1])
    assert log.proof().gap(log.front()[1:], Options(max_downtime=50)) == pytest.approx(130 / 104 - 1)


def test_the_table_of_a_front_says_which_points_are_proved():
    result = overhaul.solve("certa", points=3)
    cut_off = type(result)(**vars(result) | {"status": "time_limit", "details": {"point_gaps": [0, 0.0123, None]}})
    assert list(cut_off._report().tables[0].frame["proved"]) == ["yes", "within 1.23%", "no"]


def test_weighted_sums_go_to_the_solver_that_suits_the_size():
    result = overhaul.solve(SYSTEMS / "mixed-30x12.toml", method="weighted")
    expected = known("mixed-30x12")
    prices = np.geomspace(1e-3, 1e6, 20_000)
    supported = expected[np.unique((expected[:, :1] + prices * expected[:, 1:]).argmin(axis=0))]
    assert (result.solver, result.status, result.complete) == ("dp", "optimal", False)
    assert same_front(values(result), expected[hull_corners(expected)])
    assert all(np.isclose(values(result), point).all(axis=1).any() for point in supported)


def test_options_of_highs_bring_a_time_limit_and_are_dropped_beyond_its_reach(monkeypatch):
    calls = []
    monkeypatch.setattr(
        auto, "solve_by", lambda solver, _, __, options: calls.append((solver, options.time_limit)) or Outcome([])
    )
    overhaul.solve(generate(30, "hard", 1, 8), solver_options={"presolve": "off"})
    with pytest.warns(overhaul.OverhaulWarning, match=r"\(presolve\) are for highs"):
        overhaul.solve(generate(100, "hard", 1, 24), solver_options={"presolve": "off"})
    assert calls == [("highs", 60), ("search", None)]


def test_doing_nothing_is_a_plan_however_short_the_time():
    instance = overhaul.load(generate(3000, "easy", 1, 6), {"format": 2, "limits.total_budget": 5000})
    result = overhaul.solve(instance, time_limit=1e-3)
    assert result.points and result.points[0].cost <= overhaul.evaluate(instance, [[]] * 6).point.cost
