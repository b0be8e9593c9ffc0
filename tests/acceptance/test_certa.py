"""The case study, through the command line."""

import json
from pathlib import Path

import highspy
import numpy as np
import pytest
from replacement_oracle import same_front, values

import overhaul

BIG = "8 9 10 11 12"
NINE = [
    (8310.5800, 70.61956, ["8 10 11 12", f"4 {BIG}", BIG]),
    (8310.6156, 70.56999, [BIG, f"4 {BIG}", BIG]),
    (8766.0829, 64.61498, ["10 12", f"4 {BIG}", BIG]),
    (8813.2047, 63.03773, ["12", f"4 {BIG}", BIG]),
    (8844.1639, 53.50290, ["", f"4 {BIG}", BIG]),
    (10259.5548, 49.45689, ["", f"4 {BIG}", "10 12"]),
    (10775.0026, 48.81102, ["", f"4 {BIG}", "12"]),
    (11003.1861, 39.66838, ["", f"4 {BIG}", ""]),
    (16287.5523, 32.00927, ["", "", ""]),
]
FRONT = np.array([row[:2] for row in NINE])


@pytest.mark.parametrize("solver", ["auto", "highs", "dp", "pyomo:highs"])
def test_nine_points_and_plans(cli, solver):
    result = cli("solve", "certa", "--solver", solver, "--json").json
    assert (result["format"], result["status"], result["complete"]) == (1, "optimal", True)
    assert result["solver"] == solver.replace("auto", "highs")
    assert [[" ".join(stop) for stop in point["plan"]] for point in result["points"]] == [row[2] for row in NINE]
    assert np.allclose([(point["cost"], point["downtime"]) for point in result["points"]], FRONT, atol=6e-5, rtol=0)


@pytest.mark.parametrize("solver", ["nsga2", "search"])
def test_heuristics_are_seeded_and_claim_nothing(solver):
    options = {"solver_options": {"generations": 60}} if solver == "nsga2" else {}
    first, second = (overhaul.solve("certa", solver, seed=3, **options) for _ in range(2))
    assert first.points == second.points
    assert (first.status, first.complete) == ("heuristic", False)
    assert values(first)[0, 0] < 1.01 * FRONT[0, 0]
    assert values(first)[-1, 1] == pytest.approx(FRONT[-1, 1])


def test_the_papers_solution_seven_is_dominated(cli, tmp_path):
    (plan := tmp_path / "seven.json").write_text(json.dumps({"plan": [BIG.split()] * 3}))
    result = cli("evaluate", "certa", "--plan", plan, "--json").json
    assert (result["cost"], result["downtime"]) == pytest.approx((8330.6818, 70.56999), abs=6e-5)
    assert result["dominated_by"]["cost"] == pytest.approx(8310.6156, abs=6e-5)
    assert "dominated" in cli("evaluate", "certa", "--plan", plan).out
    for table in ("by_cause", "by_stop"):
        for objective in ("cost", "downtime"):
            assert sum(row[objective] for row in result["breakdown"][table]) == pytest.approx(result[objective])
    stops_own = 3 * 18.75 * 10
    assert sum(row["cost"] for row in result["breakdown"]["by_element"]) == pytest.approx(result["cost"] - stops_own)


def test_a_point_of_the_front_is_proved_not_dominated():
    assessment = overhaul.evaluate("certa", {"plan": [stop.split() for stop in NINE[6][2]]}, compare=True)
    assert assessment.dominated is False


@pytest.mark.parametrize("solver", ["highs", "dp"])
@pytest.mark.parametrize("count", [2, 4, 8, 30])
def test_some_points_include_both_ends(solver, count):
    result = overhaul.solve("certa", solver, points=count)
    rows = [np.abs(FRONT - point).sum(axis=1).argmin() for point in values(result)]
    assert np.allclose(values(result), FRONT[rows], atol=6e-5)
    assert (rows[0], rows[-1], len(set(rows)), result.complete) == (0, 8, min(count, 9), count > 9)


@pytest.mark.parametrize("solver", ["highs", "dp"])
@pytest.mark.parametrize(
    ("flags", "row"),
    [(["--max-downtime", 50], 5), (["--budget", 9000], 4), (["--budget", 11100, "--max-downtime", 49], 6)],
)
def test_decision_queries(cli, solver, flags, row):
    result = cli("solve", "certa", "--solver", solver, *flags, "--json").json
    assert [point["cost"] for point in result["points"]] == pytest.approx([FRONT[row, 0]])
    assert (result["status"], result["complete"]) == ("optimal", False)


@pytest.mark.parametrize("solver", ["highs", "dp"])
def test_a_query_with_no_answer(cli, solver):
    run = cli("solve", "certa", "--solver", solver, "--max-downtime", 30, "--json")
    assert (run.status, run.json["status"], run.json["points"]) == (3, "infeasible", [])
    assert "downtime within 30" in run.err


def test_weighted_sum_gives_the_corners_of_the_hull():
    result = overhaul.solve("certa", method="weighted")
    assert same_front(values(result), FRONT[[0, 1, 4, 7, 8]], 1e-6)
    assert not result.complete


@pytest.mark.parametrize(("money", "time"), [(1e-6, 1), (1e7, 1), (1, 3600), (1e3, 1 / 8760)])
@pytest.mark.parametrize("solver", ["highs", "dp"])
def test_units_do_not_matter(solver, money, time):
    data = overhaul.load("certa").model_dump(exclude_none=True)
    for element in data["elements"]:
        element["hazard"]["scale"] *= time
        element |= {key: element[key] * time for key in ("age", "replace_time", "repair_time")}
        element |= {key: element[key] * money for key in ("replace_cost", "repair_cost")}
    data["stops"]["interval"] *= time
    data["rates"] = {key: rate * money / time for key, rate in data["rates"].items()}
    assert np.allclose(values(overhaul.solve(data, solver)) / [money, time], FRONT, atol=6e-5, rtol=0)


@pytest.mark.parametrize("name", ["model.mps", "model.lp"])
@pytest.mark.parametrize(("flags", "least"), [([], FRONT[0, 0]), (["--objective", "downtime"], FRONT[-1, 1])])
def test_an_exported_model_solves_in_highs_alone(cli, tmp_path, name, flags, least):
    assert cli("export", "certa", tmp_path / name, *flags).status == 0
    highs = highspy.Highs()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.readModel(str(tmp_path / name))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(least, abs=6e-5)


def test_the_minlp_goes_only_to_nl(cli, tmp_path):
    refused = cli("export", "certa", tmp_path / "model.lp", "--formulation", "minlp")
    assert (refused.status, ".nl" in refused.err, list(tmp_path.iterdir())) == (2, True, [])
    assert cli("export", "certa", tmp_path / "model.nl", "--formulation", "minlp").status == 0
    assert (tmp_path / "model.nl").read_text().startswith("g3")


SYSTEMS = Path(__file__).parents[2] / "benchmarks" / "systems"
KNOWN = "certa-3 certa-6 certa-12 certa-16 mixed-20x6 mixed-30x12 mixed-100x6 mixed-100x8 uniform-100x12 uniform-1000x8"


@pytest.mark.parametrize(
    ("solver", "name"), [*(("dp", name) for name in KNOWN.split()), ("highs", "certa-3"), ("highs", "certa-6")]
)
def test_known_fronts(solver, name):
    known = np.loadtxt(SYSTEMS / f"{name}.front.csv", delimiter=",", skiprows=1)
    result = overhaul.solve(SYSTEMS / f"{name}.toml", solver)
    assert result.complete
    assert same_front(values(result), known, 2e-9)
