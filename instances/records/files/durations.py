"""Times that come as durations: a database's intervals, a frame's timedeltas, or a spreadsheet's [h]:mm cells."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from ....core.messages import routine
from ....core.units import SECONDS, canonical_unit
from ...options import RecordOptions
from ...tables.grids import Grid
from ...tables.headers import find_header
from .columns import unit_of, wanted_columns


def as_numbers(grid: Grid, options: RecordOptions, has_events: bool) -> tuple[Grid, str | None]:
    """The grid with its times as numbers, and their unit if any was a duration.

    That is the unit in the heading, or else the one asked for, or else days. Where neither is given, durations among
    plain numbers are left to be refused, since those numbers could be in any unit.
    """
    if grid.delimiter is not None or not any(issubclass(each, timedelta) for each in set(map(type, grid.cells))):
        return grid, None
    header = find_header(grid, wanted_columns(options, has_events), options.table.header_row)
    if "time" not in header.positions:
        return grid, None
    rows = np.arange(header.index + 1, len(grid))
    positions = [header.positions[role] for role in ("time", "earliest", "entry") if role in header.positions]
    places = np.concatenate([grid.starts[rows[grid.widths[rows] > position]] + position for position in positions])
    spans = [place for place in places.tolist() if isinstance(grid.cells[place], timedelta)]
    stated = unit_of(header.headings[header.positions["time"]]) or options.time_unit
    mixed = any(isinstance(cell, int | float) and cell for cell in grid.cells[places])
    unit = canonical_unit(stated or (None if mixed else "days"))
    if not spans or unit is None:
        return grid, None
    cells = grid.cells.copy()
    cells[spans] = [cell.total_seconds() / SECONDS[unit] for cell in cells[spans]]
    return replace(
        grid, cells=cells, messages=(*grid.messages, routine(grid.place, f"counted its durations in {unit}"))
    ), unit
