import signal
import subprocess
import sys

import numpy as np
import pytest
from replacement_oracle import covers, element, same_front, system, values

import overhaul
from overhaul.experiments.generate.replacement import generate
from overhaul.models.kinds import violations_of
from overhaul.solvers.replacement.dp import bounds as dp_bounds, solver as dp
from overhaul.solvers.replacement.search.shared.annealer import Annealer


def notes_of(data, solver="auto"):
    result = overhaul.solve(data, solver)
    assert (result.status, result.points) == ("infeasible", ())
    return " ".join(result.notes)


@pytest.mark.parametrize("solver", ["highs", "dp", "search", "nsga2"])
def test_a_life_limit_against_a_short_stop(solver):
    pump = element("pump-2", age=0, life_limit=1500, replace_time=22)
    data = system([element("fan"), pump], 2, 800, limits={"stop_duration": [30, 12]}, time_unit="h")
    expected = "pump-2 passes its life limit of 1500 h unless replaced at stop 2, but takes 22 h there (limit 12 h)."
    assert expected in notes_of(data, solver)


def test_other_conflicts_of_one_element():
    elements = [
        element("short", life_limit=300),
        element("slow", replace_time=9, required=[2]),
        element("sealed", age=0, life_limit=900, forbidden=[2, 3]),
    ]
    notes = notes_of(system(elements, limits={"stop_duration": 5}))
    assert "short passes its life limit of 300 even if replaced at stop 1: the next period lasts 400" in notes
    assert "slow must be replaced at stop 2, but takes 9 there (limit 5)" in notes
    assert "sealed passes its life limit of 900 unless replaced at stop 2 or 3, but may not be replaced" in notes


def test_a_conflict_over_crew_hours_names_only_those_in_it():
    elements = [element("a", required=[2]), element("b", age=0, life_limit=400), element("bystander", required=[1])]
    notes = notes_of(system(elements, limits={"crew_hours": [9, 7, 9], "stop_budget": 1e6}))
    assert "a (required at stop 2), b (life limit 400) must have do not fit into crew_hours 7 at stop 2." in notes
    assert "bystander" not in notes


def test_dp_refuses_shared_limits_by_name_and_auto_follows():
    data = system([element(f"e{n}", age=100 * n) for n in range(17)], limits={"crew_hours": 4})
    with pytest.raises(overhaul.InputError, match=r"crew_hours.*search"):
        overhaul.solve(data, "dp")
    assert overhaul.solve(data, points=2).status == "optimal"


@pytest.mark.parametrize(("solver", "size", "stops"), [("dp", 5, 40), ("highs", 400, 150), ("scip", 100, 60)])
def test_too_large_is_refused_with_the_solver_to_use(solver, size, stops):
    with pytest.raises(overhaul.InputError, match='solver="search"'):
        overhaul.solve(generate(size, "easy", 0, stops), solver)


@pytest.mark.parametrize("limits", [{}, {"crew_hours": 60, "stop_budget": 3000}])
def test_auto_returns_feasible_plans_beyond_exact_reach(limits):
    instance = overhaul.load(generate(40, "hard", 1, 30), {f"limits.{key}": value for key, value in limits.items()})
    result = overhaul.solve(instance, time_limit=1)
    assert (result.solver, result.status, result.complete) == ("search", "heuristic", False)
    assert len(result.points) > 1
    assert not any(violations_of(instance, plan) for plan in result.plans())


def test_search_staggers_like_elements_that_just_fit_the_crew():
    """Each must be replaced every third stop, and a stop has room for a third of them."""
    elements = [element(f"e{n}", age=0, life_limit=1200) for n in range(30)]
    result = overhaul.solve(system(elements, 12, limits={"crew_hours": 40}), "search", time_limit=0.5)
    assert "gap" in result.details
    assert all(0 < max(map(len, point.plan)) <= 10 for point in result.points)


@pytest.mark.parametrize("solver", ["dp", "highs"])
def test_a_time_limit_is_never_taken_for_the_end(solver):
    result = overhaul.solve(generate(60, "hard", 1, 12), solver, time_limit=1e-3)
    assert (result.status, result.complete) == ("time_limit", False)
    assert solver == "highs" or result.points


def test_dp_with_bounds_worked_out_again_gives_the_same_front(monkeypatch):
    instance = generate(30, "hard", 4, 8)
    whole = overhaul.solve(instance, "dp")
    monkeypatch.setattr(dp, "Bounds", lambda network, weights, _, tick: dp_bounds.Bounds(network, weights, 0, tick))
    assert same_front(values(overhaul.solve(instance, "dp")), values(whole))


def test_dp_in_threads_gives_the_same_front():
    one, three = (overhaul.solve(generate(100, "hard", 1, 8), "dp", threads=threads) for threads in (1, 3))
    assert len(one.points) > 1000
    assert same_front(values(one), values(three), 1e-10)


def test_dp_out_of_memory_keeps_plans_and_a_true_gap():
    instance = generate(60, "hard", 1, 6)
    result = overhaul.solve(instance, "dp", memory_limit=3e-4)
    assert (result.status, result.complete) == ("heuristic", False)
    assert covers(values(result), values(overhaul.solve(instance, "dp")), result.details["gap"] + 1e-9)


@pytest.mark.parametrize("solver", ["highs", "dp", "search", "nsga2"])
def test_ctrl_c_keeps_the_points_found(solver):
    calls = []

    def interrupt(message, share):
        calls.append(share)
        if np.count_nonzero(calls) == 2:
            raise KeyboardInterrupt

    result = overhaul.solve("certa", solver, progress=interrupt)
    assert (result.status, result.complete) == ("time_limit", False)
    assert result.points


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGINT to send")
def test_a_real_ctrl_c_still_writes_the_result(cli, tmp_path):
    cli("generate", "replacement", "--size", 60, "--family", "hard", "--name", "plant", "--out", tmp_path)
    command = [sys.executable, "-m", "overhaul", "solve", "plant.toml", "--solver", "highs", "--out", "out"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if "points" in line)
        process.send_signal(signal.SIGINT)
        printed, errors = process.communicate(timeout=120)
    assert (process.returncode, "Traceback" in errors, "incomplete" in printed) == (0, False, True)
    assert '"complete": false' in (tmp_path / "out" / "result.json").read_text()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stops.interval": [800, 800]}, "2 values for 3 stops"),
        ({"stops.interval": 10**400}, "too large"),
        ({"rates.repair_crew": float("nan")}, "not a number"),
        ({"limits.crew_hours": -1}, "zero or more"),
        ({"elements.4.required": [4]}, "no stop 4"),
        ({"elements.4.required": [2], "elements.4.forbidden": [2]}, "both required and forbidden"),
        ({"elements.4.shape": 400}, "overflow"),
        ({"rates.failure_downtime": 1e300}, "overflow"),
        ({"stops.count": 10**6}, "at most 200"),
    ],
)
def test_bad_values(changes, message):
    with pytest.raises(overhaul.InputError, match=message):
        overhaul.load("certa", changes)


@pytest.mark.parametrize(
    "flags",
    [
        "--points 1",
        "--time-limit 0",
        "--solver hihgs",
        "--solver ipopt",
        "--solver nsga2 --method weighted",
        "--solver nsga2 --option populaton=3",
        "--option no_such_option=1",
        "--resolution 1 --points 3",
        "--choose best",
        "--solver pyomo:absent",
    ],
)
def test_bad_flags(cli, flags):
    run = cli("solve", "certa", "--json", *flags.split())
    assert (run.status, run.out) == (2, "")
    assert run.err


def test_search_refuses_tables_beyond_the_memory_limit():
    with pytest.raises(overhaul.InputError, match="memory_limit"):
        overhaul.solve(generate(100, "easy", 0, 60), memory_limit=0.01)


def test_a_plan_that_only_highs_finds_is_returned(monkeypatch):
    """Three stops of 7 crew hours hold these jobs only in pairs."""
    times = [2, 5, 3, 4, 1, 6]
    needy = [element(f"e{time}", age=100, life_limit=1200, replace_time=time) for time in times]
    data = system([element("idle"), *needy], limits={"crew_hours": 7})
    monkeypatch.setattr(Annealer, "improve", lambda self, hint=None: setattr(self, "rounds", self.rounds + 1))
    (point,) = overhaul.solve(data, "search", time_limit=0.3).points
    assert sorted(map(sorted, point.plan)) == [["e1", "e6"], ["e2", "e5"], ["e3", "e4"]]


def test_no_model_beyond_the_memory_limit_is_built_to_explain_a_conflict():
    data = system([element(name, required=[1]) for name in "ab"], limits={"crew_hours": 7})
    result = overhaul.solve(data, "search", time_limit=0.1, memory_limit=3e-6)
    assert (result.status, result.points) == ("heuristic", ())
    assert "one may exist" in " ".join(result.notes)
