"""The stage that writes out the elements' shorthand columns: standby groups, and the rows of groups and spares."""

from collections import defaultdict
from dataclasses import replace

from ...core.messages import Keys, key_fault, routine, warning
from ...core.wording import counted, listed, number, quoted
from ...models.plant.parts import split_names
from ..shorthand import SHARED_COLUMNS, STANDBY_GROUP
from ..tables.cells import NO_VALUE
from .draft import Draft, Entry

_ROLES = {STANDBY_GROUP, *SHARED_COLUMNS}
_NAMING = (STANDBY_GROUP, "groups", "spare", "after")
_CAUTIOUS = {"group_cost": max, "stock": min, "lead_time": max}


def with_shorthand(draft: Draft) -> Draft:
    if "elements" not in draft.tables or "groups" not in draft.kind.model_fields or draft.format < 3:
        return draft
    entries = {keys: _without_placeholders(entry) for keys, entry in draft.entries("elements")}
    for table in dict.fromkeys(shared.table for shared in SHARED_COLUMNS.values()):
        draft = _with_table(draft, entries, table)
    written_out = {keys: {key: entry[key] for key in entry if key not in _ROLES} for keys, entry in entries.items()}
    for keys, entry in entries.items():
        if STANDBY_GROUP in entry and entry.keys() & {"component", "branch"}:
            draft = draft.telling(key_fault((*keys, STANDBY_GROUP), 'is given beside "component"; keep one of the two'))
        elif STANDBY_GROUP in entry:
            written_out[keys] |= {"component": entry[STANDBY_GROUP], "branch": entry.get("name")}
    return draft.with_entries(written_out)


def _without_placeholders(entry: Entry) -> Entry:
    """A dash or n/a would otherwise be a name that all such elements share."""
    return {key: value for key, value in entry.items() if key not in _NAMING or str(value).casefold() not in NO_VALUE}


def _with_table(draft: Draft, entries: dict[Keys, Entry], table: str) -> Draft:
    source = draft.tables["elements"].table
    roles = [role for role, shared in SHARED_COLUMNS.items() if shared.table == table]
    if not (used := [role for role in roles if any(role in entry for entry in entries.values())]):
        return draft
    headings = listed([quoted(source.headings[role]) for role in used])
    if draft.data.get(table):
        return draft.telling(routine(source.place, f'left out {headings}, since "{table}" has a table of its own'))
    link = SHARED_COLUMNS[roles[0]].link
    found: dict[str, dict[str, dict[float, Keys]]] = defaultdict(lambda: defaultdict(dict))
    for keys, entry in entries.items():
        own = [role for role in used if role in entry]
        names = split_names(entry.get(link, "")) if link == "groups" else (entry[link],) if link in entry else ()
        if own and not names:
            names = (entry.get("name", ""),)
            entry[link] = names[0]
        for name in names if own or link == "groups" else ():
            values = found[name]
            for role in own if len(names) == 1 else ():
                values[role].setdefault(entry[role], keys)
        if own and len(names) > 1:
            cause = f'is for several groups at once; give the cost of each in a table "{table}"'
            draft = draft.telling(key_fault((*keys, own[0]), cause))
    rows = []
    places = dict(draft.places)
    for at, (name, values) in enumerate(found.items()):
        rows.append({"name": name, **{SHARED_COLUMNS[role].field: 0.0 for role in roles}})
        for role in (role for role in used if values[role]):
            taken = rows[-1][SHARED_COLUMNS[role].field] = _CAUTIOUS[role](values[role])
            row = source.frame.index[values[role][taken][1]]
            places[table, at, SHARED_COLUMNS[role].field] = source.cell(row, role)
    for role in used:
        if differing := [name for name, values in found.items() if len(values[role]) > 1]:
            taken_for = [f"{number(_CAUTIOUS[role](found[name][role]))} for {quoted(name)}" for name in differing]
            text = (
                f"differs between the elements of {counted(len(differing), link.removesuffix('s'))}, so took the "
                f'cautious one: {listed(taken_for, 5)}. Make them agree, or give a table "{table}"'
            )
            draft = draft.telling(warning(f"{source.place}, column {quoted(source.headings[role])}", text))
    return replace(draft, data={**draft.data, table: rows}, places=places)
