"""Dates, and the time in which elements age between them."""

from contextlib import suppress
from datetime import UTC, date, datetime, time
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator

from ...core.units import SECONDS
from ...core.wording import quoted


def as_moment(value: Any) -> date:
    """A plain date at midnight. A time with a zone is taken in UTC, as a log's is."""
    if isinstance(value, str):
        with suppress(ValueError):
            value = datetime.fromisoformat(value.strip())
    if not isinstance(value, date) or value != value:
        raise ValueError(f"{quoted(value)} is not a date; write it as 2027-03-15")
    if not isinstance(value, datetime):
        return value
    if value.tzinfo:
        with suppress(OverflowError):
            value = value.astimezone(UTC)
    return value.date() if value.time() == time() else datetime.combine(value.date(), value.time())


Moment = Annotated[
    date, PlainValidator(as_moment), PlainSerializer(lambda moment: moment.isoformat(), when_used="json")
]
"""A date, which may have a time of day."""


def elapsed(start: date, end: date, unit: str = "seconds") -> float:
    first, last = (each if isinstance(each, datetime) else datetime.combine(each, time()) for each in (start, end))
    return (last - first).total_seconds() / SECONDS[unit]


def written(moment: date) -> str:
    return moment.isoformat(" ", "minutes") if isinstance(moment, datetime) else moment.isoformat()
