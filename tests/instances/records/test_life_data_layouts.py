"""Life data as engineers keep it. Each layout must give the lives that can be read off it by eye."""

import pytest
from pytest import approx
from record_samples import QUICK
from refusals import refused

import overhaul
from overhaul.core.spelling import with_flags
from overhaul.estimation.data.records import Event
from overhaul.instances.records.reader import RecordOptions, read_records


@pytest.fixture
def read(tmp_path):
    """A space in the text ends a row."""

    def run(text, **options):
        (path := tmp_path / "a.csv").write_text(text.replace(" ", "\n"), encoding="utf-8")
        return read_records(path, RecordOptions(**options))

    return run


def lives(records, name="a"):
    """As in "5 2x7+ 0-10": a failure at 5, two survivors at 7, and a failure between 0 and 10."""
    table = records.components[name]
    starts = table.time if table.earliest is None else table.earliest
    rows = zip(table.count, starts, table.time, table.failed, strict=True)
    return " ".join(
        f"{count:g}x" * bool(count != 1)
        + f"{start:g}-" * bool(failed and start < time)
        + f"{time:g}"
        + "+" * (not failed)
        for count, start, time, failed in rows
    )


def events(records, name="a"):
    log = records.components[name]
    return ", ".join(f"{Event(event).name.lower()} {time:g}" for event, time in zip(log.event, log.time, strict=True))


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("lower,upper ,10 10,20 20, 25,25", {}, "0-10 10-20 20+ 25"),
        ("Left,Right -Inf,10 10,20 20,Inf NA,30 40,NA", {}, "0-10 10-20 20+ 0-30 40+"),
        ("lower,upper NaN,10 10,nan", {}, "0-10 10+"),
        ("earliest,time 0,10 10,20 20,∞ 30,", {}, "0-10 10-20 20+ 30+"),
        ("lower,upper,event 10,10,Left 10,20,Interval 20,99,Right 7,,Left", {}, "0-10 10-20 20+ 0-7"),
        ("time,status 10,left-censored 20,exact 30,right", {}, "0-10 20 30+"),
        ("time,site <10,n 20,n 30+,n >40,n", {}, "0-10 20 30+ 40+"),
        ("20 30+ 35", {}, "20 30+ 35"),
        ("earliest,time ,10 10,20", {}, "0-10 10-20"),
        ("earliest,time ,10 10,20", {"blank_earliest": "exact"}, "10 10-20"),
        ("earliest,time ,7 ,13 10,20", {}, "7 13 10-20"),
        ("entry,earliest,time 5,0,20 5,25,25", {}, "5-20 25"),
        ("hours,Failures,No.suspended 10,2,0 20,0,3 30,1,1", {}, "2x10 3x20+ 30 30+"),
        ("hours,failed,censored 10,1,0 20,0,1", {}, "10 20+"),
        ("hours,failed,censored 10,1,1 20,0,1", {}, "10 10+ 20+"),
        ("hours,event,left_over 10,F,2", {"column": {"survivors": "left_over"}}, "10 2x10+"),
        ("hours,tested,failed 10,5,0 20,5,2", {}, "5x10+ 2x0-20 3x20+"),
        ("hours,cracked 10,no 20,yes", {"column": {"event": "cracked"}, "event": {"left": "yes"}}, "10+ 0-20"),
        ("days,fail 10,2 20,0 30,3 40,0", {"layout": "inspections", "population": 9}, "2x0-10 3x20-30 4x40+"),
        ("hours,cause 10,seal 20,Suspended 30,", {}, "10 20+ 30"),
        ("hours,mode 10,A 20,B 30,S", {}, "10 20 30"),
        ("hours,failure_no 10,1 20,2 30,3 40,4", {}, "10 20 30 40"),
        ("hours,failures 10,4 20,2", {"column": {"ignore": "failures"}}, "10 20"),
        ("hours,flag 10,0 20,1", {"column": {"event": "flag"}, "event": {"censored": 1}}, "10 20+"),
        ("unit,ttf u,30 u,10 u,20", {}, "30 10 20"),
        ("unit,TBF,event u,10,F u,20,F u,5,S", {}, "10 20 5+"),
    ],
)
def test_a_layout_gives_its_lives(read, text, options, expected):
    assert lives(read(text, **options)) == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("days,fail 10,5 20,7", "--layout inspections.*--population N"),
        ("hours,event,suspended 10,F,5 20,F,7", "--column survivors=suspended"),
        ("failure_times,suspension_times 10,50 20,70", "if it lists their ages"),
        ("hours,remark 10,seal 20,leak 25,worn 30,suspended", "--event failure=CODE --event censored=CODE"),
        ("hours,failed 10,5 20,7", "--column failures=HEADER"),
        ("hours,event 10,F ,S", "may be survivors"),
        ("hours,site 10,n inf,n", "may be survivors"),
        ("hours,inspected,failed 10,2,3", "row 2: has fewer inspected than failed"),
        ("kilocycles,mode 5,Wear 9,Suspended", 'the headings are "kilocycles", "mode"'),
    ],
)
def test_a_doubtful_layout_stops_without_a_flag_that_would_bias_it(read, text, words):
    with refused(words) as stop:
        read(text)
    assert "skip_bad_rows" not in str(stop.value) and '"ignore": "*"' not in str(stop.value)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("unit,time u,30 u,10 u,20", {}, "as ages, though they are out of order in 1 unit; give --layout lifetimes"),
        ("unit,ttf u,10 u,20", {}, "as ages; give --layout lifetimes"),
        ("earliest,time ,7 10,20", {}, "--blank-earliest zero"),
        ("hours,cens 1,0 2,1 3,1", {"column": {"event": "cens"}}, "--event censored=1 --event failure=0, 1 row"),
        ("hours,mode 10,seal 20,", {}, "--column mode=mode"),
        ("hours,mode 10,seal 20,gear", {"group_by": "mode"}, "--column mode=HEADER"),
        ("hours,mode 10,seal 20,gear", {"where": {"mode": "seal"}}, "--column mode=HEADER"),
        ("from,time 0,10 10,20", {}, "--column earliest=from"),
        ("days,fail 10,5", {"column": {"count": "fail"}}, "--population N"),
    ],
)
def test_a_reading_that_may_be_right_is_kept_with_a_warning(read, text, options, words):
    (warning,) = read(text, **options).warnings
    assert words in with_flags(warning)


def test_an_ordinary_log_gets_no_warning_and_one_line(read):
    records = read("unit,time,event u,30,failure u,20,pm u,10,failure u,40,end u,x,pm", skip_bad_rows=True)
    assert records.reading == "Read as an event log of 1 unit: 2 failures, 1 PM, 0 replacements; 1 row set aside."
    assert not records.warnings
    assert (
        read("time,event,count 1,F,2 2,S,5 3,F,0").reading
        == "Read as lifetimes: 2 failed, 5 survived; 1 row set aside."
    )


def test_times_between_events_add_up_in_the_order_of_the_file(read):
    text = "unit,time,event u,30,failure u,10,pm u,20,both u,5,end"
    records = read(text, layout="gaps", event={"failure": "both", "replacement": "both"})
    assert events(records) == "failure 30, pm 40, failure 60, replacement 60, end 65"


@pytest.mark.parametrize(
    "options", [{"column": {"mode": "mode"}}, {"group_by": "mode"}, {"column": {"component": "mode"}}]
)
@pytest.mark.parametrize("text", ["hours,mode,event 1,x,F 2,y,F 3,,S", "hours,mode 1,x 2,y 3,suspended"])
def test_other_modes_are_suspensions(read, text, options):
    records = read(text, **options)
    assert {name: lives(records, name) for name in records.components} == {"x": "1 2+ 3+", "y": "1+ 2 3+"}


def test_groups_with_survivors_of_their_own_are_no_modes_of_failure(read):
    records = read("hours,mode,event 1,fast,F 2,slow,F 3,fast,S", group_by="mode")
    assert (lives(records, "fast"), lives(records, "slow"), records.warnings) == ("1 3+", "2", ())


def test_text_in_a_description_makes_groups_that_keep_each_units_span(read):
    text = "unit,date,event,text u,2020-01-01,failure,lamp u,2020-01-03,failure,BUCKET/pin u,2020-01-05,failure,motor"
    text += " u,2020-01-06,failure,bucket+engine u,2020-01-11,failure,lamp"
    records = read(text, group_by="text~bucket,engine|motor")
    assert events(records, "bucket") == "failure 2, failure 5, end 10"
    assert events(records, "engine|motor") == "failure 4, failure 5, end 10"
    assert events(read(text, where={"text~": "bucket"})) == events(records, "bucket")


def test_a_covariate_need_stand_in_one_row_of_a_unit_but_cannot_change(read):
    text = "unit,time,event,load u,1,failure,2.5 u,4,end, v,2,failure,3 v,5,end,"
    assert list(read(text, covariate="load").components["a"].covariates["load"]) == [2.5, 3]
    assert 'row 5: the covariate "load" differs' in read(text + "4", covariate="load").refused["a"]
    assert 'row 3: a blank covariate "load"' in read("time,load 1,2 3,", covariate="load").refused["a"]
    with refused('row 4, column "load": "3x" is not a number'):
        read("time,load 1,2 3,1 4,3x", covariate="load")


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("data/cracks", {"layout": "inspections", "population": 167}, (2182.0, 1.4848)),
        ("data/turbine", {}, (46.7772, 2.17578)),
        ("data/v7tube", {}, (29.2127, 0.827822)),
        ("data/acfail", {}, (89.5575, 0.924552)),
        ("data/acfail", {"column": {"unit": "aircraft"}, "layout": "gaps"}, (152.452, 1.204946)),
        ("data/deviceg", {"column": {"time": "kilocycles", "mode": "mode"}}, (449.469, 0.670993, 340.384, 4.33728)),
    ],
)
def test_the_known_fits_of_such_files(shared, name, options, expected):
    result = overhaul.fit(shared / f"{name}.csv", "weibull", confidence="none", **QUICK, **options)
    found = [value for each in result.components for value in each.candidate().parameters.values()]
    assert found == approx(expected, rel=3e-5)


def test_a_log_of_replacements_names_the_flag_that_makes_them_failures(read, tmp_path):
    read("unit,days,event u,98,replacement u,700,end")
    with refused("--event failure=replacement"):
        overhaul.fit(tmp_path / "a.csv")
