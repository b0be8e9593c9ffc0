"""Units that were observed in several windows, with gaps in which they aged on unseen."""

from itertools import pairwise

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...estimation.data.records import Event
from .. import limits
from .files.event_codes import SEEN
from .ledger import Ledger


def without_gaps(rows: pd.DataFrame, ledger: Ledger) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows as if each unit had one window; and by `history`, each gap from an `end` to the next `start`."""
    bounds = rows[rows["event"].isin([Event.START, Event.END])]
    bounds = bounds.sort_values(["history", "time", "event"], ascending=[True, True, False])
    before = bounds.groupby("history")[["time", "event"]].shift()
    follows_a_window = (bounds["time"] > before["time"]) | (bounds.groupby("history").cumcount() > 1)
    resumes = (bounds["event"] == Event.START) & (before["event"] == Event.END) & follows_a_window
    gaps = pd.DataFrame({"history": bounds["history"], "end": before["time"], "start": bounds["time"]})[resumes]
    if gaps.empty:
        return rows, gaps
    ledger.tell(gaps["history"].nunique(), "unit", "Took {} with several windows of observation to age on between them")
    pauses = bounds.index[resumes.shift(-1, fill_value=False)]
    rows = rows.assign(event=rows["event"].mask(rows.index.isin(pauses), SEEN)).drop(gaps.index)
    return rows, gaps[gaps["start"] > gaps["end"]]


def by_window(
    events: pd.DataFrame, units: pd.DataFrame, gaps: pd.DataFrame, ledger: Ledger
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each window as a history of its own, in which all that came before only sets the age. All times are ages."""
    spacing = gaps["history"].value_counts().max() + 1
    rows_of = events.groupby("history").indices
    times = events["time"].to_numpy()
    kinds = events["event"].to_numpy()
    taken = []
    bounds = []
    windows = []
    unseen = size = 0
    for history, own in gaps.groupby("history"):
        rows = rows_of.get(history, np.empty(0, dtype=int))
        first = times[rows[kinds[rows] == Event.START]].min(initial=np.inf)
        edges = np.r_[0, own[["end", "start"]].to_numpy().ravel(), np.inf]
        edges = edges.clip(first if first < np.inf else 0, times[rows].max(initial=0))
        rows = rows[~np.isin(kinds[rows], [Event.START, Event.END])]
        failures = times[rows[kinds[rows] == Event.FAILURE]]
        unseen += sum(((failures > end) & (failures < start)).sum() for end, start in list(pairwise(edges))[1::2])
        spans = [(start, end) for start, end in edges.reshape(-1, 2) if start < end]
        for number, (start, end) in enumerate(spans):
            window = history * spacing + number
            taken.append((window, rows[times[rows] <= end]))
            bounds += [(window, start, Event.START)] if start else []
            bounds.append((window, end, Event.END))
            windows.append((window, history, number < len(spans) - 1))
            if (size := size + len(taken[-1][1])) > limits.ROWS:
                raise InputError(f"The windows of observation come to more than the limit of {limits.ROWS:,} events")
    ledger.tell(unseen, "failure", "Used {} between windows of observation only to set ages")

    whole = events[~events["history"].isin(gaps["history"])]
    parts = [
        whole.assign(history=whole["history"] * spacing),
        pd.DataFrame(bounds, columns=["history", "time", "event"]),
    ]
    if taken:
        numbers = np.repeat([window for window, _ in taken], [len(rows) for _, rows in taken])
        parts.append(events.iloc[np.concatenate([rows for _, rows in taken])].assign(history=numbers))
    events = pd.concat([part for part in parts if len(part)] or parts[:1]).sort_values(["history", "time", "event"])
    one_window = units.drop(gaps["history"], errors="ignore")
    several = units.loc[[history for _, history, _ in windows]].set_axis([window for window, _, _ in windows])
    several = several.assign(retired=several["retired"] | np.array([is_past for _, _, is_past in windows], dtype=bool))
    return events, pd.concat([one_window.set_axis(one_window.index * spacing), several]).sort_index()
