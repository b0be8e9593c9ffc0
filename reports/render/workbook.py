"""result.xlsx: a summary, a sheet for each table, and the notes. Users' text never becomes a formula."""

import io
import math
import re
import textwrap
from collections.abc import Sequence
from datetime import datetime
from functools import partial
from itertools import accumulate, count
from typing import Any

import pandas as pd

from ...core.excel import EXCEL_COLUMNS, EXCEL_LETTERS, EXCEL_ROWS, FIRST_EXCEL_YEAR, write_text
from ...core.rounding import common_decimals
from ...core.wording import counted
from ..report import Report, Table
from .cells import as_text, is_numeric

_NAME_LETTERS = 31
_SUMMARY = "summary"
_ABOUT = "about"
_FIRST = ("plan", "explanations")
_DATED = ("date", "order_by", "was", "now")
"""The headings of dates. A planner's own columns stay text."""
_DATE = re.compile(r"\d{4}-\d\d-\d\d( \d\d:\d\d)?")
_A4 = 9
_PAGE_LETTERS = 150
"""So many letters across a landscape page can still be read. Columns beyond them are not printed."""
_SUMMARY_COLUMNS = 11
_SUMMARY_WIDTH = 14
_PRINTED_WIDTH = 36
_SUMMARY_ROWS = 60
_JOBS_FOR_A_PAGE = 15
"""A stop with so many starts on a new page."""
_LINE_POINTS = 15
_HEADING = {"bold": True, "bottom": 1, "bg_color": "#e8eef4", "text_wrap": True}


def _sheet_names(tables: Sequence[Table]) -> list[str]:
    """Excel wants them short, and different whatever their case. It keeps "history" for itself."""
    names = []
    taken = {_SUMMARY, _ABOUT, "history"}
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
        frame = table.frame.iloc[:EXCEL_ROWS, :EXCEL_COLUMNS]
        lost = []
        for noun, kept, whole in zip(("rows", "columns"), frame.shape, table.frame.shape, strict=True):
            lost += [f"only the first {kept:,} of {whole:,} {noun}"] if kept < whole else []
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


class _Book:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._styles: dict[tuple[tuple[str, Any], ...], Any] = {}

    def style(self, **settings: Any) -> Any:
        key = tuple(sorted(settings.items()))
        if key not in self._styles:
            self._styles[key] = self._book.add_format({"valign": "top", **settings})
        return self._styles[key]

    def sheet(self, name: str) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.set_paper(_A4)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.4, 0.4, 0.5, 0.6)
        sheet.set_footer("&L&A&RPage &P of &N")
        return sheet

    def column(
        self, sheet: Any, top: int, column: int, values: pd.Series, marked: int | None = None, **looks: Any
    ) -> None:
        """With its heading, in the row `top`."""
        align = "right" if is_numeric(values) else "left"
        shown_as = _number_format(values)
        cells = values.tolist()
        if values.name in _DATED:
            cells = list(map(_as_date, cells))
            has_times = any(isinstance(each, datetime) and (each.hour or each.minute) for each in cells)
            shown_as = "yyyy-mm-dd" + (" hh:mm" if has_times else "")
        looks |= {"num_format": shown_as, "align": align, "indent": int(align == "left" and column > 0)}
        _write(sheet, top, column, str(values.name), self.style(**_HEADING, align=align, indent=looks["indent"]))
        plain = self.style(**looks)
        tinted = self.style(**looks, bg_color="#fff2cc")
        for row, value in enumerate(cells):
            _write(sheet, top + 1 + row, column, value, tinted if row == marked else plain)


def _as_date(cell: Any) -> Any:
    is_date = isinstance(cell, str) and _DATE.fullmatch(cell) and int(cell[:4]) >= FIRST_EXCEL_YEAR
    return datetime.fromisoformat(cell) if is_date else cell


def _lines_in(width: int, text: Any) -> int:
    """Not every program fits a row to its wrapped text."""
    return min(max(len(textwrap.wrap(str(text)[:1000], width - 3)), 1), 8)


def _width(values: pd.Series, most: int) -> int:
    texts = as_text(values.head(1000))
    heading = str(values.name)
    unbroken = len(heading) if len(heading) < _SUMMARY_WIDTH else max(map(len, heading.split()), default=0)
    return min(max(*map(len, texts), unbroken, 3) + 3, most)


def workbook(report: Report, tables: Sequence[Table], lines: Sequence[str]) -> bytes:
    """The last sheet has the `lines`. `cuts` says what does not fit."""
    import xlsxwriter

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as opened:
        book = _Book(opened)
        _add_summary(book, report)
        for table, name in sorted(
            zip(tables, _sheet_names(tables), strict=True), key=lambda pair: pair[1] not in _FIRST
        ):
            _add_table(book, table, name)
        about = book.sheet(_ABOUT)
        about.set_column(0, 0, 120)
        for row, line in enumerate(lines):
            shown = line if _fitted(line) == line else _fitted("(Cut at the limit of Excel.) " + line)
            write_text(about, row, 0, shown, book.style(text_wrap=True, bold=not row))
    return stream.getvalue()


def _add_table(book: _Book, table: Table, name: str) -> None:
    sheet = book.sheet(name)
    frame = table.frame.iloc[:EXCEL_ROWS, :EXCEL_COLUMNS]
    looks = {"bottom": 1, "bottom_color": "#cccccc", "text_wrap": True} if table.is_printed else {}
    widths = [_width(values, _PRINTED_WIDTH if table.is_printed else 60) for _, values in frame.items()]
    for column, (_, values) in enumerate(frame.items()):
        sheet.set_column(column, column, widths[column])
        book.column(sheet, 0, column, values, table.marked, **looks)
    sheet.set_row(0, _LINE_POINTS * max(map(_lines_in, widths, frame.columns), default=1))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(frame), max(len(frame.columns) - 1, 0))
    sheet.repeat_rows(0)
    if table.is_printed:
        ours = list(frame.columns).index("cost") + 1
        fitting = sum(total <= _PAGE_LETTERS for total in accumulate(widths))
        sheet.print_area(0, 0, len(frame), max(ours, fitting) - 1)
        lines = [
            frame.iloc[:, column].map(partial(_lines_in, width))
            for column, width in enumerate(widths)
            if width == _PRINTED_WIDTH
        ]
        for row, most in enumerate(map(max, zip(*lines, strict=True)), 1):
            sheet.set_row(row, most * _LINE_POINTS)
        if "stop" in frame:
            jobs = frame["stop"].value_counts(sort=False)
            firsts = 1 + jobs.cumsum() - jobs
            sheet.set_h_pagebreaks(firsts[(jobs >= _JOBS_FOR_A_PAGE) & (firsts > _JOBS_FOR_A_PAGE)].tolist())


def _add_summary(book: _Book, report: Report) -> None:
    sheet = book.sheet(_SUMMARY)
    sheet.hide_gridlines(2)
    sheet.set_column(0, _SUMMARY_COLUMNS - 1, _SUMMARY_WIDTH)
    rows = count()

    def across(row: int, first: int, last: int, text: str, **looks: Any) -> int:
        """Returns the lines that it takes: merged cells do not find their own height."""
        style = book.style(text_wrap=True, align="left", **looks)
        sheet.merge_range(row, first, row, last, "", style)
        write_text(sheet, row, first, _fitted(text), style)
        letters = (last - first + 1) * _SUMMARY_WIDTH * 11 / looks.get("font_size", 11)
        return math.ceil(len(text) / letters) or 1

    def line(text: str, **looks: Any) -> None:
        row = next(rows)
        lines = across(row, 0, _SUMMARY_COLUMNS - 1, text, **looks)
        sheet.set_row(row, min(lines * _LINE_POINTS * looks.get("font_size", 11) / 11 + 2, 400))

    line(report.title, bold=True, font_color="#0072b2")
    if decision := report.decision:
        line(decision.advice, bold=True, font_size=15)
        line(decision.context, font_color="#566573")
        for figure in decision.figures:
            row = next(rows)
            parts = (
                (0, 1, figure.label, False),
                (2, 3, figure.value, True),
                (4, _SUMMARY_COLUMNS - 1, figure.note, False),
            )
            sheet.set_row(row, _LINE_POINTS * max(across(row, *part[:3], bold=part[3]) for part in parts) + 2)
    for warning in report.warnings[:_SUMMARY_ROWS]:
        line(f"Warning: {warning}", font_color="#9a5b00")
    for table in (each.as_shown() for each in report.tables if each.leads and len(each.frame)):
        next(rows)
        line(table.title, bold=True)
        frame = table.frame.iloc[:_SUMMARY_ROWS, :_SUMMARY_COLUMNS]
        frame = frame[[name for name, values in frame.items() if _width(values, 100) < 2 * _SUMMARY_WIDTH]]
        top = next(rows)
        headings = (str(name).replace("_", " ") for name in frame.columns)
        sheet.set_row(top, _LINE_POINTS * max((_lines_in(_SUMMARY_WIDTH, each) for each in headings), default=1))
        for column, (_, values) in enumerate(frame.items()):
            book.column(sheet, top, column, values.rename(str(values.name).replace("_", " ")), shrink=True)
        for _ in range(len(frame)):
            next(rows)
        if len(frame) < len(table.frame):
            line(f"The first {len(frame)} of {len(table.frame):,} rows.", font_color="#566573")
    next(rows)
    for text in report.summary[:_SUMMARY_ROWS]:
        line(text)


def _write(sheet: Any, row: int, column: int, value: Any, style: Any) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value, style)
    elif isinstance(value, int | float) and math.isfinite(value):
        sheet.write_number(row, column, value, style)
    elif pd.api.types.is_scalar(value) and pd.isna(value):
        sheet.write_blank(row, column, None, style)
    elif isinstance(value, datetime):
        sheet.write_datetime(row, column, value, style)
    else:
        write_text(sheet, row, column, _fitted(str(value)), style)
