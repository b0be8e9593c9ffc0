"""Tables as CSV files and as an Excel workbook, in which users' text never becomes a formula."""

import io
import math
from collections.abc import Sequence
from functools import cache
from itertools import count
from typing import Any

import pandas as pd

from ...core.rounding import common_decimals
from ...core.wording import counted, guarded
from ..report import Table
from .cells import is_numeric

EXCEL_ROWS, EXCEL_COLUMNS, EXCEL_LETTERS = 1_048_575, 16_384, 32_767
"""The rows of a sheet under its headings, its columns, and the length of a cell's text in UTF-16 units."""
_NAME_LETTERS = 31
_ABOUT = "about"


def _guarded(value: Any) -> Any:
    return guarded(value) if isinstance(value, str) else value


def csv_text(frame: pd.DataFrame) -> str:
    """With a byte-order mark only where Excel needs one to read the letters."""
    frame = frame.apply(lambda column: column if is_numeric(column) else column.astype(object).map(_guarded))
    text = frame.rename(columns=_guarded).to_csv(index=False, lineterminator="\r\n")
    return text if text.isascii() else "\ufeff" + text


def csv_fields(values: Sequence[Any]) -> str:
    """Some neighbouring cells of a line, as `csv_text` would write them."""
    texts = (str(_guarded(value)) for value in values)
    return ",".join('"' + text.replace('"', '""') + '"' if set(text) & set(',"\r\n') else text for text in texts)


def _sheet_names(tables: Sequence[Table]) -> list[str]:
    """Excel wants them short, and different whatever their case. It keeps "history" for itself."""
    names, taken = [], {_ABOUT, "history"}
    for table in tables:
        endings = (f"-{number}" if number > 1 else "" for number in count(1))
        tried = (table.name[: _NAME_LETTERS - len(ending)] + ending for ending in endings)
        names.append(next(name for name in tried if name.lower() not in taken))
        taken.add(names[-1].lower())
    return names


def _fitted(text: str) -> str:
    if len(text) <= EXCEL_LETTERS // 2:
        return text
    return text.encode("utf-16-le", "replace")[: 2 * EXCEL_LETTERS].decode("utf-16-le", "ignore")


def cuts(tables: Sequence[Table]) -> list[str]:
    """A sentence for each thing that the workbook cannot hold as it is."""
    notes = []
    for table, name in zip(tables, _sheet_names(tables), strict=True):
        frame, lost = table.frame.iloc[:EXCEL_ROWS, :EXCEL_COLUMNS], []
        for noun, kept, whole in zip(("rows", "columns"), frame.shape, table.frame.shape, strict=True):
            lost += [f"only the first {kept:,} of {whole:,} {noun}"] * (kept < whole)
        texts = [*frame.columns, *(cell for _, column in frame.items() if not is_numeric(column) for cell in column)]
        if long := sum(_fitted(text) != text for text in map(str, texts)):
            lost.append(f"only the first {EXCEL_LETTERS:,} characters of {counted(long, 'cell')}")
        if lost:
            notes.append(
                f'result.xlsx: at the limits of Excel, the sheet "{name}" has {" and ".join(lost)}; '
                f"{table.name}.csv has everything."
            )
        if not table.name.startswith(name):
            notes.append(f'result.xlsx: the sheet "{name}" holds {table.name}.csv, as Excel cannot take that name.')
    return notes


def _number_format(values: pd.Series) -> str:
    """A cell keeps its full value, and shows it rounded."""
    if not pd.api.types.is_float_dtype(values):
        return "General"
    if (decimals := common_decimals(values.dropna())) is None:
        return "0.000E+00" if values.abs().max() < 1 else "[>=1000]#,##0;[<=-1000]-#,##0;0.000"
    return "#,##0" + ("." + "0" * decimals) * bool(decimals)


def workbook(tables: Sequence[Table], lines: Sequence[str]) -> bytes:
    """One sheet for each table, and a last one with the lines. `cuts` says what does not fit."""
    import xlsxwriter

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})

        @cache
        def style(shown_as: str, marked: bool) -> Any:
            return book.add_format({"num_format": shown_as} | ({"bg_color": "#fff2cc"} if marked else {}))

        for table, name in zip(tables, _sheet_names(tables), strict=True):
            sheet, frame = book.add_worksheet(name), table.frame.iloc[:EXCEL_ROWS, :EXCEL_COLUMNS]
            for column, (heading, values) in enumerate(frame.items()):
                _write(sheet, 0, column, str(heading), bold)
                widest = 12 if is_numeric(values) else max((len(str(value)) for value in values.head(200)), default=0)
                sheet.set_column(column, column, min(max(widest, len(str(heading)) + 2) + 2, 60))
                shown_as = _number_format(values)
                for row, value in enumerate(values.tolist()):
                    _write(sheet, row + 1, column, value, style(shown_as, row == table.marked))
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(frame), max(len(frame.columns) - 1, 0))
            sheet.repeat_rows(0)
            sheet.fit_to_pages(1, 0)
        about, wrapped = book.add_worksheet(_ABOUT), book.add_format({"text_wrap": True, "valign": "top"})
        about.set_column(0, 0, 120)
        for row, line in enumerate(lines):
            shown = line if _fitted(line) == line else _fitted("(Cut at the limit of Excel.) " + line)
            about.write_string(row, 0, shown, wrapped if row else bold)
    return stream.getvalue()


def _write(sheet: Any, row: int, column: int, value: Any, style: Any) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value, style)
    elif isinstance(value, int | float) and math.isfinite(value):
        sheet.write_number(row, column, value, style)
    elif not (pd.api.types.is_scalar(value) and pd.isna(value)):
        sheet.write_string(row, column, _fitted(str(value)), style)
