"""Lifetimes in files with no header: a list of times under lines of description, and counts by bin."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ....core.errors import InputError
from ....core.messages import Code, fault, note
from ....core.spelling import option
from ....core.wording import quoted, refuse
from ...tables.cells import as_text, trimmed
from ...tables.grids import Grid, filled
from ...tables.headers import Column, Header, folded
from ...tables.numerals import parse_number
from ...tables.reader import Table, TableOptions, scan_table


def is_number(cell: object) -> bool:
    return any(not np.isnan(parse_number(cell.strip() if isinstance(cell, str) else cell, mark)) for mark in ".,")


def _says_censored(row: list[object]) -> bool:
    return len(row) == 2 and folded(str(row[0])) == "censored"


def read_bare_list(grid: Grid, options: TableOptions) -> Table | None:
    """A table with the roles of a lifetime table, or None if the grid has neither form."""
    head = [filled(row) for row in grid.head()]
    described = options.header_row - grid.first_row + 1 if options.header_row else 0
    first = next((index for index, row in enumerate(head) if index >= described and row and is_number(row[0])), None)
    if first is None:
        return None
    body = [row for row in head[first:] if row]
    position = grid.row(first).index(head[first][0])
    if len(body) > 1 and len(body[0]) == 2 and _says_censored(body[1]):
        return _binned(grid, first, position, options)
    if all(len(row) == 1 for row in body):
        if grid.delimiter == "" and not options.decimal:
            _check_one_column([str(row[0]).strip() for row in body], grid.place)
        return _listed(grid, first, position, options)
    return None


def _check_one_column(lines: list[str], place: str) -> None:
    """With no header, lines such as "100,1" may as well be a time and its event."""
    for parting, mark in ((",", "comma"), (" ", "point")):
        if all(re.fullmatch(rf"\d+{parting}\d+", line) for line in lines):
            raise InputError(
                fault(
                    place,
                    f"{quoted(lines[0])} may be one number or two columns; add a header such as "
                    f'"time{parting}event" or "time{parting}count", or, if it is one number, say which '
                    "decimal mark the "
                    f"file has, as with {option('decimal', mark)}",
                )
            )


def _scan(grid: Grid, first: int, position: int, columns: list[Column], options: TableOptions) -> Table:
    headings = [""] * position + [column.role for column in columns]
    positions = {column.role: position + offset for offset, column in enumerate(columns)}
    return scan_table(grid, columns, options, Header(first - 1, headings, positions))


def _listed(grid: Grid, first: int, position: int, options: TableOptions) -> Table:
    table = _scan(grid, first, position, [Column("time", "number")], options)
    lines = [" ".join(as_text(trimmed(cell)) for cell in filled(grid.row(index))) for index in range(first)]
    lines = [line for line in lines if line]
    text = f"has no known header, so it was read as a list of times from row {first + grid.first_row}"
    if len(lines) == 1 and not options.header_row:
        text += f"; if that row is a description too, give `header_row={first + grid.first_row}`"
    frame = table.frame.assign(component=" ".join(lines[-2:])) if lines else table.frame
    kept = tuple(each for each in table.messages if each.code is not Code.TITLE_ROWS)
    return replace(table, frame=frame, messages=kept).telling(note(grid.place, text))


def _binned(grid: Grid, first: int, position: int, options: TableOptions) -> Table:
    """Rows alternate: a bin's end with its failures, then "Censored" with the number withdrawn at that end."""
    cells = grid.cells.copy()
    censored = [index for index in range(first, len(grid)) if _says_censored(filled(grid.row(index)))]
    cells[grid.starts[censored] + position] = "0"
    columns = [Column("time", "number"), Column("count", "number")]
    table = _scan(replace(grid, cells=cells), first, position, columns, options)
    refuse(table.faults())
    failed = ~table.frame.index.isin(np.array(censored) + grid.first_row)
    ends = table.frame["time"][failed]
    starts = ends.shift(fill_value=0.0)
    if (ends <= starts).any():
        row = (ends <= starts).idxmax()
        raise InputError(
            fault(table.cell(row), f"a bin that ends at {ends[row]:g} cannot follow one at {starts[row]:g}")
        )
    frame = table.frame.assign(
        time=ends.reindex(table.frame.index).ffill(),
        earliest=starts,
        event=pd.Series(np.where(failed, "failure", "censored"), table.frame.index, dtype=object),
    )
    text = "read as failures counted by bin, with those censored at each bin's end"
    return replace(table, frame=frame).telling(note(grid.place, text))
