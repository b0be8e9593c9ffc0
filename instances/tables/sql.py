"""Records from a database, through a query that cannot change it. No message ever holds the URL or its password."""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path, PurePath
from typing import Any
from urllib.parse import quote, quote_plus

import pandas as pd

from ...core.errors import InputError, missing_extra
from .. import limits

PLACE = "the query"
_BATCH = 10_000

_QUOTED_OR_COMMENT = re.compile(r"""'[^']*'|"[^"]*"|`[^`]*`|\[[^\]']*\]|--[^\n]*|/\*(?!!).*?\*/""", re.DOTALL)
_WRITING = re.compile(
    r";|\b(insert|update|delete|merge|into|drop|alter|create|truncate|grant|revoke|exec|execute|commit)\b",
    re.IGNORECASE,
)
_SECRET_KEY = r"\w*(?:password|passwd|pwd|secret|token)\w*"
_READ_ONLY = {
    **dict.fromkeys(("postgresql", "oracle"), "SET TRANSACTION READ ONLY"),
    **dict.fromkeys(("mysql", "mariadb"), "START TRANSACTION READ ONLY"),
}
_SQLITE_READING = {sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION, sqlite3.SQLITE_RECURSIVE}


def read_query(database: str, query: str) -> pd.DataFrame:
    """The rows of one SELECT. `database` is a SQLAlchemy URL."""
    query = _only_reading(query)
    url = _parsed(database)
    try:
        frame = _fetch(url, query)
    except InputError:
        raise
    except ImportError as error:
        raise InputError(f'--database: the driver "{error.name}" is not installed; install it with pip') from None
    except Exception as error:  # Drivers raise errors of any type, and any of them may quote the URL.
        cause = _without_secrets(str(getattr(error, "orig", None) or error), url).strip().partition("\n")[0]
        raise InputError(f"{PLACE} failed: {cause}") from None
    frame.attrs["name"] = PLACE
    return frame


def _only_reading(query: str) -> str:
    query = query.strip().removesuffix(";")
    code = _QUOTED_OR_COMMENT.sub(" ", query)
    if not re.match(r"[\s(]*(select|with)\b", code, re.IGNORECASE):
        raise InputError("--sql: the query must be read-only, and start with SELECT or WITH")
    if found := _WRITING.search(code):
        raise InputError(f'--sql: the query must be one read-only statement, but holds "{found[0]}" outside quotes')
    return query


def _parsed(database: str) -> Any:
    try:
        from sqlalchemy import make_url
        from sqlalchemy.exc import ArgumentError
    except ImportError:
        raise InputError(missing_extra("sql", "Reading from a database")) from None
    try:
        url = make_url(database)
    except (ArgumentError, ValueError):
        raise InputError("--database: is not a URL like sqlite:///plant.db or postgresql://user@host/plant") from None
    # The rest of such a password would be taken for the host, and show up in the driver's messages.
    if url.password is not None and "@" in database.split(":", 2)[2].partition("@")[2]:
        raise InputError('--database: has an "@" too many; within a password or an option, write it as %40')
    return url


def sqlite_address(path: PurePath) -> str:
    """The read-only URI of an absolute path. SQLite takes no host, so a network share's server goes into the path."""
    text = path.as_posix()
    return f"file://{quote(text if text.startswith('/') else '/' + text, safe='/:')}?mode=ro"


@contextmanager
def _read_only_connection(url: Any) -> Iterator[Any]:
    """The database itself is told to refuse writing where it can be, and nothing is ever committed."""
    from sqlalchemy import NullPool, create_engine

    backend = url.get_backend_name()
    if backend == "sqlite":
        path = Path((url.database or "").removeprefix("file:")).resolve()
        if not path.is_file():
            raise InputError(f"--database: there is no SQLite file {_without_secrets(str(path), url)}")
        file = sqlite3.connect(sqlite_address(path), uri=True)
        engine = create_engine("sqlite://", creator=lambda: file, poolclass=NullPool)
    else:
        # With autocommit, each statement would have a transaction of its own, and the query's would not be read-only.
        automatic = [key for key in url.query if key.lower() == "autocommit"]
        engine = create_engine(url.difference_update_query(automatic), poolclass=NullPool)
    with engine.connect() as connection:
        if backend == "sqlite":
            file.set_authorizer(
                lambda action, *_: sqlite3.SQLITE_OK if action in _SQLITE_READING else sqlite3.SQLITE_DENY
            )
        elif backend in _READ_ONLY:
            connection.exec_driver_sql(_READ_ONLY[backend])
        if backend == "postgresql" and connection.exec_driver_sql("SHOW transaction_read_only").scalar() != "on":
            raise InputError("--database: the connection does not keep a read-only transaction; leave out its options")
        yield connection
        connection.rollback()


def _fetch(url: Any, query: str) -> pd.DataFrame:
    """Rows come from the server in batches, so that the limit stops a runaway query before it takes the memory."""
    rows: list[list[Any]] = []
    with _read_only_connection(url) as connection:
        settings = {"no_parameters": True, "stream_results": True}
        with connection.exec_driver_sql(query, execution_options=settings) as result:
            columns = list(result.keys())
            while batch := result.fetchmany(_BATCH):
                rows += ([_cell(value) for value in row] for row in batch)
                limits.check_extent(PLACE, len(rows), len(rows) * len(columns))
    # Left to itself, pandas would turn whole numbers beside a NULL into floats, which hold only 15 digits.
    return pd.DataFrame(rows, columns=columns, dtype=object)


def _cell(value: Any) -> Any:
    """A NUMERIC as a plain number; or as text, if it has more digits than a float holds."""
    if not isinstance(value, Decimal):
        return value
    if value.is_finite() and value == value.to_integral_value():
        return int(value)
    return float(value) if not value.is_finite() or Decimal(repr(float(value))) == value else f"{value:f}"


def _without_secrets(text: str, url: Any) -> str:
    secrets = {url.password}
    for key, values in url.normalized_query.items():
        for value in values:
            inner = re.findall(rf"{_SECRET_KEY}\s*=\s*(?:\{{(.*?)\}}|([^;]*))", value, re.IGNORECASE)
            secrets |= {value} if re.fullmatch(_SECRET_KEY, key, re.IGNORECASE) else {a or b for a, b in inner}
    forms = {
        form for each in secrets if each for form in (each, quote(each, safe=""), quote_plus(each), repr(each)[1:-1])
    }
    for form in sorted(forms, key=len, reverse=True):
        text = text.replace(form, "***")
    return text
