"""The one line that says how records were understood."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from ...core.wording import counted
from ...estimation.data.records import Event, EventLog, Lifetimes


def reading_of(components: Iterable[EventLog | Lifetimes], set_aside: int) -> str:
    components = list(components)
    logs = [data for data in components if isinstance(data, EventLog)]
    tables = [data for data in components if isinstance(data, Lifetimes)]
    parts = [*([_of_logs(logs)] if logs else []), *([_of_tables(tables)] if tables else [])]
    return f"Read as {'; and as '.join(parts) or 'nothing that can be used'}; {counted(set_aside, 'row')} set aside."


def _of_logs(logs: list[EventLog]) -> str:
    events = np.bincount(np.concatenate([_events_once(log) for log in logs]), minlength=len(Event))
    units = len({name for log in logs for name in log.unit_names})
    kinds = (("failure", Event.FAILURE), ("PM", Event.PM), ("replacement", Event.REPLACEMENT))
    tally = ", ".join(counted(int(events[event]), noun) for noun, event in kinds)
    return f"an event log of {counted(units, 'unit')}: {tally}"


def _events_once(log: EventLog) -> np.ndarray:
    """The history of a unit's last window repeats the events of its earlier ones."""
    is_last = np.array([name != following for name, following in pairwise([*log.unit_names, None])], dtype=bool)
    return log.event[is_last[log.unit]]


def _of_tables(tables: list[Lifetimes]) -> str:
    count, is_failure, time, entry = (
        np.concatenate([getattr(table, name) for table in tables]) for name in ("count", "failed", "time", "entry")
    )
    earliest = np.concatenate([table.time if table.earliest is None else table.earliest for table in tables])
    failed = count[is_failure].sum()
    survived = count[~is_failure].sum()
    binned = count[is_failure & (earliest < time)].sum()
    late = count[entry > 0].sum()
    inexact = f" ({'all' if binned == failed else f'{binned:,.0f}'} within an interval)" if binned else ""
    truncated = f", {late:,.0f} entered observation late" if late else ""
    return f"lifetimes: {failed:,.0f} failed{inexact}, {survived:,.0f} survived{truncated}"
