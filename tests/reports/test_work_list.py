"""The work list of a `replacement` plan, its sheets, and what is said of the plan."""

from contextlib import nullcontext
from datetime import date
from pathlib import Path

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook
from replacement_oracle import element, plan_outcome, system

import overhaul
from overhaul.reports.commands.solution import assessment_report
from overhaul.reports.render.spreadsheets import csv_text
from overhaul.reports.render.workbook import workbook
from overhaul.reports.report import Report

OWN = {"Part no.": "=1+1", "Stop": "north", "date": "007"}
ELEMENTS = [
    element("=a", trade="Fitter", workers=2, other_columns=OWN),
    element("b", trade="fitter", replace_time=6, life_limit=1000, other_columns=OWN),
    element("c", trade="wirer", age=2000),
]
PLAN = [["=a", "b"], ["b"]]
MARKS = [[1, 0], [1, 1], [0, 0]]


def tables(data, plan):
    return {table.name: table for table in assessment_report(overhaul.evaluate(data, plan), ()).tables}


def dated(**more):
    stops = {"dates": [date(2027, 3, 15), date(2027, 4, 4)], "end": date(2027, 4, 24)}
    return system(ELEMENTS, time_unit="hours", **more) | {"stops": stops}


def test_the_sheets_of_a_plan():
    limits = {"crews": {"fitter": 2, "wirer": [1, 0]}, "limits": {"crew_hours": 15}}
    found, same = tables(dated(**limits), PLAN), system(ELEMENTS, 2, 480)
    jobs = found["plan"].frame
    assert jobs[["date", "element", "age", "crew_hours"]].to_numpy().tolist() == [
        ["2027-03-15", "=a", 300, 8],
        ["2027-03-15", "b", 300, 6],
        ["2027-04-04", "b", 480, 6],
    ]
    assert jobs[["Part no.", "own Stop", "own date"]].iloc[0].tolist() == list(OWN.values())
    same |= {"crews": 2}
    dropped = plan_outcome(same, [[0, 0], *MARKS[1:]])[0] - plan_outcome(same, MARKS)[0]
    assert jobs["cost_if_dropped"][0] == pytest.approx(dropped)
    hours = found["hours-by-trade"].frame
    assert hours[["trade", "crew_hours", "crew", "time"]].to_numpy().tolist() == [
        ["fitter", 14, 2, 7],
        ["fitter", 6, 2, 3],
    ]
    assert found["spares-by-stop"].frame[["spare", "quantity", "cost"]].to_numpy().tolist() == [
        ["=1+1", 2, 100],
        ["=1+1", 1, 50],
    ]
    assert found["element-by-stop"].frame["2027-04-04"].tolist() == ["", "x", ""]
    assert found["left-out"].frame[["stop", "element", "kept_out_by"]].to_numpy().tolist() == [
        [1, "c", "crew_hours"],
        [2, "c", "crews"],
        [2, "=a", "no limit"],
    ]


def test_without_crews_the_people_are_told():
    stops = overhaul.evaluate(dated(), [["=a", "b", "c"], []]).to_dict()["stops"]
    assert [(stop["duration"], stop["crew_hours"], stop["people"]) for stop in stops] == [(6, 18, 3 + 1), (0, 0, 0)]


@pytest.mark.parametrize("plan", [PLAN, [[], []]])
def test_the_written_work_list_reads_back(plan, tmp_path):
    found = tables(dated(), plan)
    (tmp_path / "plan.csv").write_text(csv_text(found["plan"].frame), encoding="utf-8")
    (tmp_path / "result.xlsx").write_bytes(
        workbook(Report("", {}), [table.as_shown() for table in found.values() if table.in_files], [])
    )
    for name in ("plan.csv", "result.xlsx"):
        assert list(map(list, overhaul.evaluate(dated(), tmp_path / name).point.plan)) == plan
    rows = CalamineWorkbook.from_path(tmp_path / "result.xlsx").get_sheet_by_name("element-by-stop").to_python()
    assert rows[1][-3:] == list(OWN.values())


def test_a_work_list_for_other_dates_gets_a_note(cli, tmp_path):
    pd.DataFrame({"stop": [1, 1], "date": ["2027-03-15", "2026-09-14"], "element": ["S-110", "PT-402"]}).to_csv(
        tmp_path / "old.csv"
    )
    released = Path(__file__).parents[1] / "released/0.2.0"
    (plant,) = released.rglob("plant.toml")
    assert "in row 3 the date is not that of the stop" in cli("evaluate", plant, "--plan", tmp_path / "old.csv").err
    assert "left out row 3, from before the first stop" in cli("evaluate", "plant", "--plan", tmp_path / "old.csv").out


@pytest.mark.parametrize(("needed", "chance"), [(1, 0.2**3), (2, 3 * 0.2**2 * 0.8 + 0.2**3), (3, 0)])
def test_the_downtime_of_overlapping_failures(needed, chance):
    pumps = [element(name, component="pumps", branch=name, repair_time=200, scale=1000, shape=1) for name in "ABC"]
    data = system(pumps, 3, 4000, needed={"pumps": needed})
    with pytest.warns(overhaul.OverhaulWarning, match="overlapping") if chance else nullcontext():
        found = overhaul.solve(data, "highs").to_dict()
    assert found["overlap_downtime"] == pytest.approx(chance * 12_000)
    assert (found["stops_plant"], len(found["warnings"])) == (([], 1) if chance else (list("ABC"), 0))


def test_more_downtime_than_there_is_time():
    with pytest.warns(overhaul.OverhaulWarning, match="more than the horizon's 1,200"):
        overhaul.solve(system([element("a", scale=0.5, shape=1)]), "highs")
