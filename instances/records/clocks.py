"""The unit in which records count time, and their window of observation."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.errors import InputError, suggestion
from ...core.messages import Message, fault, routine
from ...core.units import SECONDS, canonical_unit, conversion
from ...core.wording import quoted
from ..options import RecordOptions
from ..tables.contents import are_years
from ..tables.dates import parse_dates
from ..tables.numerals import parse_number
from .files.installation import of_years
from .files.rows import RecordFile, seconds

_DAY = SECONDS["days"]
_YEAR_9999 = seconds(np.array(["9999-01-01"], dtype="datetime64[us]"))[0]


@dataclass(frozen=True)
class Clock:
    """A difference of two times, divided by `step`, is an age in `unit`. What the user did not state is NaN."""

    dated: bool
    unit: str | None
    step: float
    observed_from: float
    observed_to: float
    new_at: float

    def messages(self) -> list[Message]:
        bounds = (("from", self.observed_from), ("to", self.observed_to))
        window = " ".join(f"{word} {self.show(time)}" for word, time in bounds if not np.isnan(time))
        return [routine("", f"Took observation to run {window}")] if window else []

    def show(self, time: float) -> str:
        if not self.dated:
            return f"{time:g}"
        return str(np.datetime64(round(time), "s")).replace("T", " ").removesuffix(":00")


def clock_of(files: Sequence[RecordFile], options: RecordOptions) -> Clock:
    dated = [file for file in files if file.dated]
    if dated and (numeric := [file for file in files if not file.dated]):
        raise InputError(f"{dated[0].place} has dates but {numeric[0].place} has numbers; use one or the other")
    stated = canonical_unit(options.time_unit) or options.time_unit
    if dated and stated and stated not in SECONDS:
        raise InputError(f"`time_unit`: dates cannot be counted in {quoted(stated)}; {suggestion(stated, SECONDS)}")
    if options.new_at and not dated:
        raise InputError("`new_at`: is for dates; numbers are already ages, counted from when a unit was new")
    in_years = any(file.in_years for file in files)
    unit = stated or (
        "years" if in_years else "days" if dated else next((file.time_unit for file in files if file.time_unit), None)
    )
    start, end, new_at = (
        _moment(options, key, bool(dated), in_years) for key in ("observed_from", "observed_to", "new_at")
    )
    if (
        dated
        and not in_years
        and ":" not in (options.observed_to or ":")
        and any((file.rows["time"] % _DAY > 0).any() for file in files)
    ):
        end += _DAY  # where events have clock times, a last day counts in full
    if np.isnan(end) and (endless := [file for file in dated if (file.rows["time"] >= _YEAR_9999).any()]):
        raise InputError(
            fault(
                endless[0].place,
                "has dates in the year 9999, which stand for no end yet; say when the records end with `observed_to`",
            )
        )
    if start >= end:
        raise InputError("`observed_to`: must be later than `observed_from`")
    return Clock(bool(dated), unit, SECONDS[unit] if dated and unit else 1.0, start, end, new_at)


def factor_between(unit: str | None, wanted: str | None, place: str, messages: list[Message]) -> float:
    """What turns times whose heading names their unit into the unit of the records."""
    factor = conversion(unit, wanted) if unit and wanted else 1.0
    if factor is None:
        raise InputError(
            fault(
                place,
                f"its times are in {unit}, which cannot be converted to {wanted}; check `time_unit` and the headings",
            )
        )
    if factor != 1:
        messages.append(routine(place, f"converted its times from {unit} to {wanted}"))
    return factor


def _moment(options: RecordOptions, key: str, dated: bool, in_years: bool) -> float:
    text = getattr(options, key)
    flag = f"`{key}`"
    if text is None:
        return np.nan
    if in_years and are_years(year := np.array([parse_number(text, ".")])):
        moment = seconds(of_years(year))[0]
    elif dated:
        moment = seconds(parse_dates(np.array([text], dtype=object), options.table.date_order, [], flag)[0])[0]
    else:
        moment = parse_number(text, ".")
    if np.isnan(moment) or (moment < 0 and not dated):
        expected = (
            "a date such as 2020-12-31, as the records have"
            if dated
            else "an age of zero or more, as the records have numbers"
        )
        raise InputError(fault(flag, f"{quoted(text)} is not {expected}"))
    return float(moment)
