"""The stages that read `stops` as a table: a row for each stop, and a column for any rate, limit, resource or trade."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import pandas as pd

from ...core.dimensions import MONEY, NUMBER, PRICE, WORKING_TIME
from ...core.errors import InputError
from ...core.messages import Code, Keys, fault, key_fault, note, warning
from ...core.wording import quoted, refuse
from ...models.formats import needs_format
from ...models.plant.dates import as_moment, written
from ...models.replacement.data import Stops
from ..items import ItemSource, read_columns
from ..schema import RESOURCES
from ..tables.headers import Column, same_heading, without_unit
from ..tables.reader import Table
from ..tables.sheets import is_workbook_file
from .draft import Draft

BY_STOP: Mapping[Keys, Column] = {
    keys: Column(keys[-1], "number", required=False, dimension=dimension, synonyms=headings)
    for keys, dimension, headings in (
        (("limits", "stop_duration"), WORKING_TIME, ("window", "max duration", "duration")),
        (("limits", "stop_budget"), MONEY, ("budget",)),
        (("limits", "crew_hours"), WORKING_TIME, ("man hours", "labour hours")),
        (("limits", "assets_down"), NUMBER, ()),
        (("limits", "failures"), NUMBER, ()),
        (("rates", "planned_downtime"), PRICE, ()),
        (("rates", "failure_downtime"), PRICE, ()),
        (("rates", "replacement_crew"), PRICE, ()),
        (("rates", "repair_crew"), PRICE, ()),
        (("rates", "setup_cost"), MONEY, ()),
        (("crews",), NUMBER, ("crew", "people")),
    )
}
"""The keys that may have a value for each stop, but for the trades and the resources."""
DATE = Column("date", "date", synonyms=("start", "start date", "from"))
_LABELS = ("stop", "no", "number", "shutdown", "outage", "year", "id", "nr", "#")


@dataclass(frozen=True)
class StopColumns:
    """Those of the stops' table that only the elements can show to be trades or resources: their roles, by name."""

    table: Table | None = None
    roles: Mapping[str, str] = field(default_factory=dict)
    declared: tuple[str, ...] = ()
    """The resources that the instance names itself."""


def with_stop_table(draft: Draft) -> tuple[Draft, StopColumns]:
    """Until the elements are read, every column that has no other meaning counts as a resource."""
    given = draft.data.get("stops")
    is_table = isinstance(given, str | pd.DataFrame) or (isinstance(given, Mapping) and "table" in given)
    if not is_table or RESOURCES not in draft.kind.model_fields:
        return draft, StopColumns()
    given = given if isinstance(given, Mapping) else {"table": given}
    own = {key: value for key, value in given.items() if key in Stops.model_fields}
    try:
        if draft.format < 3 and not is_workbook_file(draft.folder):
            raise InputError(key_fault(("stops",), f"as a table {needs_format(3)}"))
        options = {key: value for key, value in given.items() if key not in own}
        source = ItemSource.of(options, "stops", draft.folder, draft.table_options, draft.place)
        table, others = read_columns(source, [DATE, *BY_STOP.values()], draft.units())
        refuse([*table.faults(), *([fault(table.place, "has no rows under its header")] if table.frame.empty else [])])
    except InputError as error:
        told = [each if each.place else each.within(draft.place_of(each.keys)) for each in error.messages]
        raise InputError(*told) from None  # the other tables cannot be read without the dates and the resources
    draft = _with_dates(draft.telling(*table.messages), table, own)
    for keys, column in BY_STOP.items():
        if column.role in table.frame:
            draft = _with_column(draft, keys, table, column.role)
    roles = {without_unit(heading): role for heading, role in others.items()}
    columns = StopColumns(table, roles, draft.resources)
    for name in roles if draft.format >= 3 else ():
        if not any(same_heading(each, name) for each in (*columns.declared, *_LABELS)):
            draft = draft.with_key((RESOURCES, name), math.inf)
    return draft, columns


def _with_dates(draft: Draft, table: Table, own: dict[str, Any]) -> Draft:
    if "dates" in own and ("stops", "dates") not in draft.overridden:
        draft = draft.telling(key_fault(("stops", "dates"), f"is given in {table.place} too; keep one of the two"))
    dates: list[date] = [as_moment(each.to_pydatetime()) for each in table.frame["date"]]
    if "end" not in own and len(dates) > 1:
        first = pd.Timestamp(dates[0])
        last = pd.Timestamp(dates[-1])
        own = {**own, "end": as_moment((last + (last - first) / (len(dates) - 1)).normalize().to_pydatetime())}
        end = written(own["end"])
        text = f'took the plant to run until {end}, one usual period after the last stop; "stops.end" sets that'
        draft = draft.telling(note(table.place, text))
    draft = draft.placing({("stops", "dates", at): table.cell(row, "date") for at, row in enumerate(table.frame.index)})
    return draft.with_key(("stops",), {"dates": dates, **own})


def _with_column(draft: Draft, keys: Keys, table: Table, role: str) -> Draft:
    """A blank cell takes the instance's own value; or else it is no limit."""
    cells = table.frame[role]
    usual = draft.value(keys)
    if keys in draft.overridden or cells.isna().all():
        return draft
    if isinstance(usual, list | Mapping):
        return draft.telling(key_fault(keys, f"is given in {table.place} too; keep one of the two"))
    if usual is None and keys[0] in ("limits", RESOURCES):
        usual = math.inf
        draft = draft.telling(
            *(note(table.cell(row, role), "is blank, so there is no limit") for row in cells.index[cells.isna()])
        )
    faults = [fault(table.cell(row, role), f"{cells[row]:g} must be zero or more") for row in cells.index[cells < 0]]
    if usual is None:
        faults += [fault(table.cell(row, role), "is blank") for row in cells.index[cells.isna()]]
    values = [usual if math.isnan(value) else int(value) if value.is_integer() else value for value in cells.tolist()]
    draft = draft.placing({(*keys, at): table.cell(row, role) for at, row in enumerate(cells.index)})
    draft = draft.placing({keys: f"{table.place}, column {quoted(table.headings[role])}"})
    draft = draft.with_key(keys, values[0] if all(each == values[0] for each in values) else values)
    return draft.telling(*faults).settling(*([keys] if faults else []))


def with_stop_columns(draft: Draft, columns: StopColumns) -> Draft:
    if columns.table is None:
        return draft
    jobs = [entry for key in ("elements", "actions") for _, entry in draft.entries(key)]
    crews = draft.data.get("crews")
    trades = [*(crews if isinstance(crews, Mapping) else ()), *{str(job["trade"]) for job in jobs if "trade" in job}]
    resources = [*columns.declared, *{name for job in jobs for name in job.get(RESOURCES) or ()}]
    if isinstance(draft.data.get(RESOURCES), Mapping):
        kept = {name: most for name, most in draft.data[RESOURCES].items() if name in resources}
        draft = draft.with_key((RESOURCES,), kept) if kept else draft.without(RESOURCES)
    for name, role in columns.roles.items():
        if resource := next((each for each in resources if same_heading(each, name)), None):
            draft = _with_column(draft, (RESOURCES, resource), columns.table, role)
            if resource not in columns.declared:
                text = (
                    f"took {quoted(name)} for the most of a resource at each stop, since the jobs have that column too"
                )
                draft = draft.telling(note(columns.table.place, text))
        elif any(same_heading(each, name) for each in trades):
            trade = (
                next((each for each in crews if same_heading(each, name)), name) if isinstance(crews, Mapping) else name
            )
            if not isinstance(draft.data.get("crews"), Mapping | None):
                cause = f"is one pool, but {columns.table.place} has a column for the trade {quoted(name)}; keep one"
                return draft.telling(key_fault(("crews",), cause))
            draft = _with_column(draft, ("crews", trade), columns.table, role)
        elif jobs and not any(same_heading(each, name) for each in _LABELS):
            text = f"no plan uses the column {quoted(name)}, as it is no rate or limit, and no job's trade or resource"
            draft = draft.telling(warning(columns.table.place, text, Code.POSSIBLE_CAUSE))
    return draft
