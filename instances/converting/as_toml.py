"""An instance as a TOML file with its tables."""

import csv
import io
from collections.abc import Mapping
from typing import Any

import tomli_w

from ...core.excel import with_byte_order_mark
from ...core.wording import guarded
from .as_workbook import table_workbook
from .contents import Contents, Sheet
from .sheets import text_of


def toml_files(contents: Contents, file_name: str) -> dict[str, bytes | str]:
    """A table with text that a spreadsheet would run as a formula goes into a workbook, where it stays text."""
    stem = file_name.rpartition(".")[0]
    names = {}
    files: dict[str, bytes | str] = {}
    for sheet in contents.sheets:
        is_safe = all(guarded(cell) == cell for row in sheet.rows for cell in row if isinstance(cell, str))
        names[sheet.name] = name = f"{stem}-{sheet.name}.{'csv' if is_safe else 'xlsx'}"
        files[name] = _csv(sheet) if is_safe else table_workbook(sheet)
    return {file_name: tomli_w.dumps(_naming(contents.data, names)), **files}


def _naming(node: Any, names: Mapping[str, str]) -> Any:
    if isinstance(node, Sheet):
        return names[node.name]
    if isinstance(node, list):
        return [_naming(member, names) for member in node]
    if not isinstance(node, Mapping):
        return node
    return {str(key): _naming(member, names) for key, member in node.items() if member is not None}


def _csv(sheet: Sheet) -> str:
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows([text_of(cell) for cell in row] for row in sheet.rows)
    return with_byte_order_mark(stream.getvalue())
