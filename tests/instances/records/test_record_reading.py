import io
import random

import numpy as np
import pandas as pd
import pytest
from refusals import refused

from overhaul.cli.flags.reading import RecordFlags, TableFlags
from overhaul.core.spelling import with_flags
from overhaul.estimation.data.records import Event, EventLog, Group, Lifetimes
from overhaul.instances.records.reader import RecordOptions, read_records


@pytest.fixture
def read(tmp_path):
    """Files are a.csv, b.csv, ...; a space in the text ends a row."""

    def run(*texts, **options):
        paths = [tmp_path / f"{name}.csv" for name, _ in zip("abc", texts, strict=False)]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text.replace(" ", "\n"), encoding="utf-8")
        return read_records(paths, RecordOptions(**options))

    return run


def story(records, name=None):
    """A log in words, by unit: {"u": "failure 5, end 9"}."""
    log = records.components[name] if name else next(iter(records.components.values()))
    events = [f"{Event(event).name.lower()} {time:g}" for event, time in zip(log.event, log.time, strict=True)]
    return {unit: ", ".join(np.array(events)[log.unit == number]) for number, unit in enumerate(log.unit_names)}


def lives(records):
    [table] = records.components.values()
    return list(zip(table.entry, table.time, table.failed, table.count, strict=True))


def told(records, words):
    return any(words in with_flags(note) for note in records.notes)


def test_a_log_in_any_order_with_synonyms(read):
    rows = ["007,9,END", "007,5,Preventive", "007,5,failed", "NA,2,start", "NA,1,pm", "NA,7,Replaced", "NA,7,failure"]
    for seed in range(3):
        random.Random(seed).shuffle(rows)
        records = read("Machine_ID,Hours,Type " + " ".join(rows))
        assert story(records) == {"007": "failure 5, pm 5, end 9", "NA": "pm 1, start 2, failure 7, replacement 7"}
    assert records.time_unit == "hours"
    assert told(records, '"Machine_ID" as unit, "Hours" as time, "Type" as event')
    assert told(records, "Put 2 failures before a PM or replacement")


@pytest.mark.parametrize(
    ("text", "options", "kind"),
    [
        ("time 5 7", {}, Lifetimes),
        ("time,event 5,1 7,0", {}, Lifetimes),
        ("id,time,event a,5,failed b,7,censored", {}, Lifetimes),
        ("id,entry,time,event a,0,5,1 a,5,7,0", {}, Lifetimes),
        ("id,time,event a,5,1 a,7,0", {}, EventLog),
        ("time,event 5,failure 7,pm", {}, EventLog),
        ("time,event 5,failure 7,end", {}, EventLog),
        ("time 5 7", {"layout": "log"}, EventLog),
        ("id,time,event a,5,0 a,7,1", {"layout": "lifetimes"}, Lifetimes),
    ],
)
def test_logs_and_lifetime_tables_are_told_apart(read, text, options, kind):
    assert isinstance(read(text, **options).components["a"], kind)


def test_lifetime_codes(read):
    expected = [(0, 5, True, 2), (1, 7, False, 1)]
    assert lives(read("age,status,entry,qty 5,1.0,,2 7,0,1,1 8,1,0,0")) == expected
    assert lives(read("age,censored,entry,qty 5,no,0,2 7,yes,1,1")) == expected
    options = {"column": {"time": "x", "event": "y"}, "event": {"failure": -1, "censored": ""}}
    assert lives(read("x,y,entry,count 5,-1,0,2 7,,1,1", **options)) == expected


@pytest.mark.parametrize(
    ("texts", "options", "message"),
    [
        (["id,time,type a,1,-1 a,2,1"], {}, r'"-1" \(1 row, first row 2\), "1"'),
        (["id,time,type a,1,-1 a,2,1"], {"event": {"failure": "-1"}}, 'unknown events "1"'),
        (["time,kaputt 1,1 2,0"], {}, '"kaputt" looks like one'),
        (["unit,date a,2020-01-01"], {}, "--file-event"),
        (["x,y 1,2"], {}, "--column time=HEADER"),
        (["time 1"], {"column": {"unit": "Anlage"}}, "--column unit=Anlage: there is no such column"),
        (["time 1"], {"file_event": {"pm": "z.csv"}}, "not one of the data files"),
        (["time 1 x"], {}, "--skip-bad-rows"),
        (["time,event"], {}, "no rows"),
        (["time,site 1,n"], {"where": {"site": "s"}}, 'where "site" is "n"'),
        (["time 1"], {"group_by": "site"}, 'no column "site"'),
        (["time 1"], {"observed_to": "2020-01-01"}, "not an age"),
        (["time 1"], {"observed_from": 5, "observed_to": 2}, "must be later"),
        (["miles 1"], {"time_unit": "hours"}, "cannot be converted"),
        (["date,event 2020-01-01,pm"], {"time_unit": "km"}, "dates cannot be counted"),
        (["date,event 2020-01-01,pm", "time 1"], {}, "has dates but"),
        (["time,component 1,x", "time 1"], {}, "b.csv: has no component column"),
        (["0.2,1 Censored,0 0.1,1 Censored,0"], {}, "row 3: a bin that ends at 0.1"),
        (["time,event,count 1,failure,1e12 2,pm,1"], {}, "more than the limit"),
    ],
)
def test_a_refusal_names_its_cause(read, texts, options, message):
    with refused(message):
        read(*texts, **options)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("bad,u,3,end bad,u,4,failure", "row 7: an event after its unit's end"),
        ("bad,u,3,end bad,u,0,failure", "row 7: a failure at age zero"),
        ("bad,u,3,end bad,u,-2,pm", "row 7: a negative time"),
        ("bad,u,3,end bad,,2,failure", "row 7: no unit"),
    ],
)
def test_one_bad_component_does_not_stop_the_others(read, rows, cause):
    text = "component,unit,time,event good,u,1,pm good,u,2,failure good,u,9,end bad,u,1,failure " + rows
    records = read(text)
    assert list(records.components) == ["good"]
    assert cause in records.refused["bad"]
    lenient = read(text, skip_bad_rows=True)
    assert story(lenient, "bad") == {"u": "failure 1, end 3"}
    assert told(lenient, "Set aside 1 row")


@pytest.mark.parametrize(
    ("row", "cause"), [("0,0,1", "age zero"), ("5,6,1", "entry later"), ("-5,0,1", "negative"), ("5,0,1.5", "count")]
)
def test_bad_lifetimes(read, row, cause):
    assert cause in read(f"time,entry,count 3,0,1 {row}").refused["a"]


def test_unreadable_rows_and_unknown_codes_can_be_set_aside(read):
    text = "unit,time,event u,1,PM01 u,x,PM01 u,2,PM06 u,3,PM02 u,4,won,t"
    records = read(text, event={"failure": ["pm01", "PM02"], "replacement": "PM02"}, skip_bad_rows=True)
    assert story(records) == {"u": "failure 1, failure 3, replacement 3"}
    assert told(records, "set aside 3 rows") and told(records, '"PM06"')
    records = read("unit,time,event u,1,A u,,B u,2,pm", event={"failure": "A", "ignore": "*"})
    assert story(records) == {"u": "failure 1, pm 2"}
    assert told(records, 'to ignore: "B" (1)')


def test_work_orders_in_two_files_with_a_window(read):
    failures = "when,machineID,failure 2020-01-11T12:00,1,c1 2020-03-01,1,c1 2020-01-21,2,c1"
    renewals = "datetime,machineID,comp 2019-12-22,1,c1 2020-01-11T12:00,1,c1 2019-12-22,1,c2"
    records = read(
        failures,
        renewals,
        column={"time": "when", "component": ["failure", "comp"]},
        file_event={"failure": "a.csv", "replacement": "b"},
        observed_from="2020-01-01",
        observed_to="2020-01-31",
    )
    assert story(records, "c1") == {
        "1": "replacement 0, start 10, failure 20.5, replacement 20.5, end 41",
        "2": "failure 20, end 31",
    }
    assert story(records, "c2") == {"1": "replacement 0, start 10, end 41"}
    assert records.time_unit == "days"
    assert told(records, "Left out 1 event after") and told(records, "1 unit as new at --observed-from")


def test_when_a_dated_unit_was_new(read):
    text = "unit,date,event a,2020-01-02,failure a,2020-01-04,failure b,2020-01-03,start b,2020-01-04,failure"
    records = read(text, time_unit="h")
    assert story(records) == {"a": "failure 48", "b": "failure 24"}
    assert records.time_unit == "hours" and told(records, "Left out 1 failure")
    assert story(read(text, new_at="2020-01-01")) == {"a": "failure 1, failure 3", "b": "start 2, failure 3"}


def test_a_register_of_installations(read):
    text = "id,installed,date,status a,2020-01-01,2020-01-21,failed b,2020-01-16,, c,2020-01-01,2020-01-05,failed"
    records = read(text, observed_from="2020-01-11", observed_to="2020-01-31")
    assert lives(records) == [(10, 20, True, 1), (0, 15, False, 1)]


def test_duplicates_go_from_work_orders_but_ties_stay(read):
    orders = "unit,date,event,order u,2020-01-01,start,1 " + " ".join(
        f"u,2020-01-0{day},{event},{order}"
        for day, event, order in [(3, "failure", 2), (3, "failure", 2), (3, "failure", 3), (5, "pm", 4), (5, "pm", 5)]
    )
    assert story(read(orders)) == {"u": "failure 2, failure 2, pm 4"}
    assert told(read(orders), "dropped 1 duplicate row (row 4)")
    assert story(read(orders, duplicates="keep")) == {"u": "failure 2, failure 2, failure 2, pm 4"}
    ties = "id,time,status u,5,1 u,5,1 u,9,0"
    assert story(read(ties)) == {"u": "failure 5, failure 5, end 9"}
    assert told(read(ties), "--duplicates drop")
    assert story(read(ties, duplicates="drop")) == {"u": "failure 5, end 9"}


def test_overlapping_exports_are_not_counted_twice(read):
    first = "unit,date,event u,2020-01-01,start u,2020-01-03,failure"
    records = read(first, "unit,date,event u,2020-01-03,failure u,2020-01-06,failure")
    assert story(records) == {"u": "failure 2, failure 5"}
    assert told(records, "another file")


def test_headings_carry_their_unit(read):
    records = read("age_days 2", "Time(h) 12")
    assert (records.time_unit, [life[1] for life in lives(records)]) == ("days", [2, 0.5])


def test_a_row_with_no_component_holds_for_the_whole_unit(read):
    text = "unit,component,time,event u,x,1,failure u,y,2,failure v,x,3,failure u,,9,end"
    for options in ({}, {"group_by": "component"}, {"where": {"component": ["x", "y"]}}):
        records = read(text, **options)
        assert story(records, "x") == {"u": "failure 1, end 9", "v": "failure 3"}
        assert story(records, "y") == {"u": "failure 2, end 9"}


def test_groups_and_filters_on_a_frame():
    text = "site,maker,unit,component,time,event N,A,1,x,1,failure N,A,1,y,2,pm N,A,2,x,3,pm S,A,1,x,4,pm S,B,1,x,5,pm"
    frame = pd.read_csv(io.StringIO(text.replace(" ", "\n")))
    records = read_records(frame, RecordOptions(group_by=("site", "maker"), where={"maker": "a"}))
    assert records.groups == {
        "N / A": Group({"site": "N", "maker": "A"}, 3),
        "S / A": Group({"site": "S", "maker": "A"}, 1),
    }
    assert story(records, "N / A") == {"1 / x": "failure 1", "1 / y": "pm 2", "2 / x": "pm 3"}


def test_counts_by_bin(tmp_path):
    (tmp_path / "bins.csv").write_text("0.5, 1\n\nCensored,0\n1.25, 2\nCensored,3\n")
    records = read_records(tmp_path / "bins.csv")
    assert lives(records) == [(0, 0.5, True, 1), (0, 1.25, True, 2), (0, 1.25, False, 3)]
    assert list(records.components["bins"].earliest) == [0, 0.5, 1.25]


def test_a_list_under_two_lines_of_description(read):
    records = read("ACME V-20(2.00IN) 1165 867,5")
    assert list(records.components["ACME V-20(2.00IN)"].time) == [1165, 867.5]
    assert told(read("ACME 2226 1165 867"), "--header-row 2")
    assert list(read("ACME 2226 1165 867", table={"header_row": 2}).components["ACME 2226"].time) == [1165, 867]


def test_flags_become_options():
    flags = RecordFlags(event=["failure=a=b", "Failed= -1"], where=["site=N"], table=TableFlags(delimiter="tab"))
    assert flags.options() == RecordOptions(
        event={"failure": ("a=b", "-1")}, where={"site": "N"}, table={"delimiter": "\t"}
    )


@pytest.mark.parametrize(
    ("flags", "table", "message"),
    [
        ({"column": ["time"]}, {}, '--column: "time" must be'),
        ({"event": ["failur=1"]}, {}, '--event: "failur" is not a role; did you mean "failure"'),
        ({}, {"encoding": "klingon"}, "--encoding:"),
        ({}, {"date_order": "dym"}, '--date-order: "dym" is not known'),
    ],
)
def test_bad_flags_are_named(flags, table, message):
    with refused(message):
        RecordFlags(**flags, table=TableFlags(**table)).options()


PDM = {"column": {"component": "failure"}, "file_event": {"failure": "PdM_failures", "replacement": "PdM_maint"}}
EXCAVATORS = {"column": {"time": "BscStartDate", "event": "PMType"}, "event": {"failure": "PM01", "ignore": "*"}}


@pytest.mark.parametrize(
    ("names", "options", "units", "failures"),
    [
        ("aarset", {}, 50, 50),
        ("crow1974_three_systems", {}, 3, 36),
        ("shockabsorber", {}, 38, 11),
        ("power_transformer", {}, 1650, 318),
        ("valve_seats", {}, 41, 48),
        ("offroad_engines", {"event": {"failure": -1, "pm": 1}}, 141, 208),
        ("PdM_failures PdM_maint", PDM, 400, 761),
        ("excavators_raw", EXCAVATORS | {"duplicates": "keep", "new_at": "2000-01-01"}, 5, 5216),
    ],
)
def test_the_public_data_needs_no_editing(shared, names, options, units, failures):
    records = read_records([shared / "data" / f"{name}.csv" for name in names.split()], RecordOptions(**options))
    parts = records.components.values()
    failed = [part.event == Event.FAILURE if isinstance(part, EventLog) else part.failed for part in parts]
    assert (sum(group.units for group in records.groups.values()), sum(map(np.sum, failed))) == (units, failures)


def test_an_entry_age_is_converted_from_its_own_unit(read):
    assert lives(read("Hours,Entry(days) 100,2 90,0")) == [(48, 100, True, 1), (0, 90, True, 1)]
    with refused("in km, which cannot be converted to hours"):
        read("Hours,Entry(km) 100,2 90,0")


def test_a_column_that_may_have_another_role_is_pointed_out(read):
    assert told(read("Pump,time,event A,5,failure B,7,pm"), "--column unit=HEADER")
    assert not told(read("time,event 5,failure 7,pm"), "--column unit=HEADER")
    with refused(r"--column component=HEADER.*--file-event"):
        read("date,unit,failure 2020-01-05,1,seal 2020-03-06,1,bearing")


@pytest.mark.parametrize(("text", "times"), [("100,1\n200,0\n", [100.1, 200]), ("1 592\n2 589\n", [1592, 2589])])
def test_a_list_that_may_be_two_columns_is_not_guessed_at(tmp_path, text, times):
    (path := tmp_path / "a.txt").write_text(text)
    with refused("one number or two columns"):
        read_records(path)
    assert [life[1] for life in lives(read_records(path, RecordOptions(table={"decimal": "comma"})))] == times


def test_an_end_in_the_year_9999_is_no_real_date(read):
    text = "date,event 2020-01-01,start 2020-01-05,failure 9999-12-31,end"
    with refused("--observed-to"):
        read(text)
    assert story(read(text, observed_to="2020-01-11")) == {"1": "failure 4, end 10"}


def test_dates_in_two_orders_are_called_that(read):
    with refused("more than one order"):
        read("date,event 13/04/2020,start 05/16/2020,failure")
