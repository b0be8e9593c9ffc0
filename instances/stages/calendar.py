"""The stage that numbers the stops which are named by date, and drops those that come before `today`."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import Any

from ...core.messages import Code, Keys, Message, key_fault, note, warning
from ...core.units import canonical_unit
from ...core.wording import counted, listed, quoted
from ...models.formats import needs_format
from ...models.plant.dates import as_moment, day_of, elapsed, no_stop_on, stop_on, written
from ..schema import RESOURCES
from .draft import Draft, Entry
from .stops import BY_STOP

_LISTS_OF_STOPS = {"elements": ("required", "forbidden", "current"), "groups": ("forbidden",)}


def _moment(value: Any) -> date | None:
    with suppress(ValueError):
        return None if isinstance(value, str) and value.strip().isdecimal() else as_moment(value)
    return None


def stops_around_today(draft: Draft) -> tuple[list[date], int]:
    """All the dates, if they are sound, and how many of them are past. Validation tells of any others."""
    given = draft.value(("stops", "dates"))
    dates = [each for each in map(_moment, given) if each] if isinstance(given, list) else []
    if not dates or len(dates) < len(given) or any(elapsed(*pair) <= 0 for pair in pairwise(dates)):
        return [], 0
    today = _moment(draft.data.get("today")) if draft.format >= 3 else None
    return dates, sum(elapsed(today, each) < 0 for each in dates) if today else 0


def with_calendar(draft: Draft) -> Draft:
    if RESOURCES not in draft.kind.model_fields:
        return draft
    dates, past = stops_around_today(draft)
    if dates and past == len(dates):
        cause = f"is after the last stop, {written(dates[-1])}; add the stops that are to come"
        return draft.telling(key_fault(("today",), cause)).settling(
            ("today",), ("elements",), ("groups",), ("actions",)
        )
    before = dict(draft.entries("elements"))
    for key, lists in _LISTS_OF_STOPS.items():
        draft = _with_numbers(draft, key, lists, dates, past)
    if not past:
        return draft
    draft = _with_later_values(draft, len(dates), past).with_key(("stops", "dates"), dates[past:])
    draft = draft.with_entries({keys: _older(draft, entry, dates, past) for keys, entry in draft.entries("elements")})
    dropped = (
        f'Dropped {counted(past, "stop")} before "today" ({listed([*map(written, dates[:past])], 4)}), '
        f"so stop 1 is now {written(dates[past])}."
    )
    doubts = [*_not_done(before, dates, past), *_taken_as_met(before, dates, past), *_spent(draft, dates, past)]
    return replace(draft, past_stops=(*draft.past_stops, *dates[:past])).telling(note("", dropped), *doubts)


def _with_numbers(draft: Draft, key: str, lists: Sequence[str], dates: list[date], past: int) -> Draft:
    """A number counts among the stops as they are written, past ones included."""
    changed: dict[Keys, Entry] = {}
    told = []
    today = _moment(draft.data.get("today"))
    for keys, entry in draft.entries(key):
        for name in (name for name in lists if isinstance(entry.get(name), list | tuple)):
            numbers = []
            for given in entry[name]:
                moment = _moment(given)
                number = stop_on(moment, dates) if moment else given
                if moment and draft.format < 3:
                    told.append(key_fault((*keys, name), f"a date {needs_format(3)}", Code.NEEDS_LATER_FORMAT))
                elif moment and number is None and not (today and elapsed(today, moment) < 0):
                    told.append(key_fault((*keys, name), no_stop_on(moment, dates)))
                elif moment and number is None and name == "required":
                    text = f"{quoted(entry.get('name'))} is required on {written(moment)}, which is past and no stop"
                    told.append(warning("", f"{text}, so that is left out."))
                elif past and isinstance(number, int | float) and number > len(dates):
                    told.append(key_fault((*keys, name), f"there is no stop {number:g}; the last is {len(dates)}"))
                elif isinstance(number, int | float) and not isinstance(number, bool) and number >= 1:
                    numbers += [number - past] if number > past else []
                elif not moment:
                    numbers.append(given)
            changed[keys] = {**changed.get(keys, entry), name: numbers}
    return draft.with_entries(changed).telling(*told)


def _with_later_values(draft: Draft, count: int, past: int) -> Draft:
    named = [
        (key, name)
        for key in ("crews", RESOURCES)
        if isinstance(draft.data.get(key), Mapping)
        for name in draft.data[key]
    ]
    for keys in (keys for keys in (*BY_STOP, *named) if isinstance(draft.value(keys), list)):
        values = draft.value(keys)
        if len(values) != count:
            cause = f"has {counted(len(values), 'value')} for {count} stops; give one, or one per stop, past ones too"
            draft = draft.telling(key_fault(keys, cause)).settling(keys)
        later = {(*keys, at - past): draft.place_of((*keys, at)) for at in range(past, len(values))}
        draft = draft.with_key(keys, values[past:] if len(values) == count else values[0] if values else 1).placing(
            later
        )
    return draft


def _older(draft: Draft, entry: Entry, dates: list[date], past: int) -> Entry:
    """An `age` is that at the first stop as written. A `due` date is met by a replacement since that stop."""
    entry = dict(entry)
    running = draft.value(("stops", "running")) or 1
    unit = canonical_unit(draft.text("time_unit"))
    if unit and all(isinstance(each, int | float) for each in (entry.get("age"), running)) and entry["age"] >= 0:
        entry["age"] += running * elapsed(dates[0], dates[past], unit)
    if _replaced_since(entry, dates[0]):
        entry.pop("due", None)
    return entry


def _replaced_since(entry: Entry, moment: date) -> bool:
    last = _moment(entry.get("last_replaced"))
    return last is not None and day_of(last) >= day_of(moment)


def _not_done(entries: Mapping[Keys, Entry], dates: list[date], past: int) -> Iterator[Message]:
    missed = []
    for entry in (entry for entry in entries.values() if isinstance(entry.get("required"), list | tuple)):
        numbers = [stop_on(moment, dates) if (moment := _moment(each)) else each for each in entry["required"]]
        gone = [dates[stop - 1] for stop in range(1, past + 1) if stop in numbers]
        if gone and not _replaced_since(entry, gone[-1]):
            missed.append(f"{quoted(entry.get('name'))} on {written(gone[-1])}")
    if missed:
        yield warning(
            "",
            f"Required at a past stop, but not recorded as replaced: {listed(missed, 5)}. Add it to the log, or "
            "require it at a later stop.",
        )


def _taken_as_met(entries: Mapping[Keys, Entry], dates: list[date], past: int) -> Iterator[Message]:
    """A date that is still ahead may have been moved on already, and so be meant for the new part."""
    met = [
        f"{quoted(entry.get('name'))} ({written(due)})"
        for entry in entries.values()
        if (due := _moment(entry.get("due"))) and elapsed(dates[past], due) >= 0 and _replaced_since(entry, dates[0])
    ]
    if met:
        yield warning(
            "",
            f'Took "due" as met by the replacement since {written(dates[0])}, for {listed(met, 5)}. If so, clear it; '
            'if it is for the new part, give a "required" stop instead.',
        )


def _spent(draft: Draft, dates: list[date], past: int) -> Iterator[Message]:
    keys = ["total_budget"] + (["yearly_budget"] if dates[past - 1].year == dates[past].year else [])
    for key in (key for key in keys if draft.value(("limits", key)) not in (None, float("inf"))):
        which = f" of {dates[past].year}" if key == "yearly_budget" else ""
        yield warning(
            "",
            f'The whole "{key}"{which} is taken to be left; take off what the past stops have spent, if not yet done.',
        )
