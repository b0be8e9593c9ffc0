"""Failure and maintenance records, as the estimators take them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import ConfigDict

from ...core.messages import Message, Messages, notes_in, warning, warnings_in
from ...core.spelling import option
from ...core.values import Array, Value
from ...core.wording import quoted
from .acceleration import Acceleration

GROUP_JOINT = " / "
"""Between the parts of a component's name."""


class Event(IntEnum):
    """In the order in which events of one instant take effect."""

    START = 0
    FAILURE = 1
    PM = 2
    REPLACEMENT = 3
    END = 4


@dataclass(frozen=True)
class EventLog:
    """The histories of one component's units, sorted by unit, time and event.

    A unit is new at time 0. It is observed from its START, or else from 0, to its END, or else its last row. A PM or
    a replacement before START changes the age, but the time before START adds nothing to the likelihood.
    `mode` has an entry for each row, and each of `covariates` a number or a level for each unit. `retired` marks the
    units that are no longer in service. A unit that was observed in several windows has a history for each.
    """

    unit_names: tuple[str, ...]
    unit: NDArray[np.intp]
    time: Array
    event: NDArray[np.int8]
    mode: NDArray[np.object_] | None = None
    covariates: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    laws: Mapping[str, Acceleration] = field(default_factory=dict)
    retired: NDArray[np.bool_] | None = None


@dataclass(frozen=True)
class Lifetimes:
    """`count` items entered observation at the age `entry`, and failed or were censored at the age `time`.

    With `earliest`, failures are binned: each fell somewhere after `earliest` and no later than `time`.
    `labels` has each row's unit, or else the row's number in its file. `retired` marks survivors out of service.
    """

    time: Array
    failed: NDArray[np.bool_]
    entry: Array
    count: Array
    earliest: Array | None = None
    mode: NDArray[np.object_] | None = None
    covariates: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    laws: Mapping[str, Acceleration] = field(default_factory=dict)
    retired: NDArray[np.bool_] | None = None
    labels: NDArray[Any] | None = None

    @property
    def in_service(self) -> NDArray[np.bool_]:
        return ~self.failed if self.retired is None else ~self.failed & ~self.retired


@dataclass(frozen=True)
class Modes:
    """Records in which each failure has a mode, and the mode of each component that was made from them."""

    data: EventLog | Lifetimes
    components: Mapping[str, str]


@dataclass(frozen=True)
class Group:
    """What a component's rows share in each of the columns they were grouped by, and how many units they cover."""

    values: Mapping[str, str]
    units: int


class ColumnUse(Value):
    """The role that a column of a file played, or None."""

    model_config = ConfigDict(extra="ignore")

    file: str
    column: str
    role: str | None = None


@dataclass(frozen=True)
class OtherReading:
    """What a column may hold, the options that say so, and the records as they would then be if that was tried."""

    meaning: str
    advice: str
    records: "Records | None" = None


@dataclass(frozen=True)
class Doubt:
    """An unused column that may matter."""

    place: str
    heading: str
    readings: tuple[OtherReading, ...]

    def message(self, estimate: "Callable[[Records], str | None]" = lambda _: None) -> Message:
        sentences = [f"the column {quoted(self.heading)} is not used."]
        for reading in self.readings:
            found = reading.records and estimate(reading.records)
            sentences.append(f"If it holds {reading.meaning}, give {reading.advice}{f' ({found})' if found else ''}.")
        sentences.append(f"If it does not matter, give {option('column', ignore=self.heading)}")
        return warning(self.place, " ".join(sentences))


@dataclass(frozen=True)
class Records:
    """All that was read, by component. `refused` gives the reason for each component whose rows cannot be used.

    `groups` has an entry for every component, refused or not; its values are empty unless rows were grouped.
    `reading` says in one line how the rows were understood, and `dated` whether their ages came from dates.
    """

    components: Mapping[str, EventLog | Lifetimes]
    refused: Mapping[str, str] = field(default_factory=dict)
    time_unit: str | None = None
    messages: Messages = ()
    groups: Mapping[str, Group] = field(default_factory=dict)
    reading: str = ""
    modes: Mapping[str, Modes] = field(default_factory=dict)
    columns: tuple[ColumnUse, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    dated: bool = False

    @property
    def notes(self) -> tuple[str, ...]:
        return notes_in(self.messages)

    @property
    def warnings(self) -> tuple[str, ...]:
        """With the doubts, but no estimates for them."""
        return warnings_in([*self.messages, *(doubt.message() for doubt in self.doubts)])
