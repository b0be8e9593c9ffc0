"""The validated parts of a `replacement` instance."""

import math
import sys
from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, model_validator

from ...core.values import Count, NonNegative, Positive, Value
from ...estimation.hazards import Hazard

MAX_STOPS = 200


def _per_stop(*, positive: bool = False, may_be_infinite: bool = False) -> PlainValidator:
    def number(value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float) or value != value:
            raise ValueError(f"{value!r} is not a number; give one number, or a list of one per stop")
        if isinstance(value, int) and abs(value) > sys.float_info.max:
            raise ValueError("is too large a number")
        if value < 0 or (positive and value == 0):
            raise ValueError(f"{value:g} must be {'above zero' if positive else 'zero or more'}")
        if math.isinf(value) and not may_be_infinite:
            raise ValueError("inf is not a finite number")
        return float(value)

    return PlainValidator(lambda value: tuple(map(number, value)) if isinstance(value, list | tuple) else number(value))


Rate = Annotated[float | tuple[float, ...], _per_stop()]
Limit = Annotated[float | tuple[float, ...], _per_stop(may_be_infinite=True)]
Name = Annotated[str, Field(min_length=1)]


class Element(Value):
    """`required`, `forbidden` and `current` are stop numbers, from 1; `current` are those of today's plan."""

    name: Name
    component: Name
    branch: Name
    age: NonNegative
    replace_time: NonNegative
    repair_time: NonNegative
    replace_cost: NonNegative
    repair_cost: NonNegative
    hazard: Hazard
    life_limit: Positive | None = None
    required: tuple[Count, ...] = ()
    forbidden: tuple[Count, ...] = ()
    current: tuple[Count, ...] = ()

    @model_validator(mode="after")
    def _check_stops(self) -> Self:
        if both := sorted(set(self.required) & set(self.forbidden)):
            raise ValueError(f"stop {both[0]} is both required and forbidden")
        return self


class Stops(Value):
    """`interval` is the operating period that follows each stop."""

    count: Annotated[Count, Field(le=MAX_STOPS)]
    interval: Annotated[float | tuple[float, ...], _per_stop(positive=True)]


class Rates(Value):
    """Costs per unit of time, and the set-up cost of each stop where anything is replaced."""

    planned_downtime: Rate
    failure_downtime: Rate
    replacement_crew: Rate
    repair_crew: Rate
    setup_cost: Rate = 0.0


class Limits(Value):
    """What one stop allows. The budget covers spares and crew; crew hours are the sum of the replacement times."""

    stop_duration: Limit = math.inf
    stop_budget: Limit = math.inf
    crew_hours: Limit = math.inf
