"""An instance in one workbook: its settings as keys, and each other sheet as the table that it is called after."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

from ..core.errors import InputError, suggestion
from ..core.messages import Keys, Message, fault, note, warning
from ..core.validation import models_in
from ..core.wording import listed, quoted, refuse
from ..models.base import Instance
from ..models.kinds import KINDS, kind_named
from . import limits
from .options import TableOptions
from .schema import list_fields
from .stages.beginning import Document
from .tables.cells import as_identifier, trimmed
from .tables.grids import Grid, filled
from .tables.headers import Column, find_header, folded
from .tables.reader import open_grid
from .tables.sheets import sheet_names

SETTINGS = "settings"
HELP = "help"
SHEETS: Mapping[Keys, tuple[str, ...]] = {
    (SETTINGS,): ("settings", "parameters", "instance"),
    ("elements",): ("elements", "equipment", "items", "parts"),
    ("stops",): ("stops", "shutdowns", "outages", "turnarounds"),
    ("limits", "yearly_budget"): ("years", "budget", "budgets", "yearly budget"),
    ("history",): ("log", "history"),
    ("fit",): ("lives",),
}
"""The usual names of a key's sheet. Any other list's sheet is called as its key is."""
_COLUMNS = (Column("setting", synonyms=("key", "name", "parameter")), Column("value"))
_WITHOUT_A_FORMAT = {"format": 3, "kind": "replacement", "time_unit": "hours"}
_KEY_PART = re.compile(r'\s*("(?:[^"\\]|\\.)*"|[^."]+?)\s*(?:\.|$)')
_LISTED = ("ignore",)
"""Settings that may have several rows."""


def read_workbook_instance(path: Path, options: TableOptions) -> Document:
    sheets = sheet_names(path)
    options = options.model_copy(update={"sheet": None})
    settings = _sheet_for((SETTINGS,), sheets, path.name)
    rows = list(_settings(open_grid(path / settings, _COLUMNS, TableOptions()))) if settings else []
    stated = {keys[0]: value for keys, value, _ in rows if len(keys) == 1}
    defaults = (
        {} if "format" in stated else {key: value for key, value in _WITHOUT_A_FORMAT.items() if key not in stated}
    )
    name = str(stated.get("kind", _WITHOUT_A_FORMAT["kind"]))
    kind = kind_named(name).instance if name in KINDS else Instance
    data: dict[str, Any] = {"kind": name, **defaults}
    places: dict[Keys, str] = {}
    faults = []
    for keys, value, cell in rows:
        keys = _in_its_section(keys, kind)
        if not _put(data, keys, value):
            faults.append(fault(cell, "is given twice; keep one of the rows"))
        places[keys] = cell
    refuse(faults)
    _name_the_sheets(data, kind, sheets, path.name)
    messages = [note(path.name, "has no time_unit, so took hours")] if "time_unit" in defaults else []
    if not settings and "elements" not in data:
        raise InputError(
            fault(path.name, 'is a table, not an instance: it has no sheet "settings" or "elements"'),
            "To see what such a workbook holds: overhaul convert plant plant.xlsx",
        )
    if name == "replacement" and not data.get("rates"):
        messages.append(
            warning(
                path.name,
                'has no rates, so downtime and labour cost nothing. Add a sheet "settings" with the columns setting '
                "and value, and the rows planned_downtime, failure_downtime, replacement_crew and repair_crew",
            )
        )
    messages += _unread(data, [each for each in sheets if each != settings], path)
    place = f"{path.name}, sheet {quoted(settings or SETTINGS)}"
    place += "" if settings else " (add it, with the columns setting and value)"
    return Document(data, place, path, options, tuple(messages), places=places)


def sheet_names_of(keys: Keys) -> tuple[str, ...]:
    return SHEETS.get(keys, (str(keys[-1]),))


def _sheet_for(keys: Keys, sheets: list[str], place: str) -> str | None:
    """The first of its usual names counts."""
    for name in sheet_names_of(keys):
        if found := [sheet for sheet in sheets if folded(sheet) == folded(name)]:
            if len(found) > 1:
                raise InputError(fault(place, f"the sheets {listed([*map(quoted, found)])} have one name; rename one"))
            return found[0]
    return None


def _settings(grid: Grid) -> Iterator[tuple[Keys, Any, str]]:
    """Each row that has a value: its keys, that value, and the place of its cell."""
    if not any(map(filled, grid.head())):
        return
    header = find_header(grid, _COLUMNS, None)
    has_headings = len(header.positions) == len(_COLUMNS)
    first = (header.positions["setting"], header.positions["value"]) if has_headings else (0, 1)
    for index in range(header.index + 1 if has_headings else 0, len(grid)):
        row = [*grid.row(index), "", ""]
        name, value = (trimmed(row[position]) for position in first)
        number = index + grid.first_row
        cell = f"{grid.place}, row {number}, {quoted(name)} (cell {grid.letter(first[1])}{number})"
        if value != "" and not str(name).startswith("#"):
            parts = _KEY_PART.findall(str(name))
            if not 0 < len(parts) <= limits.NESTING:
                raise InputError(fault(cell, "has a value, but no setting's name"))
            yield _keys_of(parts), typed(value), cell


def _keys_of(parts: list[str]) -> Keys:
    """The names of trades, resources and components keep their spelling."""
    names = [str(typed(part)) if part.startswith('"') else part for part in parts]
    is_own = as_identifier(names[0]) in ("crews", "resources", "needed")
    return tuple(
        name if at and (is_own or parts[at][0] == '"') else as_identifier(name) for at, name in enumerate(names)
    )


def typed(cell: Any) -> Any:
    """A text is read as TOML would read it, if it can be."""
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    if isinstance(cell, str) and "\n" not in cell and not re.search(r"^[^\"'\[{].*#", cell):
        with suppress(ValueError, RecursionError):
            return tomllib.loads(f"value = {cell}")["value"]
    return cell if isinstance(cell, str | int | float | date) else str(cell)


def _in_its_section(keys: Keys, kind: type[Instance]) -> Keys:
    """So that planned_downtime will do for rates.planned_downtime."""
    if keys[0] in kind.model_fields:
        return keys
    sections = [
        name
        for name, field in kind.model_fields.items()
        if name in ("stops", "rates", "limits")
        and any(keys[0] in each.model_fields for each in models_in(field.annotation))
    ]
    return (sections[0], *keys) if len(sections) == 1 else keys


def _put(data: dict[str, Any], keys: Keys, value: Any) -> bool:
    """Whether the key was still free."""
    for key in map(str, keys[:-1]):
        data = data.setdefault(key, {})
        if not isinstance(data, dict):
            return False
    last = str(keys[-1])
    if last in _LISTED:
        data[last] = [
            *data.get(last, ()),
            *(value if isinstance(value, list) else map(str.strip, str(value).split(";"))),
        ]
        return True
    if last in data and keys != ("kind",):
        return False
    data[last] = value
    return True


def _name_the_sheets(data: dict[str, Any], kind: type[Instance], sheets: list[str], place: str) -> None:
    """Where the settings do not say which table a key has."""
    has_stops = "resources" in kind.model_fields
    wanted: dict[Keys, str] = {(key,): "table" for key in list_fields(kind)}
    wanted |= {("stops",): "table", ("limits", "yearly_budget"): "table"} if has_stops else {}
    wanted |= {("history",): "data"} if "history" in kind.model_fields else {}
    wanted[("fit",)] = "data"
    taken = {folded(text) for text in _tables_in(data)}
    for keys, file_key in wanted.items():
        sheet = _sheet_for(keys, [each for each in sheets if folded(each) not in taken], place)
        section = data.get(str(keys[0])) if keys[1:] else data
        given = section.get(str(keys[-1])) if isinstance(section, dict) else None
        is_open = given is None or (isinstance(given, dict) and not given.keys() & {"table", "data", "fit"})
        if sheet and is_open and not (keys[1:] and given):
            _put(data, (*keys, file_key), sheet)


def _tables_in(node: Any, key: str = "") -> Iterator[str]:
    """The texts among the settings that may name a sheet."""
    if isinstance(node, dict):
        for name, member in node.items():
            yield from _tables_in(member, name) if name not in ("column", "name") else ()
    elif isinstance(node, list):
        for member in node:
            yield from _tables_in(member, key)
    elif isinstance(node, str) and key not in ("kind", "time_unit", "currency"):
        yield node


def _unread(data: dict[str, Any], sheets: list[str], path: Path) -> Iterator[Message]:
    taken = {HELP, *map(folded, _tables_in(data))}
    known = [*(names[0] for names in SHEETS.values()), "actions", "groups", "assets", "rules", "spares"]
    for sheet in (each for each in sheets if folded(each) not in taken and not each.startswith("#")):
        if any(map(filled, open_grid(path / sheet, (), TableOptions()).head())):
            advice = f"Start its name with # if it does not matter, or rename it; {suggestion(sheet, known)}"
            yield warning(f"{path.name}, sheet {quoted(sheet)}", f"is not read. {advice}")
