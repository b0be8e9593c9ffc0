"""What `--out` writes."""

import json
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...core.wording import listed
from ...experiments.batch.worker import Failure, attempt
from ..report import Report
from .folder import RESULT, store
from .page import page
from .pictures import draw_all
from .spreadsheets import csv_text
from .workbook import cuts, workbook

_PAGE = "report.html"


def json_text(document: Mapping[str, Any]) -> str:
    """One line for each key, and for each item of a list of objects: readable, and quick for a large front."""

    def dump(value: Any) -> str:
        return json.dumps(value, allow_nan=False, default=lambda number: number.tolist())

    def laid_out(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], Mapping):
            return "[\n  " + ",\n  ".join(map(dump, value)) + "\n ]"
        return dump(value)

    return "{\n" + ",\n".join(f" {dump(key)}: {laid_out(value)}" for key, value in document.items()) + "\n}\n"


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
    pictures, warnings = draw_all(report.charts, hurry or threading.Event())
    files: dict[str, bytes | str] = {}
    if isinstance(html := attempt(page, (report, pictures)), Failure):
        warnings.append(f"{_PAGE} is left out, because it could not be made: {html.reason}")
    else:
        files[_PAGE] = html
    files[RESULT] = json_text(report.document)
    sheets = [table.as_shown() for table in tables]
    cut = cuts(sheets)
    files["result.xlsx"] = workbook(report, sheets, [*_in_words(report), *cut])
    files |= {f"{table.name}.csv": csv_text(table.frame) for table in tables}
    for picture in pictures:
        for ending, content in (("png", picture.png), ("svg", picture.svg)):
            if content:
                files[f"{picture.chart.name}.{ending}"] = content
    files |= report.files
    moved = store(folder, files, command)
    return [*warnings, *cut, *moved, f"Wrote to {folder}: {listed(list(files), 12)}"]
