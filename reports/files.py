"""What `--out` writes."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..atomic import write_files
from .charts import pictures
from .page import page
from .report import Report
from .spreadsheets import csv_text, workbook

RESULT, KEPT_FIT = "result.json", "fit.json"


def json_text(document: Mapping[str, Any]) -> str:
    """One line for each key, and for each item of a list of objects: readable, and quick for a large front."""

    def dump(value: Any) -> str:
        return json.dumps(value, allow_nan=False, default=lambda number: number.tolist())

    def laid_out(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], Mapping):
            return "[\n  " + ",\n  ".join(map(dump, value)) + "\n ]"
        return dump(value)

    return "{\n" + ",\n".join(f" {dump(key)}: {laid_out(value)}" for key, value in document.items()) + "\n}\n"


def write_report(report: Report, folder: Path) -> list[str]:
    """Everything is made before anything is written, so a failure leaves an earlier result whole. Returns the names."""
    tables = [table for table in report.tables if table.in_files]
    drawn = {chart.name: pictures(chart.draw()) for chart in report.charts}
    files: dict[str, bytes | str] = {"report.html": page(report, {name: svg for name, (svg, _) in drawn.items()})}
    files["result.xlsx"] = workbook(tables, [report.title, *report.summary, *report.warnings])
    files |= {f"{table.name}.csv": csv_text(table.frame) for table in tables}
    for name, (svg, png) in drawn.items():
        files |= {f"{name}.png": png, f"{name}.svg": svg}
    displaced = _displaced_fit(folder, report)
    files |= {**report.files, **displaced, RESULT: json_text(report.document)}
    write_files(folder, files)
    return list(dict.fromkeys(["report.html", RESULT, *displaced, *files]))


def _displaced_fit(folder: Path, report: Report) -> dict[str, bytes]:
    """A saved fit is an input to later work, so another command's result must not be the end of it."""
    try:
        earlier = (folder / RESULT).read_bytes()
    except OSError:
        return {}
    return {KEPT_FIT: earlier} if b'"candidates":' in earlier and "components" not in report.document else {}
