"""The tables of format 3: how they are read, what is refused, and that earlier formats keep their meaning."""

import shutil
from pathlib import Path

import pytest
from refusals import refused
from replacement_oracle import element, system, values

import overhaul

SYSTEMS = Path(__file__).resolve().parents[2] / "benchmarks/systems"
SERVICE = {"action": "service", "time": 1, "cost": 5, "effectiveness": 0.5}


@pytest.fixture
def edited(tmp_path):
    """Loads one of the small systems, with a text replaced in one of its files."""

    def load(file, old, new):
        name = file.partition("3")[0] + "3"
        for path in SYSTEMS.glob(f"{name}*"):
            shutil.copy(path, tmp_path)
        text = (tmp_path / file).read_text()
        assert old in text
        (tmp_path / file).write_text(text.replace(old, new, 1))
        return overhaul.load(tmp_path / f"{name}.toml")

    return load


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("site-4x3-actions.csv", "e1,", "e9,", r'actions.csv, row 3, column "element": there is no element "e9"'),
        ("site-4x3-actions.csv", "e1,", "P-*,", r'row 3, column "element": no element\'s name fits the pattern'),
        ("site-4x3-actions.csv", "e1,overhaul", "e0,service", r'row 3, column "action": "e0" has an action "service"'),
        ("site-4x3-actions.csv", "overhaul", "Replace", r"row 3.* has a meaning of its own"),
        ("site-4x3-actions.csv", "0.8", "1.8", r'row 3, column "effectiveness": 1.8 must be from 0 to 1'),
        ("site-4x3-actions.csv", "0.8", "good", r'row 3, column "effectiveness": "good" is not a number'),
        ("site-4x3-actions.csv", "0.8", "FIT", r'row 3, column "effectiveness": is "fit", but the hazard of "e1"'),
        ("site-4x3-actions.csv", "par,1", "par,4", r'row 3, column "workers": no crew can staff "e1"'),
        ("site-4x3-actions.csv", "10000", "", r'row 4, column "every": is not given'),
        ("site-4x3-actions.csv", "2026-09", "2027-09", r'row 4, column "last_done": 2027-09-01 is after the first'),
        ("site-4x3.csv", "scaffold", "scafold", r'row 2, column "groups": there is no group "scafold".*"scaffold"'),
        ("site-4x3.csv", "scaffold,3", "scaffold,-3", r'row 2, column "crane_hours": '),
        ("fleet-4x3.csv", ",B,", ",C,", r'fleet-4x3.csv, row 4, column "asset": there is no asset "C"'),
        ("fleet-4x3-assets.csv", "B,", "Z,1,,\nB,", r'assets.csv, row 3, column "name": there is no asset "Z"'),
        ("site-4x3-rules.csv", "e3", "e7", r'rules.csv, row 2, column "elements": there is no element "e7"'),
        ("site-4x3-rules.csv", "e1;e3", "e1", r"row 2.*needs two or more elements"),
        ("site-4x3-rules.csv", "needs,e0;e2", "together,e3;e1", r'row 2.*"apart e1; e3" contradicts "together e3; e1"'),
        ("site-4x3-rules.csv", "e0;e2", "e0;e2;e3\nneeds,e2;e1", r'contradicts .*"needs e2; e1".*"e0" could never'),
        ("site-4x3.toml", "crane_hours", "lifts", r'key "resources.lifts": is no column'),
        ("site-4x3.toml", "hours = 7", "hours = [7, 7]", r'"resources.crane_hours": has 2 values for 3 stops'),
        ("site-4x3.toml", "today = 2027-01-10", "", r'key "today": is missing; the spares\' lead times'),
        ("site-4x3.toml", "2027-01-10", "2029-05-10", r'key "today": is after the last stop'),
        ("site-4x3.toml", "11300", "{ next = 5 }", r'"limits.yearly_budget.next": is not a year'),
        ("site-4x3.toml", "yearly_budget", "assets_down", r'no element has an "asset"'),
        ("site-4x3.toml", "format = 3", "format = 2", r'key "actions": needs format = 3'),
        (
            "site-4x3.toml",
            "today",
            'on_failure = "replace"\ntoday',
            r'row 2.*"e0" is replaced on failure.* effectiveness of 0',
        ),
    ],
)
def test_a_fault_has_its_place_and_its_cause(edited, file, old, new, message):
    with refused(message):
        edited(file, old, new)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("site-4x3-spares.csv", "rotor", "stator", 'has no row for "rotor"'),
        ("site-4x3.toml", "11300", "{ 2027 = 9000 }", "no amount for 2028"),
        ("site-4x3-actions.csv", "2026-09-01", "2020-09-01", 'overdue at the first stop: inspect of "e2"'),
        ("site-4x3-actions.csv", "last_done", "Last test", 'no plan uses the column "Last test"'),
        (
            "site-4x3-rules.csv",
            "elements\napart,e1;e3",
            "elements,\napart,e1;e3,e2",
            'column 3 has no heading, so its "e2"',
        ),
        ("site-4x3-groups.csv", "scaffold,596.5", "", 'has no rows under its header, so there are no "groups"'),
        ("fleet-4x3.csv", ",B,", ",,", 'No "asset" is given for "e2"'),
    ],
)
def test_what_is_probably_not_meant_gets_a_warning(edited, file, old, new, message):
    assert message in " ".join(edited(file, old, new).warnings)


def test_a_price_and_a_share_are_converted_from_their_headings(edited):
    assert edited("fleet-4x3-assets.csv", "planned_downtime", "planned_downtime (EUR/day)").assets[
        0
    ].planned_downtime == pytest.approx(20 / 24)
    assert edited("site-4x3-actions.csv", "effectiveness", "Effectiveness %").actions[0].effectiveness == 0.005


@pytest.mark.parametrize(("months", "years"), [(12, [2027, 2028, 2029, 2030]), (24, [2028, 2030])])
def test_whole_months_go_by_the_calendar_in_a_leap_year_too(months, years):
    test = SERVICE | {"element": "a;b", "effectiveness": 0, "every": 730.5 * months, "last_done": "2026-04-01"}
    data = system([element(name, shape=1, replace_cost=1e4) for name in "ab"], actions=[test], time_unit="hours")
    data["stops"] = {"dates": [f"{year}-04-01" for year in range(2027, 2031)], "end": "2031-04-01"}
    data["discount_rate"] = 1e-6
    done = overhaul.solve(data).points[0].actions
    assert [2027 + at for at, actions in enumerate(done) if len(actions) == 2] == years


def test_sizes_past_the_limits_are_refused():
    actions = [SERVICE | {"element": "a", "action": f"job {number}"} for number in range(13)]
    with refused("more than the limit of 12 actions"):
        overhaul.load(system([element("a")], actions=actions))
    with refused("the patterns come to 201, over the limit of 200"):
        overhaul.load(system([element("a")], actions=[SERVICE | {"element": "a*"}] * 201))


def test_a_pattern_gives_way_to_a_row_that_names_the_element():
    names = ["P-1", "P-10", "P-2", "[P]-1"]
    actions = [SERVICE | {"element": "P-1*"}, SERVICE | {"element": "P-10", "cost": 9}, SERVICE | {"element": "[P]-?"}]
    tasks = overhaul.load(system(list(map(element, names)), actions=actions)).system.tasks.actions
    assert [(task.name, task.cost) for task in tasks] == [("P-1", 5), ("P-10", 9), ("[P]-1", 5)]


def test_an_action_takes_the_effect_and_the_effectiveness_of_the_fit():
    pm = overhaul.load("coolers").system.tasks.actions[0].maintenance
    assert (pm.effect, pm.effectiveness) == ("par", pytest.approx(0.77129, abs=1e-5))
    with refused('is "pas", but the fit of "C-1" is for "par"'):
        overhaul.load("coolers", {"actions.0.effect": "pas"})


def test_each_asset_has_its_own_components():
    def stopping(*assets):
        pumps = [element(f"p{at}", component="pumps", branch=str(at), asset=asset) for at, asset in enumerate(assets)]
        return overhaul.load(system(pumps)).system.stops_system.tolist()

    assert (stopping("A", "A"), stopping("A", "B")) == ([False, False], [True, True])


def test_only_format_3_may_leave_rates_out():
    data = {key: value for key, value in system([element("a")]).items() if key != "rates"}
    assert overhaul.load(data | {"format": 3}).rates.planned_downtime == 0
    with refused('key "rates": is missing'):
        overhaul.load(data)


@pytest.mark.filterwarnings("ignore::overhaul.OverhaulWarning")
@pytest.mark.parametrize("format", [1, 2])
def test_own_columns_named_like_new_keys_stay_text(cli, tmp_path, format):
    cli("examples", "certa", tmp_path)
    toml, table = tmp_path / "certa.toml", tmp_path / "certa-elements.csv"
    toml.write_text(toml.read_text().replace("format = 2", f"format = {format}"))
    head, *rows = table.read_text().splitlines()
    more = (f"{row},M{at % 3},x;y,1,s,fix" for at, row in enumerate(rows))
    table.write_text("\n".join([f"{head},asset,groups,after,spare,action", *more]))
    result = overhaul.solve(toml)
    assert (len(result.points), values(result)[0].tolist()) == (9, pytest.approx([8310.5800, 70.61956]))
    assert 'the column "asset" is ignored; with format = 3' in " ".join(result.warnings)
    plan = overhaul.evaluate(toml, result.points[0])._report().tables[1].frame
    assert overhaul.evaluate(toml, plan).point == result.points[0]


@pytest.mark.parametrize("family", ["mill", "wind", "utility"])
@pytest.mark.parametrize("size", [1, 13])
def test_a_generated_plant_reads_back_from_its_files(tmp_path, family, size):
    made = overhaul.generate("replacement", size, family=family, out=tmp_path, name="plant")
    read = overhaul.load(tmp_path / "plant.toml")
    assert (read.model_dump(), read.warnings) == (made.model_dump(), ())
