"""The validated parts of a `replacement` instance."""

import math
import sys
from collections.abc import Iterator, Mapping
from datetime import date
from functools import partial
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import (
    Field,
    PlainValidator,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from ...core.dimensions import CALENDAR_TIME
from ...core.errors import InputError
from ...core.messages import Code, Message, key_fault
from ...core.validation import MISSING
from ...core.values import AS_IT_IS, Age, Count, Headed, Positive, Span, Value
from ...estimation.hazards import Hazard
from ...estimation.maintenance import Maintenance
from ..base import refuse_all
from ..failures import OnFailure
from ..formats import optional_since, since
from ..plant.ages import AgedPart, Running
from ..plant.dates import Moment, elapsed, written
from ..plant.parts import (
    LastReplaced,
    LengthRule,
    Name,
    Names,
    OwnColumns,
    Predecessors,
    RepairCost,
    RepairTime,
    ReplaceCost,
    ReplaceTime,
)
from .tables import Resources

MAX_STOPS = 200


def _amount(value: Any, *, positive: bool = False, may_be_infinite: bool = False, advice: str = "") -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or value != value:
        raise ValueError(f"{value!r} is not a number; give one number{advice}")
    if isinstance(value, int) and abs(value) > sys.float_info.max:
        raise ValueError("is too large a number")
    if value < 0 or (positive and value == 0):
        raise ValueError(f"{value:g} must be {'above zero' if positive else 'zero or more'}")
    if math.isinf(value) and not may_be_infinite:
        raise ValueError("inf is not a finite number")
    return float(value)


def _per_stop(*, positive: bool = False, may_be_infinite: bool = False) -> PlainValidator:
    number = partial(_amount, positive=positive, may_be_infinite=may_be_infinite, advice=", or a list of one per stop")
    return PlainValidator(lambda value: tuple(map(number, value)) if isinstance(value, list | tuple) else number(value))


def _yearly(value: Any) -> float | dict[int, float]:
    if not isinstance(value, Mapping):
        return _amount(value, may_be_infinite=True, advice=", or one for each year, as in { 2027 = 400000 }")
    amounts = {}
    for year, amount in value.items():
        if not (str(year).isdecimal() and len(str(year)) == 4):
            raise InputError(key_fault((str(year),), "is not a year; write it as 2027"))
        try:
            amounts[int(year)] = _amount(amount, may_be_infinite=True)
        except ValueError as error:
            raise InputError(key_fault((str(year),), str(error))) from None
    return amounts


Rate = Annotated[float | tuple[float, ...], _per_stop(), AS_IT_IS]
Limit = Annotated[float | tuple[float, ...], _per_stop(may_be_infinite=True), AS_IT_IS]


class Service(Value):
    """One of an element's actions, done before the first stop."""

    date: Moment
    action: Name


class Element(AgedPart):
    """`required`, `forbidden` and `current` are stop numbers, from 1; `current` are those of today's plan.

    The instance works `age` out from `last_replaced`. `other_columns` holds the planner's own text, by heading.
    Without `on_failure`, the instance's holds. Loading gives `fitted_pm`, for the actions that take a fit's,
    and `services` from the log. `due` is the date by which the part now in place must be replaced.
    """

    age: Age = optional_since(2, math.nan)
    replace_time: ReplaceTime
    repair_time: RepairTime
    replace_cost: ReplaceCost
    repair_cost: RepairCost
    hazard: Hazard
    life_limit: Annotated[Span | None, Headed("max age, maximum age, age limit")] = None
    calendar_life_limit: Annotated[
        Positive | None, CALENDAR_TIME, Headed("statutory interval, statutory life, shelf life")
    ] = since(3, None)
    due: Annotated[Moment | None, Headed("due date, replace by")] = since(3, None)
    required: tuple[Count, ...] = ()
    forbidden: tuple[Count, ...] = ()
    current: Annotated[tuple[Count, ...], Headed("current plan")] = ()
    last_replaced: LastReplaced | None = since(2, None)
    on_failure: OnFailure | None = since(2, None)
    asset: Name | None = since(3, None)
    groups: Annotated[Names, Headed("access, set-up")] = since(3, ())
    spare: Annotated[Name | None, Headed("spare part, part number, material number, material")] = since(3, None)
    after: Predecessors = since(3, ())
    resources: Resources | None = since(3, None)
    services: tuple[Service, ...] = since(3, ())
    fitted_pm: Maintenance | None = since(3, None)
    other_columns: OwnColumns | None = since(2, None)

    @property
    def plant(self) -> str | None:
        return self.asset

    @model_validator(mode="after")
    def _check_stops(self) -> Self:
        if both := sorted(set(self.required) & set(self.forbidden)):
            raise ValueError(f"stop {both[0]} is both required and forbidden")
        return self


class Stops(Value):
    """`interval` is the operating period that follows each stop.

    The instance works it and `count` out from `dates`, the `end` of the last period and the `running` share.
    """

    count: Annotated[Count, Field(le=MAX_STOPS)] = 0
    interval: Annotated[float | tuple[float, ...], _per_stop(positive=True), AS_IT_IS] = ()
    dates: Annotated[tuple[Moment, ...], Field(min_length=1, max_length=MAX_STOPS)] | None = since(2, None)
    end: Moment | None = since(2, None)
    running: Running = since(2, 1.0)
    length: LengthRule = since(3, "timetable")

    @model_validator(mode="after")
    def _one_way_of_timing(self) -> Self:
        refuse_all(self._date_faults(self.dates) if self.dates else self._count_faults())
        return self

    def _count_faults(self) -> Iterator[Message]:
        yield from (
            key_fault((key,), MISSING, Code.MISSING)
            for key in ("count", "interval")
            if key not in self.model_fields_set
        )
        for key in (["end"] if self.end is not None else []) + (["running"] if self.running != 1 else []):
            yield key_fault((key,), 'goes with "dates"; an "interval" is operating time already')

    def _date_faults(self, dates: tuple[date, ...]) -> Iterator[Message]:
        for key in sorted(self.model_fields_set & {"count", "interval"}):
            yield key_fault((key,), 'follows from "dates"; keep one of the two')
        for at, (before, after) in enumerate(pairwise(dates), 1):
            if elapsed(before, after) <= 0:
                yield key_fault(
                    ("dates", at), f"{written(after)} is not after {written(before)}; list the dates in order"
                )
        if self.end is None:
            yield key_fault(("end",), f"{MISSING}; give the date up to which the plant runs after the last stop")
        elif elapsed(dates[-1], self.end) <= 0:
            yield key_fault(("end",), f"{written(self.end)} is not after the last stop, {written(dates[-1])}")

    @model_serializer(mode="wrap")
    def _as_given(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """What follows from dates stays out of a dump, so that it is worked out afresh if they change."""
        return {key: value for key, value in dump(self).items() if not (self.dates and key in ("count", "interval"))}

    def timed(self, unit: str) -> Self:
        """With the `count` and `interval` that its dates give in a unit of time."""
        assert self.dates
        assert self.end
        periods = tuple(self.running * elapsed(*pair, unit) for pair in pairwise([*self.dates, self.end]))
        timed = self.model_copy()
        vars(timed).update(count=len(periods), interval=periods)  # they do not count as given
        return timed


class Rates(Value):
    """Costs per unit of time, and the set-up cost of each stop that has a job."""

    planned_downtime: Rate = optional_since(3, 0.0)
    failure_downtime: Rate = optional_since(3, 0.0)
    replacement_crew: Rate = optional_since(3, 0.0)
    repair_crew: Rate = optional_since(3, 0.0)
    setup_cost: Rate = 0.0


class Limits(Value):
    """What one stop allows, and all together. A budget covers spares, crew, and the set-ups of groups and assets.

    Crew hours are workers x time, and `failures` are those expected of all elements in the period after a stop.
    """

    stop_duration: Limit = math.inf
    stop_budget: Limit = math.inf
    crew_hours: Limit = math.inf
    total_budget: Annotated[float, PlainValidator(lambda value: _amount(value, may_be_infinite=True))] = since(
        2, math.inf
    )
    yearly_budget: Annotated[float | dict[int, float], PlainValidator(_yearly), AS_IT_IS] = since(3, math.inf)
    assets_down: Limit = since(3, math.inf)
    failures: Limit = since(3, math.inf)
