"""Whether rows are a log of ages, times between failures, or lives of their own."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.messages import warning
from ...core.spelling import option
from ...core.wording import counted, quoted
from ...estimation.data.records import Event
from ..options import RecordOptions
from ..tables.headers import same_heading
from .clocks import Clock
from .files.columns import BETWEEN_FAILURES, words_in
from .files.event_codes import CENSORED, SEEN
from .files.rows import RecordFile
from .ledger import Ledger

_DURATIONS = ("time_to_failure", "ttf", "lifetime", "lifetimes", "life", "duration")
_READINGS = {
    "log": f"{option('layout', 'log')} if they are ages of the unit",
    "lifetimes": f"{option('layout', 'lifetimes')} if each is a life from new",
    "gaps": f"{option('layout', 'gaps')} if each runs from the unit's previous row, and repairs do not make it new",
}


def laid_out(
    rows: pd.DataFrame, files: Sequence[RecordFile], clock: Clock, options: RecordOptions, ledger: Ledger
) -> tuple[pd.DataFrame, np.ndarray]:
    """The rows, with times between events added up to ages; and which of them belong to logs."""
    if options.layout:
        if options.layout == "gaps" and clock.dated:
            raise InputError(f"{option('layout', 'gaps')}: is for lengths of time, and these records have dates")
        rows = _added_up(rows, rows["file"] >= 0, ledger) if options.layout == "gaps" else rows
        return rows, np.full(len(rows), options.layout in ("log", "gaps"))
    telling = _telling(rows, clock)
    for number, file in enumerate(files):
        own = rows["file"] == number
        if not clock.dated and telling[own].any():
            layout = _guess(rows[own], file, ledger)
            telling[own] &= layout != "lifetimes"
            rows = _added_up(rows, own, ledger) if layout == "gaps" else rows
    # A file is a log if any row says so, and a component if any of its files is.
    in_log_file = rows["file"].isin(rows["file"][telling].unique())
    return rows, rows["name"].isin(rows["name"][in_log_file].unique()).to_numpy()


def _telling(rows: pd.DataFrame, clock: Clock) -> pd.Series:
    """The rows that only a log would have."""
    has_unit = rows["unit"] != ""
    ends = rows["event"] == Event.END
    telling = rows["event"].isin([Event.START, Event.PM, Event.REPLACEMENT])
    telling |= ends & (has_unit | (ends.groupby(rows["history"]).transform("sum") == 1))
    if "retired" in rows:  # the one unit of a log with no unit column may end so
        censored = (rows["event"] == CENSORED).groupby(rows["history"]).transform("sum")
        telling |= rows["retired"].eq(True) & ~has_unit & (censored == 1)
    lives = rows.reindex(columns=["entry", "earliest", "life"]).notna().any(axis=1)
    telling |= has_unit & rows["history"].duplicated() & ~lives
    return telling | (clock.dated and "installed" not in rows and bool(np.isnan(clock.new_at)))


def _guess(rows: pd.DataFrame, file: RecordFile, ledger: Ledger) -> str:
    """Ages are written in order, or else in no order at all. Times between failures go up and down unit by unit."""
    heading = file.headings.get("time", "")
    between = "between" in words_in(heading) or any(same_heading(name, heading) for name in BETWEEN_FAILURES)
    duration = any(same_heading(name, heading) for name in _DURATIONS)
    plain = rows["event"].isin([Event.FAILURE, CENSORED]).all()
    if not between and not (plain and "age" not in words_in(heading)):
        return "log"
    steps = rows["time"].groupby(rows["history"]).diff()
    falls, rises = (set(rows["history"][moves]) for moves in (steps < 0, steps > 0))
    jumbled = bool(falls and (rises or duration))
    layout = ("lifetimes" if plain else "gaps") if between or (duration and jumbled) else "log"
    if between or duration or jumbled:
        taken = {"log": "ages", "lifetimes": "lives from new", "gaps": "running from the unit's previous row"}[layout]
        why = f", though they are out of order in {counted(len(falls), 'unit')}" if jumbled and layout == "log" else ""
        others = ", or ".join(text for name, text in _READINGS.items() if name != layout)
        ledger.messages.append(
            warning(file.place, f"took the times under {quoted(heading)} as {taken}{why}; give {others}")
        )
    return layout


def _added_up(rows: pd.DataFrame, own: pd.Series, ledger: Ledger) -> pd.DataFrame:
    """In the order of the files. A row with two events counts once, and one with a count as often as that."""
    gaps = rows[own].sort_values(["file", "row"], kind="stable")
    if (gaps["time"] < 0).any() or (gaps["event"] == SEEN).any() or ("count" in gaps and (gaps["count"] > 1).any()):
        raise InputError(
            f"{ledger.places[gaps['file'].iloc[0]]}: times between events cannot be added up to ages where one is "
            "negative, counted more than once, or left out by its text"
        )
    ages = gaps["time"].mask(gaps.duplicated(["history", "file", "row"]), 0.0).groupby(gaps["history"]).cumsum()
    return rows.assign(time=rows["time"].mask(own, ages))
