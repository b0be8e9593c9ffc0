"""Competing modes of failure. For one mode, a failure by another is a suspension."""

from dataclasses import replace

import numpy as np

from .histories import windows
from .records import Event, EventLog, Lifetimes


def of_mode(data: EventLog | Lifetimes, mode: str, repairs_renew: bool = False) -> EventLog | Lifetimes:
    """The records as they bear on one mode."""
    assert data.mode is not None
    if isinstance(data, Lifetimes):
        failed = data.failed & (data.mode == mode)
        if data.earliest is None:
            return replace(data, failed=failed, mode=None)
        # An item that another mode ended within an interval is known to have been working only at its start.
        time = np.where(data.failed & ~failed, data.earliest, data.time)
        return replace(data, time=time, failed=failed, mode=None)
    others = (data.event == Event.FAILURE) & (data.mode != mode)
    kept = (data.event != Event.END) & (~others | repairs_renew)
    ends = windows(data)[2]
    unit, time = np.append(data.unit[kept], np.unique(data.unit)), np.append(data.time[kept], ends)
    event = np.append(np.where(others, Event.REPLACEMENT, data.event)[kept], np.full(len(ends), Event.END))
    order = np.lexsort((event, time, unit))
    return replace(data, unit=unit[order], time=time[order], event=event[order].astype(np.int8), mode=None)
