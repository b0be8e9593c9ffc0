"""Turning the raw cells of one column into text, numbers, lists or dates."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...core.messages import Message, note, routine
from ...core.units import SECONDS, canonical_unit
from ...core.wording import quoted
from .dates import dates_in_numbers, is_date, parse_dates
from .grids import Cells, Rows
from .numerals import parse_number, parse_numbers, why_not_a_number

_LOOKALIKES = str.maketrans("\u00a0\u202f\u2009", "   ", "\ufeff\u200b\u200e\u200f")
_CLOCK = re.compile(r"(\d{1,7}):([0-5]\d)(?::([0-5]\d))?|PT(\d{1,7})H(\d\d?)M(\d\d?)(?:\.\d+)?S")
_BETWEEN_DATES = re.compile(r"[;|\n]|[,\s](?=\s*\d{4}-\d\d-\d\d)")
NO_VALUE = frozenset({"na", "n/a", "#n/a", "null", "none", "-", "--", "\u2013", "\u2014", "\\n"})


@dataclass(frozen=True)
class Distinct:
    """A column as its different cells, trimmed, and each row's place among them. Only those cells are parsed."""

    codes: Rows
    cells: Cells

    @classmethod
    def of(cls, column: Cells) -> "Distinct":
        codes = np.arange(len(column))
        cells = column
        with suppress(TypeError):  # lists in a frame's cells cannot be hashed
            if not _hardly_repeats(column):
                codes, cells = pd.factorize(column)
        return cls(codes, np.fromiter(map(_trimmer(cells), cells), dtype=object, count=len(cells)))

    def by_row(self) -> Cells:
        return self.cells[self.codes]

    def among(self, keep: NDArray[np.bool_]) -> "Distinct":
        codes, used = pd.factorize(self.codes[keep])
        return Distinct(codes, self.cells[used])


@dataclass(frozen=True)
class Parsed:
    """One value for each distinct cell. `explain` says why a cell that is not blank has no value."""

    values: NDArray[Any]
    explain: Callable[[Any], str] = str
    messages: Sequence[Message] = ()


def _hardly_repeats(column: Cells) -> bool:
    """Then looking for equal cells would cost more than it saves."""
    sample = column[:: len(column) // 20_000 + 1]
    return 5 * len(sample) < len(column) and len(set(sample)) > 0.98 * len(sample)


def _trimmer(cells: Cells) -> Callable[[Any], Any]:
    """Plain text needs only `str.strip`, which is several times as fast."""
    with suppress(TypeError):
        if (text := "".join(cells)).isascii() and '="' not in text:
            return str.strip
    return trimmed


def as_identifier(text: str) -> str:
    """As an instance file spells a name, such as exponentiated_weibull."""
    return "_".join(text.lower().split())


def trimmed(cell: Any) -> Any:
    if not isinstance(cell, str):
        return " ".join(map(str, cell)) if isinstance(cell, list | tuple | np.ndarray) else cell
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_LOOKALIKES))
    cell = cell.strip()
    # Exports write ="007" to keep a spreadsheet from dropping the zeros.
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2 else cell


def as_text(cell: Any) -> str:
    """A workbook's cell as it was typed: 7, not 7.0."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    return str(cell)


def keywords(cells: Cells) -> Parsed:
    return Parsed(np.array([as_text(cell) or None for cell in cells], dtype=object))


def names(cells: Cells, place: str) -> Parsed:
    """Names that differ only in case stay apart, which may not be what was meant."""
    values = keywords(cells).values
    first: dict[str, str] = {}
    for name in filter(None, values):
        if (twin := first.setdefault(name.casefold(), name)) != name:
            return Parsed(values, messages=[note(place, f"took {quoted(twin)} and {quoted(name)} as different names")])
    return Parsed(values)


def numbers(cells: Cells, mark: str, place: str) -> Parsed:
    def explain(cell: Any) -> str:
        if isinstance(cell, date | time | timedelta):
            return f"{quoted(as_text(cell))} is a date or a clock time, not a number; check the cell's format"
        return why_not_a_number(cell, mark)

    values = parse_numbers(cells, mark)
    # A percentage is a small number, so the large ones need no second look.
    share = next((cell for cell in cells[abs(values) <= 100] if isinstance(cell, str) and cell[-1] == "%"), None)
    if share is None:
        return Parsed(values, explain)
    return Parsed(values, explain, [routine(place, f"read {quoted(share)} as {parse_number(share, mark):g}")])


def durations(cells: Cells, mark: str, unit: str | None, place: str) -> Parsed:
    """Numbers, and what a spreadsheet shows as [h]:mm, in `unit`."""
    parsed = numbers(cells, mark, place)
    unit = canonical_unit(unit)

    def obstacle(cell: Any) -> str | None:
        if unit is None:
            return "is a duration, but the instance has no time_unit, such as hours, to convert it to"
        if unit in ("minutes", "seconds") and isinstance(cell, str) and cell.count(":") == 1:
            return f"may be hours and minutes, or minutes and seconds; give a number of {unit}"
        return None

    def explain(cell: Any) -> str:
        return parsed.explain(cell) if _seconds_in(cell) is None else f"{quoted(cell)} {obstacle(cell)}"

    values = parsed.values.copy()
    notes = []
    for index in np.flatnonzero(np.isnan(values)):
        if unit and (seconds := _seconds_in(cells[index])) is not None and not obstacle(cells[index]):
            values[index] = seconds / SECONDS[unit]
            notes = [routine(place, f"read durations such as {quoted(cells[index])} as {values[index]:g} {unit}")]
    return Parsed(values, explain, [*parsed.messages, *notes])


def _seconds_in(cell: Any) -> float | None:
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell, None) - datetime.min
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    if isinstance(cell, str) and (found := _CLOCK.fullmatch(cell)):
        return sum(int(part) * size for part, size in zip(filter(None, found.groups()), (3600, 60, 1), strict=False))
    return None


def number_lists(cells: Cells, mark: str) -> Parsed:
    """Spaces, semicolons and bars part the numbers, as do commas unless they are decimal marks."""
    separators = r"[\s;|,]+" if mark == "." else r",?[\s;|]+"
    values = np.full(len(cells), None, dtype=object)
    for index, cell in enumerate(cells):
        parts = re.split(separators, cell.strip("[]() ;,")) if isinstance(cell, str) else [cell]
        found = tuple(parse_number(part, mark) for part in parts if part != "")
        if cell != "" and not np.isnan(found).any():
            values[index] = found
    return Parsed(values, lambda cell: f'{quoted(cell)} is not a list of numbers, such as "1 3"')


def stop_lists(cells: Cells, order: str | None, others: Iterator[Cells], place: str) -> Parsed:
    """Numbers as in any list, or dates with semicolons between them."""
    values = number_lists(cells, ".").values
    parts = {
        index: [each for each in map(str.strip, _BETWEEN_DATES.split(cell)) if each]
        if isinstance(cell, str)
        else [cell]
        for index, cell in enumerate(cells)
        if values[index] is None and cell != ""
    }
    dated = np.array([each for own in parts.values() for each in own if is_date(each)], dtype=object)
    found, notes = parse_dates(dated, order, others, place) if len(dated) else (np.empty(0), [])
    dates = dict(zip(dated, found.tolist(), strict=True))
    for index, own in parts.items():
        stops = tuple(dates.get(each) or (int(each) if str(each).isdecimal() else None) for each in own)
        values[index] = stops if stops and None not in stops else None
    return Parsed(values, lambda cell: f'{quoted(cell)} is not a list of numbers, such as "1 3", or of dates', notes)


def holds_dates(cells: Cells) -> bool:
    """By the majority of a sample, so that a stray cell is reported rather than obeyed."""
    sample = cells[:: len(cells) // 50 + 1]
    numeric = [any(not np.isnan(parse_number(cell, mark)) for mark in ".,") for cell in sample]
    return sum(is_date(cell) for cell, number in zip(sample, numeric, strict=True) if not number) > sum(numeric)


def dates(cells: Cells, order: str | None, others: Iterator[Cells], place: str) -> Parsed:
    values, notes = parse_dates(cells, order, others, place)
    return Parsed(values, _why_not_a_date, notes)


def numeric_times(cells: Cells, mark: str, heading: str, place: str) -> Parsed:
    parsed = numbers(cells, mark, place)
    if found := dates_in_numbers(parsed.values, heading):
        return Parsed(found[0], _why_not_a_date, [routine(place, f"read the numbers as {found[1]}")])
    return parsed


def day_numbers(cells: Cells, mark: str, place: str) -> Parsed:
    """A column of dates that holds only numbers."""
    parsed = numeric_times(cells, mark, "date", place)
    return parsed if parsed.values.dtype.kind == "M" else Parsed(np.full(len(cells), np.nan), _why_not_a_date)


def _why_not_a_date(cell: Any) -> str:
    if is_date(cell):
        return f"{quoted(cell)} is not a date and time written like the others in the column"
    return f"{quoted(as_text(cell))} is not a date"
