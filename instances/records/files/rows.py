"""One file of records, as rows with a time and an event."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ....core.errors import InputError
from ....core.wording import counted, listed, quoted, refuse, rows_named
from ...options import RecordOptions
from ...tables.cells import Distinct
from ...tables.grids import Grid, filled
from ...tables.headers import Header, folded, recogniser
from ...tables.reader import WHOLE_ROW, Source, Table, open_grid, scan_table
from . import censoring
from .bare_lists import is_number, read_bare_list
from .columns import Layout, counts_what, covariate_role, layout_of, shared_role, unit_of, wanted_columns
from .counts import with_counts
from .durations import as_numbers
from .event_codes import BLANK, CENSORED, EVENTS, SEEN, looks_like_events, meanings, mode_meanings
from .matching import matched, selected


@dataclass(frozen=True)
class RecordFile:
    """`rows` has the roles found, `row`, `event` as a number, and a column for each name in `group_by`.

    Dates are in seconds since 1970. `codes` are the event codes seen, and `set_aside` counts the rows not used.
    """

    place: str
    stem: str
    rows: pd.DataFrame
    headings: Mapping[str, str]
    dated: bool
    time_unit: str | None
    codes: tuple[str, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    set_aside: int


def names_file(name: str, source: Source) -> bool:
    if isinstance(source, pd.DataFrame):
        return name == source.attrs.get("name")
    return name in (Path(source).name, Path(source).stem) or Path(name).resolve() == Path(source).resolve()


def read_record_file(source: Source, options: RecordOptions) -> RecordFile:
    stated = [role for role, names in options.file_event.items() if any(names_file(name, source) for name in names)]
    grid = open_grid(source, wanted_columns(options, has_events=not stated), options.table)
    grid, unit_of_durations = as_numbers(grid, options, has_events=not stated)
    table, layout, unread = _table(grid, options, has_events=not stated)
    notes, warnings, read = list(table.notes), list(layout.warnings), len(table.frame)
    table = _with_open_lives(table, options, notes)
    table = replace(table, frame=selected(table, options, notes, warnings))
    codes, roles = _roles(table, stated, options, notes, warnings)
    events = pd.DataFrame({role: codes.isin([code for code in roles if role in roles[code]]) for role in EVENTS})
    unread = {role: texts[texts.index.isin(codes.index)] for role, texts in unread.items()}
    table = censoring.with_ends(table, unread, events, layout.bounds)
    table, doubts = censoring.with_starts(table, events, layout.bounds, options)
    frame = _usable_rows(table, codes, roles, unread["time"], options, notes)
    dated = frame["time"].dtype.kind == "M"
    frame = _without_duplicates(frame, grid, dated, options, notes)
    rows = _as_events(_in_seconds(frame, table, notes), events)
    rows = matched(
        rows if "mode" in options.column else rows.drop(columns="mode", errors="ignore"), table.place, options, notes
    )
    set_aside = read - rows["row"][rows["event"] != SEEN].nunique()
    keys = ["component", *map(shared_role, options.group_by), *map(covariate_role, options.covariate)]
    rows = with_counts(rows, table.place, [key for key in keys if key in rows], options)
    stem = "all" if isinstance(source, pd.DataFrame) else Path(source).stem
    unit = None if dated else unit_of_durations or unit_of(table.headings["time"])
    doubts += _no_survivors(table, rows)
    remarks = tuple(notes), (*warnings, *doubts)
    return RecordFile(table.place, stem, rows, table.headings, dated, unit, tuple(roles), *remarks, set_aside)


def _table(grid: Grid, options: RecordOptions, has_events: bool) -> tuple[Table, Layout, dict[str, pd.Series]]:
    """The table, with `marked` where a time such as 100+ says what its row is; and the times that cannot be read."""
    recognise = recogniser([column for column in wanted_columns(options, has_events) if column.role == "time"])
    bare = None if any(map(recognise, grid.head())) else read_bare_list(grid, options.table)
    if bare:
        first = grid.row(bare.frame.index[0] - grid.first_row)
        layout = Layout([], Header(0, [], {"time": first.index(filled(first)[0])}))
    else:
        layout = layout_of(grid, options, has_events)
    positions = layout.header.positions
    table = bare or scan_table(grid, layout.columns, options.table, layout.header)
    if table.frame.empty:
        table = replace(table, notes=(f"{grid.place}: has no rows under its header",))
    times = censoring.unread(grid, table, "time", positions["time"])
    plain, marked = censoring.without_marks(grid, times, positions["time"])
    if marked:
        table, layout, unread = _table(plain, options, has_events)
        return replace(table, frame=table.frame.assign(marked=pd.Series(marked, dtype=object))), layout, unread
    return (
        table,
        layout,
        {"time": times, "earliest": censoring.unread(grid, table, "earliest", positions.get("earliest", 0))},
    )


def _no_survivors(table: Table, rows: pd.DataFrame) -> list[str]:
    heading = table.headings.get("count", "")
    if counts_what(heading) != "failures" or "unit" in rows or not (rows["event"] == EVENTS["failure"]).all():
        return []
    return [
        f"{table.place}: {quoted(heading)} counts failures, and the file has no survivors; if there are any, give "
        "--population N, and if the failures were found at inspections, --layout inspections"
    ]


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


def _roles(
    table: Table, stated: list[str], options: RecordOptions, notes: list[str], warnings: list[str]
) -> tuple[pd.Series, dict[str, list[str]]]:
    """Each row's code, and the roles of each code."""
    frame = table.frame
    column = "event" if "event" in frame else "mode" if not stated and "failures" not in frame else None
    codes = frame[column].fillna(BLANK) if column in frame else pd.Series(BLANK, frame.index)
    if "event" in frame:
        roles = _event_roles(table, codes, options, notes, warnings)
    elif column in frame:
        roles = mode_meanings(list(codes.unique()), options.event)
        survivors = [quoted(code) if code else "a blank" for code in roles if "censored" in roles[code]]
        notes.append(
            f"{table.place}: in {quoted(table.headings['mode'])}, took {listed(survivors) or 'nothing'} as survivors"
            + "; --column mode=HEADER fits each mode" * ("mode" not in options.column)
        )
    else:
        roles = {BLANK: _every_row(table, stated, notes)}
    if "marked" not in frame:
        return codes, roles
    notes.append(f"{table.place}: took a time with + or > as a survivor, and one with < as failed by then")
    marks = {"censored": ">", "left": "<"}
    return frame["marked"].map(marks).fillna(codes), roles | {mark: [role] for role, mark in marks.items()}


def _event_roles(
    table: Table, codes: pd.Series, options: RecordOptions, notes: list[str], warnings: list[str]
) -> dict[str, list[str]]:
    heading = table.headings.get("event", "")
    roles, assumed = meanings(list(codes.unique()), heading, options.event)
    failing, lasting = ([code for code in roles if roles[code] == [role]] for role in ("failure", "censored"))
    if assumed and failing and lasting and not options.event and re.search("cens(?!ored)", folded(heading)):
        counts = [counted(codes.isin(each).sum(), "row") for each in (failing, lasting)]
        warnings.append(
            f"{table.place}: under {quoted(heading)} both conventions are in use. Took {assumed}, so {counts[0]} "
            f"failed (--event failure={failing[0]} confirms it); with --event censored={failing[0]} "
            f"--event failure={lasting[0]}, {counts[1]} failed instead"
        )
    elif assumed:
        notes.append(f"{table.place}: took {assumed}; --event ROLE=VALUE says otherwise")
    if failing and "inspect" in folded(table.headings["time"]) and "earliest" not in table.frame and not options.layout:
        warnings.append(
            f"{table.place}: took each failure to have come at exactly its {quoted(table.headings['time'])}; "
            f"if it was only found then, give --event left={failing[0]}"
        )
    return roles


def _every_row(table: Table, stated: list[str], notes: list[str]) -> list[str]:
    if not stated and table.frame["time"].dtype.kind == "M" and "installed" not in table.frame:
        raise InputError(
            f"{table.place}: has no event column; name it with --column event=HEADER, "
            "or say what every row is with --file-event ROLE=FILE (failure, pm, replacement)"
        )
    if stated or not table.frame.columns.isin(["failures", "earliest", "marked"]).any():
        notes.append(
            f"{table.place}: took every row as {' and '.join(stated or ['a failure, having no event column'])}"
        )
    return stated or ["failure"]


def _usable_rows(
    table: Table,
    codes: pd.Series,
    roles: Mapping[str, list[str]],
    times: pd.Series,
    options: RecordOptions,
    notes: list[str],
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
    for survivors in frame.columns.intersection(["running", "open"]):
        unknown = unknown[~frame[survivors][unknown.index]]
    faults = replace(table, problems=problems).faults()
    ageless = times.index[censoring.is_open(times)].intersection(problems.get("time", times[:0]).index)
    dated = frame["time"].dtype.kind == "M"
    lasting = codes[ageless].isin([code for code in roles if "censored" in roles[code]]).any()
    if len(ageless) and (lasting or "installed" in frame or not (dated or "unit" in frame)):
        remedy = "say when the records end with --observed-to" if dated else "give the age that each has reached"
        faults.append(f"{table.place}: rows with no time may be survivors, which a fit needs; {remedy}")
    elif faults and not options.skip_bad_rows:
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
    remedy = f"; say what each is with --event ROLE=VALUE, where ROLE is one of {', '.join(EVENTS)} or ignore"
    if counts_what(table.headings["event"]) == "failures" and all(map(is_number, first_rows)):
        remedy += (
            ". If the column counts failures, give --column failures=HEADER, and with it --column survivors=HEADER, "
            "--column inspected=HEADER or --population N"
        )
    elif table.frame["time"].dtype.kind == "M":
        remedy += ' ("ignore=*" sets all others aside)'
    else:
        remedy += ' ("failure=*" takes all others as failures, as modes of failure are)'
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


def _as_events(frame: pd.DataFrame, events: pd.DataFrame) -> pd.DataFrame:
    """One row for each role of a row's code: a breakdown may be both a failure and a replacement."""
    running, endless = (frame.get(name, pd.Series(False, frame.index)) for name in ("running", "open"))
    parts = [
        frame[running].assign(time=np.inf, event=np.int8(CENSORED)),
        frame[endless].assign(event=np.int8(CENSORED)),
    ]
    for role, event in EVENTS.items():
        parts.append(frame[events[role][frame.index] & ~running & ~endless].assign(event=np.int8(event)))
    return pd.concat(parts).sort_index(kind="stable").reset_index()
