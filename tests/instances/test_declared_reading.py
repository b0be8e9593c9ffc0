"""Units by dimension, headings by declaration, and an account of every column and row of an instance's files."""

import io
import zipfile

import pandas as pd
import pytest
import xlsxwriter
from pytest import approx

import overhaul
from overhaul import InputError
from overhaul.core.dimensions import NUMBER
from overhaul.instances.schema import item_columns, list_fields
from overhaul.models.kinds import KINDS, kind_named

ROW = {"name": "a", "age": 100, "replace_time": 5, "repair_time": 2, "replace_cost": 90, "repair_cost": 15}
ROW |= {"scale": 990, "shape": 1.9}
RATES = {"planned_downtime": 10, "failure_downtime": 500, "replacement_crew": 1, "repair_crew": 2}
DATES = {"dates": ["2027-01-01", "2028-01-01"], "end": "2029-06-01"}


def table(rows=1, without=(), renamed=None, **more):
    frame = pd.DataFrame([ROW | {"name": chr(97 + row)} for row in range(rows)]).assign(**more)
    return frame.drop(columns=list(without)).rename(columns=renamed or {})


def plant(elements, **keys):
    head = {"format": 2, "kind": "replacement", "time_unit": "hours", "rates": RATES}
    return head | {"stops": {"count": 3, "interval": 800}, "elements": elements} | keys


def faults(data):
    with pytest.raises(InputError) as refusal:
        overhaul.load(data)
    return refusal.value.faults


def test_every_column_of_numbers_declares_a_dimension_or_is_a_count():
    plain = {
        column.role
        for kind in KINDS
        for item_type in list_fields(kind_named(kind).instance).values()
        for column in item_columns(item_type, 3)
        if column.type in ("number", "numbers") and column.dimension == NUMBER
    }
    assert plain == {"needed", "workers", "most", "stock"}


@pytest.mark.parametrize(
    ("unit", "currency", "cost"),
    [
        *((unit, "euros", 90_000) for unit in ("k€", "kEUR", "TEUR", "€ 1000", "1,000 EUR", "in thousands", "€'000")),
        ("Mio. €", "k€", 90_000),
        ("EUR", "k€", 0.09),
        ("$", "CAD", 90),
        ("k credits", "credits", 90_000),
        *((unit, unit, 90) for unit in ("thousands", "'000", "MNOK", "kZAR", "1000 RUB", "thousand TRY")),
        ("MNOK", "kNOK", 90_000),
        ("10^3 EUR", "EUR", 90_000),
    ],
)
def test_money_is_converted(unit, currency, cost):
    instance = overhaul.load(plant(table(renamed={"replace_cost": f"Replace cost ({unit})"}), currency=currency))
    assert (instance.elements[0].replace_cost, instance.warnings) == (approx(cost), ())


@pytest.mark.parametrize(
    ("column", "heading", "more", "cause"),
    [
        ("replace_cost", "Replace cost ($)", {}, "cannot be converted to"),
        ("replace_cost", "Replace cost (KES)", {}, "cannot be converted to"),
        ("replace_cost", "Replace cost (h)", {}, "is an amount of money"),
        ("age", "Age (%)", {}, "is a running time"),
        ("scale", "Rate (per day)", {"family": "linear"}, "is a rate per time squared"),
        ("scale", "Rate (1/d²)", {"family": "exponential"}, "is a rate per time,"),
        ("age", "age", {"repair_cost": "$15"}, "has amounts in $"),
    ],
)
def test_a_unit_that_does_not_fit_is_refused(column, heading, more, cause):
    elements = table(without=["shape"] * ("family" in more), renamed={column: heading}, **more)
    (fault,) = faults(plant(elements, currency="EUR"))
    assert cause in fault


def test_unknown_text_in_brackets_is_a_warning_and_in_format_3_a_fault():
    elements = table(renamed={"age": "Age (Stunden)", "shape": "Shape (beta)"})
    (warning,) = overhaul.load(plant(elements)).warnings
    assert '"Stunden" is no unit' in warning and '"Stunden" is no unit' in faults(plant(elements, format=3))[0]


@pytest.mark.parametrize(
    ("unit", "rate"),
    [
        ("per 1000 h", 0.99),
        ("1/day", 990 / 24),
        ("%/h", 9.9),
        *((unit, 990e-6) for unit in ("failures per million hours", "failures/10^6 h", "10^-6/h", "10⁻⁶/h", "10-6/h")),
        *((unit, 990e-6) for unit in ("x1e-6/h", "\u00d710⁻⁶/h", "E-6/h", "1E-06 failures/h")),
        *((unit, 990) for unit in ("Malfunctions/h", "Maintenance calls per hour", "KO/h", "events/h")),
    ],
)
def test_a_rate_is_converted_by_its_rows_family(unit, rate):
    elements = table(without=["shape"], renamed={"scale": f"Rate ({unit})"}, family="exponential")
    assert overhaul.load(plant(elements)).elements[0].hazard.rate == approx(rate)


def component(cell):
    row = {
        "name": "p",
        "scale": 700,
        "shape": 3,
        "effect": "pas",
        "effectiveness": 0.8,
        "pm_cost": 4,
        "failure_cost": 60,
    }
    return row | {"Demand failure probability (%)": cell}


@pytest.mark.parametrize("cell", [0.5, "0.5%"])
def test_a_share_in_per_cent_is_converted_once(cell):
    data = {"kind": "intervals", "horizon": 3650, "components": pd.DataFrame([component(cell)])}
    assert overhaul.load(data).components[0].demand_failure_probability == approx(0.005)


@pytest.mark.parametrize(("cell", "style", "warnings"), [(0.5, "0.0", 1), (0.005, "0.0%", 1)])
def test_also_where_a_workbook_shows_the_per_cent(tmp_path, cell, style, warnings):
    with xlsxwriter.Workbook(path := tmp_path / "components.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, component(cell))
        sheet.write_row(1, 0, component(cell).values())
        sheet.write(1, 7, cell, book.add_format({"num_format": style}))
    instance = overhaul.load({"kind": "intervals", "horizon": 3650, "components": str(path)})
    assert (instance.components[0].demand_failure_probability, len(instance.warnings)) == (approx(0.005), warnings)


@pytest.mark.parametrize(
    ("heading", "format", "latest", "warnings"),
    [
        ("Life limit (calendar years)", 2, 1, 0),
        ("calendar_life_limit (years)", 3, 1, 0),
        ("Life limit (running years)", 2, None, 0),
        ("Life limit (years)", 2, None, 1),
    ],
)
def test_a_limit_by_the_calendar_is_kept(heading, format, latest, warnings):
    """New on 1 January 2026, the part passes two years before the second period ends, but runs for only 1.7."""
    elements = table(without=["age"], last_replaced="2026-01-01", replace_cost=1e6, **{heading: 2})
    instance = overhaul.load(plant(elements, format=format, stops=DATES | {"running": 0.5}))
    assert len(instance.warnings) == warnings
    assert bool(overhaul.evaluate(instance, [[], []]).violations) == (latest is not None)
    assert not overhaul.evaluate(instance, [[], ["a"]]).violations


def test_an_overdue_element_gets_a_warning():
    (warning,) = overhaul.load(plant(table(2, age=[3000, 100], life_limit=2500))).warnings
    assert warning.endswith('"a" by 500 hours.')


MILL = {"name": "Tag", "scale": "Eta (days)", "shape": "Beta", "repair_time": "MTTR (h)"}


def test_usual_headings_are_recognised_in_format_3_and_suggested_before_it():
    elements = table(5, renamed=MILL, Craft="Mech", Men=2)
    (first, *_) = overhaul.load(plant(elements, format=3)).elements
    assert (first.name, first.hazard.scale, first.hazard.shape, first.trade, first.workers) == (
        "a",
        990 * 24,
        1.9,
        "Mech",
        2,
    )
    name, repair_time, hazard = faults(plant(elements))
    assert 'is it "Tag"? Name it with elements = { table = ..., column = { name = "Tag" } }' in name
    assert '"MTTR (h)"' in repair_time and '"Eta (days)"' in hazard and '"Beta"' in hazard


def test_any_heading_can_be_named_and_keeps_its_unit():
    names = {"name": "Kennung", "age": "Alter in days", "replace_cost": "Material, k€"}
    instance = overhaul.load(plant({"table": table(renamed=names), "column": names}, currency="EUR"))
    assert (instance.elements[0].age, instance.elements[0].replace_cost, instance.warnings) == (2400, 90_000, ())
    for column, cause in [
        ({"age": "Alter"}, 'key "elements.column.age": the data frame has no column "Alter"'),
        ({"agee": "age"}, 'did you mean "age"'),
        ({"calendar_life_limit": "age"}, "needs format = 3"),
    ]:
        assert cause in faults(plant({"table": table(), "column": column}))[0]


@pytest.mark.parametrize(
    ("without", "keys"),
    [
        *((name, {}) for name in ROW),
        ("trade", {"crews": {"fitter": 1, "welder": 1}}),
        ("name", {"history": "cooler-log"}),
    ],
)
def test_a_missing_column_is_one_error(without, keys):
    found = faults(plant(table(20, without={without} & ROW.keys()), **keys))
    assert len([fault for fault in found if fault.startswith("the data frame")]) == 1


@pytest.mark.parametrize(
    ("heading", "cells", "warns"),
    [
        ("Men", [2, 1, 1, 3], True),
        ("Leute", [2, 1, 1, 3], True),
        ("Statutory interval (months)", ["", 24, "", ""], True),
        ("Grenze", [8760, "", "", 17520], True),
        ("Termin", ["2027-06-01", "", "", ""], True),
        ("Erst nach", ["", "a", "", "a;b"], True),
        ("Bei Ausfall", ["repair", "replace", "repair", "repair"], True),
        ("Area", ["north", "north", "south", "west"], False),
        ("Serial", [483920, 118273, 902113, 330871], False),
        ("Built", [1998, 2004, 2004, 2015], False),
        ("Weight (kg)", [20, 35, 12, 400], False),
        ("Bought", ["2011-06-01"] * 4, False),
    ],
)
def test_own_columns_that_look_like_rules_get_a_warning(heading, cells, warns):
    elements = table(4, **{heading: cells})
    instance = overhaul.load(plant(elements, stops=DATES))
    assert [f'"{heading}"' in each for each in instance.warnings] == [True] * warns
    dismissed = overhaul.load(plant({"table": elements, "column": {"ignore": heading}}, stops=DATES))
    assert (dismissed.warnings, dismissed.elements) == ((), instance.elements)


@pytest.fixture
def log(tmp_path):
    rows = "2026-12-02,a-1,replacement 2026-12-22,a-1,failure 2026-12-30,A1x,replacement 2026-12-31,a1,replacement"
    (tmp_path / "log.csv").write_text("date,tag,event\n" + rows.replace(" ", "\n"))
    return str(tmp_path / "log.csv")


@pytest.mark.parametrize(("on_failure", "days"), [("repair", 30), ("replace ", 10), (" Replace", 10)])
def test_a_logs_rows_are_used_or_named(log, on_failure, days):
    instance = overhaul.load(plant(table(without=["age"], name="a-1"), stops=DATES, history=log, on_failure=on_failure))
    assert instance.elements[0].age == 24 * days
    assert 'no element matches "a1" (row 5; is it "a-1"?), "A1x" (row 4' in instance.warnings[0]


def test_a_mission_takes_a_plants_files(cli, tmp_path):
    cli("examples", "plant", tmp_path)
    (path := tmp_path / "mission.toml").write_text(
        'format = 3\nkind = "mission"\ntime_unit = "hours"\nlength = 2000\ntoday = 2027-03-15\nrunning = 0.9\n'
        'elements = "plant-elements.csv"\nhistory = "plant-log.csv"\nfit = '
        '{ data = "plant-lives.csv", model = "weibull" }\n'
        "crews = { mechanical = 4, electrical = 2 }\n"
    )
    mission, plant = overhaul.load(path), overhaul.load(tmp_path / "plant.toml")
    assert [(each.age, each.hazard) for each in mission.elements] == [
        (each.age, each.hazard) for each in plant.elements
    ]
    assert overhaul.load(mission) == mission
    report = overhaul.evaluate(mission, {"plan": {"P-101": "replace"}})._report()
    assert [list(each.frame["Area"]) for each in report.tables if each.name == "plan"] == [["Pump house"]]
    assert "today: is missing" in " ".join(faults_of(path, {"today": None}))
    assert "needs format = 3" in faults_of(path, {"format": 2})[0]


def faults_of(source, overrides):
    with pytest.raises(InputError) as refusal:
        overhaul.load(source, overrides)
    return refusal.value.faults


@pytest.mark.parametrize(
    ("overrides", "is_same"),
    [
        ({}, True),
        ({"stops.running": 0.5}, True),
        ({"stops.dates": ["2027-04-01", "2027-09-20", "2028-03-13"]}, True),
        ({"elements.*.age": 7, "elements.P-101.shape": 2}, True),
        ({"limits.total_budget": 9000, "currency": "EUR"}, True),
        ({"time_unit": "days"}, False),
        ({"on_failure": "replace"}, False),
        ({"elements.P-103.on_failure": "replace"}, False),
        ({"history.observed_to": "2026-01-01"}, False),
        ({"fit.model": "exponential"}, False),
        ({"elements.P-101.fit_component": "valve"}, False),
    ],
    ids=str,
)
def test_loading_again_gives_what_the_file_gives_or_says_why_not(overrides, is_same):
    from_file = overhaul.load("plant", overrides)
    try:
        again = overhaul.load(overhaul.load("plant"), overrides)
    except InputError as error:
        assert not is_same and "override the instance's file" in str(error)
        return
    assert (again.model_dump() == from_file.model_dump()) == is_same
    assert (
        again.warnings == from_file.warnings if is_same else "override the instance's file" in " ".join(again.warnings)
    )


def test_a_format_that_was_not_stated_still_follows_the_keys():
    data = {key: value for key, value in plant([ROW | {"component": "c", "branch": "1"}]).items() if key != "format"}
    assert overhaul.load(overhaul.load(data), {"crews": 2}) == overhaul.load(data, {"crews": 2})


def stray_ods():
    row = (
        '<table:table-row><table:table-cell {}/><table:table-cell office:value-type="float" '
        'office:value="1"/></table:table-row>'
    )
    rows = (
        row.format("") + '<table:table-row table:number-rows-repeated="1048574"><table:table-cell/></table:table-row>'
    )
    rows += row.format('table:number-columns-repeated="56"')
    with zipfile.ZipFile(content := io.BytesIO(), "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("content.xml", f'<table:table table:name="A">{rows}</table:table>')
    return content.getvalue()


def stray_xlsx():
    with xlsxwriter.Workbook(content := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["time", 10, 20])
        sheet.write("BE1048576", "x")
    return content.getvalue()


@pytest.mark.parametrize("workbook", [stray_xlsx, stray_ods])
def test_a_stray_cell_is_named_before_it_takes_the_memory(tmp_path, workbook):
    (tmp_path / "lives").write_bytes(workbook())
    with pytest.raises(InputError, match="reaches out to BE1048576"):
        overhaul.fit(tmp_path / "lives")


def test_a_stray_cell_on_another_sheet_does_no_harm(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "lives.xlsx") as book:
        book.add_worksheet("lives").write_column(0, 0, ["time", 10, 20])
        notes = book.add_worksheet("notes")
        notes.write("A1", "x")
        notes.write("BE1048576", "x")
    assert overhaul.fit(path, "exponential", sheet="lives").component().failures == 2
    with pytest.raises(InputError, match='the sheet "notes" reaches out'):
        overhaul.fit(path)


@pytest.mark.parametrize("unit", ["million cycles", "thousand hours", "kh", "batches"])
def test_the_instances_own_unit_changes_nothing(unit):
    instance = overhaul.load(plant(table(renamed={"age": f"age ({unit})"}), time_unit=unit))
    assert (instance.elements[0].age, instance.warnings) == (100, ())


@pytest.mark.parametrize(
    ("heading", "age"),
    [
        *((heading, 100) for heading in ("Age at start of year", "Hours this year", "Hours at start")),
        *((heading, 2400) for heading in ("Days in service", "age_day", "Age at start, days", "Age now in days")),
    ],
)
def test_a_word_in_a_heading_is_a_unit_only_where_it_stands_as_one(tmp_path, heading, age):
    table(renamed={"age": heading}).to_csv(path := tmp_path / "elements.csv", index=False)
    assert overhaul.load(plant({"table": str(path), "column": {"age": heading}})).elements[0].age == age


@pytest.mark.parametrize(
    ("column", "unit", "currency", "value"),
    [
        ("replace_cost", "$", "UYU", 90),
        ("replace_cost", "PKR", "rupees", 90),
        ("replace_cost", "per operation", "EUR", 90),
        ("replace_cost", "k€/job", "EUR", 90_000),
        ("replace_time", "days per cycle", "EUR", 120),
        *(("replace_time", unit, "EUR", 5) for unit in ("hours/year", "MH", "Mhrs", "kW")),
    ],
)
def test_a_unit_that_may_fit_is_taken_with_a_warning(column, unit, currency, value):
    instance = overhaul.load(plant(table(renamed={column: f"{column} ({unit})"}), currency=currency))
    assert (getattr(instance.elements[0], column), len(instance.warnings)) == (value, 1)


def test_a_row_of_labels_does_not_displace_the_header(tmp_path):
    labels = "Item,Duration,Men,Craft,Tag,Beta,Eta,MTTR,Max age,Last changed\n"
    (path := tmp_path / "elements.csv").write_text(labels + table().to_csv(index=False))
    assert overhaul.load(plant(str(path))).elements[0].age == 100
