"""An instance as one workbook that explains itself, with notes on its headings and drop-down lists."""

import io
import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, time
from typing import Any

from pydantic import BaseModel

from ...core.errors import InputError
from ...core.excel import EXCEL_LETTERS, FIRST_EXCEL_YEAR, write_text
from ...core.messages import Keys
from ...core.units import SECONDS
from ...core.validation import models_in
from ...core.wording import quoted
from ...estimation.hazards.table import FAMILIES
from ...models.formats import first_format
from ...models.kinds import KINDS
from ..schema import GROUP_FIELDS, item_columns, list_fields, words_for
from ..settings import NAMED_BY_THE_USER, typed
from ..tables.headers import folded
from ..workbook import HELP, SETTINGS, sheet_names_of
from .contents import Contents, Sheet
from .meanings import OFFERED, meaning_of
from .sheets import text_of

_LIST_LETTERS = 255
"""Excel's limit on a drop-down list that is written out."""
_SPARE_ROWS = 500
"""A drop-down list reaches so far below a table's last row."""
_MADE = datetime(2000, 1, 1)
"""So that the same instance gives the same bytes."""
_WORDS = {"kind": list(KINDS), "time_unit": list(SECONDS), "family": list(FAMILIES)}


class _Book:
    def __init__(self) -> None:
        import xlsxwriter

        self._stream = io.BytesIO()
        self._book = book = xlsxwriter.Workbook(self._stream, {"in_memory": True})
        book.set_properties({"created": _MADE})
        self._heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#e8eef4"})
        self._day = book.add_format({"num_format": "yyyy-mm-dd", "align": "left"})
        self._moment = book.add_format({"num_format": "yyyy-mm-dd hh:mm", "align": "left"})
        self.left = book.add_format({"align": "left"})

    def content(self) -> bytes:
        self._book.close()
        return self._stream.getvalue()

    def add(self, table: Sheet) -> Any:
        sheet = self._book.add_worksheet(table.name)
        widths: dict[int, int] = {}
        for row, cells in enumerate(table.rows):
            for column, cell in enumerate(cells):
                self._write(sheet, row, column, cell, self._heading if row == table.header else None)
                if row >= table.header and len(cells) > 1:
                    widths[column] = max(widths.get(column, 10), min(len(text_of(cell)), 70))
        for column, width in widths.items():
            sheet.set_column(column, column, width + 2)
        sheet.freeze_panes(table.header + 1, 0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def _write(self, sheet: Any, row: int, column: int, cell: Any, style: Any) -> None:
        if isinstance(cell, bool):
            sheet.write_boolean(row, column, cell, style)
        elif isinstance(cell, int | float) and math.isfinite(cell):
            sheet.write_number(row, column, cell, style)
        elif isinstance(cell, date) and cell.year >= FIRST_EXCEL_YEAR and getattr(cell, "tzinfo", None) is None:
            has_time = isinstance(cell, datetime) and cell.time() != time()
            sheet.write_datetime(row, column, cell, self._moment if has_time else self._day)
        elif text := cell.isoformat() if isinstance(cell, date) else text_of(cell):
            if len(text) > EXCEL_LETTERS:
                raise InputError(f"{quoted(text)} is longer than the {EXCEL_LETTERS:,} characters that a cell can hold")
            write_text(sheet, row, column, text, style)


def table_workbook(table: Sheet) -> bytes:
    book = _Book()
    book.add(table)
    return book.content()


def workbook_of(contents: Contents) -> bytes:
    book = _Book()
    _add_settings(book, contents)
    lists = list_fields(contents.kind)
    order = ["stops", *lists]
    sheets = [*contents.sheets, *_templates(contents)]
    for table in sorted(sheets, key=lambda each: order.index(each.name) if each.name in order else len(order)):
        sheet = book.add(table)
        for position, role in table.roles.items():
            if meaning := meaning_of(table.name, role, contents.data):
                sheet.write_comment(table.header, position, meaning, {"x_scale": 2, "y_scale": 1.5})
            cells = table.header + 1, position, len(table.rows) + _SPARE_ROWS, position
            _offer(sheet, cells, _choices(contents, lists.get(table.name), role))
    book.add(Sheet(HELP, [["sheet", "column", "meaning"], *_help(contents)]))
    return book.content()


def _offer(sheet: Any, cells: tuple[int, int, int, int], choices: Sequence[str]) -> None:
    """Another entry is only warned of: the instance's own check has the last word."""
    if choices and len(",".join(choices)) <= _LIST_LETTERS and not re.search(r'[,"]', "".join(choices)):
        sheet.data_validation(*cells, {"validate": "list", "source": list(choices), "error_type": "warning"})


def _choices(contents: Contents, item_type: type[BaseModel] | None, role: str) -> list[str]:
    if role == "trade":
        crews = contents.data.get("crews")
        in_use = (
            row[position]
            for sheet in contents.sheets
            for position in (at for at, each in sheet.roles.items() if each == role)
            for row in sheet.rows[sheet.header + 1 :]
            if position < len(row) and row[position] != ""
        )
        return list(crews) if isinstance(crews, Mapping) else list(dict.fromkeys(map(text_of, in_use)))
    fields = {**GROUP_FIELDS["maintenance"], **item_type.model_fields} if item_type else {}
    return _WORDS.get(role) or (sorted(words_for(fields[role])) if role in fields and role != "effectiveness" else [])


def _templates(contents: Contents) -> Iterator[Sheet]:
    """The tables that the instance could have, with their headings alone."""
    format = contents.data["format"]
    for key, item_type in list_fields(contents.kind).items():
        if key not in contents.data and first_format(contents.kind.model_fields[key]) <= format:
            headings = [column.role for column in item_columns(item_type, format)]
            yield Sheet(key, [headings], dict(enumerate(headings)))


def _help(contents: Contents) -> Iterator[list[str]]:
    data = contents.data
    yield [SETTINGS, "", "One setting to a row. A blank value is not given. Write a list as [2, 1, 2]."]
    yield ["any", "", "A heading may state its unit, as in scale (days). Sheets named #... are not read."]
    for key, item_type in list_fields(contents.kind).items():
        if first_format(contents.kind.model_fields[key]) <= data["format"]:
            roles = [column.role for column in item_columns(item_type, data["format"])]
            yield from ([key, role, text] for role in roles if (text := meaning_of(key, role, data)))
    if data["kind"] == "replacement":
        yield ["stops", "", "A row for each stop: its date, and a column for any rate, limit, resource or trade."]
        yield ["years", "", "The columns year and budget, where the yearly budget differs between years."]
        yield ["log", "", "The work done: date, tag and event, which is replacement, failure or an action's name."]


def _add_settings(book: _Book, contents: Contents) -> None:
    settings = dict(_flattened(contents.data, ()))
    for keys in OFFERED.get(contents.data["kind"], ()):
        in_a_column = any(
            keys[-1] in sheet.roles.values() for sheet in contents.sheets if sheet.name in ("stops", "years")
        )
        field = _field(contents.kind, keys)
        is_given = any(each[: len(keys)] == keys for each in settings)
        if field and first_format(field) <= contents.data["format"] and not (in_a_column or is_given):
            settings[keys] = ""
    sections = list(dict.fromkeys(keys[0] for keys in settings))
    ordered = sorted(settings, key=lambda keys: (len(keys) > 1, sections.index(keys[0])))
    rows = [[_name(keys), settings[keys], meaning_of(SETTINGS, _name(keys), contents.data)] for keys in ordered]
    sheet = book.add(Sheet(SETTINGS, [["setting", "value", "meaning"], *rows]))
    sheet.set_column(1, 1, 36, book.left)
    for row, keys in enumerate(ordered, 1):
        field = _field(contents.kind, keys)
        _offer(sheet, (row, 1, row, 1), _WORDS.get(str(keys[-1])) or sorted(words_for(field) if field else ()))


def _field(model: type[BaseModel], keys: Keys) -> Any:
    field = model.model_fields.get(str(keys[0]))
    if field is None or len(keys) == 1:
        return field
    return next((_field(part, keys[1:]) for part in models_in(field.annotation)), None)


def _flattened(node: Any, keys: Keys) -> Iterator[tuple[Keys, Any]]:
    """A sheet that has its key's usual name needs no setting."""
    if isinstance(node, Mapping) and node:
        for key, member in node.items():
            yield from _flattened(member, (*keys, str(key)))
    elif isinstance(node, Sheet):
        owner = keys[:-1] if keys[-1] in ("table", "data") else keys
        if folded(node.name) != folded(sheet_names_of(owner)[0]) or owner[-1] == "hazard":
            yield keys, _cell(node.name)
    elif node is not None and node != {}:
        yield keys, _cell(node)


def _name(keys: Keys) -> str:
    plain = r"[a-z_\d]+" if keys[0] not in NAMED_BY_THE_USER else r"\w([\w -]*\w)?"
    return ".".join(str(key) if re.fullmatch(plain, str(key)) else json.dumps(key, ensure_ascii=False) for key in keys)


def _cell(value: Any) -> Any:
    if isinstance(value, str) and value and value == value.strip() and typed(value) == value:
        return value
    return _toml(value) if isinstance(value, str | list | Mapping) else value


def _toml(value: Any) -> str:
    """On one line."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_name((str(key),))} = {_toml(member)}" for key, member in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, Sheet | str | bool):
        return json.dumps(value.name if isinstance(value, Sheet) else value, ensure_ascii=False)
    return value.isoformat() if isinstance(value, date) else repr(value)
