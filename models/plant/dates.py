"""Dates, and the time in which elements age between them."""

import calendar
import math
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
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


def shifted(moment: date, span: float, unit: str) -> datetime:
    """Later by a span, or earlier by one below zero. Whole months and years go by the calendar, to the same day."""
    start = moment if isinstance(moment, datetime) else datetime.combine(moment, time())
    seconds = span * SECONDS[unit]
    months = seconds / SECONDS["months"]
    try:
        if not math.isclose(months, round(months), rel_tol=1e-9):
            return start + timedelta(seconds=seconds)
        year, month = divmod(start.year * 12 + start.month - 1 + round(months), 12)
        return start.replace(year, month + 1, min(start.day, calendar.monthrange(year, month + 1)[1]))
    except (OverflowError, ValueError):
        return datetime.max if span > 0 else datetime.min


def written(moment: date) -> str:
    return moment.isoformat(" ", "minutes") if isinstance(moment, datetime) else moment.isoformat()


def day_of(moment: date) -> date:
    return moment.date() if isinstance(moment, datetime) else moment


def stop_on(moment: date, dates: Sequence[date]) -> int | None:
    """The number of the stop at that moment, or else of the only one on that day."""
    for key in (written, day_of):
        found = [number for number, each in enumerate(dates, 1) if key(each) == key(moment)]
        if len(found) == 1:
            return found[0]
    return None


def no_stop_on(moment: date, dates: Sequence[date]) -> str:
    if not dates:
        return f'{written(moment)} is a date, which needs stops with "dates"'
    nearest = min(dates, key=lambda each: abs(elapsed(each, moment)))
    return f"there is no stop on {written(moment)}; the nearest is on {written(nearest)}"
