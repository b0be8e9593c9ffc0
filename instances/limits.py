"""Limits on input, well above real use, so that a wrong or runaway file is refused before it takes the memory."""

from ..core.errors import InputError
from ..core.messages import fault

MEGABYTE = 1_000_000

TABLE_BYTES = 500 * MEGABYTE
UNZIPPED_BYTES = 1000 * MEGABYTE
INSTANCE_BYTES = 20 * MEGABYTE
JSON_BYTES = 1000 * MEGABYTE
ROWS = 10_000_000
CELLS = 60_000_000
EMPTY_CELLS = 10_000_000
"""Among a workbook's filled ones, where those are few. Each takes about 60 bytes."""
ITEMS = 100_000
NESTING = 32
ROWS_ABOVE_HEADER = 100
FAULTS_SHOWN_PER_COLUMN = 10


def check_size(place: str, size: int, limit: int, state: str = "") -> None:
    if size > limit:
        raise InputError(
            fault(place, f"is {size / MEGABYTE:,.0f} MB{state}, over the limit of {limit / MEGABYTE:,.0f} MB")
        )


def check_extent(place: str, rows: int, cells: int) -> None:
    for count, limit, noun in ((rows, ROWS, "rows"), (cells, CELLS, "cells")):
        if count > limit:
            raise InputError(
                fault(place, f"has more than the limit of {limit:,} {noun}; split it, or remove unused cells")
            )
