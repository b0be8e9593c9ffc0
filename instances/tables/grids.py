"""The raw cells of a file or a frame, before any heading or value is interpreted."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.messages import Messages
from .. import limits

Cells = NDArray[np.object_]
Rows = NDArray[np.intp]
Recogniser = Callable[[Sequence[Any]], int]
"""How many of the wanted headings a row holds. It chooses among delimiters, sheets and rows."""

_BATCH = 500  # few enough live lists that the garbage collector stays idle


@dataclass(frozen=True)
class Grid:
    """Rows laid end to end, so that one overlong row costs no memory in the others. A blank cell is "".

    Cells are text where there is a `delimiter` ("" for a file of one column); else also numbers and dates.
    `first_row` is the number that messages give the first row. With `may_hide_percent`, a cell of 0.8 may show as 80%.
    """

    place: str
    cells: Cells
    widths: Rows
    delimiter: str | None = None
    first_row: int = 1
    messages: Messages = ()
    may_hide_percent: bool = False
    first_column: int | None = None
    """On a workbook's sheet, from 0."""

    def letter(self, position: int) -> str:
        """A column's name on its sheet, such as "AB"; blank where it has none."""
        letters = ""
        number = 0 if self.first_column is None else self.first_column + position + 1
        while number:
            number, rest = divmod(number - 1, 26)
            letters = chr(ord("A") + rest) + letters
        return letters

    def __len__(self) -> int:
        return len(self.widths)

    @cached_property
    def starts(self) -> Rows:
        return np.cumsum(self.widths) - self.widths

    def row(self, index: int) -> list[Any]:
        return list(self.cells[self.starts[index] : self.starts[index] + self.widths[index]])

    def head(self) -> list[list[Any]]:
        """The rows among which the header must be."""
        return [self.row(index) for index in range(min(len(self), limits.ROWS_ABOVE_HEADER + 1))]

    def column(self, position: int, rows: Rows) -> Cells:
        present = self.widths[rows] > position
        if present.all():
            return self.cells[self.starts[rows] + position]
        column = np.full(len(rows), "", dtype=object)
        column[present] = self.cells[self.starts[rows[present]] + position]
        return column


def gather(place: str, rows: Iterable[Sequence[Any]]) -> tuple[Cells, Rows]:
    """The `cells` and `widths` of a grid."""
    cells: list[Any] = []
    widths: list[int] = []
    rows = iter(rows)
    while batch := list(islice(rows, _BATCH)):
        for row in batch:
            cells += row
        widths += map(len, batch)
        limits.check_extent(place, len(widths), len(cells))
    return np.fromiter(cells, dtype=object, count=len(cells)), np.array(widths, dtype=np.intp)


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and not cell.strip()


def filled(row: Iterable[Any]) -> list[Any]:
    return [cell for cell in row if not is_blank(cell)]
