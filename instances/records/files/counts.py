"""Tables that count, at each age, the items that failed and those that did not."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ....core.errors import InputError
from ....core.messages import fault
from ....core.spelling import option
from ....estimation.data.records import Event
from ...options import RecordOptions
from .event_codes import CENSORED


def with_counts(rows: pd.DataFrame, place: str, keys: Sequence[str], options: RecordOptions) -> pd.DataFrame:
    """One row for the failures at an age and one for the survivors. `keys` are the columns that part the components."""
    if options.layout == "inspections":
        rows = _between_inspections(rows, place, keys)
    last = rows.nlargest(1, "time") if options.population else rows[:0]
    if rows.columns.isin(["failures", "survivors", "inspected"]).any():
        rows = _one_event_each(rows, place)
    return _with_the_rest(rows, last, place, keys, options.population) if options.population else rows


def _between_inspections(rows: pd.DataFrame, place: str, keys: Sequence[str]) -> pd.DataFrame:
    if "earliest" in rows or "inspected" in rows:
        raise InputError(
            fault(place, f"already says when each failure can have come; leave out {option('layout', 'inspections')}")
        )
    ages = rows[[*keys, "time"]].drop_duplicates().sort_values("time")
    before = ages.groupby(list(keys), dropna=False)["time"] if keys else ages["time"]
    return rows.merge(ages.assign(earliest=before.shift(fill_value=0.0)), how="left")


def _one_event_each(rows: pd.DataFrame, place: str) -> pd.DataFrame:
    failures = rows["failures"].fillna(0) if "failures" in rows else rows.get("count", pd.Series(1.0, rows.index))
    survivors = rows["survivors"].fillna(0) if "survivors" in rows else 0.0
    if "inspected" in rows:
        survivors = rows["inspected"] - failures
        if "failures" not in rows:
            raise InputError(
                fault(place, f"name the counts of those found failed too, with {option('column', failures='HEADER')}")
            )
        if (wrong := ~(survivors >= 0)).any():
            raise InputError(f"{place}, row {rows['row'][wrong].iloc[0]}: has fewer inspected than failed; correct it")
        rows = rows.assign(earliest=0.0)
    both = pd.concat([rows.assign(count=failures), rows.assign(count=survivors, event=np.int8(CENSORED))])
    return both[both["count"] != 0].assign(life=True).sort_index(kind="stable").reset_index(drop=True)


def _with_the_rest(
    rows: pd.DataFrame, last: pd.DataFrame, place: str, keys: Sequence[str], population: int
) -> pd.DataFrame:
    """The items that the file leaves out were still working at its greatest age."""
    if any(rows[key].nunique(dropna=False) > 1 for key in keys):
        raise InputError(f"`population`: {place} holds several groups; list the survivors of each in the file")
    if not rows["event"].isin([Event.FAILURE, CENSORED]).all():
        raise InputError(f"`population`: is for lifetimes, and {place} is a log; give each unit an end row")
    counts = rows["count"].fillna(1) if "count" in rows else pd.Series(1.0, rows.index)
    if (rest := population - counts.sum()) < 0:
        raise InputError(f"`population`: {population:,} is less than the {counts.sum():,.0f} items in {place}")
    survivors = last.assign(count=rest, event=np.int8(CENSORED)).drop(columns=["unit", "entry"], errors="ignore")
    return pd.concat([rows.assign(count=counts), survivors], ignore_index=True).assign(life=True)
