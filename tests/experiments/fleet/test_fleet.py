import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
import sqlalchemy
from pytest import approx
from scipy import stats

from overhaul.core.errors import InputError
from overhaul.experiments.fleet import planning as fleet
from overhaul.instances.tables import sql

COSTS = "component,pm_cost,failure_cost,horizon,current_interval\n"


@pytest.fixture
def lives():
    rng = np.random.default_rng(0)
    kinds = {"pump": ("Acme", 3, 40), "fan": ("Acme", 4, 40), "relay": ("Bolt", 0.6, 40), "rare": ("Bolt", 2, 2)}
    return pd.concat(
        pd.DataFrame({"component": name, "maker": maker, "hours": 1000 * rng.weibull(shape, count)})
        for name, (maker, shape, count) in kinds.items()
    )


@pytest.fixture
def run(cli, lives, tmp_path):
    def run(costs, *flags, data=None):
        lives.to_csv(tmp_path / "lives.csv", index=False)
        (tmp_path / "costs.csv").write_text(costs)
        return cli(
            "fleet", *([tmp_path / "lives.csv"] if data is None else data), "--costs", tmp_path / "costs.csv", *flags
        )

    return run


def by_name(done):
    return {item["name"]: item for item in done.json["items"]}


def test_items_are_scheduled_as_an_independent_fit_and_search_would(run, lives):
    items = by_name(
        run(COSTS + "pump,100,900,5000,\nfan,50,2000,5000,1000\n*,10,20,5000,", "--model", "weibull", "--json")
    )
    counts = np.arange(1, 200)
    for name, pm_cost, failure_cost, current in (("pump", 100, 900, 1), ("fan", 50, 2000, 5)):
        shape, _, scale = stats.weibull_min.fit(lives["hours"][lives["component"] == name], floc=0)
        costs = (counts - 1) * pm_cost + failure_cost * counts * (5000 / counts / scale) ** shape
        expected = (5000 / counts[costs.argmin()], costs.min(), costs[current - 1] - costs.min())
        assert [items[name][key] for key in ("interval", "cost", "saving")] == approx(expected, rel=1e-4)
    assert list(items) == ["pump", "fan", "relay", "rare"]
    assert (items["relay"]["interval"], items["relay"]["saving"], items["relay"]["status"]) == (None, 0, "optimal")
    assert "only 2 failures" in items["rare"]["reason"]


def test_an_imperfect_pm_keeps_its_fitted_effect(run):
    (item,) = run(COSTS + "cooler,1,1.25,600,", "--model", "weibull-par", "--json", data=["cooler-log"]).json["items"]

    def cost(count):
        ages = (1 - 0.77129) * np.arange(count) * 600 / count
        return count - 1 + 1.25 * (((ages + 600 / count) / 141.128) ** 2.91322 - (ages / 141.128) ** 2.91322).sum()

    best = min(range(1, 100), key=cost)
    assert (item["pms"], item["cost"], item["status"]) == (best - 1, approx(cost(best), rel=1e-4), "heuristic")


def test_groups_pool_items_and_filters_drop_them(run):
    costs = "maker,pm_cost,failure_cost,quantity\nacme,100,900,3\n"
    items = by_name(run(costs, "--group-by", "maker", "--horizon", 5000, "--json"))
    assert (items["Acme"]["failures"], items["Acme"]["group"]) == (80, {"maker": "Acme"})
    assert items["Acme"]["saving"] == approx(3 * (items["Acme"]["no_pm_cost"] - items["Acme"]["cost"]))
    assert "no row" in items["Bolt"]["reason"]
    assert set(by_name(run("pm_cost,failure_cost\n1,9", "--where", "maker=Acme", "--json"))) == {"pump", "fan"}


def test_a_cost_table_by_unit_schedules_each_unit(run, tmp_path):
    rows = [f"{unit},{time},failure" for unit in "AB" for time in (50, 70, 85, 95, 100)]
    (tmp_path / "log.csv").write_text("\n".join(["unit,time,event", *rows]))
    assert set(by_name(run("unit,pm_cost,failure_cost\nA,1,9\nB,1,5", "--json", data=[tmp_path / "log.csv"]))) == {
        "A",
        "B",
    }


def test_workers_give_the_same_table(run):
    assert run(COSTS + "*,1,9,,", "--json", "--jobs", 2).json == run(COSTS + "*,1,9,,", "--json", "--jobs", 1).json


def test_an_interruption_keeps_what_is_done(run, monkeypatch):
    plan_items = fleet.plan_items

    def interrupted(tasks, *more):
        if tasks[0][0] == "relay":
            raise KeyboardInterrupt
        return plan_items(tasks, *more)

    monkeypatch.setattr(fleet, "plan_items", interrupted)
    items = by_name(run(COSTS + "*,1,9,,", "--json", "--jobs", 1))
    assert items["fan"]["saving"] > 0
    assert "interrupted" in items["relay"]["reason"]


@pytest.mark.parametrize(
    ("costs", "words"),
    [
        (COSTS + "pump,-1,5,,", 'row 2, column "pm_cost": -1 must be at least 0'),
        (COSTS + "pump,1,5,,\nPump,2,5,,", "same items as row 2"),
        (COSTS + "motor,1,5,,", "no row for any item"),
        ("component,pm_cost\npump,1", "failure_cost"),
    ],
)
def test_a_bad_cost_table_is_explained(run, costs, words):
    done = run(costs)
    assert (done.status, done.out) == (2, "")
    assert words in done.err


@pytest.fixture
def database(lives, tmp_path):
    with closing(sqlite3.connect(tmp_path / "plant.db")) as connection:
        lives.to_sql("lives", connection, index=False)
    return tmp_path / "plant.db"


def test_a_query_gives_what_the_file_gives(run, database):
    query = "SELECT * FROM lives WHERE maker NOT LIKE '%; delete%';"
    queried = run(COSTS + "*,1,9,,", "--json", "--sql", query, "--database", f"sqlite:///{database}", data=[])
    assert queried.json["saving"] == approx(run(COSTS + "*,1,9,,", "--json").json["saving"])


@pytest.mark.parametrize("screened", [True, False], ids=["by its words", "by the database"])
@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM lives",
        "SELECT 1; DROP TABLE lives",
        "WITH one AS (SELECT 1) UPDATE lives SET hours = 1 RETURNING hours",
        "PRAGMA user_version = 3",
        "VACUUM INTO 'copy.db'",
        "ATTACH 'other.db' AS other",
    ],
)
def test_a_query_that_writes_is_refused(database, query, screened, monkeypatch):
    monkeypatch.chdir(database.parent)
    if not screened:
        monkeypatch.setattr(sql, "_only_reading", lambda query: query)
    before = database.read_bytes()
    with pytest.raises(InputError):
        sql.read_query(f"sqlite:///{database}", query)
    assert (database.read_bytes(), list(database.parent.iterdir())) == (before, [database])


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://planner:s3cret%2Fword@server/plant",
        "postgresql://planner:x@s3cret@server/plant",
        "postgresql://server/plant?password=s3cret",
        "mssql+pyodbc:///?odbc_connect=UID%3Dplanner%3BPWD%3Ds3cret",
        "postgresql://planner:s3cret",
        "planner:s3cret@server",
    ],
)
def test_the_password_is_never_shown(run, url, monkeypatch):
    def talkative_driver(url, **_):
        raise RuntimeError(f"cannot open {url.render_as_string(hide_password=False)} with {url.password} {url.query}")

    monkeypatch.setattr(sqlalchemy, "create_engine", talkative_driver)
    for done in (run(COSTS, "--sql", "SELECT 1", "--database", url, data=[]), run(COSTS, data=[f"x://{url}"])):
        assert done.status == 2
        assert "s3cret" not in done.out + done.err


def test_times_are_converted_from_the_units_in_their_headings(run):
    costs = "component,pm_cost,failure_cost,Horizon (weeks),Current interval (d)\npump,100,900,30,10\npmup,1,2,3,4"
    done = run(costs, "--json")
    assert [by_name(done)["pump"][key] for key in ("horizon", "current_interval")] == [5040, 240]
    assert 'costs.csv: no item of the records is named "pmup"' in done.json["notes"]
