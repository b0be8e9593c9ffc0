"""A later `today`, the work done in the log, and plans that were made before."""

import json
from datetime import date

import pandas as pd
import pytest
from workbooks import read_sheets, write_sheets

import overhaul

pytestmark = pytest.mark.filterwarnings("ignore::overhaul.OverhaulWarning")

DATES = [date(2027, 1, 1), date(2027, 4, 11), date(2027, 7, 20)]
END = date(2027, 10, 28)
"""All are 100 days apart."""
LATER = {"today": date(2027, 1, 20)}
PART = {"replace_time": 1, "repair_time": 0, "replace_cost": 100, "repair_cost": 1, "scale": 100, "shape": 2}


def plant(folder, *rows, **changes):
    log = ["date,tag,event", "2026-09-23,pump,replacement", *rows]
    (folder / "log.csv").write_text("\n".join(log))
    service = {"element": "pump", "time": 0, "cost": 1}
    return {
        "format": 3,
        "kind": "replacement",
        "time_unit": "days",
        "today": date(2026, 12, 1),
        "after_end": "retired",
        "history": str(folder / "log.csv"),
        "stops": {"dates": DATES, "end": END},
        "crews": [1, 2, 3],
        "limits": {"stop_duration": [7, 8, 9]},
        "elements": [
            {"name": "pump", **PART, "forbidden": [3]},
            {"name": "boiler", **PART, "age": 50, "required": [DATES[1]], "current": [1, 2]},
        ],
        "actions": [
            {**service, "action": "Overhaul", "effectiveness": 0.5, "most": 1},
            {**service, "action": "test", "effectiveness": 0, "every": 250},
        ],
    } | changes


def test_past_stops_drop_out_and_all_else_keeps_its_date(tmp_path):
    later = overhaul.load(plant(tmp_path), LATER)
    pump, boiler = later.elements
    assert (later.stops.dates, later.crews, later.limits.stop_duration) == (tuple(DATES[1:]), (2, 3), (8, 9))
    assert (pump.forbidden, boiler.required, boiler.current, pump.age, boiler.age) == ((2,), (1,), (1,), 200, 150)
    assert "has no work from 2027-01-01 on" in later.warnings[0]
    assert overhaul.load(later.model_dump()).model_dump() == later.model_dump()
    missed = overhaul.load(plant(tmp_path), {"today": date(2027, 5, 1), "limits.total_budget": 500})
    assert 'not recorded as replaced: "boiler" on 2027-04-11' in " ".join(missed.warnings)
    assert "take off what the past stops have spent" in " ".join(missed.warnings)
    with pytest.raises(overhaul.InputError, match="past ones too"):
        overhaul.load(plant(tmp_path, crews=[2, 3]), LATER)


def test_a_service_in_the_log_counts_towards_the_age_its_most_and_its_next_date(tmp_path):
    later = overhaul.load(
        plant(tmp_path, "2027-01-01,pump,overhaul", "2027-01-01,pump,TEST", "2027-01-05,pump,failure"), LATER
    )
    idle = overhaul.evaluate(later, {"plan": [["boiler"], []]})
    # At 100 days the overhaul leaves 50, so the pump runs from 150 to 350; the boiler runs from 0 to 200.
    assert idle.point.cost == pytest.approx(100 + 3.5**2 - 1.5**2 + 2**2)
    assert idle.violations == ("test of pump is overdue in the period after stop 2",)
    again = overhaul.evaluate(later, {"plan": [["boiler"], []], "actions": [{"pump": "Overhaul"}, {"pump": "test"}]})
    assert "more than the most of 1" in again.violations[0]
    runs = overhaul.simulate(later, idle.point, runs=4000).to_frame()["cost"]
    assert runs.mean() == pytest.approx(idle.point.cost, abs=0.25)
    notes = " ".join(later.notes)
    assert '"pump" (Overhaul) on 2027-01-01' in notes
    assert 'leaves the age as it was: "pump" on 2027-01-05' in notes
    unclear = overhaul.load(plant(tmp_path, "2027-01-01,pump,pm"), LATER)
    assert "names none of the element's actions" in unclear.warnings[0]


def test_a_date_that_is_taken_as_met_or_as_past_gets_a_warning(tmp_path):
    changes = {"elements.pump.due": DATES[2], "elements.boiler.required": [date(2026, 4, 11)]}
    later = overhaul.load(plant(tmp_path, "2027-01-01,pump,replacement"), LATER | changes)
    assert (later.elements[0].due, later.elements[1].required) == (None, ())
    assert ["2026-04-11" in later.warnings[0], '"pump" (2027-07-20)' in later.warnings[1]] == [True, True]


def test_scip_and_highs_agree_after_a_past_service(tmp_path):
    pytest.importorskip("pyscipopt")
    changes = {"actions.0.effect": "par", "actions.0.most": 2, "elements.pump.repair_cost": 9}
    later = overhaul.load(plant(tmp_path, "2027-01-01,pump,overhaul"), LATER | changes)
    by_highs, by_scip = (overhaul.solve(later, solver).points[0] for solver in ("highs", "scip"))
    assert by_scip.cost == pytest.approx(by_highs.cost)


def test_an_old_plan_is_read_by_its_dates(tmp_path):
    old = overhaul.evaluate(
        plant(tmp_path), {"plan": [["pump"], ["boiler"], []], "actions": [{}, {}, {"pump": "test"}]}
    )
    (tmp_path / "old.json").write_text(json.dumps(old.to_dict()))
    table = pd.DataFrame(
        {"stop": [1, 2, 3], "date": DATES, "element": ["pump", "boiler", "pump"], "action": ["", "", "test"]}
    )
    later = overhaul.load(plant(tmp_path), LATER)
    for given in (
        tmp_path / "old.json",
        table,
        table.drop(columns="stop"),
        table.assign(stop=DATES).drop(columns="date"),
    ):
        point = overhaul.evaluate(later, given).point
        assert (point.plan, point.actions) == ((("boiler",), ()), ({}, {"pump": "test"}))
    with pytest.raises(overhaul.InputError, match=r"row 3.*no stop on 2027-07-21; the nearest is on 2027-07-20"):
        overhaul.evaluate(later, table.assign(date=[*DATES[:2], date(2027, 7, 21)]))


def test_a_stop_that_is_edited_without_its_date_gets_a_warning(cli, tmp_path):
    rows = ["stop,date,element", "1,2027-03-15,S-110", "3,2027-03-15,M-301", "2,2027-09-20,S-110"]
    (tmp_path / "plan.csv").write_text("\n".join(rows))
    assert "in row 3 the stop is not that of the date" in cli("evaluate", "plant", "--plan", tmp_path / "plan.csv").err


def test_previous_says_what_was_done_added_dropped_and_moved(tmp_path):
    plan = [["pump", "boiler"], [], ["boiler"]]
    old = overhaul.evaluate(plant(tmp_path), {"plan": plan, "actions": [{}, {"pump": "Overhaul"}, {}]})
    (tmp_path / "old.json").write_text(json.dumps(old.to_dict()))
    changes = {"elements.pump.required": [2], "actions.0.cost": 50}
    later = overhaul.load(plant(tmp_path, "2027-01-02,pump,replacement"), LATER | changes)
    found = overhaul.solve(later, previous=tmp_path / "old.json").to_dict()["changes"]
    assert [tuple(each.values()) for each in found] == [
        ("pump", "replace", "added", "", "2027-04-11"),
        ("pump", "Overhaul", "dropped", "2027-04-11", ""),
        ("boiler", "replace", "moved", "2027-07-20", "2027-04-11"),
        ("boiler", "replace", "not in the log", "2027-01-01", ""),
        ("pump", "replace", "done", "2027-01-01", ""),
    ]
    (tmp_path / "old.json").write_text("[1]")
    with pytest.raises(overhaul.InputError, match="holds no plan"):
        overhaul.solve(later, previous=tmp_path / "old.json")


def test_the_tutorials_workbook_is_planned_again(cli, tmp_path):
    (book,) = overhaul.convert("plant", tmp_path / "plant.xlsx")
    first = cli("solve", book, "--max-downtime", 100, "--json")
    (tmp_path / "result.json").write_text(first.out)
    done = first.json["points"][0]["plan"][0]
    sheets = read_sheets(book)
    sheets["log"] += [[date(2027, 3, 15), name, "replacement"] for name in done[1:]]
    next(row for row in sheets["settings"] if row[0] == "today")[1] = date(2027, 4, 1)
    again = cli("solve", write_sheets(book, sheets), "--max-downtime", 100, "--previous", tmp_path, "--json").json
    past = {row["element"]: row["change"] for row in again["changes"] if row["was"] == "2027-03-15"}
    assert past == {done[0]: "not in the log", **dict.fromkeys(done[1:], "done")}
    assert again["dates"] == ["2027-09-20", "2028-03-13"]
