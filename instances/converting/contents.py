"""An instance apart from the form that it is kept in: its keys, and the tables that they name."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

from ...core.messages import Keys
from ...models.base import Instance
from ..items import ItemSource
from ..loader import with_tables
from ..options import RecordOptions, TableOptions
from ..records.files.columns import wanted_columns
from ..schema import RESOURCES, list_fields
from ..stages.beginning import Document, begin
from ..stages.budgets import YEARLY_BUDGET
from ..stages.draft import Draft, plain
from ..stages.stops import BY_STOP, DATE
from ..tables.headers import find_header, folded, same_heading, without_unit
from ..tables.reader import open_grid
from ..tables.sheets import beside, is_sheet
from ..workbook import HELP, SETTINGS, SHEETS
from .sheets import Rows, copied, of_entries, of_items

_OF_THE_FILE = {"sheet", "encoding", "delimiter"}
"""Options that a table does not take along into another file."""
_SHEET_NAME_LETTERS = 31
_STOP_COLUMNS = (DATE, *BY_STOP.values())


@dataclass
class Sheet:
    """`roles` gives the key that each column is for, by position, and `header` is the row of the headings, from 0."""

    name: str
    rows: Rows
    roles: Mapping[int, str] = field(default_factory=dict)
    header: int = 0


@dataclass
class Contents:
    """In `data`, a `Sheet` stands wherever a file would be named."""

    kind: type[Instance]
    data: dict[str, Any]
    sheets: list[Sheet] = field(default_factory=list)

    def add(self, name: str, rows: Rows, roles: Mapping[int, str] | None = None, header: int = 0) -> Sheet:
        """Without `roles`, each column is headed by its key."""
        taken = {SETTINGS, HELP, "history", *(folded(sheet.name) for sheet in self.sheets)}
        stem = re.sub(r"[^\w -]", "_", name)[: _SHEET_NAME_LETTERS - 3].strip() or "table"
        names = (stem + (f"-{number}" if number > 1 else "") for number in count(1))
        free = next(each for each in names if folded(each) not in taken)
        self.sheets.append(Sheet(free, rows, dict(enumerate(rows[0])) if roles is None else roles, header))
        return self.sheets[-1]


def as_given(document: Document, *, typed: bool, for_workbook: bool) -> Contents:
    """With the user's own headings, units and columns, and with the logs and lives that are read on loading."""
    draft = with_tables(begin(document, {}))
    contents = Contents(draft.kind, {"format": draft.format, "kind": draft.data["kind"], **plain(document.data)})
    if RESOURCES in draft.kind.model_fields:
        _add_stops(contents, draft, typed, for_workbook)
    for key, item_type in list_fields(draft.kind).items():
        given = contents.data.get(key)
        if key in draft.tables and draft.tables[key].table.frame.empty:
            del contents.data[key]
        elif items := draft.tables.get(key):
            roles = {position: role for role, position in items.header.positions.items()}
            header = items.header.index + max(items.grid.first_row - 1, 0)
            sheet = contents.add(key, of_items(items, typed=typed), roles, header)
            contents.data[key] = _with_options(sheet, given, document.table_options)
        elif given and for_workbook and (rows := of_entries(given, item_type)):
            contents.data[key] = contents.add(key, rows)
    if RESOURCES in draft.kind.model_fields:
        _add_years(contents, draft, for_workbook)
    _add_records(contents, contents.data, (), document, typed, {})
    return contents


def worked_out(instance: Instance) -> Contents:
    """With the hazards and the ages that its fits and logs gave."""
    data = plain(instance.model_dump(include={"format", "kind"}) | instance.model_dump(exclude_none=True))
    contents = Contents(type(instance), data)
    for key, item_type in list_fields(type(instance)).items():
        if data.get(key) and (rows := of_entries(data[key], item_type)):
            data[key] = contents.add(key, rows)
    return contents


def _with_options(sheet: Sheet, given: Any, usual: TableOptions) -> Any:
    own = usual.model_dump(exclude_none=True) | (dict(given) if isinstance(given, Mapping) else {})
    own = {key: value for key, value in own.items() if key not in (*_OF_THE_FILE, "table")}
    return {"table": sheet, **own} if own else sheet


def _add_stops(contents: Contents, draft: Draft, typed: bool, for_workbook: bool) -> None:
    """A table of stops is copied. Dates in a list become one in a workbook, with all that varies by stop."""
    data = contents.data
    given = data["stops"]
    was_table = not isinstance(given, Mapping) or "table" in given
    if was_table and (for_workbook or draft.format >= 3):
        own = given if isinstance(given, Mapping) else {"table": given}
        options = {key: own[key] for key in own.keys() - draft.data["stops"].keys()}
        source = ItemSource.of(options, "stops", draft.folder, draft.table_options, draft.place)
        grid = open_grid(source.table, _STOP_COLUMNS, source.options, "stops")
        header = find_header(grid, _STOP_COLUMNS, source.options.header_row)
        roles = {position: role for role, position in header.positions.items()}
        sheet = contents.add("stops", copied(grid, typed=typed), roles, header.index + max(grid.first_row - 1, 0))
        data["stops"] = _with_options(sheet, given, draft.table_options)
    elif was_table:
        data |= plain({key: draft.data[key] for key in ("stops", "rates", "limits", "crews") if key in draft.data})
    elif for_workbook and "dates" in given:
        columns = {"date": given.pop("dates")}
        for keys in _worth_a_column(draft):
            values = data[str(keys[0])].pop(keys[1]) if keys[1:] else data.pop(str(keys[0]))
            columns[str(keys[-1])] = values if isinstance(values, list) else [values] * len(columns["date"])
        rows = [
            list(columns),
            *(["" if cell == float("inf") else cell for cell in row] for row in zip(*columns.values(), strict=True)),
        ]
        data["stops"] = {"table": contents.add("stops", rows), **given}
        for key in [key for key, value in data.items() if value == {}]:
            del data[key]


def _is_free_heading(name: str) -> bool:
    taken = (each for column in _STOP_COLUMNS for each in column.names)
    return name == without_unit(name) and not any(same_heading(each, name) for each in taken)


def _worth_a_column(draft: Draft) -> list[Keys]:
    """The window, the people and any list; but no trade or resource that its heading would not bring back."""
    keys = [
        each
        for each in BY_STOP
        if isinstance(value := draft.value(each), list)
        or (each[-1] in ("stop_duration", "crews") and isinstance(value, int | float))
    ]
    trades = {folded(str(job.get("trade"))) for key in ("elements", "actions") for _, job in draft.entries(key)}
    for section in ("crews", RESOURCES):
        names = list(draft.data[section]) if isinstance(draft.data.get(section), Mapping) else []
        is_plain = all(map(_is_free_heading, names))
        if is_plain and (section == RESOURCES or trades >= set(map(folded, names))):
            keys += [(section, name) for name in names if draft.value((section, name)) != float("inf")]
    return keys


def _add_years(contents: Contents, draft: Draft, for_workbook: bool) -> None:
    if isinstance(amounts := draft.value(YEARLY_BUDGET), Mapping):
        rows: Rows = [["year", "yearly_budget"], *([int(year), amount] for year, amount in amounts.items())]
        is_table = for_workbook and float("inf") not in amounts.values()
        as_keys = {str(year): amount for year, amount in amounts.items()}
        contents.data["limits"]["yearly_budget"] = contents.add(SHEETS[YEARLY_BUDGET][0], rows) if is_table else as_keys
    elif isinstance(contents.data.get("limits", {}).get("yearly_budget"), str | Mapping):
        del contents.data["limits"]["yearly_budget"]  # a table without rows


def _add_records(
    contents: Contents, node: Any, keys: Keys, document: Document, typed: bool, known: dict[Any, Sheet]
) -> None:
    """Each file of records that the keys name at any depth becomes a sheet, once."""
    if not keys and isinstance(node.get("history"), str | list):
        node["history"] = {"data": node["history"]}
    if isinstance(node, dict) and "data" in node and keys[-1:] in (("history",), ("fit",), ("hazard",)):
        reading = RecordOptions.model_validate({key: node[key] for key in node.keys() & RecordOptions.model_fields})
        options = reading.table if "table" in node else document.table_options
        names = [node["data"]] if isinstance(node["data"], str) else node["data"]
        sheets = {}
        for name in names:
            if (name, options) not in known:
                path = beside(document.folder, name)
                rows = copied(open_grid(path, wanted_columns(reading, True), options), typed=typed)
                usual = SHEETS[keys][0] if keys in SHEETS and len(names) == 1 else None
                known[name, options] = contents.add(usual or (path.name if is_sheet(path) else path.stem), rows, {})
            sheets[Path(name).stem] = known[name, options]
        node["data"] = list(sheets.values()) if len(sheets) > 1 else next(iter(sheets.values()))
        for role, files in node.get("file_event", {}).items():
            each = [files] if isinstance(files, str) else files
            node["file_event"][role] = [sheets.get(Path(name).stem, name) for name in each]
        node["table"] = options.model_dump(exclude_none=True, exclude=_OF_THE_FILE)
        if not node["table"]:
            del node["table"]
    for key, member in node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ():
        _add_records(contents, member, (*keys, key), document, typed, known)
