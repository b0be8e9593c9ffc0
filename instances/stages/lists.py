"""The stage that reads the lists' tables, and gives every entry its nested form."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...core.messages import fault, warning
from ...models.formats import first_format
from ...models.plant.dates import as_moment
from ..items import ItemSource, read_items
from ..schema import flat_keys, list_fields, nested
from ..tables.sheets import is_sheet
from .draft import Draft


def with_lists(draft: Draft) -> Draft:
    for key, item_type in list_fields(draft.kind).items():
        if not isinstance(draft.data.get(key), list | None):
            draft = _with_table(draft, key)
        entries = {keys: nested(entry, flat_keys(item_type, draft.resources)) for keys, entry in draft.entries(key)}
        faults = [each.under(*keys) for keys, (_, own) in entries.items() for each in own]
        draft = draft.with_entries({keys: entry for keys, (entry, _) in entries.items()}).telling(*faults)
    return draft


def _with_table(draft: Draft, key: str) -> Draft:
    start, running = _calendar(draft.data)
    units = draft.units(running)
    try:
        source = ItemSource.of(draft.data[key], key, draft.folder, draft.table_options, draft.place)
        source = replace(source, resources=draft.resources)
        items = read_items(source, list_fields(draft.kind)[key], units, start)
        if items.table.frame.empty and draft.kind.model_fields[key].is_required():
            raise InputError(*items.table.faults(), fault(items.table.place, "has no rows under its header"))
    except InputError as error:
        return draft.without(key).telling(*error.messages).settling((key,))
    draft = replace(draft, data={**draft.data, key: items.entries()}, tables={**draft.tables, key: items})
    is_template = isinstance(source.table, Path) and is_sheet(source.table)
    if items.table.frame.empty and first_format(draft.kind.model_fields[key]) >= 3 and not is_template:
        draft = draft.telling(warning(items.table.place, f'has no rows under its header, so there are no "{key}"'))
    draft = draft.relying(f"The columns of {items.table.place} were read", "format", *items.relies_on)
    return draft.telling(*items.table.messages, *items.table.cell_faults())


def _calendar(data: Mapping[str, Any]) -> tuple[date | None, float | None]:
    """The first date and the running share, if the instance has sound ones. Validation tells of any others."""
    stops = data.get("stops")
    with suppress(KeyError, IndexError, TypeError, ValueError):
        timing, start = (stops, stops["dates"][0]) if isinstance(stops, Mapping) else (data, data["today"])
        if 0 < (running := float(timing.get("running", 1))) <= 1:
            return as_moment(start), running
    return None, None
