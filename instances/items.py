"""An instance's table of elements, components or actions."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pydantic import BaseModel

from ..core.dimensions import CALENDAR_TIME, MONEY
from ..core.errors import InputError, suggestion
from ..core.messages import Code, Message, fault, note, routine, warning
from ..core.spelling import option
from ..core.validation import key_place, position_place, validate
from ..core.wording import listed, quoted, refuse, rows_named
from ..estimation.data.covariates import Covariate
from ..estimation.hazards.table import FAMILIES
from ..models.formats import first_format, first_format_without, needs_format
from . import limits
from .options import ItemOptions, TableOptions
from .own_columns import own_column_doubts, unused_column_doubts
from .schema import (
    GROUP_FIELDS,
    NO_COLUMNS,
    OTHER_COLUMNS,
    RESOURCES,
    USUAL_HEADINGS_FORMAT,
    FlatKeys,
    dimension_of,
    flat_keys,
    item_columns,
    words_for,
)
from .shorthand import shorthand_columns
from .tables.body import TOTAL, unit_row
from .tables.cells import Distinct, as_identifier, as_text, trimmed
from .tables.grids import Grid
from .tables.headers import Column, Header, find_header, hinted, same_heading
from .tables.numerals import parse_number
from .tables.reader import WHOLE_ROW, Table, open_grid, scan_table
from .tables.sheets import beside, is_sheet
from .tables.stated_units import temperature_unit
from .units import Units, scan_in_units

_IGNORE = "ignore"
_SOURCES_OF_AGE = {"age", "last_replaced"}
_MOST_APART = 2
"""More rows than this with the very same fault are told of in one message."""


@dataclass(frozen=True)
class ItemSource:
    """The table of the list `key`, and how to read it."""

    key: str
    table: Path | pd.DataFrame
    options: ItemOptions
    place: str
    resources: tuple[str, ...] = ()

    @classmethod
    def of(cls, given: Any, key: str, folder: Path, options: TableOptions, place: str) -> "ItemSource":
        """`given` is a path, a frame, or a group of keys with `table` and that table's own options."""
        own = {}
        if isinstance(given, Mapping):
            if "table" not in given:
                text = f"give a table's path, or start each entry with [[{key}]]"
                raise InputError(fault(key_place(place, (key,)), text))
            own = {name: value for name, value in given.items() if name != "table"}
            given = given["table"]
        merged = options.model_dump(exclude_none=True) | own
        checked = validate(ItemOptions, merged, lambda keys: key_place(place, (key, *keys)))
        if not isinstance(given, str | Path | pd.DataFrame):
            raise InputError(fault(key_place(place, (key,)), "must be the path of a table, or a list of entries"))
        return cls(key, given if isinstance(given, pd.DataFrame) else beside(folder, given), checked, place)

    def naming(self, role: str, heading: str) -> str:
        if isinstance(self.table, Path) and is_sheet(self.table):
            return f"the setting {self.key}.column.{role} = {quoted(heading)}"
        return f"{self.key} = {{ table = ..., {option('column', **{role: heading}).as_key()} }}"


class CovariateColumn(NamedTuple):
    """With None for a blank."""

    heading: str
    values: list[Any]


@dataclass(frozen=True)
class ItemTable:
    """A table of items, which knows the cell that each of their keys came from."""

    table: Table
    grid: Grid
    header: Header
    columns: Sequence[Column]
    options: TableOptions
    flat: FlatKeys
    relies_on: frozenset[str]
    _covariates: dict[str, CovariateColumn | None] = field(default_factory=dict)

    def entries(self) -> list[dict[str, Any]]:
        rows = self.table.frame.to_dict("records")
        return [{key: value for key, value in row.items() if value is not None and value == value} for row in rows]

    def covariate(self, covariate: Covariate) -> CovariateColumn | None:
        if covariate.name not in self._covariates:
            self._covariates[covariate.name] = self._read_covariate(covariate)
        return self._covariates[covariate.name]

    def _read_covariate(self, covariate: Covariate) -> CovariateColumn | None:
        headings = self.header.headings
        position = next((at for at, heading in enumerate(headings) if same_heading(covariate.column, heading)), None)
        if position is None:
            return None
        role = "="
        wider = [*self.columns, Column(role, "text" if covariate.levels else "number", required=False)]
        header = replace(self.header, positions=self.header.positions | {role: position})
        again = scan_table(self.grid, wider, self.options, header)
        refuse(replace(again, problems={role: again.problems[role]} if role in again.problems else {}).cell_faults())
        values = again.frame[role].reindex(self.table.frame.index)
        if covariate.law and (unit := temperature_unit(headings[position], unit_row(self.grid, header).get(position))):
            values = covariate.law.from_unit(values, unit)
        return CovariateColumn(headings[position], [None if pd.isna(value) else value for value in values])

    def placed(self, faults: Sequence[Message]) -> Iterator[Message]:
        """Faults whose keys start at a row's position, at their cells; but none that the table has told of already."""
        rows_by_fault = defaultdict(list)
        for each in faults:
            position, *keys = each.keys
            row = self.table.frame.index[position]
            names = tuple(key for key in keys if isinstance(key, str))
            role = next(
                (name for name, path in self.flat.items() if path == names[:2]), names[0] if names else WHOLE_ROW
            )
            if self._is_unread(row, role):
                continue
            if each.code is Code.MISSING and not self._roles_for(role) & self.table.headings.keys():
                yield from self._missing_column(role)
            else:
                rows_by_fault[role, position_place(tuple(keys)), self._text(each, role)].append(row)
        for (role, value, text), rows in rows_by_fault.items():
            for some in [rows] if len(rows) > _MOST_APART else [[row] for row in rows]:
                column = self._column_place(role) + self.table.address(some, role)
                yield fault(f"{self.table.place}, {rows_named(some)}{column}{value}", text)

    def _roles_for(self, role: str) -> set[str]:
        """The columns that can give a key."""
        of_group = {name for name, (group, _) in self.flat.items() if group == role}
        return {role, *of_group, *(_SOURCES_OF_AGE if role in _SOURCES_OF_AGE else ())}

    def _is_unread(self, row: int, role: str) -> bool:
        problems = self.table.problems
        return any(row in problems[name].index for name in {WHOLE_ROW, *self._roles_for(role)} & problems.keys())

    def _column_place(self, role: str) -> str:
        if role in self.table.headings:
            return f", column {quoted(self.table.headings[role])}"
        if role in GROUP_FIELDS:
            return f", {role}"
        return "" if role in (WHOLE_ROW, "age") else f", column {quoted(role)}"

    def _text(self, found: Message, role: str) -> str:
        if found.code is Code.MISSING and role not in _SOURCES_OF_AGE:
            return _GROUP_LACKING.get(role, "is blank")
        if found.code is Code.UNKNOWN_KEY and role in self.flat:
            return 'is not a parameter of this row\'s hazard; leave it blank, or name the hazard in a column "family"'
        return found.text

    def _missing_column(self, role: str) -> Iterator[Message]:
        if any(each.code is Code.MISSING and each.keys == (role,) for each in self.table.messages):
            return
        text = _GROUP_LACKING.get(role, f"the column {quoted(role)} is missing")
        if role == "age":
            text += '; give it, or "last_replaced", or a log as "history"'
        for column in self.columns:
            if column.role in self._roles_for(role) and column.naming and (heading := hinted(self.header, column)):
                text += f". If {quoted(heading)} is the {column.role}, give {column.naming(heading)}"
        yield fault(self.table.place, text, Code.MISSING)


_GROUP_LACKING = {
    "hazard": "has no hazard; give scale and shape, or another family's parameters, or a fit",
    "maintenance": "has no maintenance; give effect and effectiveness, or a fit",
}


def read_items(source: ItemSource, item_type: type[BaseModel], units: Units, start: date | None) -> ItemTable:
    """`start` is the instance's first date, if it has dates."""
    options = source.options
    columns_with = partial(_columns, source, item_type, units.format)
    grid = open_grid(source.table, columns_with(()), options, usual_sheet=source.key)
    columns = columns_with(_parameters_named(grid, _header(grid, columns_with(()), source)))
    header = _header(grid, columns, source)
    by_calendar = tuple(name for name, each in item_type.model_fields.items() if dimension_of(each) == CALENDAR_TIME)
    # A resource's limit is in its column's own unit.
    table, relies_on = scan_in_units(
        grid, header, columns, options, replace(units, calendar_keys=by_calendar), but=_resources(source, item_type)
    )
    table = _with_words(table, grid, header, item_type)
    table = _without_total(_with_later_formats(table, item_type), columns)
    if len(table.frame) > limits.ITEMS:
        raise InputError(fault(table.place, f"has more than the limit of {limits.ITEMS:,} {source.key}"))
    rows = table.frame.index.to_numpy() - grid.first_row
    dismissed = options.column.get(_IGNORE, ())
    own = {
        at: heading
        for at, heading in header.unused.items()
        if not any(same_heading(each, heading) for each in dismissed)
    }
    later = {
        name: first_format(each)
        for name, each in item_type.model_fields.items()
        if first_format(each) > units.format and name not in NO_COLUMNS
    }
    for at, heading in list(own.items()):
        for name in (name for name in later if same_heading(name, heading)):
            text = f"the column {quoted(heading)} is ignored; with format = {later[name]} the instance would read it"
            table = table.telling(warning(table.place, text))
            del own[at]
    doubts = own_column_doubts(grid, header, own, rows, columns, item_type, start, partial(source.naming, _IGNORE))
    if (
        units.format >= USUAL_HEADINGS_FORMAT
        and OTHER_COLUMNS not in item_type.model_fields
        and "hazard" not in item_type.model_fields
    ):
        doubts = unused_column_doubts(grid, header, own, rows, partial(source.naming, _IGNORE))
    table = table.telling(*doubts)
    if OTHER_COLUMNS in item_type.model_fields and OTHER_COLUMNS not in later:
        table = _with_own_columns(table, grid, header)
    return ItemTable(table, grid, header, columns, options, flat_keys(item_type, source.resources), relies_on)


def _resources(source: ItemSource, item_type: type[BaseModel]) -> list[str]:
    return [name for name, (group, _) in flat_keys(item_type, source.resources).items() if group == RESOURCES]


def _with_words(table: Table, grid: Grid, header: Header, item_type: type[BaseModel]) -> Table:
    """A column of numbers may also take some words, as an effectiveness takes "fit"."""
    for role, causes in table.problems.items():
        if role in item_type.model_fields and (words := words_for(item_type.model_fields[role])):
            cells = grid.column(header.positions[role], causes.index.to_numpy() - grid.first_row)
            found = pd.Series([as_identifier(str(cell)) for cell in cells], causes.index)
            found = found[found.isin(words)]
            frame = table.frame.assign(**{role: table.frame[role].astype(object)})
            frame.loc[found.index, role] = found
            table = replace(table, frame=frame, problems={**table.problems, role: causes.drop(found.index)})
    return table


def read_columns(source: ItemSource, columns: Sequence[Column], units: Units) -> tuple[Table, dict[str, str]]:
    """A table that is no list of items. Any other columns with numbers are read too; gives their roles by heading."""
    chosen = source.options.column
    columns = _as_chosen(source, columns, {})
    grid = open_grid(source.table, columns, source.options, usual_sheet=source.key)
    header = _header(grid, columns, source)
    rows = np.arange(header.index + 1, len(grid))
    others = {
        f"={heading}": at
        for at, heading in header.unused.items()
        if not any(same_heading(each, heading) for each in chosen.get(_IGNORE, ()))
        and any(not np.isnan(parse_number(trimmed(cell), ".")) for cell in grid.column(at, rows))
    }
    columns += [Column(role, "number", required=False) for role in others]
    messages = [each for each in header.messages if each.code is not Code.UNUSED_COLUMNS]
    header = replace(header, positions=header.positions | others, messages=messages)
    table = scan_in_units(grid, header, columns, source.options, units, but=others).table
    return table, {role[1:]: role for role in others}


def _columns(source: ItemSource, item_type: type[BaseModel], format: int, parameters: Sequence[str]) -> list[Column]:
    columns = item_columns(item_type, format, [*parameters, *source.options.column])
    columns += shorthand_columns(item_type, format)
    columns += [Column(name, "number", required=False) for name in _resources(source, item_type)]
    later = {name: first_format(each) for name, each in item_type.model_fields.items() if first_format(each) > format}
    return _as_chosen(source, columns, later)


def _as_chosen(source: ItemSource, columns: Sequence[Column], later: Mapping[str, int]) -> list[Column]:
    """With the headings that the user chose. `later` gives the first format of each role that this one lacks."""
    chosen = source.options.column
    roles = [*(each.role for each in columns), _IGNORE]
    for role in (role for role in chosen if role not in roles):
        text = needs_format(later[role]) if role in later else f"is not known here; {suggestion(role, roles)}"
        raise InputError(fault(key_place(source.place, (source.key, "column", role)), text))
    return [
        replace(each, chosen=chosen.get(each.role, ()), naming=partial(source.naming, each.role)) for each in columns
    ]


def _header(grid: Grid, columns: Sequence[Column], source: ItemSource) -> Header:
    """A column to ignore is claimed, so that no role takes it, and is then the user's own."""
    chosen = source.options.column
    ignored = [Column(f"-{heading}", required=False, chosen=(heading,)) for heading in chosen.get(_IGNORE, ())]
    header = find_header(grid, [*columns, *ignored], source.options.header_row)
    for role, headings in chosen.items():
        absent = [each for each in headings if not any(same_heading(each, found) for found in header.headings)]
        if absent and (role == _IGNORE or len(absent) == len(headings)):
            text = (
                f"{grid.place} has no column {quoted(absent[0])}; "
                f"{suggestion(absent[0], filter(None, header.headings))}"
            )
            raise InputError(fault(key_place(source.place, (source.key, "column", role)), text))
    roles = {each.role for each in columns}
    return replace(header, positions={role: at for role, at in header.positions.items() if role in roles})


def _parameters_named(grid: Grid, header: Header) -> list[str]:
    """Those of the families in the table's column "family"."""
    if "family" not in header.positions:
        return []
    cells = grid.column(header.positions["family"], np.arange(header.index + 1, len(grid)))
    names = {as_identifier(str(cell)) for cell in Distinct.of(cells).cells}
    return [parameter for name in names & FAMILIES.keys() for parameter in FAMILIES[name].parameters()]


def _with_later_formats(table: Table, item_type: type[BaseModel]) -> Table:
    """Say which of the missing columns a later format does without."""

    def with_remedy(message: Message) -> Message:
        field = item_type.model_fields.get(str(message.keys[0])) if message.code is Code.MISSING else None
        if field is None or field.is_required():
            return message
        return replace(message, text=f"{message.text}. With format = {first_format_without(field)} it may be left out")

    return replace(table, messages=tuple(map(with_remedy, table.messages)))


def _without_total(table: Table, columns: Sequence[Column]) -> Table:
    """A last row that is named like a total may fill every column. It is one if its costs are the others' sums."""
    frame = table.frame
    if len(frame) < 2 or "name" not in frame or not TOTAL.fullmatch(name := str(frame["name"].iloc[-1])):
        return table
    row = frame.index[-1]
    of_money = [each.role for each in columns if each.dimension == MONEY and each.role in frame]
    costs = frame[of_money].astype(float).fillna(0).to_numpy()
    if len(frame) > 2 and costs[-1].any() and np.allclose(costs[:-1].sum(axis=0), costs[-1], rtol=1e-3):
        problems = {role: causes.drop(row, errors="ignore") for role, causes in table.problems.items()}
        table = replace(table, frame=frame.iloc[:-1], problems=problems)
        return table.telling(note(table.place, f"skipped 1 total row (row {row})"))
    text = f"{quoted(name)} is read like any other row; if it is a total, delete it"
    return table.telling(warning(table.cell(row), text))


def _with_own_columns(table: Table, grid: Grid, header: Header) -> Table:
    """The planner's own columns are kept as text, by heading."""
    positions: dict[str, int] = {}
    for position, heading in header.unused.items():
        positions[f"{heading} {position + 1}" if heading in positions else heading] = position
    if not positions:
        return table
    rows = table.frame.index.to_numpy() - grid.first_row
    texts = zip(*(map(as_text, Distinct.of(grid.column(at, rows)).by_row()) for at in positions.values()), strict=True)
    frame = table.frame.assign(**{OTHER_COLUMNS: [dict(zip(positions, row, strict=True)) for row in texts]})
    messages = tuple(each for each in table.messages if each.code is not Code.UNUSED_COLUMNS or each.keys)
    kept = routine(table.place, f"kept {listed([*map(quoted, positions)])} for the work list")
    return replace(table, frame=frame, messages=messages).telling(kept)
