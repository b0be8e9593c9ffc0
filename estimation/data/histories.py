"""Records cut into cycles, in each of which the age runs on with the clock.

Logs and lifetime tables both take this form, so one likelihood serves them. Only the age at which each cycle opens
depends on the model.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.blas import dtbsv

from ...core.errors import InputError
from ...core.values import Array
from ..maintenance import Maintenance
from .covariates import Design
from .records import Event, EventLog, Lifetimes

Indices = NDArray[np.intp]
AS_NEW, AFTER_PM, AFTER_REPAIR = range(3)


@dataclass(frozen=True)
class Exposure:
    """`weight` items were watched from the age `enter` to `leave`, and `count` failed at each age in `failures`.

    Binned failures fell after the age `earliest`, and their items count as watched only until then.
    """

    enter: Array
    leave: Array
    weight: Array
    failures: Array
    count: Array
    earliest: Array | None = None

    @cached_property
    def late(self) -> Indices:
        """The stretches that begin after age zero."""
        return (self.enter > 0).nonzero()[0]

    @cached_property
    def oldest(self) -> float:
        return float(max(self.leave.max(initial=0), self.failures.max(initial=0)))


@dataclass(frozen=True)
class Histories:
    """One entry per cycle, then one per failure. `enter`, `leave` and `failed_after` count from the cycle's opening."""

    unit: Indices
    opened_by: Indices
    opened_at: Array
    enter: Array
    leave: Array
    weight: Array
    failed_in: Indices
    failed_after: Array
    earliest: Array | None = None
    at_age_zero: int = 0
    """How many failures were left out because no hazard can explain them."""
    design: Design | None = None

    @cached_property
    def watched(self) -> Indices:
        """The cycles that add to the likelihood."""
        return ((self.leave > self.enter) & (self.weight > 0)).nonzero()[0]

    @cached_property
    def failures(self) -> int:
        return round(float(self._from_new.count.sum()))

    @cached_property
    def pms(self) -> int:
        """The PMs that some time under observation follows."""
        return int(np.count_nonzero((self.opened_by == AFTER_PM) & (self.leave > 0)))

    @property
    def size(self) -> int:
        return len(self.leave) + len(self.failed_in)

    @cached_property
    def _from_new(self) -> Exposure:
        rows = slice(None) if len(self.watched) == len(self.leave) else self.watched
        enter, leave, weight = (column[rows] for column in (self.enter, self.leave, self.weight))
        return Exposure(enter, leave, weight, self.failed_after, self.weight[self.failed_in], self.earliest)

    @cached_property
    def _always_new(self) -> bool:
        return not self.opened_by.any()

    def opening_ages(self, pm: Maintenance | None, repair: Maintenance | None) -> Array:
        """age[k] = carried * age[k - 1] + kept * length[k - 1]: a bidiagonal system, which BLAS solves in one pass."""
        kept = np.array([0, *(1 - effect.effectiveness if effect else 1 for effect in (pm, repair))], dtype=float)
        carried = np.where(
            [False, *(effect is not None and effect.effect == "par" for effect in (pm, repair))], 1, kept
        )
        band = np.zeros((len(self.leave), 2))
        gained = np.zeros(len(self.leave))
        band[:-1, 1] = (-carried)[self.opened_by[1:]]
        gained[1:] = kept[self.opened_by[1:]] * self.leave[:-1]
        return dtbsv(1, band.T, gained, lower=1, diag=1, overwrite_x=1)

    def exposure(self, pm: Maintenance | None = None, repair: Maintenance | None = None) -> Exposure:
        base = self._from_new
        if self._always_new:
            return base
        ages = self.opening_ages(pm, repair)
        opening = ages[self.watched]
        failures = base.failures + ages[self.failed_in]
        return Exposure(base.enter + opening, base.leave + opening, base.weight, failures, base.count)

    def weighted(self, weight: Array) -> Self:
        """The same histories with each cycle counted `weight` times. A cycle of weight 0 still ages its unit."""
        kept = weight[self.failed_in] > 0
        earliest = None if self.earliest is None else self.earliest[kept]
        failed_in = self.failed_in[kept]
        failed_after = self.failed_after[kept]
        return replace(self, weight=weight, failed_in=failed_in, failed_after=failed_after, earliest=earliest)


def histories_of(data: EventLog | Lifetimes, repairs_matter: bool = False) -> Histories:
    return _from_log(data, repairs_matter) if isinstance(data, EventLog) else _from_lifetimes(data)


def _from_lifetimes(table: Lifetimes) -> Histories:
    rows = len(table.time)
    failed = (table.failed & (table.time > 0) & (table.count > 0)).nonzero()[0]
    leave = table.time
    earliest = None
    if table.earliest is not None and (table.earliest[failed] < table.time[failed]).any():
        earliest = np.maximum(table.earliest[failed], table.entry[failed])
        leave = leave.copy()
        leave[failed] = earliest
    return Histories(
        unit=np.arange(rows),
        opened_by=np.full(rows, AS_NEW),
        opened_at=np.zeros(rows),
        enter=table.entry,
        leave=leave,
        weight=table.count,
        failed_in=failed,
        failed_after=table.time[failed],
        earliest=earliest,
        at_age_zero=round(float(table.count[table.failed & (table.time <= 0)].sum())),
    )


def windows(log: EventLog) -> tuple[Indices, Array, Array]:
    """Each row's unit, numbered without gaps, and the times at which each unit's observation starts and ends."""
    last = np.append(log.unit[1:] != log.unit[:-1], True)
    unit = np.cumsum(last) - last
    start = np.zeros(unit[-1] + 1)
    end = log.time[last]
    start[unit[log.event == Event.START]] = log.time[log.event == Event.START]
    if (early := (log.event == Event.END) & (log.time < end[unit])).any():
        row = early.argmax()
        raise InputError(
            f'unit "{log.unit_names[log.unit[row]]}" has an event at {end[unit[row]]:g}, after its end at '
            f"{log.time[row]:g}; correct one of the two"
        )
    return unit, start, end


def _from_log(log: EventLog, repairs_matter: bool) -> Histories:
    unit, start, end = windows(log)
    failure = log.event == Event.FAILURE
    cuts = (log.event == Event.PM) | (log.event == Event.REPLACEMENT)
    if repairs_matter:
        # Failures of one instant share one age and one repair.
        tied = np.append(failure[1:] & (log.time[1:] == log.time[:-1]) & (unit[1:] == unit[:-1]), False)
        cuts |= failure & ~tied
    cycle = unit + np.cumsum(cuts) - cuts
    owner = np.repeat(np.arange(len(end)), np.bincount(unit[cuts], minlength=len(end)) + 1)
    opened_by = np.full(len(owner), AS_NEW)
    opened_at = np.zeros(len(owner))
    closed_at = end[owner]
    opened_by[cycle[cuts] + 1] = AFTER_PM * (log.event[cuts] == Event.PM) + AFTER_REPAIR * failure[cuts]
    opened_at[cycle[cuts] + 1] = closed_at[cycle[cuts]] = log.time[cuts]
    length = closed_at - opened_at
    seen = np.flatnonzero(failure & (log.time >= start[unit]))
    after = log.time[seen] - opened_at[cycle[seen]]
    return Histories(
        unit=owner,
        opened_by=opened_by,
        opened_at=opened_at,
        enter=np.clip(start[owner] - opened_at, 0, length),
        leave=length,
        weight=np.ones(len(owner)),
        failed_in=cycle[seen[after > 0]],
        failed_after=after[after > 0],
        at_age_zero=int(np.count_nonzero(after <= 0)),
    )
