"""The first stage: the kind and the format, and what an instance that is loaded again brings with it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from ...core.errors import InputError, suggestion
from ...core.messages import Code, Keys, Message, Messages, fault, warning
from ...core.validation import key_place
from ...core.wording import listed, quoted
from ...models.base import Instance
from ...models.formats import FORMATS, least_format
from ...models.kinds import KINDS, kind_named
from ...models.origin import Origin
from ..options import TableOptions
from .draft import Draft, plain


@dataclass(frozen=True)
class Document:
    """An instance's keys as they were given. Those of a loaded instance come with its `origin`."""

    data: Mapping[str, Any]
    place: str
    folder: Path
    table_options: TableOptions
    messages: Messages = ()
    origin: Origin | None = None
    places: Mapping[Keys, str] = field(default_factory=dict)


def begin(document: Document, overrides: Mapping[str, Any]) -> Draft:
    data = {**document.data, **{key: overrides[key] for key in ("kind", "format") if key in overrides}}
    kind = _kind_of(data, document.places.get(("kind",)) or key_place(document.place, ("kind",)))
    origin = document.origin
    states_format = "format" in overrides or (origin.states_format if origin else "format" in data)
    if not states_format:
        data["format"] = max(data.get("format", 1), least_format(kind, data), _least_for(kind, overrides))
    if data["format"] not in FORMATS or isinstance(data["format"], bool):
        text = f"this version of overhaul reads formats {FORMATS[0]} to {FORMATS[-1]}, not {data['format']!r}"
        raise InputError(fault(document.places.get(("format",)) or key_place(document.place, ("format",)), text))
    draft = Draft(kind, data, document.place, document.folder, document.table_options, states_format, document.messages)
    draft = replace(draft, places=document.places)
    if origin is None:
        return draft
    changed = [path for path in overrides if path not in document.data or plain(overrides[path]) != document.data[path]]
    if draft.format != document.data["format"] and "format" not in changed:
        changed.append("format")
    return _inheriting(draft, origin, changed)


def _kind_of(data: Mapping[str, Any], place: str) -> type[Instance]:
    if data.get("kind") is None:
        raise InputError(fault(place, f"is missing; {suggestion('', KINDS)}"))
    try:
        return kind_named(str(data["kind"])).instance
    except InputError as error:
        raise InputError(*(each.within(place) for each in error.messages)) from None


def _least_for(kind: type[Instance], overrides: Mapping[str, Any]) -> int:
    """A table's columns have no say in the format, but a key that is overridden has."""
    formats = [1]
    for path, value in overrides.items():
        first, *rest = path.split(".")
        formats.append(least_format(kind, {first: {rest[-1]: plain(value)} if rest else plain(value)}))
    return max(formats)


def _inheriting(draft: Draft, origin: Origin, changed: list[str]) -> Draft:
    places = {str(entry.get("name")): keys for keys, entry in draft.entries()}
    fitted = {places.get(each.owner, ()): each for each in origin.fitted}
    draft = replace(draft, fitted=fitted, reliances=origin.reliances, past_stops=origin.past_stops)
    return draft.telling(*origin.messages, *_left_behind(origin, changed))


def _left_behind(origin: Origin, changed: list[str]) -> Iterator[Message]:
    """A loaded instance holds what its tables, logs and fits gave, and they are not read again."""
    for reliance in origin.reliances:
        if paths := [path for path in changed if any(fnmatchcase(path, each) for each in reliance.keys)]:
            text = (
                f"{reliance.what} before {listed([*map(quoted, paths)])} was changed. For that to follow, "
                "override the instance's file, not the loaded instance."
            )
            yield replace(warning("", text), code=Code.LEFT_BEHIND)
