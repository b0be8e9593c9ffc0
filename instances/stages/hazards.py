"""The stage that turns each reference to a fit, or to records, into a hazard."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel

from ...core.errors import InputError
from ...core.messages import Code, Keys, Message, key_fault, routine, warning
from ...core.wording import quoted
from ...estimation.data.covariates import Covariate
from ...estimation.uncertainty.fitted_hazard import FittedHazard
from ...models.failures import plain_word
from ...models.replacement.tables import FROM_THE_FIT
from ...models.replacement.tasks import elements_in
from ..schema import FITTED_PM, GROUP_FIELDS, list_fields
from .draft import Draft, Entry, plain

if TYPE_CHECKING:
    from ..fitted import FitResolver

_SOURCES = {"fit", "data"}
_FIT_UNUSED = 'The key "fit" is not used, since every hazard has its own parameters or fit already.'


@dataclass
class _Owner:
    """What has a hazard: an entry of a list, or the instance itself under no keys. `entry` is this stage's own copy."""

    keys: Keys
    entry: Entry
    type: type[BaseModel]
    takes_default: bool = False
    fitted: FittedHazard | None = None
    covariates: list[str] = field(default_factory=list)
    messages: list[Message] = field(default_factory=list)
    settled: list[Keys] = field(default_factory=list)


def with_hazards(draft: Draft) -> Draft:
    default = draft.data.get("fit")
    draft = draft.without("fit")
    types = list_fields(draft.kind)
    owners = [_Owner((), dict(draft.data), draft.kind)]
    owners += [_Owner(keys, dict(entry), types[str(keys[0])]) for keys, entry in draft.entries()]
    owners = [owner for owner in owners if "hazard" in owner.type.model_fields]
    referring = [owner for owner in owners if _complete(owner, default)]
    if referring:
        from ..fitted import FitResolver

        resolver = FitResolver(draft.folder, draft.kind, draft.text("time_unit"), draft.table_options)
        serviced = _with_fitted_actions(draft)
        for owner in referring:
            _resolve(owner, resolver, draft, FITTED_PM if owner.keys in serviced else "maintenance")
        covariates = {f"*{name}" for owner in referring for name in owner.covariates}
        draft = draft.relying("The hazards were taken from a fit", "fit*", "*.fit*", "time_unit", *types, *covariates)
    if any(keys[0] == "fit" for keys in draft.overridden) and not any(owner.takes_default for owner in owners):
        draft = draft.telling(warning("", _FIT_UNUSED))

    whole = next((owner.entry for owner in owners if not owner.keys), draft.data)
    fitted = {**draft.fitted, **{owner.keys: owner.fitted for owner in owners if owner.fitted}}
    draft = replace(draft, data=whole, fitted=fitted)
    draft = draft.with_entries({owner.keys: owner.entry for owner in owners if owner.keys})
    draft = draft.telling(*(each for owner in owners for each in owner.messages))
    return draft.settling(*(keys for owner in owners for keys in owner.settled))


def _complete(owner: _Owner, default: Any) -> bool:
    """Give its hazard the default fit or the default family. Returns whether the hazard is a reference."""
    hazard = owner.entry.get("hazard", {} if default else None)
    if not isinstance(hazard, dict):
        return False
    if default and not hazard.keys() & {*_SOURCES, *GROUP_FIELDS["hazard"]}:
        hazard = (default if isinstance(default, dict) else {"fit": default}) | hazard
        owner.takes_default = True
    is_reference = bool(hazard.keys() & {*_SOURCES, "component"})
    owner.entry["hazard"] = hazard if is_reference else {"family": "weibull", **hazard}
    return is_reference


def _with_fitted_actions(draft: Draft) -> set[Keys]:
    """The elements that have an action whose effectiveness is to be that of their fit."""
    patterns = {
        str(entry.get("element"))
        for _, entry in draft.entries("actions")
        if plain_word(entry.get("effectiveness")) == FROM_THE_FIT
    }
    places = {str(entry.get("name")): keys for keys, entry in draft.entries("elements")}
    positions = {name: int(keys[1]) for name, keys in places.items()}
    return {("elements", at) for pattern in patterns for at in elements_in(pattern, positions)}


def _resolve(owner: _Owner, resolver: "FitResolver", draft: Draft, pm_key: str) -> None:
    """What the fit says of a PM goes under `pm_key`, if the owner has that key and has not given it."""
    entry = owner.entry
    wants_maintenance = pm_key in owner.type.model_fields and pm_key not in entry
    name = str(entry.get("name", "")) if owner.keys else ""
    try:
        reference = _reference(owner, draft.overridden)
        resolved = resolver.resolve(reference, name, wants_maintenance, partial(_covariate, owner, draft))
    except InputError as error:
        owner.messages += [key_fault((*owner.keys, "hazard"), cause) for cause in error.faults]
        owner.settled += [(*owner.keys, "hazard"), *([(*owner.keys, pm_key)] if wants_maintenance else [])]
        return
    entry["hazard"] = plain(resolved.hazard)
    if wants_maintenance and resolved.maintenance:
        entry[pm_key] = plain(resolved.maintenance)
    owner.fitted = resolved.fitted
    owner.messages += resolved.messages


def _reference(owner: _Owner, overridden: Mapping[Keys, str]) -> dict[str, Any]:
    reference = owner.entry["hazard"]
    if parameters := [key for key in reference if key in GROUP_FIELDS["hazard"]]:
        raise InputError(f"names a fit and also gives {quoted(parameters[0])}; keep one of the two")
    if not reference.keys() & _SOURCES:
        raise InputError('names a fitted component but no fit; add fit = "result.json" to the instance')
    if not isinstance(given := reference.get("given"), dict):
        return reference
    # An overridden covariate takes the place of one that is given.
    replaced = {key for key in given if key not in owner.type.model_fields and (*owner.keys, key) in overridden}
    return reference | {"given": {key: value for key, value in given.items() if key not in replaced}}


def _covariate(owner: _Owner, draft: Draft, covariate: Covariate) -> Any:
    """Its value under its column's name, as a key of the hazard's owner or in the owner's table."""
    name = covariate.column
    owner.covariates.append(name)
    if name in owner.entry:
        return owner.entry[name] if name in owner.type.model_fields else owner.entry.pop(name)
    items = draft.tables.get(str(owner.keys[0])) if owner.keys else None
    if not items or not (found := items.covariate(covariate)):
        return None
    read = routine(items.table.place, f"but the column {quoted(found.heading)} is read as a covariate of the fit")
    owner.messages.append(replace(read, code=Code.COVARIATE, keys=(found.heading,)))
    return found.values[int(owner.keys[1])]
