"""Tables as CSV files and as an Excel workbook, in which users' text never becomes a formula."""

import io
import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from ...core.wording import guarded
from ..report import Table
from .cells import is_numeric

_EXCEL_ROWS = 1_048_575


def _guarded(value: Any) -> Any:
    return guarded(value) if isinstance(value, str) else value


def csv_text(frame: pd.DataFrame) -> str:
    """With a byte-order mark only where Excel needs one to read the letters."""
    frame = frame.apply(lambda column: column if is_numeric(column) else column.astype(object).map(_guarded))
    text = frame.rename(columns=_guarded).to_csv(index=False, lineterminator="\r\n")
    return text if text.isascii() else "\ufeff" + text


def workbook(tables: Sequence[Table], lines: Sequence[str]) -> bytes:
    """One sheet for each table, and a last one with the summary."""
    import xlsxwriter

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        bold, marked = book.add_format({"bold": True, "bottom": 1}), book.add_format({"bg_color": "#fff2cc"})
        for table in tables:
            sheet, frame = book.add_worksheet(table.name[:31]), table.frame.head(_EXCEL_ROWS)
            for column, (heading, values) in enumerate(frame.items()):
                sheet.write_string(0, column, str(heading), bold)
                widest = 12 if is_numeric(values) else max((len(str(value)) for value in values.head(200)), default=0)
                sheet.set_column(column, column, min(max(widest, len(str(heading)) + 2) + 2, 60))
                for row, value in enumerate(values.tolist()):
                    _write(sheet, row + 1, column, value, marked if row == table.marked else None)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(frame), max(len(frame.columns) - 1, 0))
        about = book.add_worksheet("about")
        for row, line in enumerate(lines):
            about.write_string(row, 0, line)
    return stream.getvalue()


def _write(sheet: Any, row: int, column: int, value: Any, style: Any) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value, style)
    elif isinstance(value, int | float) and math.isfinite(value):
        sheet.write_number(row, column, value, style)
    elif not (pd.api.types.is_scalar(value) and pd.isna(value)):
        sheet.write_string(row, column, str(value), style)
