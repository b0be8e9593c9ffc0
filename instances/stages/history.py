"""The stage that gives each element its last replacement, from the dated log that `history` names."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import datetime
from difflib import get_close_matches
from typing import Any

from ...core.errors import InputError, suggestion
from ...core.messages import Keys, Message, key_fault, note, routine, warning
from ...core.wording import counted, listed, quoted
from ...models.formats import first_format
from ...models.plant.dates import as_moment, elapsed
from ..options import as_keys
from ..records.renewals import Key, Log, read_log
from ..schema import OTHER_COLUMNS
from ..tables.headers import folded, same_heading
from .draft import Draft, Entry
from .services import action_names, news_in, renews_on_failure, with_services

_SUGGESTED = 10
"""Looking for a near name is slow, so only so many get one."""


def with_history(draft: Draft) -> Draft:
    field = draft.kind.model_fields.get("history")
    if field is None or draft.data.get("history") is None or draft.format < first_format(field):
        return draft
    given = draft.data["history"]
    entries = dict(draft.entries("elements"))
    draft = draft.without("history").settling(*((*keys, "age") for keys in entries if "age" not in entries[keys]))
    try:
        log = read_log(given, draft.folder, draft.table_options, draft.place, action_names(draft))
    except InputError as error:
        return draft.telling(*map(as_keys, error.messages), *_about_events(draft, error))
    entries = {keys: entry for keys, entry in entries.items() if "name" in entry}
    matches = _matches(entries, log)
    draft = _with_renewals(draft.telling(*map(as_keys, log.messages)), entries, matches, log)
    draft = with_services(draft, matches, log)
    draft = draft.telling(*news_in(draft, matches, log))
    draft = draft.relying("The ages were taken from the log", "*on_failure", "history*", "elements", "elements.*.name")
    return draft.telling(*_unmatched(entries, matches, log))


def _about_events(draft: Draft, error: InputError) -> Iterator[Message]:
    if any(option.name == "event" for each in error.messages for option in each.options):
        known = listed(["replacement", "failure", *action_names(draft)], 20)
        yield key_fault(("history",), f'knows the events {known}; "history.event.ROLE" gives another word its role')


def _with_renewals(draft: Draft, entries: Mapping[Keys, Entry], matches: Mapping[Keys, Key | None], log: Log) -> Draft:
    """An entry's own date stands if it is later, and its age if the log has none."""
    changed = {}
    logged_at = {}
    own_age = []
    faults: list[Message] = []
    for keys, entry in entries.items():
        key = matches[keys]
        renewal = log.latest(key, renews_on_failure(draft, entry)) if key else None
        if renewal and not _is_later(entry.get("last_replaced"), renewal.date):
            changed[keys] = {name: value for name, value in entry.items() if name != "age"}
            changed[keys]["last_replaced"] = renewal.date
            logged_at[*keys, "last_replaced"] = renewal.place
        elif entry.keys() & {"age", "last_replaced"}:
            own_age.append(quoted(entry["name"]))
        else:
            faults.append(key_fault((*keys, "name"), _no_age(str(entry["name"]), key, log, len(faults) < _SUGGESTED)))
    told = [routine(log.place, f"gave the last replacement of {counted(len(changed), 'element')}")]
    if own_age:
        told.append(note(log.place, f"has no later replacement of {listed(own_age)}, so took the age or date given"))
    return draft.with_entries(changed).placing(logged_at).telling(*told, *faults)


def _no_age(name: str, key: Key | None, log: Log, suggests: bool) -> str:
    cause = f"has no replacement in {log.place}" if key else f"is not in {log.place}"
    if not key and suggests:
        cause += f" ({suggestion(name, sorted(map(_spelt, log.keys)))})"
    return f'{quoted(name)} {cause}; add its last replacement there, or give its "last_replaced" or "age"'


def _is_later(given: Any, logged: datetime) -> bool:
    """Anything that is no date counts as later, so that validation sees it."""
    try:
        return given is not None and elapsed(logged, as_moment(given)) > 0
    except ValueError:
        return True


def _unmatched(entries: Mapping[Keys, Entry], matches: Mapping[Keys, Key | None], log: Log) -> Iterator[Message]:
    """A row for a whole unit is used by any element on that unit. Those most like an element's name come first."""
    used = {key for key in matches.values() if key}
    used |= {(unit, "") for unit, _ in used}
    names = {folded(_spelt(key)): _spelt(key) for key in used} | {
        folded(str(each["name"])): each["name"] for each in entries.values()
    }
    left = sorted((key for key in log.keys if key not in used), key=lambda key: folded(_spelt(key)) not in names)
    if not left or not entries:
        return
    described = []
    for key in left[:5]:
        close = get_close_matches(folded(_spelt(key)), names, n=1, cutoff=0.8)
        described.append(
            f"{quoted(_spelt(key))} ({log.keys[key]}{f'; is it {quoted(names[close[0]])}?' if close else ''})"
        )
    more = f" and {len(left) - len(described):,} more" if len(left) > len(described) else ""
    text = (
        f"no element matches {', '.join(described)}{more}, so those rows are not used. Correct the names; or, for "
        "equipment that is not in this plan, leave its rows out"
    )
    yield warning(log.place, text)


def _spelt(key: Key) -> str:
    return " ".join(filter(None, key))


def _matches(entries: Mapping[Keys, Entry], log: Log) -> dict[Keys, Key | None]:
    """A match that is only inferred does not count if several elements have it."""
    by_words = _by_words(log)
    found = {keys: _key_of(entry, log, by_words) for keys, entry in entries.items()}
    takers = Counter(key for key, _ in found.values())
    return {keys: None if inferred and takers[key] > 1 else key for keys, (key, inferred) in found.items()}


def _words(*texts: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W_]+", " ".join(texts).casefold()))


def _key_of(entry: Mapping[str, Any], log: Log, by_words: Mapping[tuple[str, ...], Key]) -> tuple[Key | None, bool]:
    """The element's key in the log, and whether it is only inferred from its place in the plant."""
    own = entry.get(OTHER_COLUMNS)
    cells = own.items() if isinstance(own, Mapping) else ()
    unit, component = (
        next((str(text) for heading, text in cells if any(same_heading(each, str(heading)) for each in names)), "")
        for names in log.headings
    )
    name = str(entry.get("name", ""))
    group = str(entry.get("component") or "")
    hazard = entry.get("hazard")
    fitted_as = str(hazard.get("component", "")) if isinstance(hazard, Mapping) else ""
    for key in [(unit or name, part) for part in (component, fitted_as, name, group) if part]:
        if key in log.keys:
            return key, False
    for words in (_words(unit or name, component), _words(name)):
        if words in by_words:
            return by_words[words], False
    inferred = [(unit or group, component or part) for part in (fitted_as, name)]
    return next((key for key in inferred if all(key) and key in log.keys), None), True


def _by_words(log: Log) -> dict[tuple[str, ...], Key]:
    """A key goes by its unit and its component together, or by either where that alone tells it from all others."""
    found: dict[tuple[str, ...], Key] = {}
    for parts in (slice(1, 2), slice(0, 1), slice(0, 2)):
        words = {key: _words(*key[parts]) for key in log.keys}
        counts = Counter(words.values())
        found |= {each: key for key, each in words.items() if each and counts[each] == 1}
    return found
