"""The usual ways to write that a failure came before an age, between two ages, or has not come yet."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ....core.messages import note, warning
from ....core.spelling import option
from ....core.wording import counted, listed, quoted
from ...options import RecordOptions
from ...tables.cells import NO_VALUE, as_text, trimmed
from ...tables.grids import Grid
from ...tables.reader import Table
from .bare_lists import is_number
from .event_codes import meanings

_ENDLESS = re.compile(r"[+-]?(inf|infinity|infinite|∞|open)", re.IGNORECASE)
_MARKED = re.compile(r"(?P<after>>=?|≥)?(?P<before><=?|≤)?\s*(?P<number>.*?)\s*(?P<plus>\+)?")


def unread(grid: Grid, table: Table, role: str, position: int) -> pd.Series:
    """The text of the cells of a column that could not be read, by row."""
    rows = table.problems[role].index if role in table.problems else pd.Index([], dtype=int)
    cells = grid.column(position, rows.to_numpy() - grid.first_row)
    return pd.Series([as_text(trimmed(cell)) for cell in cells], rows, dtype=object)


def without_marks(grid: Grid, times: pd.Series, position: int) -> tuple[Grid, dict[int, str]]:
    """The grid with "100+", ">100" and "<100" as plain numbers, and the event that each of those rows stands for."""
    marked = {row: found for row, text in times.items() if (found := _MARKED.fullmatch(text)) and found["number"]}
    marked = {row: found for row, found in marked.items() if found["number"] != found[0] and is_number(found["number"])}
    if not marked:
        return grid, {}
    cells = grid.cells.copy()
    cells[grid.starts[np.array(list(marked)) - grid.first_row] + position] = [m["number"] for m in marked.values()]
    return replace(grid, cells=cells), {row: "left" if m["before"] else "censored" for row, m in marked.items()}


def is_endless(texts: pd.Series) -> pd.Series:
    return texts.map(lambda text: bool(_ENDLESS.fullmatch(text))).astype(bool)


def is_open(texts: pd.Series) -> pd.Series:
    return is_endless(texts) | texts.map(lambda text: not text or text.casefold() in {"nan", *NO_VALUE}).astype(bool)


def with_open_marks(table: Table, texts: Mapping[str, pd.Series]) -> tuple[Table, dict[str, pd.Series]]:
    """At either end of an interval, a cell with no digit in it, such as "*", is a blank. So is an impossible age.

    A spreadsheet's error, such as #REF!, stays a fault.
    """
    frame = table.frame
    if "earliest" not in frame or frame["time"].dtype.kind == "M":
        return table, dict(texts)
    impossible = {"earliest": frame["earliest"] == -1, "time": frame["time"].isin([-1, 0]) & (frame["earliest"] > 0)}
    problems = dict(table.problems)
    blanked = {}
    marks = set()
    for role, cells in texts.items():
        is_mark = ~is_open(cells) & cells.map(lambda text: not re.search(r"\d|^#\w", text)).astype(bool)
        rows = frame.index[impossible[role]]
        marks |= {*cells[is_mark], *(f"{value:g}" for value in frame[role][rows])}
        blanked[role] = pd.concat([cells.mask(is_mark, ""), pd.Series("", rows, dtype=object)])
        if len(rows):
            problems[role] = pd.concat([*([problems[role]] if role in problems else []), pd.Series("is no age", rows)])
    table = replace(
        table, frame=frame.assign(**{role: frame[role].mask(impossible[role]) for role in texts}), problems=problems
    )
    if marks:
        tell = warning if ["failure"] in meanings(list(marks - {"0", "-1"}), "", {})[0].values() else note
        table = table.telling(tell(table.place, f"took {listed([*map(quoted, sorted(marks))], 5)} as an open end"))
    return table, blanked


def with_ends(table: Table, texts: Mapping[str, pd.Series], events: pd.DataFrame, bounds: bool) -> Table:
    """Each row with a `time`, and `open` where that is the age that it is known to have outlived.

    `texts` are the cells that could not be read, and `events` has a column of truth values for each role.
    """
    frame = table.frame
    if "earliest" not in frame or frame["time"].dtype.kind == "M":
        return table
    times = texts["time"]
    starts = texts["earliest"]
    stated_failure = events["failure"][times.index] & ("event" in frame) & (not bounds)
    endless = (is_endless(times) | (is_open(times) & ~stated_failure)) & frame["earliest"][times.index].notna()
    is_endless_row = frame.index.isin(times.index[endless])
    from_new = starts.index[is_endless(starts) & starts.map(lambda text: text.startswith("-")).astype(bool)]
    at_start = is_endless_row | (events["censored"] & (frame["earliest"] > 0) & bounds)
    frame = frame.assign(
        time=frame["time"].mask(at_start, frame["earliest"]),
        earliest=frame["earliest"].mask(frame.index.isin(from_new), 0.0),
        open=is_endless_row & ~events["left"],
    )
    solved = {
        "time": times.index[endless],
        "earliest": from_new.union(starts.index[is_open(starts) & ~is_endless(starts)]),
    }
    problems = {role: causes.drop(solved.get(role, [])) for role, causes in table.problems.items()}
    return replace(table, frame=frame, problems=problems)


def with_starts(table: Table, events: pd.DataFrame, bounds: bool, options: RecordOptions) -> Table:
    """Each failure that is not exact with its `earliest`; and a warning where a blank one can be read in two ways."""
    frame = table.frame
    if "earliest" not in frame and not events[["left", "interval"]].any(axis=None):
        return table
    earliest = frame.get("earliest", pd.Series(np.nan, frame.index))
    failed = events["failure"] & ~frame.get("open", pd.Series(False, frame.index))
    blank = failed & earliest.isna()
    binned = (failed | events["interval"]) & (earliest < frame["time"])
    from_new = options.blank_earliest == "zero" or (bounds and not options.blank_earliest)
    if blank.any() and binned.any() and not bounds and not options.blank_earliest:
        # Exact failures would hardly all fall on the ages at which the others' intervals start and end.
        edges = pd.concat([earliest[binned], frame["time"][binned]])
        from_new = frame["time"][blank].isin(edges).all() and frame["time"][blank].min() <= earliest[binned].min()
        readings = ["a failure at some age up to its time", "a failure at exactly its time"][:: 1 if from_new else -1]
        text = (
            f"took {counted(blank.sum(), 'row')} with a blank {quoted(table.headings['earliest'])} as {readings[0]}; "
            f"for {readings[1]}, give {option('blank_earliest', 'exact' if from_new else 'zero')}"
        )
        table = table.telling(warning(table.place, text))
    startless = frame.index[events["interval"] & earliest.isna() & (not from_new)]
    cause = (
        f"is an interval with no start; give its start in a column, named with {option('column', earliest='HEADER')}"
    )
    problems = {**table.problems, "event": pd.Series(cause, startless, dtype=object)}
    frame = frame.assign(
        earliest=earliest.mask(events["left"] | ((blank | events["interval"]) & from_new & earliest.isna()), 0.0)
    )
    return replace(table, frame=frame, problems=problems)
