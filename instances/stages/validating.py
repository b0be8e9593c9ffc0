"""The last stage: the instance, or else every fault in it, each at the place where the user can mend it."""

from collections.abc import Iterator
from dataclasses import replace

from ...core.messages import Code, Message, Severity, faults_in, key_fault
from ...core.validation import check, key_place
from ...core.wording import quoted, refuse
from ...models.base import Instance
from ...models.formats import FORMATS, format_faults
from ...models.origin import Origin
from ..schema import list_fields
from .draft import Draft


def validated(draft: Draft) -> Instance:
    instance, found = _checked(draft)
    if faults := [*faults_in(draft.messages), *found]:
        causes = (Code.LEFT_BEHIND, Code.POSSIBLE_CAUSE)
        reasons = [replace(each, severity=Severity.FAULT) for each in draft.messages if each.code in causes]
        # The instance file's own faults come first, so that a long run of bad rows cannot crowd them out.
        own_first = sorted(_placed(draft, faults), key=lambda each: not each.place.startswith(draft.place))
        refuse([*own_first, *reasons])
    assert instance is not None
    names = {keys: str(entry.get("name")) for keys, entry in draft.entries()}
    fitted = tuple(replace(each, owner=names.get(keys, "")) for keys, each in draft.fitted.items())
    covariates = {each.keys for each in draft.messages if each.code is Code.COVARIATE}
    messages = [each for each in draft.messages if not (each.code is Code.UNUSED_COLUMNS and each.keys in covariates)]
    origin = Origin(tuple(dict.fromkeys(messages)), fitted, draft.reliances, draft.states_format, draft.past_stops)
    return instance.with_origin(origin)


def _checked(draft: Draft) -> tuple[Instance | None, list[Message]]:
    """With keys that its format does not allow, the rest is checked in the latest one, so that all are told at once."""
    misfits = format_faults(draft.kind, draft.data, draft.format)
    instance, found = check(draft.kind, {**draft.data, "format": FORMATS[-1] if misfits else draft.format})
    # A misspelt key is one fault, not also a missing one.
    unknown = {each.keys[:-1] for each in found if each.code is Code.UNKNOWN_KEY and len(each.keys) <= 2}
    misfits = [each for each in misfits if each.code is not Code.MISSING or each.keys[:-1] not in unknown]
    repeated = list(_repeated_names(draft))
    told = {each.keys for each in misfits}
    found = [each for each in found if each.keys not in told and not (repeated and each.code is Code.REPEATED_NAME)]
    is_new = [not any(each.keys[:depth] in draft.settled for depth in range(1, 4)) for each in (*misfits, *found)]
    return instance, [*repeated, *(each for each, new in zip((*misfits, *found), is_new, strict=True) if new)]


def _repeated_names(draft: Draft) -> Iterator[Message]:
    """Found here, since a model's own check runs only once every field is sound."""
    for key in list_fields(draft.kind):
        seen: dict[str, int] = {}
        for keys, entry in draft.entries(key):
            if "name" in entry and (first := seen.setdefault(str(entry["name"]), int(keys[1]))) != keys[1]:
                items = draft.tables.get(key)
                other = f"row {items.table.frame.index[first]}" if items else f"entry {first + 1}"
                text = f"{quoted(entry['name'])} is a duplicate of the name in {other}; give each its own"
                yield key_fault((*keys, "name"), text, Code.REPEATED_NAME)


def _placed(draft: Draft, faults: list[Message]) -> list[Message]:
    placed = []
    in_tables: dict[str, list[Message]] = {key: [] for key in draft.tables}
    for each in faults:
        if place := each.place or _place_outside_tables(draft, each):
            placed.append(replace(each, place=place))
        else:
            in_tables[str(each.keys[0])].append(replace(each, keys=each.keys[1:]))
    return [*placed, *(each for key, own in in_tables.items() for each in draft.tables[key].placed(own))]


def _place_outside_tables(draft: Draft, fault: Message) -> str | None:
    keys = fault.keys
    is_of_a_key = fault.code in (Code.UNKNOWN_KEY, Code.NEEDS_LATER_FORMAT)
    for changed, path in draft.overridden.items():
        if len(changed) == 1 and changed[0] in draft.tables:
            continue  # it only named the table, which knows the row
        if changed == keys[: len(changed)] or (is_of_a_key and keys == changed[: len(keys)]):
            return f"`overrides` {path}"
    if any(keys[:depth] in draft.places for depth in (3, 4)):
        return draft.place_of(keys)
    if len(keys) < 2 or keys[0] not in list_fields(draft.kind) or not isinstance(keys[1], int):
        return draft.place_of(keys)
    if keys[0] in draft.tables:
        return None
    entry = draft.data[str(keys[0])][keys[1]]
    name = f" ({quoted(entry['name'])})" if isinstance(entry, dict) and "name" in entry else ""
    return key_place(f"{draft.places.get(keys[:1], draft.place)}, {keys[0]} entry {keys[1] + 1}{name}", keys[2:])
