"""Queries on a real PostgreSQL, which .ci/with-postgresql starts; and the addresses of databases."""

import os
import sqlite3
from pathlib import PurePosixPath, PureWindowsPath

import pandas as pd
import pytest
import sqlalchemy

import overhaul
from overhaul.instances import limits
from overhaul.instances.tables.sql import read_query, sqlite_address

FIRST = 123456789012345678


@pytest.fixture
def postgresql():
    if not (url := os.environ.get("OVERHAUL_TEST_DATABASE")):
        pytest.skip("no PostgreSQL; run the tests under .ci/with-postgresql")
    return url


@pytest.mark.parametrize("step", ["1::numeric(18)", "1::bigint", "0.001"])
def test_long_ids_keep_their_digits_even_beside_a_null(postgresql, step):
    """Four units with one failure each; as floats, their ids would be one."""
    query = f"""
        SELECT {FIRST} + n * {step} AS unit, 10.5 * n AS time, 'failure' AS event FROM generate_series(1, 4) AS n
        UNION ALL SELECT NULL, 1, 'failure'
    """
    (component,) = overhaul.fit(
        read_query(postgresql, query), "exponential", skip_bad_rows=True, layout="log"
    ).components
    assert (component.units, component.candidates[0].parameters["rate"]) == (4, pytest.approx(4 / 105))


@pytest.mark.parametrize("options", ["", "?autocommit=true"])
def test_the_transaction_is_read_only_whatever_the_url_asks(postgresql, options):
    name = f"counter_{len(options)}"
    engine = sqlalchemy.create_engine(postgresql, poolclass=sqlalchemy.NullPool)
    with engine.begin() as connection:
        connection.exec_driver_sql(f"DROP SEQUENCE IF EXISTS {name}; CREATE SEQUENCE {name}")
    with pytest.raises(overhaul.InputError, match="read-only transaction"):
        read_query(postgresql + options, f"SELECT nextval('{name}')")
    assert read_query(postgresql + options, f"SELECT is_called FROM {name}")["is_called"].tolist() == [False]


def test_the_row_limit_stops_a_query_long_before_its_end(postgresql, monkeypatch):
    """Row 50,000 divides by zero, so the limit is met first only if the rows are not all fetched."""
    monkeypatch.setattr(limits, "ROWS", 100)
    with pytest.raises(overhaul.InputError, match="limit of 100 rows"):
        read_query(postgresql, "SELECT 1 / (50000 - n) AS time FROM generate_series(1, 60000) AS n")


@pytest.mark.parametrize(("unit", "per_day"), [(None, 1), ("hours", 24)])
def test_an_interval_is_a_time(postgresql, unit, per_day):
    query = "SELECT n * interval '1 day 12 hours' AS time FROM generate_series(1, 3) AS n"
    fit = overhaul.fit(read_query(postgresql, query), "exponential", time_unit=unit)
    rate = fit.components[0].candidates[0].parameters["rate"]
    assert (fit.time_unit, rate) == (unit or "days", pytest.approx(3 / (9 * per_day)))


def test_a_wrong_password_is_not_shown(postgresql):
    url = sqlalchemy.make_url(postgresql).set(password="s3cret").render_as_string(hide_password=False)
    with pytest.raises(overhaul.InputError, match="authentication failed") as refused:
        read_query(url, "SELECT 1")
    assert "s3cret" not in str(refused.value)


@pytest.mark.parametrize("command", ["fit", "solve"])
@pytest.mark.parametrize(
    "url", ["postgresql://planner:s3cret@server/plant", r"postgresql:\planner:s3cret@server\plant"]
)
def test_a_url_in_place_of_a_file_is_not_shown(cli, command, url):
    run = cli(command, url)
    assert (run.status, "not a URL" in run.err, "s3cret" in run.out + run.err) == (2, True, False)


@pytest.mark.parametrize(
    ("path", "address"),
    [
        (PureWindowsPath(r"\\server\share\my plant.db"), "file:////server/share/my%20plant.db?mode=ro"),
        (PureWindowsPath(r"C:\data\plant.db"), "file:///C:/data/plant.db?mode=ro"),
        (PurePosixPath("/data/50%?.db"), "file:///data/50%25%3F.db?mode=ro"),
    ],
)
def test_sqlite_is_given_no_host(path, address):
    assert sqlite_address(path) == address


@pytest.mark.skipif(os.name == "nt", reason="there, two slashes do name a server")
def test_sqlite_opens_a_path_that_starts_like_a_network_share(tmp_path):
    sqlite3.connect(tmp_path / "plant.db").execute("CREATE TABLE lives (time)").connection.close()
    connection = sqlite3.connect(sqlite_address(PurePosixPath(f"/{tmp_path}/plant.db")), uri=True)
    assert connection.execute("SELECT count(*) FROM lives").fetchall() == [(0,)]
    connection.close()


def test_a_frames_timedeltas_are_times_in_the_unit_of_their_heading():
    lives = pd.DataFrame(
        {"hours": pd.to_timedelta([1, 2, 3], unit="D"), "entry": pd.to_timedelta([0, 0, 12], unit="h")}
    )
    fit = overhaul.fit(lives, "exponential")
    assert (fit.time_unit, fit.components[0].candidates[0].parameters["rate"]) == ("hours", pytest.approx(3 / 132))
    with pytest.raises(overhaul.InputError, match="not a number"):
        overhaul.fit(pd.DataFrame({"time": [pd.Timedelta(days=1), 5, 7]}), "exponential")
