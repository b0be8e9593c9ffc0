"""Which rows under a header hold data."""

import re
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ...core.messages import Message, note, routine
from ...core.units import canonical_unit
from ...core.wording import counted, rows_named
from .cells import Distinct
from .grids import Grid, Rows, filled, is_blank
from .headers import Header
from .stated_units import money_in

_UNIT = re.compile(r"[-$€£¥%]+|[(\[]\D*[)\]]|EUR|USD|GBP|CHF|km|miles|cycles|°[CF]")
TOTAL = re.compile(r"\s*((grand )?totals?|sum|summe|gesamt)\s*:?\s*", re.IGNORECASE)
_REMARK = re.compile(r"\s*(#\s|```|\(?\d+ (rows?|records?)\b|end of\b|(source|notes?):)", re.IGNORECASE)


def data_rows(
    grid: Grid, header: Header, rows: Rows, columns: Mapping[str, Distinct], required: list[str]
) -> tuple[NDArray[np.bool_], list[Message]]:
    """A mask over `rows`, and notes on what it leaves out. Only rows that cannot be data are looked at one by one."""
    blanks = {role: (column.cells == "")[column.codes] for role, column in columns.items()}
    repeats = np.ones(len(rows), dtype=bool)
    for role, column in columns.items():
        repeats &= (column.cells == header.headings[header.positions[role]])[column.codes]
    suspect = np.logical_and.reduce(list(blanks.values()))
    for role in required:
        suspect |= blanks[role]
    # A full row is data even if its name is "Total"; but one required column, a total could fill too.
    suspect[-1:] |= len(required) < 2
    kinds = {
        "repeated header": np.flatnonzero(repeats).tolist(),
        "unit row": [],
        "blank row": [],
        "remark or total row": [],
    }
    at_foot = True
    width = len(filled(header.headings))
    last_sound = np.flatnonzero(~suspect).max(initial=-1)
    if unit_row(grid, header):
        kinds["unit row"] = [0]
        suspect[0] = False
    for index in np.flatnonzero(suspect & ~repeats)[::-1]:
        cells = filled(grid.row(rows[index]))
        at_foot = at_foot and index > last_sound
        if not cells:
            kinds["blank row"].append(index)
        elif _is_remark(grid, rows[index], width, at_foot):
            kinds["remark or total row"].append(index)
        else:
            at_foot = False
    keep = np.ones(len(rows), dtype=bool)
    for indices in kinds.values():
        keep[indices] = False
    last = np.flatnonzero(keep).max(initial=-1)
    kinds["blank row"] = [index for index in kinds["blank row"] if index < last]
    numbers = rows + grid.first_row
    return keep, [
        (note if kind == "remark or total row" else routine)(
            grid.place, f"skipped {counted(len(indices), kind)} ({rows_named(numbers[sorted(indices)].tolist())})"
        )
        for kind, indices in kinds.items()
        if indices
    ]


def unit_row(grid: Grid, header: Header) -> dict[int, str]:
    """The units by column, if the row under the header holds nothing else."""
    row = grid.row(header.index + 1) if header.index + 1 < len(grid) else []
    if not all(map(_is_unit, filled(row))):
        return {}
    return {position: cell.strip().strip("()[]") for position, cell in enumerate(row) if not is_blank(cell)}


def _is_unit(cell: object) -> bool:
    if not isinstance(cell, str) or cell.strip()[:1].isdecimal():
        return False
    return bool(_UNIT.fullmatch(cell.strip()) or canonical_unit(cell) or money_in(cell.strip(), known_only=True))


def _is_remark(grid: Grid, row: int, width: int, at_foot: bool) -> bool:
    """A comment anywhere; at the foot of the table also a total, or a lone text set off by a blank row."""
    first, *rest = filled(grid.row(row))
    if not isinstance(first, str):
        return False
    if _REMARK.match(first) and len(rest) < max(width - 1, 1):
        return True
    if TOTAL.fullmatch(first):
        return at_foot and len(rest) < width - 1
    return at_foot and not rest and " " in first.strip() and width > 1 and not filled(grid.row(row - 1))


def overlong_rows(grid: Grid, header: Header, rows: Rows) -> NDArray[np.bool_]:
    """Text rows with cells beyond the header: a stray delimiter has shifted their columns."""
    overlong = np.zeros(len(rows), dtype=bool)
    if grid.delimiter is not None:
        width = len(header.headings)
        for index in np.flatnonzero(grid.widths[rows] > width):
            overlong[index] = not all(map(is_blank, grid.row(rows[index])[width:]))
    return overlong
