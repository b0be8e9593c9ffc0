"""An instance's lists of elements or components: from a table or inline, flat or nested."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any, get_args, get_origin

import numpy as np
import pandas as pd
from pydantic import BaseModel

from ..core.errors import InputError
from ..core.wording import listed, quoted, refuse
from ..estimation.hazards import Hazard
from ..estimation.hazards.table import FAMILIES
from ..estimation.maintenance import Maintenance
from ..models.faults import Fault
from ..models.formats import MISSING, OPTIONAL_IN_FORMAT_2, format_1_required, format_2_fields, models_in
from . import limits
from .tables.body import TOTAL
from .tables.cells import Distinct, as_text, trimmed
from .tables.grids import Grid
from .tables.headers import Header, find_header, same_heading
from .tables.reader import WHOLE_ROW, Column, Table, TableOptions, open_grid
from .units import Units, scan_in_units
from .validation import key_place, position_place, validate

_GROUPS: dict[str, list[type[BaseModel]]] = {"hazard": models_in(Hazard), "maintenance": [Maintenance]}
GROUP_FIELDS = {
    group: {name: field for model in models for name, field in model.model_fields.items()}
    for group, models in _GROUPS.items()
}
_FLAT_REFERENCE = {"fit": "fit", "fit_component": "component"}
_ALWAYS_READ = {"family", "scale", "shape", "rate", "power", "times", "rates"}
"""Any other parameter is read only where a row's family has it: "location" may well say where an element stands."""
_KEYWORDS = ("family", "effect")
OTHER_COLUMNS = "other_columns"


def list_fields(model: type[BaseModel]) -> dict[str, type[BaseModel]]:
    """The fields that may be tables, each with the type of its items."""
    return {
        name: models_in(field.annotation)[0]
        for name, field in model.model_fields.items()
        if get_origin(field.annotation) is tuple and models_in(field.annotation)
    }


def flat_keys(item_type: type[BaseModel]) -> dict[str, tuple[str, str]]:
    """The keys that may stand directly in an item, each with its group and its key there."""
    fields = item_type.model_fields
    keys = {name: (group, name) for group, names in GROUP_FIELDS.items() if group in fields for name in names}
    if "hazard" in fields:
        keys |= {name: ("hazard", key) for name, key in _FLAT_REFERENCE.items()}
    return {name: path for name, path in keys.items() if name not in fields}


def nested(item: dict[str, Any], flat: Mapping[str, tuple[str, str]]) -> tuple[dict[str, Any], list[Fault]]:
    """The item with its flat keys moved into their groups."""
    result = {key: value for key, value in item.items() if key not in flat}
    faults = []
    for name in (key for key in item if key in flat):
        group, key = flat[name]
        if group in item:
            faults.append(Fault((name,), f'"{group}" is given too; put this key inside it'))
        else:
            value = item[name]
            keyword = key in _KEYWORDS and isinstance(value, str)
            result.setdefault(group, {})[key] = "_".join(value.lower().split()) if keyword else value
    if isinstance(result.get("name"), str):
        result["name"] = trimmed(result["name"])
    return result, faults


def _leaves(annotation: Any) -> set[Any]:
    arguments = get_args(annotation)
    own = {get_origin(annotation)} if arguments else {annotation} if isinstance(annotation, type) else set()
    return own.union(*map(_leaves, arguments))


def _column(role: str, annotation: Any, required: bool) -> Column:
    leaves = _leaves(annotation)
    if date in leaves:
        return Column(role, "date", required)
    if not leaves & {int, float} or str in leaves:
        return Column(role, "keyword" if role in _KEYWORDS else "text", required)
    if tuple in leaves:
        return Column(role, "numbers" if float in leaves else "whole numbers", required)
    return Column(role, "number", required)


def item_columns(item_type: type[BaseModel], version: int, parameters: Collection[str] = ()) -> list[Column]:
    own = [
        _column(name, field.annotation, field.is_required() or (version == 1 and name in format_1_required(item_type)))
        for name, field in item_type.model_fields.items()
        if name not in (*_GROUPS, OTHER_COLUMNS) and (version == 2 or name not in format_2_fields(item_type))
    ]
    return own + [
        _column(name, GROUP_FIELDS[group][key].annotation if key in GROUP_FIELDS[group] else str, required=False)
        for name, (group, key) in flat_keys(item_type).items()
        if group != "hazard" or name in {*_ALWAYS_READ, *_FLAT_REFERENCE, *parameters}
    ]


def _parameters_named(grid: Grid, header: Header) -> set[str]:
    """Those of the families in the table's column "family"."""
    if "family" not in header.positions:
        return set()
    cells = grid.column(header.positions["family"], np.arange(header.index + 1, len(grid)))
    names = {"_".join(str(cell).lower().split()) for cell in Distinct.of(cells).cells}
    return {parameter for name in names & FAMILIES.keys() for parameter in FAMILIES[name].parameters()}


@dataclass(frozen=True)
class ItemTable:
    """A table of items, which knows the cell that each of their keys came from."""

    table: Table
    flat: Mapping[str, tuple[str, str]]
    any_column: Callable[[str, bool], list[Any]]
    """The cells under a heading, as numbers or not, with None for a blank; empty where there is no such heading."""

    def items(self) -> list[dict[str, Any]]:
        rows = self.table.frame.to_dict("records")
        return [{key: value for key, value in row.items() if value is not None and value == value} for row in rows]

    def describe(self, fault: Fault) -> str | None:
        """The message for a fault whose keys start at a row's position; None if the table has already given one."""
        position, *keys = fault.keys
        row = self.table.frame.index[position]
        names = tuple(key for key in keys if isinstance(key, str))
        role = next((name for name, path in self.flat.items() if path == names[:2]), names[0] if names else WHOLE_ROW)
        unread = {name for name, causes in self.table.problems.items() if row in causes.index}
        if unread & {role, WHOLE_ROW} or any(self.flat[name][0] == role for name in unread & set(self.flat)):
            return None
        if role == WHOLE_ROW and unread & {"age", "last_replaced"}:
            return None
        if role in _GROUPS:
            if fault.cause != MISSING:
                return f"{self.table.cell(row)}, {role}: {fault.cause}"
            wanted = (
                "scale and shape, or another family's parameters" if role == "hazard" else "effect and effectiveness"
            )
            has_columns = any(self.flat[name][0] == role for name in self.table.headings if name in self.flat)
            return (
                f"{self.table.cell(row) if has_columns else self.table.place}: has no {role}; give {wanted}, or a fit"
            )
        if fault.cause == MISSING and role not in self.table.headings:
            return f"{self.table.place}: the column {quoted(role)} is missing" if role in self.flat else None
        cause = "is blank" if fault.cause == MISSING else fault.cause
        if role in self.flat and cause.startswith("is not known here"):
            cause = 'is not a parameter of this row\'s hazard; leave it blank, or name the hazard in a column "family"'
        return f"{self.table.cell(row, role)}{position_place(tuple(keys))}: {cause}"


def read_items(
    given: Any,
    key: str,
    item_type: type[BaseModel],
    folder: Path,
    options: TableOptions,
    place: str,
    version: int,
    units: Units,
) -> ItemTable:
    """`given` is a path, a frame, or a group of keys with `table` and that table's own options."""
    if isinstance(given, Mapping):
        if "table" not in given:
            raise InputError(f"{key_place(place, (key,))}: give a table's path, or start each entry with [[{key}]]")
        own = {name: value for name, value in given.items() if name != "table"}
        merged = options.model_dump(exclude_none=True) | own
        options, given = validate(TableOptions, merged, lambda keys: key_place(place, (key, *keys))), given["table"]
    if not isinstance(given, str | Path | pd.DataFrame):
        raise InputError(f"{key_place(place, (key,))}: must be the path of a table, or a list of entries")
    columns = item_columns(item_type, version)
    source = given if isinstance(given, pd.DataFrame) else beside(folder, given)
    grid = open_grid(source, columns, options, usual_sheet=key)
    columns = item_columns(item_type, version, _parameters_named(grid, find_header(grid, columns, options.header_row)))
    header = find_header(grid, columns, options.header_row)
    for name in format_1_required(item_type):
        missing = f"the column {quoted(name)} is missing"
        header.faults[:] = [fault.replace(missing, f"{missing} ({OPTIONAL_IN_FORMAT_2})") for fault in header.faults]
    others = _take_other_columns(header, grid.place) if version == 2 and OTHER_COLUMNS in item_type.model_fields else {}
    table = _without_total(scan_in_units(grid, header, columns, options, units))
    if len(table.frame) > limits.ITEMS:
        raise InputError(f"{table.place}: has more than the limit of {limits.ITEMS:,} {key}")
    later = format_2_fields(item_type) if version == 1 else ()
    warnings = [
        f"{table.place}: the column {quoted(heading)} is ignored; with format = 2 the instance would read it"
        for heading in header.headings
        if any(same_heading(name, heading) for name in later)
    ]
    frame = table.frame
    if others:
        rows = frame.index.to_numpy() - grid.first_row
        texts = zip(*(map(as_text, Distinct.of(grid.column(at, rows)).by_row()) for at in others.values()), strict=True)
        frame = frame.assign(**{OTHER_COLUMNS: [dict(zip(others, row, strict=True)) for row in texts]})

    @cache
    def any_column(name: str, numeric: bool) -> list[Any]:
        found = [at for at, heading in enumerate(header.headings) if same_heading(name, heading)]
        if not found:
            return []
        wider = [*columns, Column("=", "number" if numeric else "text", required=False)]
        again = scan_in_units(
            grid, replace(header, positions=header.positions | {"=": found[0]}), wider, options, units
        )
        refuse(
            replace(
                again, header_faults=(), problems={r: why for r, why in again.problems.items() if r == "="}
            ).faults()
        )
        return [None if pd.isna(value) else value for value in again.frame["="].reindex(frame.index)]

    return ItemTable(
        replace(table, frame=frame, warnings=(*warnings, *table.warnings)), flat_keys(item_type), any_column
    )


def _without_total(table: Table) -> Table:
    """A last row that is named like a total may fill every column. It is one if its costs are the others' sums."""
    frame = table.frame
    if len(frame) < 2 or "name" not in frame or not TOTAL.fullmatch(name := str(frame["name"].iloc[-1])):
        return table
    row, costs = frame.index[-1], frame.filter(regex="_cost$").astype(float).fillna(0).to_numpy()
    if len(frame) > 2 and costs[-1].any() and np.allclose(costs[:-1].sum(axis=0), costs[-1], rtol=1e-3):
        problems = {role: causes.drop(row, errors="ignore") for role, causes in table.problems.items()}
        note = f"{table.place}: skipped 1 total row (row {row})"
        return replace(table, frame=frame.iloc[:-1], problems=problems, notes=(*table.notes, note))
    doubt = f"{table.cell(row)}: {quoted(name)} is read like any other row; if it is a total, delete it"
    return replace(table, warnings=(*table.warnings, doubt))


def _take_other_columns(header: Header, place: str) -> dict[str, int]:
    """The positions of the planner's own columns, by heading. They are kept, which the header's notes then say."""
    others: dict[str, int] = {}
    for position, heading in enumerate(header.headings):
        if heading and position not in header.positions.values():
            others[f"{heading} {position + 1}" if heading in others else heading] = position
    if others:
        header.notes[-1] = f"{place}: kept {listed([*map(quoted, others)])} for the work list"
    return others


def beside(folder: Path, name: str | Path) -> Path:
    """A path that an instance file names, which may have been written on Windows."""
    return folder / str(name).replace("\\", "/")
