"""What `--out` writes."""

import threading
from pathlib import Path

from ...core.wording import listed
from ...experiments.batch.worker import Failure, attempt
from ..report import Report
from .folder import RESULT, store
from .json_text import json_text
from .page import page
from .pictures import Drawing
from .spreadsheets import csv_text
from .workbook import cuts, workbook

_PAGE = "report.html"


def _in_words(report: Report) -> list[str]:
    lines = [report.title]
    if decision := report.decision:
        figures = (f"{each.label}: {each.value}. {each.note}".strip() for each in decision.figures)
        lines += [decision.advice, *figures]
    return [*lines, *report.warnings, *report.summary, *report.notes]


def write_report(report: Report, folder: Path, command: str, hurry: threading.Event | None = None) -> list[str]:
    """Everything is made before anything is written, so a failure leaves an earlier result whole. Says what it did.

    The result and its tables are written whatever becomes of the pictures and the page.
    """
    tables = [table for table in report.tables if table.in_files]
    drawing = Drawing(report.charts, hurry or threading.Event())
    sheets = [table.as_shown() for table in tables]
    cut = cuts(sheets)
    others: dict[str, bytes | str] = {
        RESULT: json_text(report.document),
        "result.xlsx": workbook(report, sheets, [*_in_words(report), *cut]),
        **{f"{table.name}.csv": csv_text(table.frame) for table in tables},
    }
    pictures, warnings = drawing.finished()
    files: dict[str, bytes | str] = {}
    if isinstance(html := attempt(page, (report, pictures)), Failure):
        warnings.append(f"{_PAGE} is left out, because it could not be made: {html.reason}")
    else:
        files[_PAGE] = html
    files |= others
    for picture in pictures:
        for ending, content in (("png", picture.png), ("svg", picture.svg)):
            if content:
                files[f"{picture.chart.name}.{ending}"] = content
    files |= report.files
    moved = store(folder, files, command)
    return [*warnings, *cut, *moved, f"Wrote to {folder}: {listed(list(files), 12)}"]
