"""Tables on their way into another form: rows of numbers, dates and text."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

from pydantic import BaseModel

from ...models.plant.dates import as_moment, written
from ..items import ItemTable
from ..schema import NO_COLUMNS, OTHER_COLUMNS, RESOURCES, flat_keys
from ..tables.cells import as_text, trimmed
from ..tables.grids import Grid, filled
from ..tables.reader import scan_table

Rows = list[list[Any]]
"""A blank cell is ""."""

_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d*[1-9])?")
_PLAIN_DATE = re.compile(r"(19\d\d|[2-9]\d{3})-\d\d-\d\d")


def _as_it_reads(cell: Any) -> Any:
    """Text becomes a number or a date only where that is written the same: 12.5, but not 007 or 1.10."""
    if isinstance(cell, str) and _PLAIN_NUMBER.fullmatch(cell) and as_text(float(cell)) == cell:
        return float(cell)
    if isinstance(cell, str) and _PLAIN_DATE.fullmatch(cell):
        with suppress(ValueError):
            return date.fromisoformat(cell)
    return cell


def copied(grid: Grid, *, typed: bool) -> Rows:
    """Blank rows stay, so that a message's row numbers hold for both forms."""
    rows = [grid.row(index) for index in range(len(grid))]
    while rows and not filled(rows[-1]):
        rows.pop()
    is_text = typed and grid.delimiter is not None
    above: Rows = [[] for _ in range(grid.first_row - 1)]
    return above + [[_as_it_reads(trimmed(cell)) if is_text else cell for cell in row] for row in rows]


def of_items(items: ItemTable, *, typed: bool) -> Rows:
    """With the numbers and the dates as they were read, in the units of their own headings."""
    rows = copied(items.grid, typed=typed)
    if not typed or not items.grid.first_row:
        return rows
    frame = scan_table(items.grid, items.columns, items.options, items.header).frame
    for column in (each for each in items.columns if each.role in frame and each.type in ("number", "date", "text")):
        position = items.header.positions[column.role]
        for row, value in frame[column.role].dropna().items():
            rows[row - 1][position] = as_moment(value.to_pydatetime()) if column.type == "date" else value
    return rows


def of_entries(entries: Sequence[Any], item_type: type[BaseModel]) -> Rows | None:
    """A list that was written out in full, as a table; or None if some entry has more than a row can hold."""
    flat = {path: name for name, path in flat_keys(item_type).items()}
    records = []
    for entry in entries:
        record = dict(_cells(entry, flat))
        if None in record.values():
            return None
        records.append(record)
    headings = list(dict.fromkeys(heading for record in records for heading in record))
    return [headings, *([record.get(heading, "") for heading in headings] for record in records)]


def _cells(entry: Mapping[str, Any], flat: Mapping[tuple[str, str], str]) -> Iterator[tuple[str, Any]]:
    for key, value in entry.items():
        if isinstance(value, Mapping):
            for name, member in value.items():
                heading = name if key in (RESOURCES, OTHER_COLUMNS) else flat.get((key, name))
                yield (heading, _cell(member)) if heading else (key, None)
        else:
            yield key, None if key in NO_COLUMNS else _cell(value)


def _cell(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        return None if isinstance(value, Mapping) else value
    if any(isinstance(each, Mapping | list | tuple) for each in value):
        return None
    return "; ".join(map(text_of, value))


def text_of(cell: Any) -> str:
    if isinstance(cell, date):
        return cell.isoformat(" ") if isinstance(cell, datetime) and cell.second else written(as_moment(cell))
    if isinstance(cell, time | timedelta):
        span = cell if isinstance(cell, timedelta) else datetime.combine(date.min, cell) - datetime.min
        minutes, seconds = divmod(round(span.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return as_text(cell) if not isinstance(cell, float) or (math.isfinite(cell) and abs(cell) < 1e15) else repr(cell)
