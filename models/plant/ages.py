"""An element's age: given, or worked out from the date of its last replacement."""

import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from ...core.errors import InputError
from ...core.messages import Code, Message, key_fault
from ...core.units import SECONDS, canonical_unit
from ...core.values import Number
from ...core.wording import listed, quoted
from ...estimation.uncertainty.fitted_hazard import FittedHazard
from .dates import elapsed, written
from .parts import Part

Running = Annotated[Number, Field(ge=1e-6, le=1)]
"""The share of the calendar in which the plant runs."""


class AgedPart(Part):
    """Its kind declares the fields `age` and `last_replaced`. An age that is not known yet is NaN."""

    if TYPE_CHECKING:
        age: float
        last_replaced: date | None

    @model_validator(mode="before")
    @classmethod
    def _one_source_of_age(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and "age" in data and data.get("last_replaced") is not None:
            raise InputError(key_fault(("last_replaced",), 'is given beside "age"; keep one of the two'))
        return data

    @model_serializer(mode="wrap")
    def _as_given(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """An age that follows from dates stays out of a dump, so that it is worked out afresh if they change."""
        return {key: value for key, value in dump(self).items() if not (key == "age" and self.last_replaced)}


Aged = TypeVar("Aged", bound=AgedPart)


def aged(parts: Sequence[Aged], start: date, running: float, unit: str) -> tuple[Aged, ...]:
    """With the ages that their dates give them at the `start`."""
    return tuple(
        part.model_copy(update={"age": running * elapsed(part.last_replaced, start, unit)})
        if part.last_replaced
        else part
        for part in parts
    )


def calendar_faults(time_unit: str | None) -> Iterator[Message]:
    if not canonical_unit(time_unit):
        cause = "is missing" if time_unit is None else f"{quoted(time_unit)} is no unit of the calendar"
        yield key_fault(("time_unit",), f"{cause}; dates need one of {listed(list(SECONDS))}")


def idle_time_doubts(fitted: Sequence[FittedHazard], running: float) -> Iterator[str]:
    dated = {each.dated for each in fitted} - {False}
    if running < 1 and dated:
        fact = "A hazard was fitted to dates, so it" if True in dated else "If the saved fit was fitted to dates, it"
        yield (
            f'{fact} allows for idle time already, and "running" takes that time off again. The failures then come '
            'out too low: leave "running" out, or fit the hazard afresh to running time.'
        )


def age_faults(parts: Sequence[AgedPart], start: date | None, start_is: str, remedy: str) -> Iterator[Message]:
    """`start_is` names the start, and `remedy` is the other thing to do about a replacement that comes after it."""
    for at, part in enumerate(parts):
        name = quoted(part.name)
        if part.last_replaced is None and math.isnan(part.age):
            cause = f'{name} has no age; give "age", "last_replaced", or a log as "history"'
            yield key_fault(("elements", at, "age"), cause, Code.MISSING)
        elif part.last_replaced and start and part.age < 0:
            cause = f"{name} was replaced on {written(part.last_replaced)}, after {start_is} ({written(start)})"
            yield key_fault(("elements", at, "last_replaced"), f"{cause}; correct the date, or {remedy}")
