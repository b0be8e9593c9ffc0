"""No column or row goes unaccounted for, whatever its heading. Pairs are Weibull fits by independent likelihoods."""

import io
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from pytest import approx
from record_samples import QUICK

import overhaul
from overhaul import InputError
from overhaul.instances.records.reader import RecordOptions, read_records

pytestmark = pytest.mark.filterwarnings("ignore::overhaul.OverhaulWarning")

SURVIVORS = "hours,failed,suspended 300,1,6 750,1,0 1100,0,14 1600,1,11 2100,1,25"
COUNTS = "hours,status,count 100,F,1 200,F,2 250,S,40 400,F,3 500,F,2 600,S,150"
TRUNCATED = "entry,age,status 20,35,1 25,45,0 30,41,1 10,30,0 35,48,1 40,52,1 38,58,0"
YEARS = (
    "id,installed,time,status T1,1975,2009,failed T2,1980,2021,failed T3,1968,2015,failed T4,1990,2024,running "
    "T5,1985,2012,failed T6,2001,2024,running T7,1972,2024,running"
)
RIGHT_TABLES = [
    SURVIVORS,
    COUNTS,
    TRUNCATED,
    YEARS,
    "lower,upper,count 0,100,2 100,200,5 200,300,9 300,,30",
    "hours,inspected,failed 10,30,1 20,25,4 30,28,11",
    "time,event 12.5,Ausfall 30.5,läuft 18.5,Ausfall 44.5,Ausfall 50.5,läuft".replace("Ausfall", "F").replace(
        "läuft", "S"
    ),
    "time,entry,earliest,event 30,5,20,F 45,0,40,F 50,12,50,S 28,3,10,F",
    "unit,time,event A,200,failure A,300,pm A,700,failure A,900,end B,350,failure B,620,failure B,800,end",
    "unit,time,event,count A,210,failure,1 A,480,failure,2 A,990,end,0 B,350,failure,3 B,1100,end,0",
    "unit,component,time,event 1,x,20,failure 1,y,35,failure 1,x,50,failure 1,y,61,failure 1,x,80,end 1,y,80,end",
    "id,installed,date,status a,2019-01-05,2020-03-01,F b,2019-06-01,2021-01-15,F c,2018-02-01,2021-08-01,S",
]
HEADINGS = [
    "Good",
    "n",
    "Anzahl",
    "Número de unidades",
    "x1",
    "Zustand",
    "数量",
    "weight",
    "Still running",
    "Q",
    "ab (neu)",
]


def frame(text):
    return pd.read_csv(io.StringIO(text.replace(" ", "\n")), dtype=str, keep_default_na=False)


def fit(table, models="weibull", **options):
    return overhaul.fit(frame(table) if isinstance(table, str) else table, models, **QUICK | options)


def pair(result):
    return tuple(result.component().candidate().parameters.values())


def as_read(records):
    """All that a fit would see, but for the names."""
    fields = ("time", "failed", "entry", "count", "earliest", "event", "unit")
    return [[np.asarray(getattr(data, name, None)).tolist() for name in fields] for data in records.components.values()]


@pytest.mark.slow
@given(st.sampled_from(RIGHT_TABLES), st.data())
@settings(max_examples=60)
def test_with_other_headings_a_table_is_right_or_refused_or_gets_a_warning(text, data):
    table = frame(text)
    right = read_records(table)
    assert not right.warnings and not right.refused
    renamed = data.draw(st.lists(st.sampled_from(list(table)), min_size=1, max_size=2, unique=True))
    names = dict(zip(renamed, data.draw(st.permutations(HEADINGS)), strict=False))
    try:
        found = read_records(table.rename(columns=names))
    except InputError:
        return
    told = " ".join(found.warnings)
    assert as_read(found) == as_read(right) or found.refused or any(f'"{name}"' in told for name in names.values())


@pytest.mark.parametrize(
    ("text", "old", "new", "right"),
    [
        (SURVIVORS, "suspended", "Still running", (9336.9, 1.53717)),
        (COUNTS, "count", "Anzahl im Zustand", (4062.75, 1.57770)),
        (TRUNCATED, "entry", "truncation time", (50.7469, 4.45716)),
        (YEARS, "installed", "Baujahr", (46.1923, 4.57911)),
    ],
)
def test_the_warning_gives_the_other_estimate_and_its_flags_bring_it_about(cli, tmp_path, text, old, new, right):
    path = tmp_path / "lives.csv"
    frame(text).rename(columns={old: new}).to_csv(path, index=False)
    command = ["fit", path, "--model", "weibull", "--bootstrap", 0, "--json"]
    (warning,) = (each for each in cli(*command).json["warnings"] if new in each)
    estimate = re.escape(f"(weibull, scale {right[0]:.4g}, shape {right[1]:.4g})")
    flags = re.search(rf"give (--column[^.]*?) {estimate}", warning)[1]
    followed = cli(*command, *shlex.split(flags)).json
    assert followed["warnings"] == []
    assert tuple(followed["components"][0]["candidates"][0]["parameters"].values()) == approx(right, rel=2e-5)
    dismissed = cli(*command, *shlex.split(warning.rpartition("give ")[2])).json
    assert not [each for each in dismissed["warnings"] if new in each]


def test_python_callers_are_warned_in_keywords_and_instances_in_keys(tmp_path):
    table = frame(COUNTS).rename(columns={"count": "n"})
    with pytest.warns(overhaul.OverhaulWarning, match=re.escape('`column={"count": "n"}` (weibull, scale 4063')):
        fit(table)
    table.to_csv(tmp_path / "lives.csv", index=False)
    hazard = {"data": str(tmp_path / "lives.csv"), "model": "weibull"}
    instance = overhaul.load({"kind": "age", "pm_cost": 1, "failure_cost": 9, "hazard": hazard})
    assert 'give column = { count = "n" } (weibull, scale 4063' in instance.warnings[0]


@pytest.mark.parametrize(
    "cells",
    [
        [1, 2, 3, 4, 5, 6],
        [1043, 1044, 1047, 1051, 1052, 1060],
        [483920, 118273, 902113, 330871, 775002, 641209],
        ["007", "012", "031", "002", "090", "044"],
        [2019, 2019, 2020, 2016, 2021, 2020],
        ["north", "south", "north", "north", "south", "south"],
    ],
)
def test_no_wolf_is_cried_over_serial_numbers_years_or_names(cells):
    table = frame("hours,status 4100,F 5200,F 6250,S 7400,F 8500,S 9600,S").assign(other=cells)
    assert read_records(table).warnings == ()


def test_the_roles_are_shown_and_routine_notes_only_when_asked(cli, tmp_path):
    (tmp_path / "a.csv").write_text("Hours;Status;Site\n10,5;F;n\n20;F;s\n30;S;s\n")
    command = ["fit", tmp_path / "a.csv", "--model", "exponential"]
    quiet, verbose = cli(*command), cli(*command, "--verbose")
    assert re.search(r"Hours +time\nStatus +event\nSite +not used", quiet.out)
    assert ["decimal commas" in run.out + run.err for run in (quiet, verbose)] == [False, True]
    assert "decimal commas" in " ".join(cli(*command, "--json").json["notes"])


ZERO_COUNTS = (
    "unit,days,count,event A,210,1,failure A,480,2,failure A,1000,0,end B,350,1,failure B,620,1,failure B,1100,0,end "
    "C,900,0,end D,540,1,failure D,1200,0,end E,1150,0,end"
)
WINDOWS = (
    "unit,miles,event A,500,start A,900,failure A,1500,end A,3000,start A,3400,failure A,3900,failure A,4200,end "
    "B,0,start B,1000,end B,2500,start B,2900,failure B,4600,failure B,5000,end"
)
DAY_NUMBERS = (
    "id,installed,date,status P1,43480,43892,F P2,43499,44396,F P3,43606,43773,F P4,43626,44817,F P5,43678,44920,F "
    "P6,43837,44657,F P7,43920,45107,S P8,44511,45107,S"
)
OPEN_ENDS = "lower,upper,count *,100,2 100,200,5 200,300,9 300,*,30"


@pytest.mark.parametrize(
    ("text", "right"),
    [
        (ZERO_COUNTS, (902.516, 1.0688)),
        (ZERO_COUNTS.replace("0,end", "0,failure"), (902.516, 1.0688)),
        (ZERO_COUNTS.replace("end", "censored"), (902.516, 1.0688)),
        (WINDOWS, (1913.08, 1.5080)),
        (WINDOWS + " A,2000,failure", (1913.08, 1.5080)),
        (WINDOWS + " B,4000,end B,4000,start", (1913.08, 1.5080)),
        (YEARS, (46.1923, 4.57911)),
        (DAY_NUMBERS, (1033.11, 2.10805)),
        (DAY_NUMBERS.replace("date", "time"), (1033.11, 2.10805)),
        *((OPEN_ENDS.replace("*", mark), (444.272, 2.17531)) for mark in ("*", "-1", "?", "offen")),
    ],
)
def test_a_layout_gives_its_fit(text, right):
    result = fit(text, confidence="none")
    assert (pair(result), result.warnings) == (approx(right, rel=5e-5), ())


def test_a_pm_between_two_windows_still_sets_the_age():
    """One unit, watched from 0 to 10 and from 30 to 50, and renewed at 25."""
    log = "time,event 4,failure 10,end 25,replacement 30,start 41,failure 50,end"
    result = fit(log, "linear")
    assert (pair(result), result.component().units) == (approx((2 / ((10**2 + 25**2 - 5**2) / 2),)), 1)


def test_years_take_a_window_in_years():
    result = fit(YEARS.replace("2024,running", ",running"), observed_to=2024)
    assert (result.time_unit, pair(result)) == ("years", approx((46.1923, 4.57911), rel=2e-5))


def test_a_named_column_is_never_dropped_in_silence():
    assert "is not used" in fit("hours,built 900,2001 1500,2003", column={"installed": "built"}).warnings[0]


def test_duplicates_go_from_a_dated_log_with_dates_of_installation():
    rows = "A,2019-01-01,2020-03-01,failure " * 2 + "A,2019-01-01,2021-06-10,failure"
    assert fit("unit,installed,date,event " + rows, "exponential").component().failures == 2


def test_a_covariate_stays_the_entry_age():
    plain = fit(frame(TRUNCATED).assign(load=lambda table: table["entry"]), covariate="load", confidence="none")
    assert pair(fit(TRUNCATED, covariate="entry", confidence="none")) == approx(pair(plain))


def test_survivors_are_not_offered_for_skipping():
    text = "hours,status 10,F 20,F 30h+x,S 40h+x,S"
    with pytest.raises(InputError, match="many may be survivors") as refusal:
        fit(text)
    assert "skip_bad_rows" not in str(refusal.value)
    assert "lives come out too short" in fit(text, skip_bad_rows=True).warnings[0]


def test_retired_units_are_fitted_but_not_forecast():
    lives = [f"F{age},{age},failed" for age in (620, 910, 1240, 1490, 1700)] + [f"R{n},1825,retired" for n in range(4)]
    table = frame(" ".join(["serial,days,status", *lives, *(f"S{age},{age},running" for age in (300, 450, 800))]))
    found = overhaul.forecast(table, 365, "weibull", **QUICK).component()
    assert (found.in_service, found.expected) == (3, approx(0.26988, rel=1e-4))
    log = frame(WINDOWS.replace("5000,end", "5000,retired"))
    units = overhaul.forecast(log, 100, "weibull", **QUICK).component().units
    assert [(each.unit, each.age) for each in units] == [("A", 4200)]


SALES = [(500, 2, 4, 7, 9), (620, "", 3, 5, 8), (580, "", "", 2, 6), (700, "", "", "", 3)]


def chart(months, sales=SALES, delimiter=","):
    rows = [("Ship month", "Shipped", *months[1:]), *((month, *row) for month, row in zip(months, sales, strict=False))]
    return "\n".join(delimiter.join(map(str, row)) for row in rows) + "\n"


@pytest.mark.parametrize(
    "text",
    [
        chart(["2024-01", "2024-02", "2024-03", "2024-04", "2024-05"]),
        chart(["Nov-23", "Dec-23", "Jan-24", "Feb-24", "Mar-24"], delimiter="\t"),
        chart(["11/2023", "12/2023", "01/2024", "02/2024", "03/2024"], delimiter=";"),
        chart(["Okt", "Nov", "Dez", "Jan", "Feb"]),
        chart(["31.01.2024", "29.02.2024", "31.03.2024", "30.04.2024", "31.05.2024"], delimiter=";"),
        "Returns by month\n\n" + chart([202401, 202402, 202403, 202404, 202405]) + "Total,2400,2,7,14,26\n",
    ],
)
def test_a_warranty_chart_is_found_in_any_form_of_date(tmp_path, text):
    (path := tmp_path / "returns.csv").write_text(text, encoding="utf-16")
    result = fit(path, confidence="none")
    assert (result.time_unit, result.warnings, pair(result)) == ("months", (), approx((12.2275, 2.60072), rel=2e-5))


def test_a_warranty_chart_as_intervals_by_number_and_with_faults(tmp_path):
    (path := tmp_path / "returns.csv").write_text(chart([1, 2, 3, 4, 5]))
    assert pair(fit(path, layout="nevada-intervals")) == approx((23.8723, 1.73928), rel=2e-5)
    assert overhaul.forecast(path, 3, "weibull", layout="nevada", **QUICK).component().in_service == 2400 - 49
    for row, cause in [
        ((5, 2, 4, 7, 9), "row 2: has 22 returns, but only 5 sold"),
        ((500, 2.5, 4, 7, 9), "not a count"),
    ]:
        path.write_text(chart([1, 2, 3, 4, 5], [row, *SALES[1:]]))
        with pytest.raises(InputError, match=cause):
            read_records(path, RecordOptions(layout="nevada"))
    with pytest.raises(InputError, match="is no warranty chart"):
        fit(COUNTS, layout="nevada")


def test_one_column_of_dates_settles_the_order_of_day_and_month_in_another():
    rows = "a,01/02/2019,03/25/2020,F b,06/01/2019,01/15/2021,F c,02/01/2018,08/21/2021,S"
    iso = "a,2019-01-02,2020-03-25,F b,2019-06-01,2021-01-15,F c,2018-02-01,2021-08-21,S"
    assert pair(fit("id,installed,date,status " + rows)) == approx(pair(fit("id,installed,date,status " + iso)))


def test_one_odd_year_is_a_fault_of_its_row_and_an_early_one_is_none():
    with pytest.raises(InputError, match='row 2, column "installed": 198 is not a year'):
        fit(YEARS.replace("1980", "198"))
    early = read_records(frame(YEARS.replace("1972", "1875")))
    assert early.components["all"].time.max() == approx(2024 - 1875)


def test_readings_of_a_meter_under_installed_are_not_dropped_in_silence():
    table = "id,installed,time,status a,3208,4260,S b,3624,4199,F c,55,3379,F d,3959,4584,F"
    assert "their difference" in " ".join(fit(table).warnings)


@pytest.mark.parametrize(
    ("text", "options", "serving"),
    [
        ("unit,entry,hours,status A,0,500,S A,900,1400,S B,0,300,S B,600,800,F C,0,700,F", {}, ["A"]),
        ("unit,hours,event A,100,failure B,420,failure A,600,end A,600,retired B,700,end", {}, ["B"]),
        ("unit,hours,event A,100,failure B,420,failure A,600,retired B,700,end", {"observed_to": 550}, ["A", "B"]),
        ("unit,hours,event A,100,failure B,420,failure C,600,retired", {"observed_to": 550}, ["C"]),
        ("hours,mode 100,seal 300,sold 420,seal 500,running 700,retired", {"column": {"mode": "mode"}}, ["row 4"]),
    ],
)
def test_only_units_that_are_still_in_service_get_a_forecast(text, options, serving):
    (found,) = overhaul.forecast(frame(text), 100, "exponential", **QUICK, **options).components
    assert sorted(each.unit for each in found.units) == serving


def test_a_retired_unit_cannot_start_again():
    with pytest.raises(InputError, match="a start after its unit was retired"):
        fit("unit,hours,event A,0,start A,100,failure A,200,retired A,250,start A,300,failure A,400,end")


def test_the_summary_counts_each_failure_of_several_windows_once():
    log = "unit,hours,event A,0,start A,120,failure A,500,end A,900,start A,950,failure A,1400,end"
    assert "1 unit: 2 failures" in read_records(frame(log)).reading


def test_a_spreadsheets_error_is_no_open_end():
    with pytest.raises(InputError, match='"#REF!" is not a number'):
        fit("lower,upper 10,20 20,30 0,10 30,#REF!")


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("m,n,2025-02,2025-03,2025-04 2025-01,800,9,15,0 2025-02,950,0,12,0", {}, "no returns in its last periods"),
        ("m,n,2025-02,2025-03,2025-04 2025-01,800,9,, 2025-02,950,,12, 2025-03,900,,,8", {}, "past the age 1"),
        ("m,n,2025-02,2025-03,2025-04* 2025-01,800,3,5,7 2025-02,950,,2,6", {"column": {"count": "n"}}, '"2025-04*"'),
        ("m,n,1,2 2024-Q1,800,3,5 2024-Q2,950,2,", {"layout": "nevada"}, "sales lie 3 months apart"),
    ],
)
def test_a_doubtful_warranty_chart_gets_a_warning(text, options, words):
    assert words in " ".join(read_records(frame(text), RecordOptions(**options)).warnings)


def test_a_warranty_chart_by_years_in_service_names_its_own_rows(tmp_path):
    rows = "year,sold,1,2,3,4 2020,500,2,4,7,9 2021,620,3,5,8, 2022,580,2,6,, 2023,700,3,,,"
    (path := tmp_path / "returns.csv").write_text(rows.replace(" ", "\n"))
    result = overhaul.forecast(path, 1, "weibull", layout="nevada", **QUICK)
    assert pair(result.fit) == approx((12.2275, 2.60072), rel=2e-5)
    assert {each.unit: each.age for each in result.component().units} == {f"row {6 - age}": age for age in (1, 2, 3, 4)}
