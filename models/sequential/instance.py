"""The next PM dates of a unit that each PM makes only somewhat younger."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from ...core.dimensions import RUNNING_TIME
from ...core.errors import InputError
from ...core.values import Array, Count, NonNegative, Positive, Share
from ...estimation.maintenance import Maintenance
from ..base import PlanColumn, PlanFields, Point
from ..single.item import SingleItem, read_fields

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_PMS = 1000

Plan = tuple[float, ...]
"""The dates of the coming PMs, on the unit's own clock."""


class SequentialPoint(Point):
    """`cost` runs from the last past PM to `until`, or else up to and including the plan's last PM."""

    times: tuple[float, ...]


class _PlanFields(PlanFields):
    times: Annotated[tuple[Positive, ...], Field(max_length=MAX_PMS)]


class Sequential(SingleItem):
    """The coming PMs of a unit that each PM makes only somewhat younger.

    Without `until`, `count` dates are chosen one at a time. With it, at most `count` are chosen together.
    """

    point_type: ClassVar[type[SequentialPoint]] = SequentialPoint
    plan_columns: ClassVar[tuple[PlanColumn, ...]] = (PlanColumn("time", RUNNING_TIME),)

    kind: Literal["sequential"] = "sequential"
    maintenance: Maintenance
    future_effectiveness: Share | None = None
    last_pm: NonNegative | None = None
    pm_times: tuple[NonNegative, ...] | None = None
    count: Annotated[Count, Field(le=MAX_PMS)] | None = None
    until: Positive | None = None

    def _faults(self) -> Iterator[str]:
        if self.pm_times is None:
            if self.last_pm is None:
                yield "give last_pm, the date of the latest PM (0 for a new unit), or pm_times, the dates of them all"
            elif self.last_pm > 0 and self.maintenance.effect == "pas":
                yield 'under "pas" the age depends on every past PM; give their dates as pm_times in place of last_pm'
        elif any(later <= earlier for earlier, later in pairwise(self.pm_times)):
            yield "pm_times must rise from one to the next"
        elif self.last_pm not in (None, self.start):
            yield f"last_pm is {self.last_pm:g} but pm_times ends at {self.start:g}; give only pm_times"
        if self.count is None and self.until is None:
            yield "give count, the number of PMs to plan, or until, the date on which service ends"
        if self.until is not None and self.until <= self.start:
            yield f"until is {self.until:g}; it is a date, and must come after the latest PM at {self.start:g}"
        if not np.isfinite(self.hazard.cumulative(max(self.start_age, 0))):
            yield "the hazard overflows at the unit's age; give the hazard and the dates in one unit of time"

    @property
    def past_pms(self) -> tuple[float, ...]:
        return (self.last_pm or 0.0,) if self.pm_times is None else self.pm_times

    @property
    def start(self) -> float:
        """The date from which the plan runs."""
        return max(self.past_pms, default=0.0)

    @property
    def start_age(self) -> float:
        return reduce(self.maintenance.age_after, np.diff([0, *self.past_pms]).tolist(), 0.0)

    @property
    def future(self) -> Maintenance:
        """What the coming PMs do."""
        if self.future_effectiveness is None:
            return self.maintenance
        return Maintenance(effect=self.maintenance.effect, effectiveness=self.future_effectiveness)

    @property
    def costs_compare(self) -> bool:
        """Without `until` each plan's cost covers its own length of time."""
        return self.until is not None

    def gaps(self, plan: Sequence[float]) -> Array:
        """The stretches between PMs, and the last one up to `until`."""
        return np.diff([self.start, *plan, *([] if self.until is None else [self.until])])

    def plan_from_point(self, point: Mapping[str, Any]) -> Plan:
        plan = read_fields(_PlanFields, point).times
        if (self.gaps(plan)[: len(plan)] <= 0).any():
            raise InputError(
                f"the plan's times are dates; they must come after the latest PM at {self.start:g}, in order"
            )
        if plan and self.until is not None and plan[-1] > self.until:
            raise InputError(f"the plan has a PM at {plan[-1]:g}, after service ends at {self.until:g}")
        return plan

    def plan_from_array(self, values: Any) -> Plan:
        return self.plan_from_point({"times": values})

    def plan_from_table(self, table: DataFrame) -> Plan:
        return self.plan_from_point({"times": table["time"].tolist()})
