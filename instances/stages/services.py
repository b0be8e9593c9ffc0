"""What a log says beyond the last replacements: the services since then, and what came after the first past stop."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date

from ...core.messages import Keys, Message, note, warning
from ...core.wording import counted, listed, quoted
from ...models.failures import plain_word
from ...models.plant.dates import as_moment, day_of, elapsed
from ...models.replacement.tasks import elements_in
from ..records.renewals import Key, Log, Renewal
from ..schema import SERVICES, list_fields
from ..tables.headers import folded
from .calendar import stops_around_today
from .draft import Draft, Entry

Matches = Mapping[Keys, Key | None]


def renews_on_failure(draft: Draft, entry: Entry) -> bool:
    return plain_word(entry.get("on_failure") or draft.data.get("on_failure")) == "replace"


def action_names(draft: Draft) -> list[str]:
    if SERVICES not in list_fields(draft.kind)["elements"].model_fields or draft.format < 3:
        return []
    return list(dict.fromkeys(str(entry["action"]) for _, entry in draft.entries("actions") if "action" in entry))


def _actions_by_element(draft: Draft) -> dict[int, dict[str, str]]:
    """By the element's position, and then by the action's folded name."""
    positions = {str(entry.get("name")): int(keys[1]) for keys, entry in draft.entries("elements")}
    found: dict[int, dict[str, str]] = defaultdict(dict)
    for _, entry in draft.entries("actions"):
        for position in elements_in(str(entry.get("element")), positions) if "action" in entry else ():
            found[position][folded(str(entry["action"]))] = str(entry["action"])
    return found


def _since(moment: date | None, rows: list[Renewal]) -> list[Renewal]:
    with suppress(ValueError):
        return [each for each in rows if moment is None or elapsed(as_moment(moment), each.date) > 0]
    return []


def with_services(draft: Draft, matches: Matches, log: Log) -> Draft:
    """A row's event names its action. Any other PM is the element's action, if it has only one."""
    if not (names := {*map(folded, action_names(draft))}):
        return draft
    actions = _actions_by_element(draft)
    changed: dict[Keys, Entry] = {}
    places: dict[Keys, str] = {}
    unclear = []
    for keys, entry in draft.entries("elements"):
        if not (key := matches.get(keys)):
            continue
        own = actions[int(keys[1])]
        rows = [row for each in dict.fromkeys([key, (key[0], "")]) for row in log.services.get(each, ())]
        services = list(given) if isinstance(given := entry.get(SERVICES), list) else []
        for row in _since(entry.get("last_replaced"), rows):
            is_generic = folded(row.code) not in names and len(own) == 1
            if action := own.get(folded(row.code)) or (next(iter(own.values())) if is_generic else None):
                places[*keys, SERVICES, len(services)] = row.place
                services.append({"date": as_moment(row.date), "action": action})
            elif own or folded(row.code) in names:
                unclear.append(f"{quoted(row.code)} of {quoted(entry['name'])} ({row.place.rpartition(', ')[2]})")
        if services:
            changed[keys] = {**entry, SERVICES: services}
    told = []
    if places:
        text = f"took {counted(len(places), 'service')} since the last replacements into the ages and the due dates"
        told.append(note(log.place, text))
    if unclear:
        text = f"{listed(unclear, 5)} names none of the element's actions, so it is not used; give the action's name"
        told.append(warning(log.place, text))
    return draft.with_entries(changed).placing(places).telling(*told)


def news_in(draft: Draft, matches: Matches, log: Log) -> Iterator[Message]:
    """What the rows from the first past stop on have done."""
    dates, past = stops_around_today(draft)
    if not past:
        return
    first = day_of(dates[0])
    news: dict[str, list[str]] = defaultdict(list)

    def tell(effect: str, what: str, moment: date) -> None:
        if (day := day_of(moment)) >= first:
            news[effect].append(f"{what} on {day}")

    for keys, entry in draft.entries("elements"):
        if not (key := matches.get(keys)):
            continue
        name = quoted(entry["name"])
        failures_renew = renews_on_failure(draft, entry)
        if renewal := log.latest(key, failures_renew):
            tell("replaced, so new from then on", name, renewal.date)
        for at, service in enumerate(entry.get(SERVICES) or ()):
            if (*keys, SERVICES, at) in draft.places:
                tell(
                    "serviced, which counts towards the effective age and the next one due",
                    f"{name} ({service['action']})",
                    service["date"],
                )
        if not failures_renew and (failure := log.failures.get(key)):
            tell("failed and repaired, which leaves the age as it was", name, failure.date)
    for effect, rows in news.items():
        yield note(log.place, f"{effect}: {listed(rows, 12)}")
    if not news:
        yield warning(log.place, f"has no work from {first} on, so nothing is taken to be done at the past stops")
