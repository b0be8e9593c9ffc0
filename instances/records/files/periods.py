"""The periods of a warranty chart: when each row was sold, and how old the returns in each cell are."""

import re
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ....core.errors import InputError
from ....core.messages import fault
from ....core.values import Array
from ....core.wording import quoted
from ...options import RecordOptions
from ...tables.cells import as_text, trimmed
from ...tables.contents import are_years
from ...tables.dates import MONTHS, is_date, parse_dates

_SHORTEST_MONTH = 28
_MONTH_FORMS = (
    r"(?P<year>(?:19|20)\d\d)[-/. ]?m?(?P<month>\d\d?)",
    r"(?P<month>\d\d?)[-/. ](?P<year>(?:19|20)\d\d)",
    r"(?P<month>[^\W\d]+)\.?[-/ ']*(?P<year>\d{4}|\d\d)?",
    r"(?P<year>\d{4})[-/ ]*(?P<month>[^\W\d]+)",
    r"(?P<year>\d{4})[-/ ]*q(?P<quarter>[1-4])",
    r"q(?P<quarter>[1-4])[-/ ]*(?P<year>\d{4})",
)


class Periods(NamedTuple):
    """ages[row, column] of the returns, and each row's age at the chart's end. `sold` is each row's time of sale."""

    unit: str
    ages: Array
    reached: Array
    sold: Array

    @property
    def step(self) -> float:
        return float(np.diff(self.ages[0]).min())


def _month(cell: Any) -> int | None:
    """Counted from the year 0, where a month with no year lies."""
    text = as_text(trimmed(cell)).casefold()
    for form in _MONTH_FORMS:
        if found := re.fullmatch(form, text):
            parts = found.groupdict()
            name = parts.get("month") or str(3 * int(parts["quarter"]))
            month = int(name) if name.isdecimal() else MONTHS.get(name, 0)
            if 1 <= month <= 12:
                year = parts["year"] or "0"
                return 12 * (int(year) + (2000 if len(year) == 2 else 0)) + month - 1
    return None


def is_period(cell: Any, may_be_number: bool) -> bool:
    is_number = may_be_number and as_text(trimmed(cell)).isdecimal()
    return is_number or _month(cell) is not None or is_date(trimmed(cell))


def periods_of(sales: list[Any], columns: list[Any], returns: Array, place: str, options: RecordOptions) -> Periods:
    """Columns that are blank to the chart's right are still to come."""
    is_filled = ~np.isnan(returns)
    numbered = [
        all(as_text(cell).isdecimal() and _month(cell) is None and not is_date(cell) for cell in cells)
        for cells in (sales, columns)
    ]
    numbers = np.array([float(as_text(cell)) for cell in columns]) if numbered[1] else np.empty(0)
    sold = np.array([float(as_text(cell)) for cell in sales]) if numbered[0] else np.empty(0)
    if numbered[1] and (not numbered[0] or (are_years(sold) and not are_years(numbers))):
        # The columns count periods in service, so each row ends at its own last cell.
        unit, sold = ("years", sold) if numbered[0] else _on_the_calendar(sales, [], place, options)
        ages = np.tile(numbers, (len(sales), 1))
        return Periods(unit, ages, (ages * is_filled).max(axis=1), sold)
    if all(numbered):
        times = np.r_[sold, numbers]
        unit = "years" if are_years(times) else "time"
    else:
        unit, times = _on_the_calendar(sales, columns, place, options)
    ages = times[None, len(sales) :] - times[: len(sales), None]
    if (np.diff(ages[0]) <= 0).any():
        raise InputError(fault(place, "is a warranty chart, but its columns of returns are not in order of time"))
    return Periods(unit, ages, ages[:, np.flatnonzero(is_filled.any(axis=0))[-1]], times[: len(sales)])


def _on_the_calendar(sales: list[Any], columns: list[Any], place: str, options: RecordOptions) -> tuple[str, Array]:
    """In months, unless the columns are dates that lie closer than that."""
    cells = np.array([*sales, *columns], dtype=object)
    months = np.array([_month(cell) for cell in cells], dtype=float)
    if (has_day := np.isnan(months)).any():
        dates = parse_dates(cells[has_day], options.table.date_order, [], place)[0]
        if np.isnat(dates).any():
            raise InputError(
                fault(place, f"{quoted(cells[has_day][np.isnat(dates)][0])} is not a date like the others")
            )
        days = dates.astype("datetime64[D]").astype(float)
        if columns and has_day.all() and np.diff(days[len(sales) :]).min() < _SHORTEST_MONTH:
            return "days", days
        months[has_day] = dates.astype("datetime64[M]").astype(float) + 12 * 1970
    if (months < 12).all():  # no year is given, so each list runs on through December
        for first, last in ((0, len(sales)), (len(sales), len(months))):
            months[first + 1 : last] += 12 * np.cumsum([b < a for a, b in pairwise(months[first:last])], dtype=int)
        months[len(sales) :] += 12 * (months[len(sales) :][:1] < months[0])
    elif (months < 12).any():
        raise InputError(fault(place, "is a warranty chart, but only some of its months have a year; give all one"))
    return "months", months
