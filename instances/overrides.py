"""Changing an instance's data by dotted paths, such as stops.interval or elements.*.age."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from ..core.errors import InputError, suggestion
from ..core.wording import quoted
from ..models.faults import Keys
from .items import GROUP_FIELDS

_FILE_KEYS = {"fit": "fit", "history": "data"}
"""The keys that name a file or hold a group of keys, each with the file's key within the group."""


def in_stages(overrides: Mapping[str, Any], plain_keys: Mapping[str, Collection[str]]) -> list[dict[str, Any]]:
    """Those to apply before the tables are read, those before the logs and fits are, and those to what comes of it.

    `plain_keys` has, for each list, the keys of its entries that bear on no log and no fit. Any other may be a
    covariate.
    """
    stages: list[dict[str, Any]] = [{}, {}, {}]
    for path, value in overrides.items():
        first, *rest = parts = path.split(".")
        if not rest or first in _FILE_KEYS:
            stage = 0
        elif "hazard" in parts[:-1]:
            stage = 2 if parts[parts.index("hazard") + 1] in GROUP_FIELDS["hazard"] else 1
        elif rest[-1] in ("hazard", "fit", "fit_component", "on_failure"):
            stage = 1
        else:
            stage = 1 if first in plain_keys and rest[1:] and not {*rest[1:]} & {*plain_keys[first]} else 2
        stages[stage][path] = value
    return stages


def open_group(data: dict[str, Any], path: str) -> None:
    """So that fit.model reaches into fit = "result.json"."""
    first, *rest = path.split(".")
    if rest and first in _FILE_KEYS and isinstance(data.get(first), str | list):
        data[first] = {_FILE_KEYS[first]: data[first]}


def expand(data: Mapping[str, Any], path: str, flat: Mapping[str, Mapping[str, tuple[str, str]]]) -> list[Keys]:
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
        raise InputError(f"`overrides` {path}: {quoted(parts[0])} follows a key that holds a single value")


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
    raise InputError(f"`overrides` {path}: there is no entry {quoted(parts[0])}; {advice}")


def assign(data: Any, keys: Keys, value: Any) -> None:
    for key in keys[:-1]:
        if isinstance(key, str) and not isinstance(data.get(key), dict | list):
            data[key] = {}
        data = data[key]
    data[keys[-1]] = value
