"""Dates in their usual spellings. A long log has few different days and clock times, so each is parsed once."""

import re
from collections.abc import Iterable
from datetime import date, datetime
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...core.errors import InputError
from ...core.messages import Message, fault, routine
from ...core.spelling import option
from ...core.wording import quoted
from .grids import Cells

Dates = NDArray[np.datetime64]

_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_MONTH_NAMES = (
    "january januar janvier enero gennaio janeiro januari",
    "february februar février febrero febbraio fevereiro februari",
    "march märz mrz mars marzo março maart",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
)
MONTHS = {
    spelling: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for spelling in (name, name[:3], name[:4])
    if spelling != "jui"
}
_FILLER = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b|\b(?:of|de|at)\b|[年月日]")
_DAY_AND_CLOCK = re.compile(r"^(.*?)(?:[T ,]+(\d\d?:\d\d.*))?$", re.MULTILINE)
_CLOCK = re.compile(
    r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?\s*(?:z|utc|gmt)?(?:([-+])(\d\d):?(\d\d)?)?"
)
_PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?")
_NO_DATE = np.datetime64("NaT", "us")
_DAY = 86_400


def _day(text: str, order: str) -> date | None:
    """`order` matters only where the spelling leaves it open."""
    if re.fullmatch(r"(19|20)\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = re.findall(r"\d+|[^\W\d]+", _FILLER.sub(" ", text.casefold()))
    if len(parts) != 3:
        return None
    if len(parts[0]) == 4 and parts[0].isdecimal():
        order = "ymd"
    elif parts[0] in MONTHS:
        order = "mdy"
    elif parts[1] in MONTHS and (order != "ymd" or len(parts[2]) == 4):
        order = "dmy"
    day, month, year = (parts[order.index(letter)] for letter in "dmy")
    try:
        century = {4: 0, 2: 2000 if int(year) < 69 else 1900}[len(year)]
        return date(century + int(year), MONTHS.get(month) or int(month), int(day))
    except (KeyError, ValueError, OverflowError):
        return None


def _seconds(clock: str) -> float:
    """Since midnight, and in UTC where there is an offset."""
    if not (found := _CLOCK.fullmatch(clock.casefold() or "0:00")):
        return np.nan
    hour, minute, second, half, sign, zone_hours, zone_minutes = found.groups()
    if int(hour) > (12 if half else 24):
        return np.nan
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    offset = int(sign + "1") * (60 * int(zone_hours) + int(zone_minutes or 0)) if sign else 0
    return 60 * (60 * hours + int(minute) - offset) + float((second or "0").replace(",", "."))


def _split(texts: Iterable[str]) -> tuple[Cells, Cells]:
    parts = np.array(_DAY_AND_CLOCK.findall("\n".join(text.replace("\n", " ") for text in texts)), dtype=object)
    return parts[:, 0], parts[:, 1]


def is_date(cell: Any) -> bool:
    if isinstance(cell, str):
        return any(_day(_split([cell])[0][0], order) for order in _ORDERS)
    return isinstance(cell, date)


def _likeliest_orders(days: Iterable[str], orders: list[str]) -> list[str]:
    days = list(days)
    valid = {order: sum(_day(day, order) is not None for day in days) for order in orders}
    return [order for order in orders if valid[order] == max(valid.values())]


def _find_order(days: Cells, others: Iterable[Cells], place: str) -> tuple[str, list[Message]]:
    open_days = [day for day in days if re.search(r"(?<!\d)\d\d?([-/. ]) ?\d\d?\1 ?\d{2}", day)]
    if not open_days:
        return "dmy", []
    # Year first with two digits is rare, so it counts only with hyphens, its usual spelling.
    orders = _likeliest_orders(open_days, ["dmy", "mdy", "ymd"] if "-" in open_days[0] else ["dmy", "mdy"])
    if len(orders) > 1:
        texts = [cell for cells in others for cell in cells[:10_000] if isinstance(cell, str)]
        orders = _likeliest_orders(set(_split(texts)[0]), orders)
    if "dmy" in orders and all("." in day for day in open_days):
        orders = ["dmy"]
    doubtful = next((day for day in open_days if len({_day(day, order) for order in orders}) > 1), None)
    if doubtful:
        readings = [
            f"{day:%d %B %Y} ({option('date_order', order)})" for order in orders if (day := _day(doubtful, order))
        ]
        if len(readings) == 1:
            raise InputError(
                fault(place, "its dates are in more than one order of day and month; write them all alike")
            )
        raise InputError(
            fault(place, f"{quoted(doubtful)} may be {' or '.join(readings)}; nothing in the file settles it")
        )
    first = _day(open_days[0], orders[0])
    example = f", {quoted(open_days[0])} as {first}" if first else ""
    return orders[0], [routine(place, f"read dates {_ORDERS[orders[0]]}{example}; see `date_order`")]


def parse_dates(cells: Cells, order: str | None, others: Iterable[Cells], place: str) -> tuple[Dates, list[Message]]:
    """NaT for what is not a date, with notes. `others`, the other columns, may settle the order of day and month."""
    dates = np.full(len(cells), _NO_DATE)
    typed = np.array([isinstance(cell, date) for cell in cells], dtype=bool)
    dates[typed] = _through_pandas(cells[typed])
    plain = np.array([isinstance(cell, str) and bool(_PLAIN_ISO.fullmatch(cell)) for cell in cells], dtype=bool)
    dates[plain] = _through_pandas(cells[plain])
    rest = np.isnat(dates) & (cells != "")
    if not rest.any():
        return dates, []
    (day_codes, days), (clock_codes, clocks) = map(pd.factorize, _split(map(str, cells[rest])))
    order, notes = (order, []) if order else _find_order(days, others, place)
    midnights = np.array([_day(day, order) for day in days], dtype="datetime64[us]")
    dates[rest] = midnights[day_codes] + _lapse(np.array([_seconds(clock) for clock in clocks]))[clock_codes]
    if any(re.search(r"[-+]\d\d", clock) for clock in clocks):
        notes.append(routine(place, "converted times with an offset to UTC, and took any without one as UTC"))
    return dates, notes


def _through_pandas(cells: Cells) -> Dates:
    stamps = pd.to_datetime(cells, format="ISO8601", errors="coerce", utc=True)
    return stamps.tz_localize(None).to_numpy(dtype="datetime64[us]")


def _lapse(seconds: NDArray[np.float64]) -> NDArray[np.timedelta64]:
    return np.round(seconds * 1e6).astype("timedelta64[us]")


def dates_in_numbers(numbers: NDArray[np.float64], heading: str) -> tuple[Dates, str] | None:
    """Dates that were exported as bare numbers, and the name of their form. Taken for ages, they would mislead."""
    known = numbers[~np.isnan(numbers)]
    if not len(known):
        return None
    low = known.min()
    high = known.max()
    if low >= 19_500_101 and high <= 20_991_231 and not (known % 1).any():
        codes, days = pd.factorize(np.nan_to_num(numbers).astype(int))
        dates = np.array([_day(str(day), "ymd") for day in days], dtype="datetime64[us]")[codes]
        if np.isnat(dates).sum() - np.isnan(numbers).sum() <= len(known) / 10:
            return dates, "dates written as year, month and day"
    if not re.search(r"(?<!up)date|datum|stamp", heading.casefold()):
        return None
    for least, most, epoch, step, form in (
        (18_000, 80_000, datetime(1899, 12, 30), _DAY, "a spreadsheet's day numbers"),
        (3e8, 4e9, datetime(1970, 1, 1), 1, "Unix times in seconds"),
        (3e11, 4e12, datetime(1970, 1, 1), 1e-3, "Unix times in milliseconds"),
    ):
        if least <= low and high <= most:
            return np.datetime64(epoch, "us") + _lapse(np.round(numbers * step, 3)), form
    return None
