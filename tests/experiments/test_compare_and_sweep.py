import os
import subprocess
import sys
import time
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import overhaul
from overhaul.experiments.batch import runs
from overhaul.experiments.indicators import indicators
from overhaul.reports.commands.comparison import profile
from overhaul.reports.render.markup import latex, markdown
from overhaul.solvers.registry import SOLVERS


def test_indicators_by_hand():
    reference = np.array([[10.0, 300], [15, 200], [20, 100]])
    scores = indicators(reference[[0, 2]], reference)
    assert scores.hypervolume_ratio == pytest.approx(0.21 / (0.21 + 0.25))
    assert (scores.igd_plus, scores.epsilon, scores.share_found) == pytest.approx((0.5 / 3, 0.5, 2 / 3))
    single = indicators(np.array([[102.0, 0]]), np.array([[100.0, 0]]))
    assert (single.epsilon, single.share_found) == pytest.approx((0.02, 0))


def test_reliabilities_next_to_one_are_told_apart():
    reference = np.array([[0, -0.5], [1, -(1 - 5e-9)], [2, -(1 - 1e-9)]])
    assert indicators(reference[:2], reference, overhaul.Mission.objectives).share_found == pytest.approx(2 / 3)


def test_the_performance_profile_by_hand():
    table = pd.DataFrame(
        [("x", "a", 1, 1), ("x", "b", 4, 1), ("y", "a", 2, 0.5), ("y", "b", 9, 1)],
        columns=["instance", "solver", "seconds", "hypervolume_ratio"],
    )
    shares = profile(table.assign(seed=0)).set_index(["solver", "factor"])["share"]
    assert (shares["a", 1], shares["a", 8], shares["b", 1], shares["b", 4]) == (0.5, 0.5, 0.5, 1)


def test_tables_for_papers_escape_names():
    table = pd.DataFrame({"name": ["a_b|c & 5%"], "n": ["1"]})
    assert markdown(table).splitlines()[2] == r"| a_b\|c \& 5% | 1 |"
    assert r"a\_b\textbar{}c \& 5\% & 1 \\" in latex(table, labels=1)


@pytest.mark.slow
def test_compare_across_kinds(cli, tmp_path):
    flags = ["--solvers", "highs,nsga2,analytic", "--option", "nsga2.generations=3", "--jobs", 2]
    result = cli("compare", "certa", "analyser", *flags, "--out", tmp_path, "--json").json
    rows = {(run["instance"], run["solver"]): run for run in result["runs"]}
    assert result["references"] == {
        "certa": {"source": "exact", "points": 9},
        "analyser": {"source": "exact", "points": 1},
    }
    for exact in (rows["certa", "highs"], rows["analyser", "analytic"]):
        assert (exact["hypervolume_ratio"], exact["share_found"], exact["epsilon"]) == (1, 1, 0)
        assert exact["seconds"] > 0
    assert 0 < rows["certa", "nsga2"]["hypervolume_ratio"] < 1
    assert rows["certa", "analytic"]["status"] == "unsuitable"
    assert "does not solve" in rows["analyser", "highs"]["reason"]
    assert {"summary.md", "summary.tex", "runs.csv", "profile.png", "fronts-1.svg"} <= {
        p.name for p in tmp_path.iterdir()
    }


def test_dates_that_end_sooner_do_not_beat_the_proved_ones(monkeypatch):
    monkeypatch.setitem(SOLVERS, "sequential", dict(SOLVERS["sequential"]))
    overhaul.register_solver("hasty", lambda instance, options: overhaul.Outcome([(613.0,)]), ["sequential"])
    comparison = overhaul.compare(["cooler"], ["bisection", "hasty"])
    frame = comparison.to_frame()
    assert (comparison.notes, set(frame["reference"])) == ((), {"exact"})

    def cost(*dates):  # each PM leaves 0.23 of the unit's time as its age
        periods = pairwise((612, *dates))
        return sum(1 + 1.25 * (((0.23 * a + b - a) / 141) ** 2.91 - (0.23 * a / 141) ** 2.91) for a, b in periods)

    share = cost(613) / cost(678.82, 743.47, 806.20, 867.23, 926.72, 984.82)
    assert frame["epsilon"].tolist() == pytest.approx([0, 1 - share], abs=1e-4)


@pytest.mark.slow
def test_loading_a_library_is_not_timed_as_solving():
    script = """
import sys, overhaul
from overhaul.experiments.batch import runs

def run_solver(*arguments, solve=runs.run_solver):
    assert "scipy.optimize" in sys.modules and (arguments[1] != "ipopt" or "casadi" in sys.modules)
    return solve(*arguments)

runs.run_solver = run_solver
for solver in ("bathtub", "ipopt"):
    assert runs.execute(runs.Job(overhaul.load("analyser"), solver, runs.Options()), None).points
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.fixture
def own_solvers(monkeypatch):
    monkeypatch.setitem(SOLVERS, "replacement", dict(SOLVERS["replacement"]))

    def never(instance, options):
        return overhaul.Outcome([instance.plan_from_point({"plan": [[], [], []]})])

    def crashes(instance, options):
        os._exit(7)

    def raises(instance, options):
        raise RuntimeError("no licence")

    def hangs(instance, options):
        time.sleep(600)

    for solver in (never, crashes, raises, hangs):
        overhaul.register_solver(solver.__name__, solver, ["replacement"])


def test_a_users_solver_and_failures_are_rows(own_solvers):
    required = overhaul.load("certa", {"elements.4.required": [2]})
    frame = overhaul.compare({"certa": "certa"}, ["crashes", "never", "raises"], jobs=2).to_frame().set_index("solver")
    assert frame["status"].tolist() == ["failed", "heuristic", "failed"]
    assert (frame["reference"]["never"], frame["hypervolume_ratio"]["never"]) == ("union", 1)
    assert "status 7" in frame["reason"]["crashes"]
    assert "no licence" in frame["reason"]["raises"]
    assert overhaul.solve("certa", "never").points[0].cost == pytest.approx(16287.5523)
    with pytest.raises(overhaul.SolverError, match="4 must be replaced at stop 2"):
        overhaul.solve(required, "never")


def test_an_overrunning_solver_is_stopped(own_solvers, monkeypatch):
    monkeypatch.setattr(runs, "_OVERRUN_SECONDS", 0.5)
    (row,) = overhaul.compare(["certa"], ["hangs"], time_limit=0.5).to_dict()["runs"]
    assert (row["status"], "was stopped" in row["reason"]) == ("failed", True)


def test_a_stored_plan_is_evaluated_again(tmp_path):
    overhaul.compare(["analyser"], ["auto"], store=tmp_path)
    (stored,) = (tmp_path / "runs").iterdir()
    run = runs.Run.model_validate_json(stored.read_text())
    assert {"overhaul", "highspy"} <= run.versions.keys()
    forged = run.model_copy(update={"points": ({"cost": 1.0, "intervals": [7300, 7300]},)})
    stored.write_text(forged.model_dump_json())
    (scored,) = overhaul.compare(["analyser"], ["auto"], store=tmp_path).runs
    assert scored.front[0, 0] == pytest.approx(2000 + 2 * 8000 * (7300 / 6128.2) ** 4.13)


def test_sweep_gives_table_3_of_the_random_quality_paper(cli, tmp_path):
    assert cli("sweep", "model-a", "--set", "quality.high=1.1:2.0:0.1", "--out", tmp_path).status == 0
    table = pd.read_csv(tmp_path / "sweep.csv").set_index("quality.high").loc[[1.1, 1.2, 1.3, 1.5, 1.7, 2.0]]
    assert table["periods"].tolist() == [21, 11, 7, 5, 3, 3]
    assert table["interval"].tolist() == pytest.approx([1.115, 1.670, 2.299, 2.767, 4.219, 3.890], abs=6e-4)
    assert table["cost"].tolist() == pytest.approx([116.190, 146.645, 166.721, 193.485, 211.131, 228.949], abs=6e-4)


def test_a_range_may_have_exponents(cli):
    cases = cli("sweep", "analyser", "--set", "pm_cost=5e-1:1.5e0:5e-1", "--set", "horizon=1e3:2e3:1e3", "--json").json
    assert [tuple(case["settings"].values()) for case in cases["runs"]] == [
        (cost, horizon) for cost in (0.5, 1, 1.5) for horizon in (1000, 2000)
    ]


def test_sweep_over_a_grid_of_stop_intervals_and_limits(cli, tmp_path):
    grid = ["--set", "stops.interval=800,[700,800,900]", "--set", "elements.4.life_limit=1e9,10"]
    cases = cli("sweep", "certa", *grid, "--out", tmp_path, "--json").json["runs"]
    assert [case["status"] for case in cases] == ["optimal", "infeasible"] * 2
    assert (len(cases[0]["points"]), cases[0]["points"][-1]["cost"]) == (9, pytest.approx(16287.5523))
    # With no replacement, only the length of the whole horizon counts.
    assert cases[2]["points"][-1]["cost"] == pytest.approx(16287.5523)
    assert (tmp_path / "sweep.png").exists()


@pytest.mark.parametrize("setting", ["stops.intervall=1", "stops.interval=5,-5", "stops.interval", "stops.count=9:1:1"])
def test_a_bad_grid_is_refused_before_any_solve(cli, tmp_path, setting):
    run = cli("sweep", "certa", "--set", setting, "--out", tmp_path)
    assert (run.status, list(tmp_path.iterdir())) == (2, [])


@pytest.mark.parametrize(
    "name", ["replacement-easy-10x3", "replacement-hard-30x8", "intervals-easy-10", "intervals-hard-50"]
)
def test_generate_makes_the_bundled_suite(cli, tmp_path, name):
    kind, family, size = name.split("-")
    size, _, stops = size.partition("x")
    flags = ["--family", family, "--size", size, *(["--stops", stops] if stops else []), "--out", tmp_path, "--json"]
    same, other = (overhaul.load(cli("generate", kind, *flags, "--seed", seed).json["instance"]) for seed in (1, 2))
    in_format_3 = {"format": 3, **({"after_end": "retired"} if kind == "replacement" else {})}
    assert same.model_dump() == overhaul.load(f"suite-{name}", in_format_3).model_dump() != other.model_dump()
    assert len(getattr(same, "elements", None) or same.components) == int(size)


def test_generate_overwrites_nothing(cli, tmp_path):
    (tmp_path / "mine.csv").write_text("mine")
    assert cli("generate", "replacement", "--name", "mine", "--out", tmp_path).status == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
