"""Format 2 of `replacement` as a planner writes it: dates, logs, units, and the faults in any of them."""

import io
import zipfile
from datetime import date, timedelta

import pandas as pd
import pytest
import xlsxwriter
from replacement_oracle import element, system, values

import overhaul
from overhaul.core.errors import InputError
from overhaul.instances.tables.hidden import hidden_rows
from overhaul.models.replacement.description.presolve import shared_limits

HEAD = """format = 2
kind = "replacement"
time_unit = "hours"
elements = "elements.csv"
rates = { planned_downtime = 100, failure_downtime = 900, replacement_crew = 60, repair_crew = 90 }
"""
DATES = "stops = { dates = [2027-03-15, 2027-09-20], end = 2028-03-13, running = 0.9 }\n"
COUNTED = "stops = { count = 3, interval = 4000 }\n"
WORK, JOB = "replace_time,repair_time,replace_cost,repair_cost,scale,shape", "6,14,1900,700,12000,3"
HOURS_A_DAY = 24 * 0.9


def table(headings, *rows):
    return f"{headings},{WORK}\n" + "".join(f"{row},{JOB}\n" for row in rows)


@pytest.fixture
def plant(tmp_path):
    def write(toml, elements, log=""):
        for name, text in (("plant.toml", toml), ("elements.csv", elements), ("log.csv", log)):
            (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / "plant.toml"

    return write


def ages(instance):
    return [each.age for each in instance.elements]


def test_dates_give_the_periods_and_the_ages_and_follow_an_override(plant):
    instance = overhaul.load(plant(HEAD + DATES, table("name,last_replaced,age", "a,5 Mar 2027,", "b,,70")))
    assert instance.stops.interval == pytest.approx((189 * HOURS_A_DAY, 175 * HOURS_A_DAY))
    assert ages(instance) == pytest.approx([10 * HOURS_A_DAY, 70])
    assert overhaul.load(instance) == instance
    again = overhaul.load(
        instance, {"stops.running": 0.5, "stops.dates": ["2027-09-20"], "elements.b.last_replaced": "2027-09-19"}
    )
    assert (again.stops.count, again.stops.interval, ages(again)) == (1, (175 * 12,), [199 * 12, 12])


def test_money_is_discounted_by_the_calendar(plant):
    path = plant(HEAD + DATES + "discount_rate = 1e-4\n", table("name,age", "a,0").replace("12000", "1e9"))
    point = overhaul.evaluate(path, {"plan": [[], ["a"]]}).point
    assert point.cost == pytest.approx((1900 + 6 * 160) * 2.718281828 ** (-1e-4 * 189 * 24))


LOG = """date,machine,part,event
2027-01-04,7,seal,replacement
2027-03-05,7,seal,replacement
2027-03-10,7,seal,failure
2027-02-23,7,rotor,replacement
2027-02-13,8,,replacement
2026-01-01,8,seal,replacement
2026-05-05,9,seal,failure
"""


@pytest.mark.parametrize(
    "elements",
    [
        table("name", "7 seal", "7/Rotor", "8-seal"),
        table("name,Machine,Part", "a,7,seal", "b,7,rotor", "c,8,seal"),
        table("name,component", "seal,7", "rotor,7", "8 seal,8"),
    ],
)
def test_a_log_gives_each_elements_last_replacement(plant, elements):
    instance = overhaul.load(plant(HEAD + DATES + 'history = "log.csv"\n', elements, LOG))
    assert ages(instance) == pytest.approx([days * HOURS_A_DAY for days in (10, 20, 30)])


def test_a_failure_that_renews_counts_and_the_table_fills_the_gaps(plant):
    elements = table("name,on_failure,age,last_replaced", "7 seal,replace,5,", "7 rotor,,,2027-03-14", "new,,3,")
    instance = overhaul.load(plant(HEAD + DATES + 'history = "log.csv"\n', elements, LOG))
    assert ages(instance) == pytest.approx([5 * HOURS_A_DAY, HOURS_A_DAY, 3])


def test_replanning_after_a_stop_keeps_the_rest_of_the_plan(cli, tmp_path):
    copied = cli("examples", "plant", tmp_path, "--json").json["files"]
    path = tmp_path / "plant.toml"
    plan = [["P-102", "S-110", "PT-402"], ["V-120", "S-110"], ["P-101", "PT-402"]]
    before = overhaul.evaluate(path, {"plan": plan}).to_dict()["breakdown"]["by_stop"]
    with (tmp_path / "plant-log.csv").open("a") as log:
        log.writelines(f"2027-03-15,{name},replacement\n" for name in plan[0])
    path.write_text(path.read_text().replace("2027-03-15, ", "").replace("[2, 1, 2]", "[1, 2]"))
    after = overhaul.evaluate(path, {"plan": plan[1:]}).to_dict()["breakdown"]["by_stop"]
    assert len(copied) == 4
    assert [(stop["date"], stop["cost"]) for stop in after] == [
        (s["date"], pytest.approx(s["cost"])) for s in before[1:]
    ]


def test_a_fit_to_dates_beside_a_running_share_gets_a_warning(plant, cli, tmp_path):
    log = "date,unit,event\n2026-01-01,a,replacement\n" + "".join(f"2026-{m:02}-01,a,failure\n" for m in (5, 8, 10, 11))
    elements = "name,age,replace_time,repair_time,replace_cost,repair_cost\na,0,1,1,1,1\n"
    path = plant(HEAD + DATES + 'fit = "fit.json"', elements, log)
    (tmp_path / "fit.json").write_text(cli("fit", tmp_path / "log.csv", "--model", "exponential", "--json").out)
    for fit in ("fit.json", {"data": "log.csv", "model": "exponential"}):
        assert "fitted to dates" in " ".join(overhaul.load(path, {"fit": fit}).warnings)
    assert not overhaul.load(path, {"stops.running": 1}).warnings


def test_the_pdm_records_give_the_ages_of_400_elements(shared, tmp_path):
    log = pd.read_csv(shared / "data" / "PdM_maint.csv", parse_dates=["datetime"])
    last = log.groupby(["machineID", "comp"])["datetime"].max()
    names = [f"{machine} {part}" for machine, part in last.index]
    data = system(
        pd.DataFrame([{"name": name} | dict(zip(WORK.split(","), JOB.split(","), strict=True)) for name in names])
    )
    data |= {"time_unit": "days", "history": str(shared / "data" / "PdM_maint.csv")}
    instance = overhaul.load(data | {"stops": {"dates": [date(2021, 1, 15)], "end": date(2021, 3, 15)}})
    assert len(names) == 400
    assert ages(instance) == pytest.approx(((pd.Timestamp("2021-01-15") - last) / timedelta(days=1)).tolist())


AGED, LOGGED = table("name,age", "a,0"), HEAD + DATES + 'history = "log.csv"\n'
PUMPS = table("name,component,branch,age", "a,pumps,1,0", "b,pumps,2,0")


@pytest.mark.parametrize(
    ("toml", "elements", "message"),
    [
        (HEAD + DATES.replace("09-20", "02-20"), AGED, '"stops.dates", value 2: 2027-02-20 is not after 2027-03-15'),
        (HEAD + DATES.replace("2028", "2027"), AGED, '"stops.end": 2027-03-13 is not after the last stop'),
        (HEAD + DATES.replace("end = 2028-03-13", "count = 2"), AGED, '"stops.count": follows from "dates"'),
        (HEAD + COUNTED.replace("count", "running = 0.5, count"), AGED, '"stops.running": goes with "dates"'),
        (HEAD.replace("hours", "km") + DATES, AGED, '"time_unit": "km" is no unit of the calendar'),
        (
            HEAD + DATES,
            table("name,last_replaced", "a,2027-04-01"),
            'row 2, column "last_replaced": "a" was replaced on 2027-04-01, after the first stop',
        ),
        (HEAD + DATES, table("name,last_replaced", "a,soon"), 'row 2, column "last_replaced": "soon" is not a date'),
        (HEAD + DATES, table("name,last_replaced,age", "a,2027-01-01,4"), 'is given beside "age"'),
        (HEAD + DATES, table("name,age", "a,", "b,1"), 'row 2, column "age": "a" has no age'),
        (HEAD + COUNTED, table("name,last_replaced", "a,2027-01-01"), 'only where the stops have "dates"'),
        (LOGGED, table("name", "7 seel"), 'row 2, column "name": "7 seel" is not in log.csv (did you mean "7 seal"?)'),
        (LOGGED, table("name", "9 seal"), '"9 seal" has no replacement in log.csv'),
        (
            LOGGED.replace("03-15", "03-01"),
            table("name", "7 seal"),
            'log.csv, row 3: "7 seal" was replaced on 2027-03-05',
        ),
        (LOGGED.replace("log.csv", "absent.csv"), table("name", "7 seal"), "absent.csv"),
        (
            HEAD + COUNTED + "crews = { fitter = 2 }",
            table("name,age,trade", "a,0,fiter"),
            'row 2, column "trade": "fiter" is not a trade of "crews"; did you mean "fitter"?',
        ),
        (
            HEAD + COUNTED + "crews = [1, 2, 1]",
            table("name,age,workers", "a,0,3"),
            'row 2, column "workers": no crew can staff "a": it needs 3 workers, and the crew has at most 2',
        ),
        (HEAD + COUNTED + "crews = { fitter = [1, 2] }", AGED, '"crews.fitter": has 2 values for 3 stops'),
        (HEAD + COUNTED + "crews = { fitter = 1.5 }", AGED, '"crews.fitter": 1.5 is not a number of people'),
        (
            HEAD + COUNTED + "needed = { pumps = 3 }",
            PUMPS,
            '"needed.pumps": "pumps" cannot need 3 branches, as it has only 2',
        ),
        (HEAD + COUNTED + "needed = { pumps = 0 }", PUMPS, '"needed.pumps": 0 must be at least 1'),
        (HEAD + COUNTED + "needed = { pump = 2 }", PUMPS, '"needed.pump": there is no such component; did you mean'),
        (HEAD + COUNTED, PUMPS.replace("pumps,2", "pumps,"), 'row 3, column "branch": is blank, but other elements'),
        (HEAD.replace("2", "1", 1) + COUNTED + 'history = "log.csv"', PUMPS, 'key "history": needs format = 2'),
        (HEAD.replace("2", "1", 1) + COUNTED + "crews = 2", PUMPS, 'key "crews": needs format = 2'),
        (
            HEAD.replace("2", "1", 1) + COUNTED + "limits.total_budget = 9",
            PUMPS,
            '"limits.total_budget": needs format = 2',
        ),
        (
            HEAD.replace('time_unit = "hours"', "") + COUNTED,
            table("name,Age (d)", "a,3"),
            '"Age (d)": is in days, but the instance has no unit',
        ),
        (HEAD + COUNTED, table("name,Age (km)", "a,3"), "is in km, which cannot be converted"),
        (
            HEAD + COUNTED + 'currency = "EUR"',
            AGED.replace("repair_cost", "repair_cost (USD)"),
            "is in USD, which cannot be converted",
        ),
    ],
)
def test_a_fault_names_its_place_and_cause(plant, toml, elements, message):
    with pytest.raises(InputError) as error:
        overhaul.load(plant(toml, elements, LOG))
    assert message in error.value.faults[0]
    assert len(error.value.faults) == 1 or "follows from" in message


@pytest.mark.parametrize("first_line", ["format = 1", ""])
def test_format_1_ignores_the_new_columns_with_a_warning(plant, first_line):
    toml = HEAD.replace("format = 2", first_line) + COUNTED
    plain = overhaul.solve(plant(toml, PUMPS.replace("pumps,2", "fans,1")), "highs")
    headings = "name,component,branch,age,workers,trade,last_replaced,needed,worker"
    instance = overhaul.load(plant(toml, table(headings, "a,pumps,1,0,3,x,never,2,Jo", "b,fans,1,0,many,,1,2,Al")))
    with pytest.warns(overhaul.OverhaulWarning, match="with format = 2"):
        result = overhaul.solve(overhaul.load(instance), "highs")
    assert (values(result).tolist(), len(result.warnings)) == (values(plain).tolist(), 4)


def test_without_a_format_the_keys_decide():
    plain = system([element("a")])
    assert [overhaul.load(data).format for data in (plain, plain | {"crews": 2})] == [1, 2]
    assert overhaul.load(plain, {"elements.*.workers": 2}).format == 2
    with pytest.raises(InputError, match="crews: needs format = 2"):
        overhaul.load(plain | {"format": 1}, {"crews": 2})


def test_units_in_headings_or_under_them_are_converted(plant):
    text = "name,Age (operating days),replace_time,repair_time,replace_cost (k€),repair_cost,family,rate (1/d²)\n"
    text += ",,min,,,,,\na,2,90,7:30,1.5,700,linear,576\n"
    (found,) = overhaul.load(plant(HEAD + COUNTED + 'currency = "EUR"', text)).elements
    assert (found.age, found.replace_time, found.repair_time, found.replace_cost) == pytest.approx((48, 1.5, 7.5, 1500))
    assert found.hazard.rate == pytest.approx(1)


def test_a_format_1_table_in_one_unit_needs_no_time_unit(plant):
    toml = HEAD.replace("format = 2", "format = 1").replace('time_unit = "hours"', "") + COUNTED
    text = PUMPS.replace("age", "age (h)").replace("_time", "_time (h)").replace("scale", "scale (h)")
    assert overhaul.load(plant(toml, text)).elements[0].replace_time == 6


def test_hidden_rows_of_an_ods_file():
    rows = '<table:table-row table:number-rows-repeated="2"/><table:table-row table:visibility="filter"/>'
    with zipfile.ZipFile(content := io.BytesIO(), "w") as book:
        book.writestr("content.xml", f'<table:table table:name="A"/><table:table table:name="B">{rows}</table:table>')
    assert [hidden_rows(content.getvalue(), sheet) for sheet in "AB"] == [[], [3]]


def test_a_workbooks_durations_dates_and_hidden_rows(plant, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "elements.xlsx") as book:
        book.add_worksheet("cover").set_row(1, options={"hidden": True})
        sheet, long, short = (
            book.add_worksheet("R&D"),
            *(book.add_format({"num_format": f}) for f in ("[h]:mm", "h:mm")),
        )
        sheet.write_row(0, 0, ["name", "last_replaced", *WORK.split(",")])
        for row in (1, 2):
            sheet.write_row(row, 0, [f"e{row}", 46451, 0, 0, 1900, 700, 12000, 3])  # 5 March 2027
            sheet.write(row, 2, 30.5 / 24, long)
            sheet.write(row, 3, 0.25, short)
        sheet.set_row(2, options={"hidden": True})
    instance = overhaul.load(plant(HEAD.replace(".csv", ".xlsx") + DATES, ""))
    found = instance.elements[1]
    assert (found.replace_time, found.repair_time, found.age) == pytest.approx((30.5, 6, 10 * HOURS_A_DAY))
    assert 'elements.xlsx, sheet "R&D": read 1 hidden row like any other (row 3)' in instance.notes


@pytest.mark.parametrize(
    ("first", "second", "warns"),
    [
        *(
            (a, b, True)
            for a, b in [("feed pumps", "feed pump"), ("Fan 1", "fan-1"), ("boiler", "bolier"), ("fan", "fans")]
        ),
        *((a, b, False) for a, b in [("c1", "c11"), ("pump A", "pump B"), ("pumpA", "pumpB"), ("HP pump", "LP pump")]),
    ],
)
def test_names_that_nearly_match(first, second, warns):
    instance = overhaul.load(system([element("a", component=first), element("b", component=second, branch="2")]))
    assert [first in warning and second in warning for warning in instance.warnings] == [True] * warns


def test_generate_makes_a_site(cli, tmp_path):
    path = cli("generate", "replacement", "--site", "--size", 30, "--out", tmp_path, "--json").json["instance"]
    instance = overhaul.load(path)
    assert instance.model_dump() == overhaul.generate("replacement", 30, site=True).model_dump()
    assert (shared_limits(instance.system), len(instance.stop_dates)) == (["total_budget", "crews"], 6)
    assert instance.needed


@pytest.mark.parametrize("key", ["on_failure", "elements.*.on_failure"])
def test_the_ages_from_a_log_follow_an_override_of_what_a_failure_does(plant, key):
    log = "date,unit,event\n2027-03-05,a,replacement\n2027-03-10,a,failure\n"
    path = plant(HEAD + 'history = "log.csv"\n' + DATES, table("name", "a"), log)
    assert ages(overhaul.load(path, {key: "replace"})) == pytest.approx([5 * HOURS_A_DAY])
    assert ages(overhaul.load(path, {"history.event.replacement": "failure"})) == pytest.approx([5 * HOURS_A_DAY])
    assert "override the instance's file" in overhaul.load(overhaul.load(path), {key: "replace"}).warnings[0]


def test_a_full_row_of_totals_is_no_element(plant):
    rows = table("name,age", "a,1", "b,2")
    instance = overhaul.load(plant(HEAD + COUNTED, rows + "Total,3,12,28,3800,1400,12000,3\n"))
    assert ages(instance) == [1, 2]
    assert "elements.csv: skipped 1 total row (row 4)" in instance.notes
    doubtful = overhaul.load(plant(HEAD + COUNTED, rows + f"Total,3,{JOB}\n"))
    assert ages(doubtful) == [1, 2, 3]
    assert 'row 4: "Total" is read like any other row' in doubtful.warnings[0]
