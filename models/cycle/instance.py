"""Periodic PM of random quality, and a replacement after every so many periods."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from ...core.dimensions import RUNNING_TIME
from ...core.errors import InputError
from ...core.foreign import Symbolic
from ...core.values import Count, NonNegative, Positive
from ..base import Objective, PlanColumn, PlanFields, Point
from ..single.item import SingleItem, read_fields
from .effects import EFFECTS, AgeReduction, HazardFactor
from .quality import Quality

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_PERIODS = 10_000
RATE = "{currency} per {time_unit}"


class Policy(PlanFields):
    """A cycle's plan. With no `periods` the item is never replaced, and with no `interval` it is only repaired."""

    interval: Positive | None
    periods: Annotated[Count, Field(le=MAX_PERIODS)] | None


REPAIR_ONLY = Policy(interval=None, periods=None)


class CyclePoint(Point):
    """`cost` is per unit of time. `periods` is None with no replacement, and `interval` too with only repairs."""

    interval: float | None
    periods: int | None


class Cycle(SingleItem):
    """One item that gets a PM at every interval T, and is replaced after N periods.

    Minimise (failure_cost * failures + (N - 1) pm_cost + replacement_cost) / (N T) over T and N.
    """

    point_type: ClassVar[type[CyclePoint]] = CyclePoint
    objectives: ClassVar[tuple[Objective, ...]] = (Objective("cost", RATE),)
    plan_columns: ClassVar[tuple[PlanColumn, ...]] = (
        PlanColumn("interval", RUNNING_TIME),
        PlanColumn("then"),
    )

    kind: Literal["cycle"] = "cycle"
    replacement_cost: NonNegative
    quality: Quality

    @property
    def effect(self) -> HazardFactor | AgeReduction:
        return EFFECTS[self.quality.model](self.hazard, self.quality)

    @property
    def pm_renews(self) -> bool:
        """Whether a PM is, on average, as good as a replacement."""
        return self.quality.model == "hazard_factor" and self.quality.mean <= 1 + 1e-12

    def can_last(self, interval: float) -> bool:
        """Whether PMs alone keep the failures from growing: they renew, or come before the item can fail at all."""
        return self.pm_renews or (self.quality.model == "hazard_factor" and not self.hazard.cumulative(interval))

    def planned_cost(self, periods: Symbolic) -> Symbolic:
        """What the PMs and the replacement of one cycle cost."""
        return (periods - 1) * self.pm_cost + self.replacement_cost

    def plan_from_point(self, point: Mapping[str, Any]) -> Policy:
        plan = read_fields(Policy, point)
        if plan.interval is None and self.shape.limit == math.inf and self.mean_failure_cost:
            raise InputError("the plan has no interval, but this hazard rises without end; give an interval")
        if plan.interval is not None and plan.periods is None and not self.can_last(plan.interval):
            raise InputError("the plan never replaces the item, which needs a mean hazard factor of 1; give periods")
        return REPAIR_ONLY if plan.interval is None else plan

    def plan_from_array(self, values: Symbolic) -> Policy:
        if isinstance(values, Policy):
            return self.plan_from_point(dict(values))
        if not isinstance(values, list | tuple | np.ndarray) or np.shape(values) != (2,):
            raise InputError("a cycle's plan is two numbers: the interval, and the periods between replacements")
        return self.plan_from_point(dict(zip(("interval", "periods"), values, strict=True)))

    def plan_from_table(self, table: DataFrame) -> Policy:
        if table.empty:
            return self.plan_from_point(REPAIR_ONLY.model_dump())
        jobs = table["then"].str.lower().tolist()
        intervals = table["interval"]
        if set(jobs[:-1]) - {"pm"} or jobs[-1] not in ("pm", "replacement") or intervals.nunique() > 1:
            raise InputError(
                'a cycle has one row per period, all with one interval, and then "PM" or, last, "replacement"'
            )
        periods = len(jobs) if jobs[-1] == "replacement" else None
        return self.plan_from_point({"interval": float(intervals.iloc[0]), "periods": periods})
