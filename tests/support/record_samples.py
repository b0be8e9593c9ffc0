"""Small records for the tests of estimation."""

import numpy as np

from overhaul.estimation.data.records import Event, EventLog, Lifetimes, Records
from overhaul.estimation.fitting.selection import FitOptions, fit_records

QUICK = {"bootstrap": 0, "folds": 0}


def log_of(*units):
    """Each unit is a list of (time, event name)."""
    rows = sorted((unit, time, Event[event.upper()]) for unit, own in enumerate(units) for time, event in own)
    unit, time, event = zip(*rows, strict=True)
    names = tuple(f"u{number}" for number in range(len(units)))
    return EventLog(names, np.array(unit), np.array(time, dtype=float), np.array(event, dtype=np.int8))


def lifetimes_of(time, failed=True, entry=0.0, count=1.0, earliest=None):
    time = np.array(time, dtype=float)
    earliest = None if earliest is None else np.array(earliest, dtype=float)
    ones = np.ones(len(time))
    return Lifetimes(time, ones * failed > 0, ones * entry, ones * count, earliest)


def fit_one(data, *models, **options):
    return fit_records(Records({"item": data}), FitOptions(models=models, **QUICK | options)).component()


COOLER = log_of(
    [(time, "failure") for time in (116, 151, 213, 386, 387, 395, 407, 463, 492, 494, 501, 537, 564, 590, 609)]
    + [(154, "pm"), (263, "pm"), (512, "pm"), (612, "end")]
)
