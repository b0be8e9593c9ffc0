"""`history`: each element's last replacement, from a dated log."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import pandas as pd

from ..core.errors import InputError, suggestion
from ..core.wording import counted, listed, quoted
from ..estimation.data.records import Event
from ..models.faults import Fault, Keys
from ..models.replacement.dates import as_moment, elapsed
from .items import OTHER_COLUMNS, beside
from .options import RecordOptions, TableOptions, Texts
from .records.clocks import Clock, clock_of
from .records.files.columns import wanted_columns
from .records.files.rows import RecordFile, read_record_file
from .tables.headers import find_header, same_heading
from .tables.reader import open_grid
from .validation import key_place, validate

_SUGGESTED = 10

Key = tuple[str, str]
"""A unit and a component of the log; either is "" where the log has none."""


class History(RecordOptions):
    data: Texts


@dataclass(frozen=True)
class Renewal:
    date: datetime
    place: str


@dataclass(frozen=True)
class Log:
    """The latest renewal and the latest failure of each key. `headings` are those of its units and its components."""

    place: str
    keys: frozenset[Key]
    renewals: Mapping[Key, Renewal]
    failures: Mapping[Key, Renewal]
    headings: tuple[tuple[str, ...], tuple[str, ...]]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def latest(self, key: Key, failures_renew: bool) -> Renewal | None:
        """A row without a component holds for every component of its unit."""
        found = [
            self.renewals.get(key),
            self.renewals.get((key[0], "")),
            self.failures.get(key) if failures_renew else None,
        ]
        return max(filter(None, found), key=lambda renewal: renewal.date, default=None)


def read_log(given: Any, folder: Path, table_options: TableOptions, place: str) -> Log:
    """`given` is a path, a list of paths, or a group of keys with `data` and the options of any records."""
    keys = {"table": table_options, **(given if isinstance(given, Mapping) else {"data": given})}
    history = validate(History, keys, lambda at: key_place(place, ("history", *at)))
    if not history.data:
        raise InputError(f"{key_place(place, ('history',))}: names no log")
    files = [_read(beside(folder, name), history) for name in history.data]
    if not (files := [file for file in files if len(file.rows)]):
        raise InputError(f"{listed(history.data)}: has no rows to use")
    for file in files:
        if not file.dated:
            raise InputError(f'{file.place}: has no dates, which "history" needs; with ages, give the column "age"')
    rows = _rows(files, clock_of(files, history))
    headings = [tuple(file.headings[role] for file in files if role in file.headings) for role in ("unit", "component")]
    return Log(
        listed([file.place for file in files]),
        frozenset(zip(rows["unit"], rows["component"], strict=True)),
        _latest(rows, "renewed", files),
        _latest(rows, "failed", files),
        (("unit", *headings[0]), headings[1]),
        tuple(note for file in files for note in file.notes),
        tuple(warning for file in files for warning in file.warnings),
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
        f"{file.place}: has no event column, so every row is taken for a replacement; to confirm that, give "
        f'history = {{ data = ..., file_event = {{ replacement = "{path.name}" }} }}'
    )
    return replace(file, warnings=(*file.warnings, guess))


def _rows(files: Sequence[RecordFile], clock: Clock) -> pd.DataFrame:
    """With the time at which a row shows that its item was new (`renewed`) or `failed`, if it does."""
    rows = pd.concat([file.rows.assign(file=number) for number, file in enumerate(files)], ignore_index=True)
    rows = rows.reindex(columns=["unit", "component", "time", "event", "installed", "file", "row"])
    rows[["unit", "component"]] = rows[["unit", "component"]].astype(object).fillna("")
    time = rows["time"].mask(rows["time"] > clock.observed_to)
    new = rows["installed"].astype(float).fillna(clock.new_at).fillna(time.where(rows["event"] == Event.START))
    return rows.assign(
        renewed=time.where(rows["event"] == Event.REPLACEMENT).fillna(new),
        failed=time.where(rows["event"] == Event.FAILURE),
    )


def _latest(rows: pd.DataFrame, column: str, files: Sequence[RecordFile]) -> dict[Key, Renewal]:
    last = rows.dropna(subset=column).sort_values(column).drop_duplicates(["unit", "component"], keep="last")
    return {
        (unit, component): Renewal(datetime(1970, 1, 1) + timedelta(seconds=time), f"{files[file].place}, row {row}")
        for unit, component, time, file, row in last[["unit", "component", column, "file", "row"]].itertuples(
            index=False
        )
    }


def _words(*texts: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W_]+", " ".join(texts).casefold()))


def _key_of(entry: Mapping[str, Any], log: Log, by_words: Mapping[tuple[str, ...], Key]) -> tuple[Key | None, bool]:
    """The element's key in the log, and whether it is only inferred from its place in the plant."""
    own = entry.get(OTHER_COLUMNS)
    cells = own.items() if isinstance(own, Mapping) else ()
    unit, component = (
        next((str(text) for heading, text in cells if any(same_heading(each, str(heading)) for each in names)), "")
        for names in log.headings
    )
    name, group = str(entry.get("name", "")), str(entry.get("component") or "")
    hazard = entry.get("hazard")
    fitted_as = str(hazard.get("component", "")) if isinstance(hazard, Mapping) else ""
    for key in [(unit or name, part) for part in (component, fitted_as, name, group) if part]:
        if key in log.keys:
            return key, False
    for words in (_words(unit or name, component), _words(name)):
        if words in by_words:
            return by_words[words], False
    inferred = [(unit or group, component or part) for part in (fitted_as, name)]
    return next((key for key in inferred if all(key) and key in log.keys), None), True


def _by_words(keys: frozenset[Key]) -> dict[tuple[str, ...], Key]:
    """A key goes by its unit and its component together, or by either where that alone tells it from all others."""
    found: dict[tuple[str, ...], Key] = {}
    for parts in (slice(1, 2), slice(0, 1), slice(0, 2)):
        words = {key: _words(*key[parts]) for key in keys}
        counts = Counter(words.values())
        found |= {each: key for key, each in words.items() if each and counts[each] == 1}
    return found


@dataclass
class Applied:
    """`places` gives the log's row for each `last_replaced` that came from it."""

    places: dict[Keys, str]
    faults: list[Fault]
    notes: list[str]
    warnings: list[str]


def apply_history(log: Log, instance: Mapping[str, Any], entries: Mapping[Keys, dict[str, Any]]) -> Applied:
    """Give the entries their `last_replaced`. Its own date stands if later, and its age if the log has none."""
    stops = instance.get("stops")
    if isinstance(stops, Mapping) and "dates" not in stops:
        return Applied({}, [Fault(("history",), 'a log gives ages only where the stops have "dates" too')], [], [])
    by_words, applied, own_age = _by_words(log.keys), Applied({}, [], [*log.notes], [*log.warnings]), []
    matches = {keys: _key_of(entry, log, by_words) for keys, entry in entries.items()}
    takers = Counter(key for key, _ in matches.values())
    for keys, (match, inferred) in matches.items():
        entry, key = entries[keys], None if inferred and takers[match] > 1 else match
        name, on_failure = str(entry.get("name", "")), entry.get("on_failure") or instance.get("on_failure")
        renewal = log.latest(key, str(on_failure).casefold() == "replace") if key else None
        if renewal and not _is_later(entry.get("last_replaced"), renewal.date):
            entry.pop("age", None)
            entry["last_replaced"], applied.places[(*keys, "last_replaced")] = renewal.date, renewal.place
        elif entry.keys() & {"age", "last_replaced"}:
            own_age.append(quoted(name))
        else:
            cause = f"has no replacement in {log.place}" if key else f"is not in {log.place}"
            if not key and len(applied.faults) < _SUGGESTED:
                cause += f" ({suggestion(name, sorted(' '.join(filter(None, each)) for each in log.keys))})"
            remedy = 'add its last replacement there, or give its "last_replaced" or "age"'
            applied.faults.append(Fault((*keys, "name"), f"{quoted(name)} {cause}; {remedy}"))
    applied.notes.append(f"{log.place}: gave the last replacement of {counted(len(applied.places), 'element')}")
    if own_age:
        applied.notes.append(
            f"{log.place}: has no later replacement of {listed(own_age)}, so took the age or date given"
        )
    return applied


def _is_later(given: Any, logged: datetime) -> bool:
    """Anything that is no date counts as later, so that validation sees it."""
    try:
        return given is not None and elapsed(logged, as_moment(given)) > 0
    except ValueError:
        return True
