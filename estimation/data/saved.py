"""The parts of a saved fit that keep its records.

Saved fits outlive releases. So a key is never removed or given a new meaning, every key but a few has a default,
and unknown keys are ignored.
"""

from typing import Literal, Self

import numpy as np
from pydantic import ConfigDict, Field, model_validator

from ...core.values import NonNegative, Value
from .records import Event, EventLog, Lifetimes


class Saved(Value):
    model_config = ConfigDict(extra="ignore")


class SavedLog(Saved):
    """An event log with its units numbered from 0, kept for a later bootstrap."""

    unit: tuple[int, ...] = Field(min_length=1)
    time: tuple[NonNegative, ...]
    event: tuple[Literal["start", "failure", "pm", "replacement", "end"], ...]

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        if not len(self.unit) == len(self.time) == len(self.event):
            raise ValueError("unit, time and event must be of one length")
        return self

    @classmethod
    def of(cls, log: EventLog) -> Self:
        names = np.array([event.name.lower() for event in Event])
        return cls(unit=log.unit.tolist(), time=log.time.tolist(), event=names[log.event].tolist())

    def restore(self) -> EventLog:
        numbers, unit = np.unique(self.unit, return_inverse=True)
        events = np.array([Event[name.upper()] for name in self.event], dtype=np.int8)
        return EventLog(tuple(map(str, numbers)), unit, np.array(self.time), events)


class SavedLifetimes(Saved):
    """A lifetime table, kept for a later bootstrap."""

    time: tuple[NonNegative, ...] = Field(min_length=1)
    failed: tuple[bool, ...]
    entry: tuple[NonNegative, ...]
    count: tuple[NonNegative, ...]
    earliest: tuple[NonNegative, ...] | None = None

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        if len({len(column) for _, column in self if column is not None}) > 1:
            raise ValueError("the columns must be of one length")
        return self

    @classmethod
    def of(cls, table: Lifetimes) -> Self:
        columns = {name: getattr(table, name).tolist() for name in ("time", "failed", "entry", "count")}
        earliest = None if table.earliest is None else np.where(table.failed, table.earliest, table.time).tolist()
        return cls(**columns, earliest=earliest)

    def restore(self) -> Lifetimes:
        earliest = None if self.earliest is None else np.array(self.earliest)
        return Lifetimes(
            np.array(self.time), np.array(self.failed), np.array(self.entry), np.array(self.count), earliest
        )
