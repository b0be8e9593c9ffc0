"""What `search` and `auto` promise on systems beyond brute force."""

import os
import signal
import sys
from pathlib import Path

import numpy as np
import pytest
from replacement_oracle import covers, element, same_front, system, values

import overhaul
from overhaul.experiments.generate.replacement import generate
from overhaul.solvers.claims import Candidates
from overhaul.solvers.clock import Clock
from overhaul.solvers.replacement import auto
from overhaul.solvers.replacement.search import progress, session

SYSTEMS = Path(__file__).parents[3] / "benchmarks" / "systems"


@pytest.mark.parametrize(("stops", "optimum"), [(126, 762), (101, 615)])
def test_chalmers_exercise_is_solved_and_proved(stops, optimum):
    result = overhaul.solve(overhaul.load(SYSTEMS / "chalmers-125.toml", {"stops.count": stops}))
    assert (result.status, result.complete) == ("optimal", True)
    assert values(result).tolist() == [[pytest.approx(optimum), 0]]


def test_a_gap_ends_the_search_and_shows_in_its_progress():
    shown = []
    result = overhaul.solve(SYSTEMS / "crew-30x6.toml", gap=0.02, progress=lambda work, _: shown.append(work))
    assert (result.solver, result.status, result.warnings) == ("search", "heuristic", ())
    assert 0.005 < result.details["gap"] <= 0.02
    assert any(", gap " in work for work in shown)
    document = result.to_dict()
    assert document["chosen_gap"] == document["point_gaps"][document["chosen"] - 1] <= document["gap"]


def test_a_gap_that_is_not_reached_gets_a_warning():
    with pytest.warns(overhaul.OverhaulWarning, match="was asked for is not proved"):
        overhaul.solve(SYSTEMS / "tight-100x12.toml", gap=1e-5, time_limit=0.2)


@pytest.mark.parametrize("solver", ["search", "dp"])
@pytest.mark.parametrize("share", [0.02, 0.5])
def test_the_gap_under_a_cap_is_that_of_the_plan_returned(solver, share):
    """Where the front is steep, a plan close to it in both objectives can still be much too dear for its downtime."""
    known = np.loadtxt(SYSTEMS / "mixed-30x12.front.csv", delimiter=",", skiprows=1)
    cap = known[-1, 1] + share * np.ptp(known[:, 1])
    result = overhaul.solve(SYSTEMS / "mixed-30x12.toml", solver, max_downtime=cap, gap=0.05)
    (point,) = result.points
    assert point.cost / known[known[:, 1] <= cap][0, 0] - 1 <= result.details.get("gap", 0) + 1e-8 <= 0.05 + 1e-8


def test_the_gap_sees_into_the_dents_of_a_front():
    """No straight line proves Certa's front within 13%."""
    result = overhaul.solve("certa", "search", gap=0.01)
    assert result.details["gap"] <= 0.01
    assert covers(values(result), np.loadtxt(SYSTEMS / "certa-3.front.csv", delimiter=",", skiprows=1), 0.01)


@pytest.mark.filterwarnings("ignore::overhaul.OverhaulWarning")
def test_the_bound_packs_whole_jobs_into_a_stop_for_each_trade():
    """The stops are about as long as their longest jobs."""
    data = generate(120, "hard", 1, 8).model_dump(exclude_none=True)
    staffed = [each | {"trade": "abc"[number % 3], "workers": 2} for number, each in enumerate(data["elements"])]
    result = overhaul.solve(data | {"format": 2, "elements": staffed, "crews": dict.fromkeys("abc", 4)}, gap=0.03)
    assert result.details["gap"] <= 0.03


@pytest.fixture
def crewed_certa(monkeypatch):
    monkeypatch.setattr(auto, "SMALL", 0)
    monkeypatch.setattr(progress, "PATIENCE", 30)
    monkeypatch.setattr(auto, "_NEARLY_PROVED", 1)
    return overhaul.load("certa", {"format": 2, "limits.total_budget": 200})


def test_highs_finishes_the_proof_that_search_began(crewed_certa):
    result = overhaul.solve(crewed_certa)
    assert (result.status, result.complete, len(result.points)) == ("optimal", True, 7)
    assert same_front(values(result)[[0, -1]], np.array([[9050.8121, 72.35743], [16287.5523, 32.00927]]), 1e-6)


def pressed(*_):
    raise KeyboardInterrupt


@pytest.mark.parametrize("highs", [pressed, lambda *_: Candidates([], "time_limit", interrupted=True)])
def test_an_interrupt_of_highs_keeps_the_plans_of_search(crewed_certa, monkeypatch, highs):
    monkeypatch.setattr(session.Session, "gap_reached", lambda _: False)
    monkeypatch.setattr(auto, "find_solver", lambda *_: highs)
    result = overhaul.solve(crewed_certa)
    assert result.solver == "search"
    assert "Interrupted" in " ".join(result.notes)
    assert len(result.points) > 3


def packed(spare):
    """240 jobs that fill 8 stops to the brim when they are dealt out as they were made."""
    times = np.random.default_rng(0).dirichlet(np.full(30, 4.0), 8).ravel() * 300
    elements = [element(f"e{n}", age=100, life_limit=3200, replace_time=time) for n, time in enumerate(times.tolist())]
    return system(elements, 8, limits={"crew_hours": 300 * (1 + spare)}, rates={"failure_downtime": 1})


@pytest.mark.filterwarnings("ignore:The downtime of the plan")
def test_a_plan_is_found_where_the_limits_leave_almost_no_room():
    assert overhaul.solve(packed(0.001), gap=1).points


def test_it_is_proved_that_a_little_less_room_is_too_little(monkeypatch):
    monkeypatch.setattr("overhaul.solvers.replacement.conflicts._SECONDS_TO_EXPLAIN", 0.2)
    result = overhaul.solve(packed(-0.001))
    assert result.status == "infeasible"
    assert "crew_hours 299.7 at stop 8" in " ".join(result.notes)


DUE = [element(name, required=[2], trade="fitter", workers=2) for name in "ab"]


@pytest.mark.parametrize("solver", ["search", "highs", "nsga2"])
@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ({"limits": {"total_budget": 100}}, "b (required at stop 2) must have do not fit into total_budget 100."),
        ({"limits": {"crew_hours": 15}}, "do not fit into crew_hours 15 at stop 2."),
        (
            {"limits": {"stop_duration": 5}, "crews": {"wirer": 1, "fitter": 3}},
            "do not fit into stop_duration 5 at stop 2 (a fitter crew of 3).",
        ),
        (
            {"crews": {"fitter": [2, 1, 2]}},
            "a must be replaced at stop 2, but needs 2 workers, and the fitter crew has 1",
        ),
    ],
)
def test_a_conflict_names_the_crew_or_the_budget(solver, more, expected):
    settings = {"solver_options": {"generations": 1, "population": 4}} if solver == "nsga2" else {}
    result = overhaul.solve(system(DUE, format=2, **more), solver, **settings)
    assert result.status == "infeasible"
    assert expected in " ".join(result.notes)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM to catch")
def test_sigterm_still_writes_the_result_even_if_sent_twice(cli, monkeypatch):
    tick = session.Session._tick

    def terminate_once_there_is_a_gap(self, until):
        if self.tree and self.tree.gap < 1:
            os.kill(os.getpid(), signal.SIGTERM)
        return tick(self, until)

    def terminate_again(self):
        if self.interrupted:
            os.kill(os.getpid(), signal.SIGTERM)

    monkeypatch.setattr(session.Session, "_tick", terminate_once_there_is_a_gap)
    monkeypatch.setattr(Clock, "resume", terminate_again)
    result = cli("solve", SYSTEMS / "crew-30x6.toml", "--json").json
    assert (result["status"], bool(result["points"]), result["gap"] < 1) == ("time_limit", True, True)
