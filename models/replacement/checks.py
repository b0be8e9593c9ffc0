"""Whether the tables of a `replacement` instance go together, and what in them is probably not meant."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import islice

import numpy as np
from scipy import sparse

from ...core.errors import suggestion
from ...core.messages import Code, Keys, Message, key_fault
from ...core.validation import MISSING
from ...core.wording import counted, listed, quoted
from ..base import repeated_names
from ..plant.crews import crew_faults
from ..plant.dates import elapsed, written
from ..plant.precedence import links_across_assets, precedence_faults
from ..plant.spelling import near_matches
from .data import Element
from .keys import ReplacementKeys
from .tables import Action
from .tasks import Task, actions_of, elements_in, is_pattern, parts_of

MAX_ACTIONS = 12
"""Of one element."""
MAX_PATTERNS = 200
MAX_RESOURCES = 50
MAX_JOBS = 2_000_000
"""The most that replacements and actions, times stops, may come to; and the same for the names in groups and rules."""
MAX_RULES = 10_000
_SUGGESTED = 20
"""Looking for a near name is slow, so only so many faults of a sort are told."""
_NEEDS_DATES = 'needs stops with "dates"'


def table_faults(keys: ReplacementKeys) -> Iterator[Message]:
    if too_large := list(_size_faults(keys)):
        yield from too_large
        return
    for key in ("groups", "assets", "spares"):
        yield from repeated_names(key, [row.name for row in getattr(keys, key)])
    for check in (_action_faults, _member_faults, _rule_faults, _resource_faults, _date_faults):
        yield from islice(check(keys), _SUGGESTED)
    yield from islice(precedence_faults(keys.elements), _SUGGESTED)


def _size_faults(keys: ReplacementKeys) -> Iterator[Message]:
    names = _positions(keys)
    patterns = sum(is_pattern(part, names) for row in keys.actions for part in parts_of(row.element, names))
    in_groups = sum(len(element.groups) for element in keys.elements)
    in_rules = sum(len(rule.elements) for rule in keys.rules)
    sizes = [
        ("actions", "the patterns", patterns, MAX_PATTERNS),
        ("resources", "the resources", len(keys.resources or ()), MAX_RESOURCES),
        ("rules", "the rules", len(keys.rules), MAX_RULES),
        ("rules", "names x stops", in_rules * keys.stops.count, MAX_JOBS),
        ("elements", "groups' members x stops", in_groups * keys.stops.count, MAX_JOBS),
    ]
    if keys.actions and patterns <= MAX_PATTERNS:
        actions = sum(len(elements_in(row.element, names)) for row in keys.actions)
        sizes.append(("actions", "(elements + actions) x stops", (len(names) + actions) * keys.stops.count, MAX_JOBS))
    for key, what, size, most in sizes:
        if size > most:
            yield key_fault((key,), f"{what} come to {size:,}, over the limit of {most:,}")


def _positions(keys: ReplacementKeys) -> dict[str, int]:
    return {element.name: at for at, element in enumerate(keys.elements)}


def _unknown(place: Keys, noun: str, name: str, known: Collection[str], remedy: str = "") -> Message:
    return key_fault(place, f"there is no {noun} {quoted(name)}{remedy}; {suggestion(name, known)}")


def _action_faults(keys: ReplacementKeys) -> Iterator[Message]:
    names = _positions(keys)
    for at, row in enumerate(keys.actions):
        for part in (part for part in parts_of(row.element, names) if not elements_in(part, names)):
            if is_pattern(part, names):
                yield key_fault(("actions", at, "element"), f"no element's name fits the pattern {quoted(part)}")
            else:
                yield _unknown(("actions", at, "element"), "element", part, names)
        if row.last_done and not row.every:
            yield key_fault(
                ("actions", at, "every"), 'is not given, but "last_done" counts only for a job that must recur'
            )
    tasks = actions_of(keys)
    own: dict[str, set[str]] = defaultdict(set)
    for task in tasks:
        place = ("actions", task.source, "action")
        if task.action in own[task.name]:
            yield key_fault(place, f"{quoted(task.name)} has an action {quoted(task.action)} already")
        elif len(own[task.name]) == MAX_ACTIONS:
            yield key_fault(place, f"{quoted(task.name)} has more than the limit of {MAX_ACTIONS} actions")
        own[task.name].add(task.action)
        yield from _effect_faults(task, keys)
    for at, element in enumerate(keys.elements):
        for number, service in enumerate(element.services):
            if service.action not in own[element.name]:
                yield _unknown(("elements", at, "services", number), "action", service.action, own[element.name])
    staffed = [task for task in tasks if task.row and (task.row.trade or task.row.workers)]
    yield from dict.fromkeys(
        key_fault(("actions", staffed[int(each.keys[1])].source, each.keys[2]), each.text)
        for each in crew_faults(staffed, keys.crews, keys.stops.count)
        if each.keys[0] == "elements"
    )


def _effect_faults(task: Task, keys: ReplacementKeys) -> Iterator[Message]:
    assert task.row
    place = ("actions", task.source, "effectiveness")
    name = quoted(task.name)
    if task.is_fitted and task.element.fitted_pm is None:
        yield key_fault(place, f'is "fit", but the hazard of {name} is not from a fit; give a share from 0 to 1')
    elif task.row.effect not in (None, task.maintenance.effect):
        cause = f'is "{task.row.effect}", but the fit of {name} is for "{task.maintenance.effect}"; leave it blank'
        yield key_fault(("actions", task.source, "effect"), cause)
    elif task.maintenance.effectiveness and (task.element.on_failure or keys.on_failure) == "replace":
        yield key_fault(
            place,
            f"{name} is replaced on failure, so its age is random, and it takes only actions with "
            'an effectiveness of 0; or give it on_failure = "repair"',
        )


def _member_faults(keys: ReplacementKeys) -> Iterator[Message]:
    """A name needs no table. But where there is one, a name that it lacks would silently go without its rates."""
    groups = dict.fromkeys(group.name for group in keys.groups)
    assets = dict.fromkeys(asset.name for asset in keys.assets)
    for at, element in enumerate(keys.elements):
        for name in (name for name in element.groups if groups and name not in groups):
            yield _unknown(("elements", at, "groups"), "group", name, groups, ' in "groups"')
        if assets and element.asset and element.asset not in assets:
            yield _unknown(("elements", at, "asset"), "asset", element.asset, assets, ' in "assets"')
    for at, group in enumerate(keys.groups):
        if (stop := max(group.forbidden, default=0)) > keys.stops.count:
            yield key_fault(("groups", at, "forbidden"), f"there is no stop {stop}; the last is {keys.stops.count}")
    in_use = dict.fromkeys(element.asset for element in keys.elements if element.asset)
    for at, asset in enumerate(keys.assets):
        if in_use and asset.name not in in_use:
            yield _unknown(("assets", at, "name"), "asset", asset.name, in_use, " among the elements")
    if not in_use:
        if keys.assets:
            yield key_fault(("assets",), 'no element has an "asset"; add that column to the elements')
        if np.isfinite(keys.limits.assets_down).any():
            yield key_fault(("limits", "assets_down"), 'no element has an "asset"; add that column to the elements')


def _rule_faults(keys: ReplacementKeys) -> Iterator[Message]:
    positions = _positions(keys)
    unknown = [(at, name) for at, rule in enumerate(keys.rules) for name in rule.elements if name not in positions]
    for at, name in unknown:
        yield _unknown(("rules", at, "elements"), "element", name, positions)
    if not unknown:
        yield from _contradictions(keys, positions)


def _contradictions(keys: ReplacementKeys, positions: dict[str, int]) -> Iterator[Message]:
    """An element can never have a job if that would bring along two that must stay apart."""
    brings: dict[tuple[int, int], int] = {}
    for at, rule in enumerate(keys.rules):
        first, *others = (positions[name] for name in rule.elements)
        if rule.rule != "apart":
            brings |= {(first, other): at for other in others}
        if rule.rule == "together":
            brings |= {(other, first): at for other in others}
    if not brings:
        return
    causes, effects = np.array(list(brings)).T
    brought_by = sparse.csr_array((np.ones(len(brings)), (effects, causes)), shape=(len(keys.elements),) * 2)
    brought = set(effects.tolist())
    for at, rule in ((at, rule) for at, rule in enumerate(keys.rules) if rule.rule == "apart"):
        chains: dict[int, tuple[int, Sequence[int]]] = {}
        for member in (positions[name] for name in rule.elements):
            found, onward = (
                sparse.csgraph.breadth_first_order(brought_by, member) if member in brought else ([member], [])
            )
            if (culprit := next((each for each in found if each in chains), None)) is None:
                chains |= dict.fromkeys(found, (member, onward))
                continue
            against = [
                quoted(str(keys.rules[brings[step]]))
                for end, towards in (chains[culprit], (member, onward))
                for step in _steps(culprit, end, towards)
            ]
            cause = (
                f"{quoted(str(rule))} contradicts {listed(list(dict.fromkeys(against)))}: "
                f"{quoted(keys.elements[culprit].name)} could never have a job; drop or change one of these rules"
            )
            yield key_fault(("rules", at, "elements"), cause)
            break


def _steps(start: int, end: int, onward: Sequence[int]) -> Iterator[tuple[int, int]]:
    while start != end:
        yield start, onward[start]
        start = onward[start]


def _resource_faults(keys: ReplacementKeys) -> Iterator[Message]:
    rows: list[tuple[Keys, Element | Action]] = [
        (("elements", at), element) for at, element in enumerate(keys.elements)
    ]
    rows += [(("actions", at), row) for at, row in enumerate(keys.actions)]
    used = {name for _, row in rows for name in row.resources or ()}
    own = list(dict.fromkeys(heading for element in keys.elements for heading in element.other_columns or ()))
    for name, most in (keys.resources or {}).items():
        if name in {*Element.model_fields, *Action.model_fields}:
            yield key_fault(("resources", name), "has a meaning of its own; give the resource a column of another name")
        elif name not in used:
            advice = f"; {suggestion(name, own)}" if own else ""
            yield key_fault(
                ("resources", name), f"is no column of the elements or the actions with a number in it{advice}"
            )
        if isinstance(most, tuple) and len(most) != keys.stops.count:
            cause = f"has {counted(len(most), 'value')} for {counted(keys.stops.count, 'stop')}"
            yield key_fault(("resources", name), f"{cause}; give one, or one per stop")
    for place, row in rows:
        for name in (name for name in row.resources or () if name not in (keys.resources or ())):
            yield key_fault((*place, "resources", name), 'has no limit; give it one under "resources", if only inf')


def _date_faults(keys: ReplacementKeys) -> Iterator[Message]:
    first = keys.stops.dates[0] if keys.stops.dates else None
    has_lead_times = any(spare.lead_time for spare in keys.spares)
    if has_lead_times and keys.today is None:
        yield key_fault(("today",), f"{MISSING}; the spares' lead times count from it", Code.MISSING)
    if keys.today and not first:
        yield key_fault(("today",), _NEEDS_DATES)
    elif keys.today and first and elapsed(keys.today, first) < 0:
        yield key_fault(("today",), f"is after the first stop, {written(first)}; loading drops the stops that are past")
    if keys.limits.yearly_budget != np.inf and not first:
        yield key_fault(("limits", "yearly_budget"), _NEEDS_DATES)
    for at, element in enumerate(keys.elements):
        for key in (key for key in ("due", "services") if getattr(element, key) and not first):
            yield key_fault(("elements", at, key), _NEEDS_DATES)
        for number, service in enumerate(element.services if first else ()):
            if first and elapsed(service.date, first) < 0:
                cause = f"{quoted(element.name)} was serviced on {written(service.date)}, after the first stop"
                yield key_fault(
                    ("elements", at, "services", number),
                    f'{cause} ({written(first)}); correct the date, or move "today"',
                )
    for at, row in enumerate(keys.actions):
        if row.last_done and not first:
            yield key_fault(("actions", at, "last_done"), _NEEDS_DATES)
        elif row.last_done and first and elapsed(row.last_done, first) < 0:
            cause = f"{written(row.last_done)} is after the first stop, {written(first)}; correct the date"
            yield key_fault(("actions", at, "last_done"), cause)


def table_doubts(keys: ReplacementKeys) -> Iterator[str]:
    named = {
        "groups": Counter(name for element in keys.elements for name in element.groups),
        "assets": Counter(element.asset for element in keys.elements if element.asset),
        "spares": Counter(element.spare for element in keys.elements if element.spare),
    }
    for key, names in named.items():
        rows = dict.fromkeys(row.name for row in getattr(keys, key))
        if idle := [quoted(name) for name in rows if name not in names]:
            yield f'No element names {listed(idle)} of "{key}", so that has no effect.'
        if rows and (lacking := [quoted(name) for name in names if name not in rows]):
            yield f'"{key}" has no row for {listed(lacking)}, so plans take as many as they need, at once.'
    for first, second in near_matches(named["assets"]) if not keys.assets else ():
        yield f"The assets {quoted(first)} and {quoted(second)} have nearly the same name, and stop apart as two."
    if named["assets"] and (blank := [quoted(each.name) for each in keys.elements if not each.asset]):
        yield f'No "asset" is given for {listed(blank)}. Such elements are taken as one more asset, which has no name.'
    if isinstance(budgets := keys.limits.yearly_budget, dict):
        years = {date.year for date in keys.stops.dates or ()}
        if free := sorted(years - budgets.keys()):
            yield f'"yearly_budget" has no amount for {listed(free)}, so spending then has no limit.'
    if across := links_across_assets(keys.elements):
        yield f"Each asset has a timetable of its own, so {listed(across, 5)} has no effect."
