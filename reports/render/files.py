"""What `--out` writes."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...core.wording import listed
from ..report import Report
from .charts import pictures
from .folder import RESULT, store
from .page import page
from .spreadsheets import csv_text
from .workbook import cuts, workbook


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


def write_report(report: Report, folder: Path, command: str) -> list[str]:
    """Everything is made before anything is written, so a failure leaves an earlier result whole. Says what it did."""
    tables = [table for table in report.tables if table.in_files]
    drawn = {chart.name: pictures(chart.draw(), chart.has_png) for chart in report.charts}
    files: dict[str, bytes | str] = {"report.html": page(report, {name: svg for name, (svg, _) in drawn.items()})}
    sheets = [table.as_shown() for table in tables]
    cut = cuts(sheets)
    files["result.xlsx"] = workbook(report, sheets, [*_in_words(report), *cut])
    files |= {f"{table.name}.csv": csv_text(table.frame) for table in tables}
    for name, (svg, png) in drawn.items():
        files |= {**({f"{name}.png": png} if png else {}), f"{name}.svg": svg}
    files |= {**report.files, RESULT: json_text(report.document)}
    moved = store(folder, files, command)
    return [*cut, *moved, f"Wrote to {folder}: {listed(list(dict.fromkeys(['report.html', RESULT, *files])), 12)}"]
