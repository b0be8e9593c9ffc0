"""Records from a database, through a query that cannot change it. No message ever holds the URL or its password."""

import re
import sqlite3
from pathlib import Path
from typing import Any
from urllib.parse import quote, quote_plus

import pandas as pd

from ...core.errors import InputError, missing_extra
from .. import limits

PLACE = "the query"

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


def _fetch(url: Any, query: str) -> pd.DataFrame:
    """The database itself is told to refuse writing where it can be, and nothing is ever committed."""
    from sqlalchemy import NullPool, create_engine

    backend = url.get_backend_name()
    if backend == "sqlite":
        path = Path((url.database or "").removeprefix("file:")).resolve()
        if not path.is_file():
            raise InputError(f"--database: there is no SQLite file {_without_secrets(str(path), url)}")
        file = sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)
        engine = create_engine("sqlite://", creator=lambda: file, poolclass=NullPool)
    else:
        engine = create_engine(url, poolclass=NullPool)
    with engine.connect() as connection:
        if backend == "sqlite":
            file.set_authorizer(
                lambda action, *_: sqlite3.SQLITE_OK if action in _SQLITE_READING else sqlite3.SQLITE_DENY
            )
        elif backend in _READ_ONLY:
            connection.exec_driver_sql(_READ_ONLY[backend])
        result = connection.exec_driver_sql(query, execution_options={"no_parameters": True})
        columns, rows = list(result.keys()), result.fetchmany(limits.ROWS + 1)
        connection.rollback()
    return pd.DataFrame.from_records(rows, columns=columns, coerce_float=True)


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
