"""Competing modes of failure. For one mode, a failure by another is a suspension."""

from dataclasses import replace

import numpy as np

from ...core.errors import InputError
from .histories import windows
from .records import Event, EventLog, Lifetimes, Records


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
    unit = np.append(data.unit[kept], np.unique(data.unit))
    time = np.append(data.time[kept], ends)
    event = np.append(np.where(others, Event.REPLACEMENT, data.event)[kept], np.full(len(ends), Event.END))
    order = np.lexsort((event, time, unit))
    return replace(data, unit=unit[order], time=time[order], event=event[order].astype(np.int8), mode=None)


def under_repair(records: Records, repair: str) -> Records:
    """Where a repair renews the unit, the failures of the other modes are replacements."""
    logs = [modes for modes in records.modes.values() if isinstance(modes.data, EventLog)]
    if not logs or repair == "minimal":
        return records
    if repair != "new":
        raise InputError("with modes of failure, a repair is either minimal or new; give one of those as `repair`")
    again = {name: of_mode(modes.data, mode, True) for modes in logs for name, mode in modes.components.items()}
    return replace(records, components={name: again.get(name, data) for name, data in records.components.items()})
