"""Failure and maintenance records, as the estimators take them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.values import Array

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
    `mode` has an entry for each row, and each of `covariates` a number or a level for each unit.
    """

    unit_names: tuple[str, ...]
    unit: NDArray[np.intp]
    time: Array
    event: NDArray[np.int8]
    mode: NDArray[np.object_] | None = None
    covariates: Mapping[str, NDArray[Any]] = field(default_factory=dict)


@dataclass(frozen=True)
class Lifetimes:
    """`count` items entered observation at the age `entry`, and failed or were censored at the age `time`.

    With `earliest`, failures are binned: each fell somewhere after `earliest` and no later than `time`.
    `labels` has each row's unit, or else the row's number in its file.
    """

    time: Array
    failed: NDArray[np.bool_]
    entry: Array
    count: Array
    earliest: Array | None = None
    mode: NDArray[np.object_] | None = None
    covariates: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    labels: NDArray[Any] | None = None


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


@dataclass(frozen=True)
class Records:
    """All that was read, by component. `refused` gives the reason for each component whose rows cannot be used.

    `groups` has an entry for every component, refused or not; its values are empty unless rows were grouped.
    `reading` says in one line how the rows were understood, and `warnings` where they could be read otherwise.
    """

    components: Mapping[str, EventLog | Lifetimes]
    refused: Mapping[str, str] = field(default_factory=dict)
    time_unit: str | None = None
    notes: tuple[str, ...] = ()
    groups: Mapping[str, Group] = field(default_factory=dict)
    reading: str = ""
    warnings: tuple[str, ...] = ()
    modes: Mapping[str, Modes] = field(default_factory=dict)
