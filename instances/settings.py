"""A workbook's sheet of settings: a key and its value in each row, perhaps with a unit."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from ..core.dimensions import CALENDAR_TIME, MONEY, NUMBER, RUNNING_TIME, SHARE, Dimension
from ..core.errors import InputError
from ..core.messages import Keys, fault
from ..core.validation import models_in
from ..core.wording import quoted
from ..models.base import Instance
from . import limits
from .options import TableOptions
from .stages.stops import BY_STOP
from .tables.cells import as_identifier, trimmed
from .tables.grids import filled
from .tables.headers import Column, find_header, unit_in, without_unit
from .tables.reader import open_grid
from .units import Units, factor_of

_COLUMNS = (Column("setting", synonyms=("key", "name", "parameter")), Column("value"), Column("unit", required=False))
_KEY_PART = re.compile(r'\s*("(?:[^"\\]|\\.)*"|[^."]+?)\s*(?:\.|$)')
_AMOUNT_WITH_UNIT = re.compile(r"(\d+(?:\.\d+)?)\s*([^\d\s.,].*)")
_MAY_BE_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}(?!\d).*")
_PER = re.compile(r"/|\bper\b|\ba\b", re.IGNORECASE)
NAMED_BY_THE_USER = ("crews", "resources", "needed")
_INTEREST = ("discount_rate",)
_DIMENSIONS: Mapping[Keys, Dimension] = {
    **{keys: column.dimension for keys, column in BY_STOP.items() if isinstance(column.dimension, Dimension)},
    ("limits", "total_budget"): MONEY,
    ("limits", "yearly_budget"): MONEY,
    ("stops", "interval"): RUNNING_TIME,
    ("stops", "running"): SHARE,
    ("length",): RUNNING_TIME,
    ("horizon",): RUNNING_TIME,
    _INTEREST: SHARE,
}
"""Of the settings that may state a unit."""


class Setting(NamedTuple):
    """`cell` is as it was typed, and `place` is where."""

    keys: Keys
    cell: Any
    unit: str | None
    place: str

    def within(self, kind: type[Instance]) -> "Setting":
        return self._replace(keys=_in_its_section(self.keys, kind))

    def value(self, units: Units) -> Any:
        """In the instance's units. Raises InputError."""
        cell = self.cell
        unit = self.unit
        dimension = _DIMENSIONS.get(self.keys)
        if dimension and isinstance(cell, str) and _MAY_BE_THOUSANDS.fullmatch(cell):
            raise InputError(
                fault(self.place, f"the point in the text {quoted(cell)} may mark thousands; type a number")
            )
        if dimension and isinstance(cell, str) and (found := _AMOUNT_WITH_UNIT.fullmatch(cell)) and typed(cell) == cell:
            cell, unit = found.groups()
        value = typed(cell)
        amounts = value if isinstance(value, list) else [value]
        if not unit or dimension == NUMBER or not all(isinstance(each, int | float) for each in amounts):
            return value
        if dimension is None:
            if self.keys[0] in NAMED_BY_THE_USER:
                return value
            raise InputError(fault(self.place, f"takes no unit, such as {quoted(unit)}; give it in the instance's own"))
        try:
            factor = _of_interest(unit, units) if self.keys == _INTEREST else factor_of(dimension, unit, units)
        except InputError as error:
            raise InputError(*(each.within(self.place) for each in error.messages)) from None
        return [each * factor for each in amounts] if isinstance(value, list) else value * factor


def _of_interest(unit: str, units: Units) -> float:
    """As in "% per year" or "1/year"."""
    share, *time = (part.strip() for part in _PER.split(unit, maxsplit=1))
    if not time:
        raise InputError('needs the time that it is for, as in "8 % per year"')
    return (1.0 if share in ("", "1") else factor_of(SHARE, share, units)) / factor_of(CALENDAR_TIME, time[0], units)


def read_settings(sheet: Path) -> Iterator[Setting]:
    """Each row that has a value. Without headings, the first two columns count."""
    grid = open_grid(sheet, _COLUMNS, TableOptions())
    if not any(map(filled, grid.head())):
        return
    header = find_header(grid, _COLUMNS, None)
    has_headings = header.positions.keys() >= {"setting", "value"}
    positions = header.positions if has_headings else {"setting": 0, "value": 1}
    for index in range(header.index + 1 if has_headings else 0, len(grid)):
        row = [*grid.row(index), "", ""]
        name, cell, unit = (trimmed(row[positions.get(each.role, -1)]) for each in _COLUMNS)
        name = str(name)
        number = index + grid.first_row
        place = f"{grid.place}, row {number}, {quoted(name)} (cell {grid.letter(positions['value'])}{number})"
        if cell == "" or name.startswith("#"):
            continue
        if not name.lower().startswith(NAMED_BY_THE_USER):
            name, unit = without_unit(name), unit_in(name) or unit
        if not 0 < len(parts := _KEY_PART.findall(name)) <= limits.NESTING:
            raise InputError(fault(place, "has a value, but no setting's name"))
        yield Setting(_keys_of(parts), cell, str(unit) or None, place)


def _keys_of(parts: list[str]) -> Keys:
    """The names of trades, resources and components keep their spelling."""
    names = [str(typed(part)) if part.startswith('"') else part for part in parts]
    is_own = as_identifier(names[0]) in NAMED_BY_THE_USER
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
