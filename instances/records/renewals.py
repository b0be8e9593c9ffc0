"""The renewals, services and failures of each item in a dated log, which an instance names as its `history`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import pandas as pd

from ...core.errors import InputError
from ...core.messages import Messages, fault, warning
from ...core.validation import key_place, validate
from ...core.wording import listed
from ...estimation.data.records import Event
from ..options import RecordOptions, TableOptions, Texts
from ..tables.headers import find_header
from ..tables.reader import open_grid
from ..tables.sheets import beside
from .clocks import Clock, clock_of
from .files.columns import wanted_columns
from .files.event_codes import meanings
from .files.rows import RecordFile, read_record_file

Key = tuple[str, str]
"""A unit and a component of the log; either is "" where the log has none."""


class History(RecordOptions):
    data: Texts


@dataclass(frozen=True)
class Renewal:
    date: datetime
    place: str
    code: str = ""


@dataclass(frozen=True)
class Log:
    """The latest renewal and the latest failure of each key. `keys` gives each one's first row.

    `headings` are those of its units and its components.
    """

    place: str
    keys: Mapping[Key, str]
    renewals: Mapping[Key, Renewal]
    failures: Mapping[Key, Renewal]
    headings: tuple[tuple[str, ...], tuple[str, ...]]
    messages: Messages
    services: Mapping[Key, Sequence[Renewal]]

    def latest(self, key: Key, failures_renew: bool) -> Renewal | None:
        """A row without a component holds for every component of its unit."""
        found = [
            self.renewals.get(key),
            self.renewals.get((key[0], "")),
            self.failures.get(key) if failures_renew else None,
        ]
        return max(filter(None, found), key=lambda renewal: renewal.date, default=None)


def read_log(given: Any, folder: Path, table_options: TableOptions, place: str, actions: Sequence[str] = ()) -> Log:
    """`given` is a path, a list of paths, or a group of keys with `data` and the options of any records.

    An event that is called like one of the `actions` is a PM, unless it has a meaning already.
    """
    keys = {"table": table_options, **(given if isinstance(given, Mapping) else {"data": given})}
    history = validate(History, keys, lambda at: key_place(place, ("history", *at)))
    if unknown := [code for code, roles in meanings(actions, "", history.event)[0].items() if not roles]:
        history = history.model_copy(
            update={"event": {**history.event, "pm": (*history.event.get("pm", ()), *unknown)}}
        )
    if not history.data:
        raise InputError(f"{key_place(place, ('history',))}: names no log")
    files = [_read(beside(folder, name), history) for name in history.data]
    if not (files := [file for file in files if len(file.rows)]):
        raise InputError(fault(listed(history.data), "has no rows to use"))
    for file in files:
        if not file.dated:
            raise InputError(fault(file.place, 'has no dates, which "history" needs; with ages, give the column "age"'))
    rows = _rows(files, clock_of(files, history))
    headings = [tuple(file.headings[role] for file in files if role in file.headings) for role in ("unit", "component")]
    firsts = rows.drop_duplicates(["unit", "component"])[["unit", "component", "file", "row"]]
    prefixes = [f"{file.place}, " if len(files) > 1 else "" for file in files]
    return Log(
        listed([file.place for file in files]),
        {(unit, part): f"{prefixes[file]}row {row}" for unit, part, file, row in firsts.itertuples(index=False)},
        _latest(rows, "renewed", files),
        _latest(rows, "failed", files),
        (("unit", *headings[0]), headings[1]),
        tuple(message for file in files for message in file.messages),
        _services(rows, files),
    )


def _read(path: Path, options: History) -> RecordFile:
    """A lone file that has no event column, and of which nothing else is said, lists replacements."""
    try:
        return read_record_file(path, options)
    except InputError:
        columns = wanted_columns(options, True)
        header = find_header(open_grid(path, columns, options.table), columns, options.table.header_row)
        if "event" in header.positions or options.file_event or options.event or len(options.data) > 1:
            raise
    file = read_record_file(path, options.model_copy(update={"file_event": {"replacement": (str(path),)}}))
    guess = (
        "has no event column, so every row is taken for a replacement; to confirm that, give "
        f'history = {{ data = ..., file_event = {{ replacement = "{path.name}" }} }}'
    )
    return replace(file, messages=(*file.messages, warning(file.place, guess)))


def _rows(files: Sequence[RecordFile], clock: Clock) -> pd.DataFrame:
    """With the time at which a row shows that its item was new (`renewed`) or `failed`, if it does."""
    rows = pd.concat([file.rows.assign(file=number) for number, file in enumerate(files)], ignore_index=True)
    rows = rows.reindex(columns=["unit", "component", "time", "event", "installed", "count", "file", "row"])
    rows[["unit", "component"]] = rows[["unit", "component"]].astype(object).fillna("")
    time = rows["time"].mask(rows["time"] > clock.observed_to)
    new = rows["installed"].astype(float).fillna(clock.new_at).fillna(time.where(rows["event"] == Event.START))
    return rows.assign(
        renewed=time.where(rows["event"] == Event.REPLACEMENT).fillna(new),
        serviced=time.where(rows["event"] == Event.PM),
        failed=time.where((rows["event"] == Event.FAILURE) & (rows["count"] != 0)),
    )


def _latest(rows: pd.DataFrame, column: str, files: Sequence[RecordFile]) -> dict[Key, Renewal]:
    last = rows.dropna(subset=column).sort_values(column).drop_duplicates(["unit", "component"], keep="last")
    return {
        (unit, component): Renewal(_moment(time), f"{files[file].place}, row {row}")
        for unit, component, time, file, row in last[["unit", "component", column, "file", "row"]].itertuples(
            index=False
        )
    }


def _services(rows: pd.DataFrame, files: Sequence[RecordFile]) -> dict[Key, list[Renewal]]:
    found: dict[Key, list[Renewal]] = {}
    done = rows.dropna(subset="serviced").sort_values("serviced")[["unit", "component", "serviced", "file", "row"]]
    for unit, component, time, file, row in done.itertuples(index=False):
        service = Renewal(_moment(time), f"{files[file].place}, row {row}", str(files[file].code_of_row.get(row, "")))
        found.setdefault((unit, component), []).append(service)
    return found


def _moment(seconds: float) -> datetime:
    return datetime(1970, 1, 1) + timedelta(seconds=seconds)
