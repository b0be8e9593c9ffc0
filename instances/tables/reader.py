"""The one table reader, for elements, components, logs, lifetimes, costs and plans."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.messages import Code, Message, Messages, fault, faults_in, routine
from ...core.wording import counted, listed, quoted, refuse, rows_named
from .. import limits
from ..options import TableOptions
from . import cells
from .body import data_rows, overlong_rows
from .cells import NO_VALUE, Distinct, Parsed
from .decoding import read_bytes
from .delimited import read_delimited
from .grids import Cells, Grid, Rows, filled
from .headers import Column, Header, find_header, recogniser
from .numerals import decimal_mark
from .sheets import frame_grid, is_sheet, is_workbook, read_workbook

__all__ = ["Column", "Source", "Table", "TableOptions", "open_grid", "read_table", "scan_table"]

Source: TypeAlias = str | PathLike[str] | pd.DataFrame
WHOLE_ROW = ""


@dataclass(frozen=True)
class Table:
    """`frame` has a column for each role found, and the file's row numbers as its index. A blank cell is missing.

    So is a cell that could not be read: `problems` says why, by role (or WHOLE_ROW) and row number.
    The faults among the `messages` are about whole columns.
    """

    place: str
    frame: pd.DataFrame
    headings: Mapping[str, str]
    messages: Messages = ()
    problems: Mapping[str, pd.Series] = field(default_factory=dict)
    letters: Mapping[str, str] = field(default_factory=dict)
    """Of the roles' columns, on a workbook's sheet."""

    def address(self, rows: Sequence[int], role: str) -> str:
        """To follow the place of some cells."""
        if not (letter := self.letters.get(role)):
            return ""
        return f" (cell{'s' if len(rows) > 1 else ''} {listed([f'{letter}{row}' for row in rows], 5)})"

    def cell(self, row: int, role: str = WHOLE_ROW) -> str:
        """The place of a cell, for a message."""
        column = f", column {quoted(self.headings.get(role, role))}" if role else ""
        return f"{self.place}, row {row}{column}{self.address([row], role)}"

    def telling(self, *more: Message) -> "Table":
        return replace(self, messages=(*self.messages, *more))

    def cell_faults(self) -> list[Message]:
        most = limits.FAULTS_SHOWN_PER_COLUMN
        shown = [(row, role, why) for role, causes in self.problems.items() for row, why in causes.head(most).items()]
        return [
            *(fault(self.cell(row, role), why) for row, role, why in sorted(shown, key=lambda each: each[0])),
            *(
                fault(
                    self.cell(causes.index[most], role), f"is the first of {counted(len(causes) - most, 'more fault')}"
                )
                for role, causes in self.problems.items()
                if len(causes) > most
            ),
        ]

    def faults(self) -> list[Message]:
        return [*faults_in(self.messages), *self.cell_faults()]


def read_table(source: Source, columns: Sequence[Column], options: TableOptions | None = None) -> Table:
    """A table with no faults; otherwise InputError with all of them."""
    options = options or TableOptions()
    table = scan_table(open_grid(source, columns, options), columns, options)
    refuse(table.faults())
    return table


def open_grid(source: Source, columns: Sequence[Column], options: TableOptions, usual_sheet: str | None = None) -> Grid:
    if isinstance(source, pd.DataFrame):
        return frame_grid(source, str(source.attrs.get("name", "the data frame")))
    path = Path(source)
    if is_sheet(path):
        path, options = path.parent, options.model_copy(update={"sheet": path.name})
    content = read_bytes(path, limits.TABLE_BYTES)
    if is_workbook(content):
        return read_workbook(content, path.name, options, recogniser(columns), usual_sheet)
    return read_delimited(content, path.name, options, recogniser(columns))


def scan_table(grid: Grid, columns: Sequence[Column], options: TableOptions, header: Header | None = None) -> Table:
    """All that can be read, with the faults of the rest, for a caller that adds its own or sets bad rows aside."""
    header = header or find_header(grid, columns, options.header_row)
    if not header.positions:
        raise InputError(*faults_in(header.messages) or [fault(grid.place, "has none of the expected columns")])
    found = [column for column in columns if column.role in header.positions]
    rows, distinct, skipped = _body(grid, header, found)
    headings = {role: header.headings[position] for role, position in header.positions.items()}
    parsed, assumed = _parse(grid, header, rows, found, distinct, options)
    index = pd.Index(rows + grid.first_row, name="row")
    overlong = overlong_rows(grid, header, rows)
    shifted = "has more cells than the header; put quotes around a cell that holds the delimiter"
    problems = {WHOLE_ROW: pd.Series(shifted, index=index[overlong], dtype=object)}
    for column in found:
        causes, no_value = _causes(column, distinct[column.role].cells, parsed[column.role])
        of_row = causes[distinct[column.role].codes]
        bad = pd.notna(of_row) & ~overlong
        problems[column.role] = pd.Series(of_row[bad], index=index[bad], dtype=object)
        place = f"{grid.place}, column {quoted(headings[column.role])}"
        assumed += [routine(place, f"took {word} as blank") for word in no_value]
    values = {role: parsed[role].values[column.codes] for role, column in distinct.items()}
    frame = pd.DataFrame({role: pd.Series(column, index, column.dtype) for role, column in values.items()})
    read = routine(grid.place, f"read {counted(len(rows), 'row')}", Code.ROW_COUNT)
    problems = {role: causes for role, causes in problems.items() if len(causes)}
    messages = (read, *grid.messages, *skipped, *header.messages, *assumed)
    letters = {role: grid.letter(position) for role, position in header.positions.items()}
    return Table(grid.place, frame, headings, messages, problems, letters)


def _body(grid: Grid, header: Header, found: Sequence[Column]) -> tuple[Rows, dict[str, Distinct], list[Message]]:
    rows = np.arange(header.index + 1, len(grid))
    distinct = {column.role: Distinct.of(grid.column(header.positions[column.role], rows)) for column in found}
    keep, notes = data_rows(grid, header, rows, distinct, [column.role for column in found if column.required])
    if titles := [index + grid.first_row for index in range(header.index) if filled(grid.row(index))]:
        notes.insert(0, routine(grid.place, f"skipped {rows_named(titles)}, above the header", Code.TITLE_ROWS))
    if not keep.all():
        distinct = {role: column.among(keep) for role, column in distinct.items()}
    return rows[keep], distinct, notes


def _parse(
    grid: Grid,
    header: Header,
    rows: Rows,
    found: Sequence[Column],
    distinct: Mapping[str, Distinct],
    options: TableOptions,
) -> tuple[dict[str, Parsed], list[Message]]:
    def unused() -> Iterator[Cells]:
        positions = sorted(set(range(len(header.headings))) - set(header.positions.values()))
        return (Distinct.of(grid.column(position, rows)).cells for position in positions)

    dated = {col.role for col in found if col.type in ("time", "date") and cells.holds_dates(distinct[col.role].cells)}
    numeric = [
        distinct[col.role].cells
        for col in found
        if col.type in ("number", "time", "duration") and col.role not in dated
    ]
    mark, notes = (options.decimal, []) if options.decimal else decimal_mark(grid, numeric, unused())
    parsed = {}
    for column in found:
        raw = distinct[column.role].cells
        heading = header.headings[header.positions[column.role]]
        place = f"{grid.place}, column {quoted(heading)}"
        match column.type:
            case "text":
                parsed[column.role] = cells.names(raw, place)
            case "keyword":
                parsed[column.role] = cells.keywords(raw)
            case "number":
                parsed[column.role] = cells.numbers(raw, mark, place)
            case "numbers":
                parsed[column.role] = cells.number_lists(raw, mark)
            case "stops":
                parsed[column.role] = cells.stop_lists(raw, options.date_order, unused(), place)
            case "duration":
                parsed[column.role] = cells.durations(raw, mark, column.unit, place)
            case "date" if column.role not in dated:
                parsed[column.role] = cells.day_numbers(raw, mark, place)
            case "time" | "date" if column.role in dated:
                other_dates = (distinct[role].cells for role in sorted(dated - {column.role}))
                parsed[column.role] = cells.dates(raw, options.date_order, chain(other_dates, unused()), place)
            case "time":
                parsed[column.role] = cells.numeric_times(raw, mark, heading, place)
        notes += parsed[column.role].messages
    return parsed, notes


def _causes(column: Column, raw: Cells, parsed: Parsed) -> tuple[Cells, list[str]]:
    """Why each distinct cell is at fault, or None; and the words such as "n/a" that stood for a blank."""
    causes = np.full(len(raw), None, dtype=object)
    no_value = []
    for index in np.flatnonzero(pd.isna(parsed.values)):
        if raw[index] == "":
            causes[index] = "is blank" if column.required else None
        elif not column.required and str(raw[index]).casefold() in NO_VALUE:
            no_value.append(quoted(raw[index]))
        else:
            causes[index] = parsed.explain(raw[index])
    return causes, no_value
