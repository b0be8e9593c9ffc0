"""One item over a finite horizon, made as good as new by each PM."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from ...core.dimensions import RUNNING_TIME
from ...core.errors import InputError
from ...core.values import Positive
from ...estimation.hazards import Family
from ...estimation.renewal.function import Renewal, renewal_of
from ..base import PlanColumn, PlanFields, Point
from ..failures import OnFailure
from ..formats import since
from ..single.item import SingleItem, read_fields

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_INTERVALS = 100_000

Plan = tuple[float, ...]
"""The intervals in order. A PM ends each but the last."""


class HorizonPoint(Point):
    """`intervals` add up to the horizon. A PM ends every one but the last."""

    intervals: tuple[float, ...]


class _PlanFields(PlanFields):
    intervals: Annotated[tuple[Positive, ...], Field(max_length=MAX_INTERVALS + 2)]


class Horizon(SingleItem):
    """One item that serves for a fixed time, and that each PM makes as good as new.

    Minimise (n - 1) pm_cost + failure_cost * sum of H(T), over n intervals T that add up to the horizon.

    With `on_failure = "replace"`, the renewal function stands in place of H.
    """

    point_type: ClassVar[type[HorizonPoint]] = HorizonPoint
    plan_columns: ClassVar[tuple[PlanColumn, ...]] = (PlanColumn("interval", RUNNING_TIME),)

    kind: Literal["horizon"] = "horizon"
    horizon: Positive
    current_interval: Positive | None = None
    on_failure: OnFailure = since(2, "repair")

    @model_validator(mode="after")
    def _check_current_interval(self) -> Self:
        if self.current_interval and self.horizon / self.current_interval > MAX_INTERVALS:
            raise ValueError(
                f"current_interval cuts the horizon into more than {MAX_INTERVALS:,} intervals; give both in one unit"
            )
        return self

    @property
    def failure_effects(self) -> Mapping[str, OnFailure]:
        return {"": self.on_failure}

    @property
    def renews(self) -> bool:
        return self.on_failure == "replace"

    @property
    def process(self) -> Family | Renewal:
        """The failures in the time since a PM: `cumulative` is their expected number, and `hazard` their rate."""
        return renewal_of(self.hazard, self.horizon) if self.renews else self.hazard

    def equal_plan(self, count: int) -> Plan:
        return (self.horizon / count,) * count

    def current_plan(self) -> Plan | None:
        if self.current_interval is None:
            return None
        pms = math.ceil(self.horizon / self.current_interval * (1 - 1e-9)) - 1
        return (*(self.current_interval,) * pms, self.horizon - pms * self.current_interval)

    def plan_from_point(self, point: Mapping[str, Any]) -> Plan:
        plan = read_fields(_PlanFields, point).intervals
        # Intervals copied from a printed table are rounded.
        if not math.isclose(sum(plan), self.horizon, rel_tol=1e-4):
            raise InputError(
                f"the plan's intervals add up to {sum(plan):.8g}; they must fill the horizon of {self.horizon:.8g}"
            )
        return plan

    def plan_from_array(self, values: Any) -> Plan:
        plain = type(values) is tuple and set(map(type, values)) == {float} and min(values) > 0
        if plain and math.isclose(sum(values), self.horizon):  # the quick way, for the many plans of a fleet
            return values
        return self.plan_from_point({"intervals": values})

    def plan_from_table(self, table: DataFrame) -> Plan:
        return self.plan_from_point({"intervals": table["interval"].tolist()})
