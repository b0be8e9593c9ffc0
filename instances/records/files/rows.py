"""One file of records, as rows with a time and an event."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ....core.messages import Code, Message, Messages, note, warning
from ....core.spelling import option
from ....core.wording import counted, quoted
from ....estimation.data.acceleration import Acceleration
from ....estimation.data.records import ColumnUse
from ...options import RecordOptions
from ...tables.grids import Grid, filled
from ...tables.headers import Header, recogniser
from ...tables.reader import Source, Table, open_grid, scan_table
from . import censoring
from .bad_rows import usable_rows, without_duplicates
from .bare_lists import read_bare_list
from .columns import Layout, counts_what, covariate_role, layout_of, shared_role, unit_of, wanted_columns
from .counts import with_counts
from .durations import as_numbers
from .event_codes import CENSORED, EVENTS, SEEN
from .events import roles_of_rows
from .installation import with_installation
from .matching import matched, selected
from .nevada import read_chart
from .suspects import Suspect, suspects_in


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
    messages: Messages
    set_aside: int
    in_years: bool
    """Whether its dates were bare years."""
    laws: Mapping[str, Acceleration]
    columns: tuple[ColumnUse, ...]
    suspects: Sequence[Suspect]
    code_of_row: pd.Series


def names_file(name: str, source: Source) -> bool:
    if isinstance(source, pd.DataFrame):
        return name == source.attrs.get("name")
    return name in (Path(source).name, Path(source).stem) or Path(name).resolve() == Path(source).resolve()


def read_record_file(source: Source, options: RecordOptions) -> RecordFile:
    stated = [role for role, names in options.file_event.items() if any(names_file(name, source) for name in names)]
    grid = open_grid(source, wanted_columns(options, has_events=not stated), options.table)
    if chart := read_chart(grid, options):
        file = _read_grid(chart.grid, source, chart.options, [])
        made_up = {file.headings[role] for role in ("time", "event", "count", "earliest")}
        columns = (*chart.columns, *(each for each in file.columns if each.column not in made_up))
        messages = tuple(each for each in file.messages if each.code is not Code.ROW_COUNT)
        rows = file.rows.assign(row=chart.rows[file.rows["row"] - 1])
        return replace(file, rows=rows, columns=columns, messages=messages)
    return _read_grid(grid, source, options, stated)


def _read_grid(grid: Grid, source: Source, options: RecordOptions, stated: list[str]) -> RecordFile:
    """`stated` are the roles that the user gave to every row."""
    grid, unit_of_durations = as_numbers(grid, options, has_events=not stated)
    table, layout, unread = _table(grid, options, has_events=not stated)
    read = len(table.frame)
    table, in_years = with_installation(table, "installed" in options.column)
    table = _with_open_lives(table, unread["time"], options)
    table, unread = censoring.with_open_marks(table, unread)

    messages: list[Message] = []
    table = replace(table, frame=selected(table, options, messages))
    codes, roles = roles_of_rows(table, stated, options, messages)
    events = _events(codes, roles)
    unread = {role: texts[texts.index.isin(codes.index)] for role, texts in unread.items()}
    table = censoring.with_ends(table, unread, events, layout.bounds)
    table = censoring.with_starts(table, events, layout.bounds, options)
    frame = usable_rows(table, codes, roles, unread["time"], options, messages)
    dated = frame["time"].dtype.kind == "M"
    frame = without_duplicates(frame, grid, dated, options, messages)
    all_fail = not stated and not frame.columns.isin(["event", "mode", "failures", "earliest", "marked"]).any()
    suspects = suspects_in(grid, layout.header.unused, replace(table, frame=frame), events, codes, all_fail)

    rows = _as_events(_in_seconds(frame), events)
    rows = rows if "mode" in options.column else rows.drop(columns="mode", errors="ignore")
    rows = matched(rows, table.place, options, messages)
    set_aside = read - rows["row"][rows["event"] != SEEN].nunique()
    keys = ["component", *map(shared_role, options.group_by), *map(covariate_role, options.covariate)]
    rows = with_counts(rows, table.place, [key for key in keys if key in rows], options)
    return RecordFile(
        place=table.place,
        stem="all" if isinstance(source, pd.DataFrame) else Path(source).stem,
        rows=rows,
        headings=table.headings,
        dated=dated,
        time_unit=None if dated else unit_of_durations or unit_of(table.headings["time"]),
        codes=tuple(roles),
        messages=(*table.messages, *messages, *_no_survivors(table, rows)),
        set_aside=set_aside,
        in_years=in_years,
        laws=layout.laws,
        columns=tuple(layout.uses(table.place, set(frame))),
        suspects=suspects,
        code_of_row=codes,
    )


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
        table = replace(table, messages=(note(grid.place, "has no rows under its header"),))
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


def _events(codes: pd.Series, roles: Mapping[str, list[str]]) -> pd.DataFrame:
    """For each role, whether each row has it."""
    numbers, distinct = pd.factorize(codes)
    by_code = {role: np.array([role in roles[code] for code in distinct], dtype=bool) for role in EVENTS}
    return pd.DataFrame({role: has[numbers] for role, has in by_code.items()}, codes.index)


def _no_survivors(table: Table, rows: pd.DataFrame) -> list[Message]:
    heading = table.headings.get("count", "")
    if counts_what(heading) != "failures" or "unit" in rows or not (rows["event"] == EVENTS["failure"]).all():
        return []
    text = (
        f"{quoted(heading)} counts failures, and the file has no survivors; if there are any, give `population=N`, "
        f"and if the failures were found at inspections, {option('layout', 'inspections')}"
    )
    return [warning(table.place, text)]


def _with_open_lives(table: Table, unread: pd.Series, options: RecordOptions) -> Table:
    """A register of installations leaves the date blank for what is still in service."""
    running = unread.index[unread == ""]
    if running.empty or "installed" not in table.frame or not options.observed_to:
        return table
    frame = table.frame.assign(running=table.frame.index.isin(running))
    table = replace(table, frame=frame, problems={**table.problems, "time": table.problems["time"].drop(running)})
    return table.telling(note(table.place, f"took {counted(len(running), 'row')} with no date as still in service"))


def seconds(dates: pd.Series | np.ndarray) -> pd.Series | np.ndarray:
    return (dates - np.datetime64(0, "us")) / np.timedelta64(1, "s")


def _in_seconds(frame: pd.DataFrame) -> pd.DataFrame:
    dates = [role for role in ("time", "installed") if role in frame and frame[role].dtype.kind == "M"]
    return frame.assign(**{role: seconds(frame[role]) for role in dates})


def _as_events(frame: pd.DataFrame, events: pd.DataFrame) -> pd.DataFrame:
    """One row for each role of a row's code: a breakdown may be both a failure and a replacement."""
    if events["retired"].any():
        frame = frame.assign(retired=events["retired"])
    running, endless = (frame.get(name, pd.Series(False, frame.index)) for name in ("running", "open"))
    plain = events.loc[frame.index].to_numpy() & ~(running | endless).to_numpy(dtype=bool)[:, None]
    rows, roles = np.nonzero(np.column_stack([running, endless, plain]))
    numbers = np.array([CENSORED, CENSORED, *EVENTS.values()], dtype=np.int8)
    found = frame.iloc[rows].reset_index().assign(event=numbers[roles])
    return found.assign(time=found["time"].mask(roles == 0, np.inf))
