"""One part that is replaced when it fails or when it reaches an age, whichever comes first."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np

from ...core.dimensions import RUNNING_TIME
from ...core.errors import InputError
from ...core.values import NonNegative, Positive
from ...estimation.renewal.life import Life
from ..base import Objective, PlanColumn, PlanFields, Point
from ..failures import OnFailure
from ..formats import needs_format
from ..single.item import SingleItem, read_fields

if TYPE_CHECKING:
    from pandas import DataFrame

Plan = float
"""The age at which a part that still works is replaced."""
RUN_TO_FAILURE = math.inf
RATE = "{currency} per {time_unit}"


class AgePoint(Point):
    """`cost` is per unit of time. `age` is None where the part runs to failure."""

    age: float | None


class _PlanFields(PlanFields):
    age: Positive | None


class Age(SingleItem):
    """A part that is replaced on failure, or else at a chosen age.

    Minimise the expected cost of one part's life over its expected length, both discounted.
    """

    point_type: ClassVar[type[AgePoint]] = AgePoint
    objectives: ClassVar[tuple[Objective, ...]] = (Objective("cost", RATE),)
    plan_columns: ClassVar[tuple[PlanColumn, ...]] = (PlanColumn("age", RUNNING_TIME),)

    format: Literal[1, 2, 3] = 2
    kind: Literal["age"] = "age"
    discount_rate: NonNegative = 0.0
    current_interval: Positive | None = None

    def _faults(self) -> Iterator[str]:
        if self.format == 1:
            yield f'the kind "age" {needs_format(2)}'

    @property
    def failure_effects(self) -> Mapping[str, OnFailure]:
        return {"": "replace"}

    @cached_property
    def life(self) -> Life:
        return Life(self.hazard, rate=self.discount_rate)

    def current_plan(self) -> Plan | None:
        return self.current_interval

    def plan_from_point(self, point: Mapping[str, Any]) -> Plan:
        return read_fields(_PlanFields, point).age or RUN_TO_FAILURE

    def plan_from_array(self, values: Any) -> Plan:
        if isinstance(values, list | tuple | np.ndarray):
            if len(entries := np.ravel(np.array(values, dtype=object))) != 1:
                raise InputError("the plan is one number, the age of replacement, or None to run to failure")
            values = entries[0]
        return self.plan_from_point({"age": None if values == RUN_TO_FAILURE else values})

    def plan_from_table(self, table: DataFrame) -> Plan:
        if len(table) > 1:
            raise InputError("the plan is one row with the age of replacement, or no row to run to failure")
        return self.plan_from_array(table["age"].tolist() or None)
