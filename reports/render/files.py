"""What `--out` writes."""

import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...core.atomic import write_files
from ...core.errors import InputError
from ..report import Report
from .charts import pictures
from .page import page
from .spreadsheets import csv_text, workbook

RESULT = "result.json"
_WRITTEN = ".overhaul-files"
"""The names of the tables that runs have written to a folder, so that a user's own table is never taken for one."""
_KEPT_AS = {"components": "fit.json", "points": "solution.json"}
"""By the key that marks it: where a result goes that later commands read, when another sort takes its place."""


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
    displaced = _displaced(folder, report)
    files |= {**report.files, **displaced, RESULT: json_text(report.document)}
    write_files(folder, files | {_WRITTEN: _tables_written(folder, [name for name in files if name.endswith(".csv")])})
    return list(dict.fromkeys(["report.html", RESULT, *displaced, *files]))


def _tables_written(folder: Path, names: list[str]) -> str:
    earlier = []
    with suppress(OSError, ValueError):
        earlier = (folder / _WRITTEN).read_text("utf-8").splitlines()
    if foreign := [folder / name for name in names if name not in earlier and (folder / name).exists()]:
        raise InputError(
            *(f"{path}: exists, and no earlier run wrote it; give --out another folder" for path in foreign)
        )
    return "\n".join(sorted({*earlier, *names}))


def _displaced(folder: Path, report: Report) -> dict[str, bytes]:
    with suppress(OSError):
        earlier = (folder / RESULT).read_bytes()
        marks = [key for key in _KEPT_AS if f'\n "{key}": ['.encode() in earlier]
        return {_KEPT_AS[key]: earlier for key in marks if key not in report.document}
    return {}
