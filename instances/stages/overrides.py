"""The stages that change an instance's data by dotted paths, such as stops.interval or elements.*.age."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ...core.errors import InputError, suggestion
from ...core.messages import Keys, Message, fault
from ...core.wording import quoted
from ...models.base import Instance
from ..schema import GROUP_FIELDS, FlatKeys, flat_keys, list_fields
from .draft import Draft, plain

_OTHER_SOURCE_OF_AGE = {"age": "last_replaced", "last_replaced": "age"}
_FILE_KEYS = {"fit": "fit", "history": "data", "stops": "table"}
"""The keys that name a file or hold a group of keys, each with the file's key within the group."""


class Staged(NamedTuple):
    """`before_records` are those to apply before the logs and fits are read, and `last` those for what comes of it."""

    before_tables: dict[str, Any]
    before_records: dict[str, Any]
    last: dict[str, Any]


def in_stages(overrides: Mapping[str, Any], kind: type[Instance]) -> Staged:
    staged = Staged({}, {}, {})
    lists = list_fields(kind)
    for path, value in overrides.items():
        parts = path.split(".")
        if len(parts) == 1 or parts[0] not in (*lists, *GROUP_FIELDS):
            staged.before_tables[path] = value
        elif _bears_on_records(parts, kind):
            staged.before_records[path] = value
        else:
            staged.last[path] = value
    return staged


def _bears_on_records(parts: list[str], kind: type[Instance]) -> bool:
    if "hazard" in parts[:-1]:
        return parts[parts.index("hazard") + 1] not in GROUP_FIELDS["hazard"]
    if parts[-1] in ("hazard", "fit", "fit_component", "on_failure"):
        return True
    item_type = list_fields(kind).get(parts[0])
    # A key that an entry does not have may be a covariate.
    return bool(item_type and parts[2:] and not {*parts[2:]} & {*item_type.model_fields, *flat_keys(item_type)})


def with_overrides(draft: Draft, overrides: Mapping[str, Any]) -> Draft:
    if not overrides:
        return draft
    data = plain(draft.data)
    flat = {key: flat_keys(item_type, draft.resources) for key, item_type in list_fields(draft.kind).items()}
    changed: dict[Keys, str] = {}
    faults: list[Message] = []
    for path, value in overrides.items():
        _open_group(data, path)
        try:
            for keys in _expand(data, path, flat):
                _assign(data, keys, plain(value))
                changed[keys] = path
                if len(keys) == 3 and keys[2] in _OTHER_SOURCE_OF_AGE:
                    data[keys[0]][keys[1]].pop(_OTHER_SOURCE_OF_AGE[str(keys[2])], None)
        except InputError as error:
            faults += error.messages
    # A fit's uncertainty no longer describes a hazard that was changed by hand, alone or with its list.
    by_hand = {keys[: keys.index(group)] for keys in changed for group in GROUP_FIELDS if group in keys}
    fitted = {
        owner: each
        for owner, each in draft.fitted.items()
        if owner not in by_hand and owner not in changed and owner[:1] not in changed
    }
    return replace(draft, data=data, overridden={**draft.overridden, **changed}, fitted=fitted).telling(*faults)


def _open_group(data: dict[str, Any], path: str) -> None:
    """So that fit.model reaches into fit = "result.json"."""
    first, *rest = path.split(".")
    if rest and first in _FILE_KEYS and isinstance(data.get(first), str | list):
        data[first] = {_FILE_KEYS[first]: data[first]}


def _expand(data: Mapping[str, Any], path: str, flat: Mapping[str, FlatKeys]) -> list[Keys]:
    """The places that a path stands for. `flat` gives each list's flat keys, so that elements.pump.shape works too."""
    found = list(_walk(data, path.split("."), path))
    return [
        (*keys[:2], *flat[str(keys[0])][str(keys[2])])
        if len(keys) == 3 and keys[2] in flat.get(str(keys[0]), ())
        else keys
        for keys in found
    ]


def _walk(node: Any, parts: list[str], path: str) -> Iterator[Keys]:
    if not parts:
        yield ()
    elif isinstance(node, list):
        positions, rest = _entries(node, parts, path)
        yield from ((position, *keys) for position in positions for keys in _walk(node[position], rest, path))
    elif node is None or isinstance(node, Mapping):
        yield from ((parts[0], *keys) for keys in _walk((node or {}).get(parts[0]), parts[1:], path))
    else:
        raise InputError(fault(f"`overrides` {path}", f"{quoted(parts[0])} follows a key that holds a single value"))


def _entries(entries: list[Any], parts: list[str], path: str) -> tuple[list[int], list[str]]:
    """All entries for *, else the one of that name (which may hold dots), else the one at that position from 0."""
    if parts[0] == "*":
        return list(range(len(entries))), parts[1:]
    names = {str(entry["name"]): at for at, entry in enumerate(entries) if isinstance(entry, dict) and "name" in entry}
    for length in range(len(parts), 0, -1):
        if (name := ".".join(parts[:length])) in names:
            return [names[name]], parts[length:]
    if parts[0].isdecimal() and int(parts[0]) < len(entries):
        return [int(parts[0])], parts[1:]
    advice = suggestion(parts[0], names) if names else f"give a position from 0 to {len(entries) - 1}, or *"
    raise InputError(fault(f"`overrides` {path}", f"there is no entry {quoted(parts[0])}; {advice}"))


def _assign(data: Any, keys: Keys, value: Any) -> None:
    for key in keys[:-1]:
        if isinstance(key, str) and not isinstance(data.get(key), dict | list):
            data[key] = {}
        data = data[key]
    data[keys[-1]] = value
