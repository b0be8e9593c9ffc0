"""Changing an instance's data by dotted paths, such as stops.interval or elements.*.age."""

from collections.abc import Iterator, Mapping
from typing import Any

from ..core.errors import InputError, suggestion
from ..core.wording import quoted
from ..models.faults import Keys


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
