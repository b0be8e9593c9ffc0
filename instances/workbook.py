"""An instance in one workbook: its settings as keys, and each other sheet as the table that it is called after."""

from collections.abc import Iterator, Mapping
from itertools import chain
from pathlib import Path
from typing import Any

from ..core.errors import InputError, suggestion
from ..core.messages import Code, Keys, Message, fault, note, warning
from ..core.wording import listed, quoted, refuse
from ..models.base import Instance
from ..models.kinds import KINDS, kind_named
from .options import TableOptions
from .schema import list_fields
from .settings import Setting, read_settings, typed
from .stages.beginning import Document
from .tables.grids import filled
from .tables.headers import folded
from .tables.reader import open_grid
from .tables.sheets import sheet_names
from .units import STRICT_FORMAT, Units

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
_WITHOUT_A_FORMAT = {"format": 3, "kind": "replacement", "time_unit": "hours"}
_LISTED = ("ignore",)
"""Settings that may have several rows."""


def read_workbook_instance(path: Path, options: TableOptions) -> Document:
    sheets = sheet_names(path)
    options = options.model_copy(update={"sheet": None})
    settings = _sheet_for((SETTINGS,), sheets, path.name)
    rows = list(read_settings(path / settings)) if settings else []
    stated = {str(each.keys[0]): typed(each.cell) for each in rows if len(each.keys) == 1}
    defaults = {key: value for key, value in _WITHOUT_A_FORMAT.items() if not stated.keys() & {key, "format"}}
    name = str(stated.get("kind", _WITHOUT_A_FORMAT["kind"]))
    kind = kind_named(name).instance if name in KINDS else Instance
    rows = [each.within(kind) for each in rows]
    data = {"kind": name, **defaults, **_keys_in(rows, defaults | stated)}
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
    return Document(data, place, path, options, tuple(messages), places={each.keys: each.place for each in rows})


def _keys_in(rows: list[Setting], top: Mapping[str, Any]) -> dict[str, Any]:
    """`top` has the units to convert to."""
    time_unit, currency = (str(top[key]) if key in top else None for key in ("time_unit", "currency"))
    data: dict[str, Any] = {}
    faults: list[Message] = []
    for setting in rows:
        try:
            if not _put(data, setting.keys, setting.value(Units(time_unit, currency, STRICT_FORMAT))):
                faults.append(fault(setting.place, "is given twice; keep one of the rows"))
        except InputError as error:
            faults += error.messages
    refuse(faults)
    return data


def sheet_names_of(keys: Keys) -> tuple[str, ...]:
    return SHEETS.get(keys, (str(keys[-1]),))


def _sheet_for(keys: Keys, sheets: list[str], place: str) -> str | None:
    """The first of its usual names counts."""
    for name in sheet_names_of(keys):
        if found := [sheet for sheet in sheets if folded(sheet).removesuffix("s") == folded(name).removesuffix("s")]:
            if len(found) > 1:
                raise InputError(fault(place, f"the sheets {listed([*map(quoted, found)])} have one name; rename one"))
            return found[0]
    return None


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
    if last in data:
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
            is_known = any(folded(sheet) == folded(name) for name in chain(known, *SHEETS.values()))
            advice = "Start its name with # if it does not matter. " + (
                "Otherwise take out the setting or the sheet that gives the same, if this kind has such a table"
                if is_known
                else f"Otherwise rename it; {suggestion(sheet, known)}"
            )
            yield warning(f"{path.name}, sheet {quoted(sheet)}", f"is not read. {advice}", Code.POSSIBLE_CAUSE)
