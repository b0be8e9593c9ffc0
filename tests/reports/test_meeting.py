"""What a plan takes to the meeting: the choice, the saving, the limits, the units, and the workbook."""

import json
import zipfile
from datetime import date
from pathlib import Path

import pandas as pd
import pytest
from plant_oracle import Plant, random_plant
from workbooks import read_sheets

import overhaul
from overhaul.models.replacement.baseline import by_a_rule
from overhaul.reports.render.gantt import StopTimetable, bars_of, people_in_use

pytestmark = pytest.mark.filterwarnings("ignore::overhaul.OverhaulWarning")

GANGS = Path(__file__).resolve().parents[2] / "benchmarks/systems/gangs-5x2.toml"
HOUR = 1 / 8766


def breakers(**changes):
    """In years. Alone, each would be replaced at once; the budget has room for one a year."""
    each = {
        "replace_time": 16 * HOUR,
        "repair_time": 0,
        "replace_cost": 100,
        "repair_cost": 400,
        "scale": 10,
        "shape": 3,
    }
    return {
        "format": 3,
        "kind": "replacement",
        "time_unit": "years",
        "after_end": "retired",
        "stops": {"dates": [date(2027, 1, 1), date(2028, 1, 1)], "end": date(2029, 1, 1)},
        "rates": {"planned_downtime": 8766},
        "limits": {"yearly_budget": 150, "stop_duration": 24 * HOUR},
        "elements": [
            {
                "name": name,
                "age": age,
                "other_columns": {"Bay": "=7", "What it is": f"=Breaker of the {name} line"},
                **each,
            }
            for name, age in (("north", 12), ("south", 15), ("east", 13))
        ],
    } | changes


def test_the_cheapest_is_the_default_in_format_3_and_any_other_says_what_it_pays(cli):
    assert overhaul.solve(GANGS).to_dict()["chosen"] == 1
    assert overhaul.solve("certa", choose="cheapest").to_dict()["chosen"] == 1
    figure = overhaul.solve(GANGS, choose=2)._report().decision.figures[-2]
    assert float(figure.value) == pytest.approx((28198.717889 - 28001.854103) / (99.92234789 - 97.43270769), abs=0.01)
    assert "150 planned, 40 after a failure" in figure.note
    assert "caps the whole cost" in cli("solve", GANGS, "--budget", 9000).err


def test_the_rule_takes_the_most_urgent_jobs_that_the_budget_allows():
    instance = overhaul.load(breakers())
    assert overhaul.evaluate(instance, by_a_rule(instance.system)[1]).point.plan == (("south",), ("east",))


def test_the_saving_is_over_todays_plan_where_there_is_one():
    """South and east change places, so for a year one part runs from the age of 15 instead of 13."""
    today = overhaul.load(breakers(), {"elements.east.current": [1], "elements.south.current": [2]})
    saving = overhaul.solve(today)._report().decision.figures[2]
    expected = 400 * ((1.6**3 - 1.5**3) - (1.4**3 - 1.3**3))
    assert (saving.label, float(saving.value)) == ("Saving", pytest.approx(expected, rel=2e-3))
    assert "today's plan" in saving.note


@pytest.mark.parametrize("seed", range(25))
def test_the_rules_plan_keeps_every_limit(seed):
    plant = Plant(random_plant(seed))
    instance = overhaul.load(plant.data)
    if found := by_a_rule(instance.system):
        assert plant.outcome(plant.plan_in(overhaul.evaluate(instance, found[1]).point)) is not None
    else:
        assert overhaul.evaluate(instance, {"plan": [[]] * plant.count}).violations


def test_the_first_screen_and_the_workbook_are_in_a_persons_units(cli, tmp_path):
    (book,) = overhaul.convert(breakers(), tmp_path / "grid.xlsx")
    out = tmp_path / "out"
    lines = cli("solve", book, "--out", out).out.splitlines()
    heading = next(at for at, line in enumerate(lines) if "duration (hours)  window (hours)  spending  budget" in line)
    assert lines[heading + 2].split()[:6] == ["1", "2027-01-01", "16", "24", "100", "150"]
    assert "south (=Breaker of the south line)" in lines[heading + 2]
    assert "downtime 32 (hours)" in lines[heading - 1]

    sheets = read_sheets(out / "result.xlsx")
    assert list(sheets)[:3] == ["summary", "plan", "explanations"]
    assert sheets["plan"][:2] == [
        ["stop", "date", "element", "description", "action", "workers", "start (hours)", "end (hours)", "cost", "Bay"],
        [1, date(2027, 1, 1), "south", "=Breaker of the south line", "replace", 1, 0, 16, 100, "=7"],
    ]
    assert "cost_if_dropped" in sheets["explanations"][0]
    with zipfile.ZipFile(out / "result.xlsx") as parts:
        assert b'orientation="landscape"' in parts.read("xl/worksheets/sheet2.xml")
        assert not any(b"<f>" in parts.read(name) for name in parts.namelist())
    assert pd.read_csv(out / "plan.csv")["end"].tolist() == pytest.approx([16 * HOUR] * 2)
    assert "=Breaker of the south line" in (out / "timetable-stop-1.svg").read_text()


def test_report_and_evaluate_keep_a_saved_timetable(cli, tmp_path):
    result = cli("solve", GANGS, "--json").json
    point = result["points"][0]
    stop = next(at for at, names in enumerate(point["plan"]) if names and result["stops"][at]["duration"] < 17)
    point["starts"][stop] = {name: point["starts"][stop].get(name, 0) + 0.5 for name in point["plan"][stop]}
    point["downtime"] += 0.5
    point["cost"] += 0.5 * 150
    (path := tmp_path / "result.json").write_text(json.dumps(result))
    again = cli("report", path, GANGS, "--json").json
    assert again["points"][0]["downtime"] == pytest.approx(point["downtime"])
    assert min(job["start"] for job in again["timetable"] if job["stop"] == stop + 1) == 0.5
    judged = cli("evaluate", GANGS, "--plan", path, "--point", 1, "--no-compare", "--json").json
    assert judged["cost"] == pytest.approx(point["cost"])


def test_a_gantt_chart_counts_the_people_and_groups_many_jobs():
    jobs = pd.DataFrame(
        [("a", 2, 0, 0.1 + 0.2), ("b", 1, 0, 1), ("c", 3, 0.3, 1)], columns=["label", "workers", "start", "end"]
    ).assign(what="replace", asset="", trade="fitters")
    timetable = StopTimetable("", "", jobs, {"": 2.0}, {"fitters": 4}, "hours")
    assert people_in_use(timetable)["people"].tolist() == [3, 4, 4]
    many = StopTimetable("", "", pd.concat([jobs] * 30), {}, {}, "hours")
    assert bars_of(many)["label"].tolist() == ["30 x replace"] * 3
