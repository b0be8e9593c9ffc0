"""An instance on its way through the stages."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import BaseModel

from ...core.errors import InputError
from ...core.messages import Keys, Message, Messages
from ...core.validation import key_place
from ...estimation.uncertainty.fitted_hazard import FittedHazard
from ...models.base import Instance
from ...models.origin import Reliance
from .. import limits
from ..items import ItemTable
from ..options import TableOptions
from ..schema import RESOURCES, list_fields
from ..units import Units

Entry = dict[str, Any]


@dataclass(frozen=True)
class Draft:
    """A stage never changes `data` in place. A message that has `keys` and no place gets its place at the end."""

    kind: type[Instance]
    data: Mapping[str, Any]
    place: str
    folder: Path
    table_options: TableOptions
    states_format: bool
    messages: Messages = ()
    tables: Mapping[str, ItemTable] = field(default_factory=dict)
    """Of the lists that were read from one."""
    overridden: Mapping[Keys, str] = field(default_factory=dict)
    """The override's path, for each key that one set."""
    places: Mapping[Keys, str] = field(default_factory=dict)
    """The cell or the row, for each key that came from a workbook's settings, the table of stops or a log."""
    settled: frozenset[Keys] = frozenset()
    """The keys whose fault has been told, and where validation would only add noise."""
    fitted: Mapping[Keys, FittedHazard] = field(default_factory=dict)
    reliances: tuple[Reliance, ...] = ()
    past_stops: tuple[date, ...] = ()

    @property
    def format(self) -> int:
        return self.data["format"]

    @property
    def resources(self) -> tuple[str, ...]:
        """Their names, each of which is a column of jobs."""
        given = self.data.get(RESOURCES)
        return tuple(map(str, given)) if isinstance(given, Mapping) and RESOURCES in self.kind.model_fields else ()

    def place_of(self, keys: Keys) -> str:
        """Of a key that is in no list's table."""
        known = (keys[:depth] for depth in range(len(keys), 0, -1) if keys[:depth] in self.places)
        if found := next(known, None):
            return key_place(self.places[found], keys[len(found) :])
        return key_place(self.place, keys)

    def text(self, key: str) -> str | None:
        return None if self.data.get(key) is None else str(self.data[key])

    def entries(self, key: str | None = None) -> Iterator[tuple[Keys, Entry]]:
        """Those of one list or of all, as far as they are groups of keys."""
        for name in [key] if key else list_fields(self.kind):
            if isinstance(entries := self.data.get(name), list):
                yield from (((name, at), entry) for at, entry in enumerate(entries) if isinstance(entry, dict))

    def with_entries(self, changed: Mapping[Keys, Entry]) -> Self:
        lists = {key: list(self.data[key]) for key in {str(keys[0]) for keys in changed}}
        for (key, at), entry in changed.items():
            lists[str(key)][int(at)] = entry
        return replace(self, data={**self.data, **lists})

    def with_key(self, keys: Keys, value: Any) -> Self:
        """A key of the instance, or of one of its sections. Validation tells of a section that is no group of keys."""
        first, *rest = map(str, keys)
        section = self.data.get(first, {})
        if rest and not isinstance(section, Mapping):
            return self
        return replace(self, data={**self.data, first: {**section, rest[0]: value} if rest else value})

    def value(self, keys: Keys) -> Any:
        """None if it is not given."""
        found: Any = self.data
        for key in keys:
            found = found.get(key) if isinstance(found, Mapping) else None
        return found

    def placing(self, places: Mapping[Keys, str]) -> Self:
        return replace(self, places={**self.places, **places})

    def units(self, running: float | None = None) -> Units:
        return Units(self.text("time_unit"), self.text("currency"), self.format, running)

    def without(self, key: str) -> Self:
        return replace(self, data={name: value for name, value in self.data.items() if name != key})

    def telling(self, *more: Message) -> Self:
        return replace(self, messages=(*self.messages, *more))

    def settling(self, *more: Keys) -> Self:
        return replace(self, settled=self.settled | set(more))

    def relying(self, what: str, *patterns: str) -> Self:
        return replace(self, reliances=(*self.reliances, Reliance(what, frozenset(patterns))))


def plain(value: Any, depth: int = 0) -> Any:
    """A copy in plain dictionaries and lists, so that the caller's data is left alone."""
    if depth > limits.NESTING:
        raise InputError(f"the instance: is nested more than the limit of {limits.NESTING} levels deep")
    if isinstance(value, BaseModel):
        return plain(value.model_dump(exclude_none=True))
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(member, depth + 1) for key, member in value.items()}
    return [plain(member, depth + 1) for member in value] if isinstance(value, list | tuple) else value
