"""What a column's cells look like. Whether an unused one may matter is judged by these, whatever its heading."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.values import Array
from .cells import NO_VALUE, Distinct, as_text, holds_dates
from .dates import Dates, parse_dates
from .grids import Cells, Grid, Rows
from .numerals import parse_numbers

SAMPLE = 2000
YEARS = (1880, 2100)

_MOSTLY = 0.9
"""A column holds numbers if this share of its filled cells are."""


def sampled(rows: Rows) -> Rows:
    """Evenly spaced ones."""
    return rows[:: len(rows) // SAMPLE + 1]


def are_years(numbers: Array) -> bool:
    known = numbers[~np.isnan(numbers)]
    return bool(len(known)) and YEARS[0] <= known.min() and known.max() <= YEARS[1]


@dataclass(frozen=True)
class Contents:
    """`cells` are by row, trimmed, and "" for a blank or a word that stands for one."""

    cells: Cells

    @classmethod
    def of(cls, grid: Grid, position: int, rows: Rows) -> "Contents":
        column = Distinct.of(grid.column(position, rows))
        cells = column.cells.copy()
        cells[[isinstance(cell, str) and cell.casefold() in NO_VALUE for cell in cells]] = ""
        return cls(cells[column.codes])

    @cached_property
    def texts(self) -> list[str]:
        """Of the filled cells."""
        return [as_text(cell) for cell in self.cells if cell != ""]

    @property
    def has_blanks(self) -> bool:
        return len(self.texts) < len(self.cells)

    @cached_property
    def as_numbers(self) -> Array:
        """By row, with NaN for anything else. Where both decimal marks fit, "1.200" is a whole number."""
        readings = [parse_numbers(self.cells, mark) for mark in ".,"]
        return max(readings, key=lambda values: (np.isfinite(values).sum(), (values % 1 == 0).sum()))

    @cached_property
    def numbers(self) -> Array | None:
        """None unless that is what it holds."""
        is_numeric = self.texts and np.isfinite(self.as_numbers).sum() >= _MOSTLY * len(self.texts)
        return self.as_numbers if is_numeric else None

    @cached_property
    def values(self) -> Array:
        """The numbers without the blanks."""
        return np.empty(0) if self.numbers is None else self.numbers[~np.isnan(self.numbers)]

    @cached_property
    def dates(self) -> Dates | None:
        """By row. Where the order of day and month is open, the one that fits more cells is taken."""
        if self.numbers is not None or not self.texts or not holds_dates(self.cells[self.cells != ""]):
            return None
        readings = [parse_dates(self.cells, order, [], "")[0] for order in ("dmy", "mdy")]
        return min(readings, key=lambda dates: np.isnat(dates).sum())

    @property
    def is_whole(self) -> bool:
        return bool(len(self.values)) and not (self.values % 1).any() and self.values.min() >= 0

    @property
    def is_years(self) -> bool:
        return self.is_whole and are_years(self.values)

    @property
    def is_numbering(self) -> bool:
        """Numbers that follow each other closely, or are padded with zeros, as only labels are."""
        if not self.is_whole:
            return False
        if any(len(text) > 1 and text[0] == "0" and text.isdecimal() for text in self.texts):
            return True
        count = len(self.values)
        if self.has_blanks or len(set(self.values)) < count or count < 2:
            return False
        span = np.ptp(self.values)
        steps = np.diff(self.values)
        is_run = span == count - 1 and (count >= 6 or (count >= 4 and (steps == 1).all()))
        is_run |= count >= 10 and span <= 3 * count and (steps > 0).all()
        is_sampled_run = count >= SAMPLE / 2
        is_close = self.values.min() >= 100 and span <= max(3 * count, self.values.min() / 20)
        return bool(is_run or is_sampled_run or is_close)

    @property
    def is_code(self) -> bool:
        """Long numbers of one length that are not round, such as serial numbers and cost centres."""
        if not self.is_whole or self.values.min() < 1000 or not (self.values % 100).any():
            return False
        return len({len(f"{value:.0f}") for value in self.values}) == 1
