"""One file of records, as rows with a time and an event."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.units import canonical_unit
from ...core.wording import counted, listed, quoted, refuse, rows_named
from ..options import RecordOptions
from ..tables.cells import Distinct, as_text
from ..tables.grids import Grid
from ..tables.headers import Column, ColumnType, find_header, folded, recogniser, unit_in
from ..tables.reader import WHOLE_ROW, Source, Table, open_grid, scan_table
from .bare_lists import read_bare_list
from .event_codes import BLANK, CENSORED, EVENTS, looks_like_events, meanings

_USAGE = ("km", "kilometres", "kilometers", "miles", "cycles", "starts", "landings", "operations")
_SYNONYMS = {
    "unit": "unit_id system system_id machine machine_id asset asset_id equipment equipment_id id engine vehicle "
    "serial serial_number serial_no tag item",
    "time": "age lifetime life failure_time time_to_failure ttf event_time times failure_times lifetimes "
    "operating_hours running_hours datetime timestamp date event_date failure_date "
    f"hours days weeks months years minutes {' '.join(_USAGE)} mileage t duration",
    "event": "event_type status type failed failure censored is_censored suspended state event_code",
    "component": "comp component_name component_id part",
    "entry": "entry_age entry_time age_at_entry start_age left_truncation truncation",
    "count": "quantity qty frequency freq number_of_units",
    "earliest": "",
    "installed": "install_date installation_date installed_on date_installed in_service_date commissioned",
}
_TYPES: dict[str, ColumnType] = {
    "event": "keyword",
    "time": "time",
    "installed": "time",
    "entry": "number",
    "count": "number",
    "earliest": "number",
}
_TIME_WITH_UNIT = tuple(
    f"{name}_{unit}" for name in ("time", "age", "life", "lifetime") for unit in ("h", "hours", "days", "years", "km")
)


@dataclass(frozen=True)
class RecordFile:
    """`rows` has the roles found, `row`, `event` as a number, and a column for each name in `group_by`.

    Dates are in seconds since 1970. `codes` are the event codes seen.
    """

    place: str
    stem: str
    rows: pd.DataFrame
    headings: Mapping[str, str]
    dated: bool
    time_unit: str | None
    codes: tuple[str, ...]
    notes: tuple[str, ...]


def shared_role(heading: str) -> str:
    """The name in `rows` of a column that `group_by` or `where` names."""
    return f"={heading}"


def _columns(options: RecordOptions, has_events: bool) -> list[Column]:
    columns = {
        role: Column(
            role,
            _TYPES.get(role, "text"),
            required=role == "time",
            synonyms=(*synonyms.split(), *(_TIME_WITH_UNIT if role == "time" else ())),
            chosen=options.column.get(role, ()),
            flag=f"--column {role}=HEADER",
        )
        for role, synonyms in _SYNONYMS.items()
        if role != "event" or has_events
    }
    shared = [
        Column(
            shared_role(name),
            required=False,
            chosen=(name, *columns[name].names) if name in columns else (name,),
            shared=True,
        )
        for name in dict.fromkeys([*options.group_by, *options.where])
    ]
    return [*columns.values(), *shared]


def names_file(name: str, source: Source) -> bool:
    if isinstance(source, pd.DataFrame):
        return name == source.attrs.get("name")
    return name in (Path(source).name, Path(source).stem) or Path(name).resolve() == Path(source).resolve()


def read_record_file(source: Source, options: RecordOptions) -> RecordFile:
    stated = [role for role, names in options.file_event.items() if any(names_file(name, source) for name in names)]
    columns = _columns(options, has_events=not stated)
    grid = open_grid(source, columns, options.table)
    table = _table(grid, columns, options, has_events=not stated)
    notes = list(table.notes)
    table = _selected(_with_open_lives(table, options, notes), options, notes)
    codes = table.frame["event"].fillna(BLANK) if "event" in table.frame else pd.Series(BLANK, table.frame.index)
    roles = _roles(table, codes, stated, options, notes)
    frame = _usable_rows(table, codes, roles, options, notes)
    dated = frame["time"].dtype.kind == "M"
    frame = _without_duplicates(frame, grid, dated, options, notes)
    rows = _as_events(_in_seconds(frame, table, notes), codes, roles)
    stem = "all" if isinstance(source, pd.DataFrame) else Path(source).stem
    unit = None if dated else unit_of(table.headings["time"])
    return RecordFile(table.place, stem, rows, table.headings, dated, unit, tuple(roles), tuple(notes))


def _table(grid: Grid, columns: list[Column], options: RecordOptions, has_events: bool) -> Table:
    recognise = recogniser([column for column in columns if column.role == "time"])
    if not any(map(recognise, grid.head())) and (table := read_bare_list(grid, options.table)):
        return table
    header = find_header(grid, columns, options.table.header_row)
    refuse(header.faults)
    others = sorted(set(range(len(header.headings))) - set(header.positions.values()))
    if "unit" not in header.positions and any(header.headings[position] for position in others):
        header.notes.append(
            f"{grid.place}: has no unit column; if an ignored column names the units or counts the failures, "
            "give --column unit=HEADER or --column count=HEADER"
        )
    if has_events and "event" not in header.positions:
        sample = np.arange(header.index + 1, len(grid))[:: len(grid) // 5000 + 1]
        for position in others:
            if looks_like_events(map(as_text, Distinct.of(grid.column(position, sample)).cells)):
                raise InputError(
                    f"{grid.place}: has no event column, but {quoted(header.headings[position])} looks like one; "
                    "name it with --column event=HEADER, or say what every row is with --file-event failure=FILE"
                )
    table = scan_table(grid, columns, options.table, header)
    if table.frame.empty:
        return replace(table, notes=(f"{grid.place}: has no rows under its header",))
    return table


def _with_open_lives(table: Table, options: RecordOptions, notes: list[str]) -> Table:
    """A register of installations leaves the date blank for what is still in service."""
    causes = table.problems.get("time")
    if causes is None or "installed" not in table.frame or not options.observed_to:
        return table
    running = causes.index[causes == "is blank"]
    frame = table.frame.assign(running=table.frame.index.isin(running))
    notes += [f"{table.place}: took {counted(len(running), 'row')} with no date as still in service"] * (
        len(running) > 0
    )
    return replace(table, frame=frame, problems={**table.problems, "time": causes.drop(running)})


def _selected(table: Table, options: RecordOptions, notes: list[str]) -> Table:
    frame = table.frame
    for name in [*options.group_by, *options.where]:
        if shared_role(name) not in frame:
            raise InputError(f"{table.place}: has no column {quoted(name)} to group or select by")
    for name, values in options.where.items():
        column, wanted = frame[shared_role(name)], {value.casefold() for value in values}
        keep = column.isin([value for value in column.dropna().unique() if value.casefold() in wanted])
        # A row with no component is about the whole unit.
        if "" in wanted or table.headings[shared_role(name)] == table.headings.get("component"):
            keep |= column.isna()
        others = listed([quoted(value) for value in column[~keep].dropna().unique()], 5) or "blank"
        if not keep.all():
            notes.append(f"{table.place}: left out {counted((~keep).sum(), 'row')} where {quoted(name)} is {others}")
        frame = frame[keep]
    return replace(table, frame=frame)


def _roles(
    table: Table, codes: pd.Series, stated: list[str], options: RecordOptions, notes: list[str]
) -> dict[str, list[str]]:
    if "event" in table.frame:
        roles, assumed = meanings(list(codes.unique()), table.headings.get("event", ""), options.event)
        notes += [f"{table.place}: took {assumed}; --event ROLE=VALUE says otherwise"] if assumed else []
        return roles
    if not stated and table.frame["time"].dtype.kind == "M" and "installed" not in table.frame:
        raise InputError(
            f"{table.place}: has no event column; name it with --column event=HEADER, "
            "or say what every row is with --file-event ROLE=FILE (failure, pm, replacement)"
        )
    notes.append(f"{table.place}: took every row as {' and '.join(stated or ['a failure, having no event column'])}")
    return {BLANK: stated or ["failure"]}


def _usable_rows(
    table: Table, codes: pd.Series, roles: Mapping[str, list[str]], options: RecordOptions, notes: list[str]
) -> pd.DataFrame:
    """Without the rows to ignore, and, if allowed, those that cannot be read. Otherwise those are all refused."""
    ignored = codes.isin([code for code in roles if "ignore" in roles[code]])
    if ignored.any():
        tally = listed([f"{quoted(code)} ({count:,})" for code, count in codes[ignored].value_counts().items()], 12)
        notes.append(f"{table.place}: set aside {counted(ignored.sum(), 'row')} with a code to ignore: {tally}")
    frame = table.frame[~ignored]
    problems = {role: causes[causes.index.isin(frame.index)] for role, causes in table.problems.items()}
    unknown = codes[codes.isin([code for code in roles if not roles[code]])]
    unknown = unknown[~unknown.index.isin(problems.get(WHOLE_ROW, unknown[:0]).index)]
    if "running" in frame:
        unknown = unknown[~frame["running"][unknown.index]]
    faults = replace(table, problems=problems).faults()
    if faults and not options.skip_bad_rows:
        faults.append(f"{table.place}: correct such rows, or set them aside with --skip-bad-rows")
    if len(unknown):
        faults.append(_unknown_codes(table, unknown, with_remedy=not options.skip_bad_rows))
        if not any(roles.values()) and "event" not in options.column and not looks_like_events(roles):
            faults.append(
                f"{table.place}: if that column holds no events, say what it does hold, as with --column "
                "component=HEADER, and what every row is with --file-event ROLE=FILE"
            )
    if not options.skip_bad_rows:
        refuse(faults)
    bad = frame.index.isin(np.concatenate([unknown.index, *(causes.index for causes in problems.values())]))
    if bad.any():
        notes += [f"{table.place}: set aside {counted(bad.sum(), 'row')} that could not be read:", *faults]
    return frame[~bad]


def _unknown_codes(table: Table, unknown: pd.Series, with_remedy: bool) -> str:
    first_rows = {code: row for row, code in unknown.drop_duplicates().items()}
    tally = [
        f"{quoted(code) if code else 'a blank'} ({counted(count, 'row')}, first row {first_rows[code]})"
        for code, count in unknown.value_counts().items()
    ]
    remedy = (
        f"; say what each is with --event ROLE=VALUE, where ROLE is one of {', '.join(EVENTS)} or ignore "
        '("ignore=*" sets all others aside)'
    )
    return f"{table.place}, column {quoted(table.headings['event'])}: unknown events {listed(tally, 12)}" + (
        remedy if with_remedy else ""
    )


def _without_duplicates(
    frame: pd.DataFrame, grid: Grid, dated: bool, options: RecordOptions, notes: list[str]
) -> pd.DataFrame:
    """Rows count as duplicates only if every cell agrees, in the unused columns too."""
    is_work_orders = dated and "installed" not in frame
    drop = options.duplicates == "drop" or (options.duplicates is None and is_work_orders)
    if not drop and "unit" not in frame:
        return frame  # equal lifetimes are nothing to remark on
    alike = frame[frame["time"].duplicated(keep=False)]
    alike = alike[alike.duplicated(keep=False)]
    rows = alike.index.to_numpy() - grid.first_row
    width = grid.widths[rows].max(initial=0)
    whole = pd.DataFrame(
        {at: Distinct.of(grid.column(at, rows)).by_row() for at in range(width)}, alike.index, dtype=str
    )
    repeats = whole.index[whole.duplicated()]
    if len(repeats):
        what = f"{counted(len(repeats), 'duplicate row')} ({rows_named(repeats)})"
        if drop:
            notes.append(f"{grid.place}: dropped {what}; if they are separate events, give --duplicates keep")
        else:
            notes.append(f"{grid.place}: kept {what} as separate events; if they are not, give --duplicates drop")
    return frame.drop(repeats) if drop else frame


def seconds(dates: pd.Series | np.ndarray) -> pd.Series | np.ndarray:
    return (dates - np.datetime64(0, "us")) / np.timedelta64(1, "s")


def _in_seconds(frame: pd.DataFrame, table: Table, notes: list[str]) -> pd.DataFrame:
    dates = [role for role in ("time", "installed") if role in frame and frame[role].dtype.kind == "M"]
    if "installed" in frame and len(dates) < 2:
        notes.append(f"{table.place}: ignored the column {quoted(table.headings['installed'])}; it goes with dates")
        frame, dates = frame.drop(columns="installed"), [role for role in dates if role == "time"]
    return frame.assign(**{role: seconds(frame[role]) for role in dates})


def _as_events(frame: pd.DataFrame, codes: pd.Series, roles: Mapping[str, list[str]]) -> pd.DataFrame:
    """One row for each role of a row's code: a breakdown may be both a failure and a replacement."""
    codes = codes[frame.index]
    running = frame.get("running", pd.Series(False, frame.index))
    parts = [frame[running].assign(time=np.inf, event=np.int8(CENSORED))]
    for role, event in EVENTS.items():
        has_role = codes.isin([code for code in roles if role in roles[code]])
        parts.append(frame[has_role & ~running].assign(event=np.int8(event)))
    return pd.concat(parts).sort_index(kind="stable").reset_index()


def unit_of(heading: str) -> str | None:
    """The unit in a heading such as "Hours", "age_days" or "Time (h)"."""
    word = unit_in(heading) or re.split(r"[\W_]+", heading)[-1]
    return canonical_unit(word) or (folded(word) if folded(word) in _USAGE else None)
