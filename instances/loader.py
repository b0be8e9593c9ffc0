"""From an instance's keys to the instance: the tables, logs and fits that they name, and every fault in any."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import BaseModel

from ..core.errors import InputError, suggestion
from ..core.wording import quoted, refuse
from ..estimation.data.covariates import Covariate
from ..estimation.uncertainty.fitted_hazard import FittedHazard
from ..models.base import Instance
from ..models.faults import Fault, Keys
from ..models.formats import FORMATS, NEEDS_FORMAT_2, format_1_faults, format_2_keys
from ..models.kinds import KINDS, kind_named
from . import limits
from .items import GROUP_FIELDS, ItemTable, flat_keys, list_fields, nested, read_items
from .options import TableOptions
from .overrides import assign, expand, in_stages, open_group
from .units import Units
from .validation import check, key_place

if TYPE_CHECKING:
    from .fitted import FitResolver


_RUNNING_AND_DATES = (
    'A hazard was fitted to dates, so it allows for idle time already, and "running" takes that time off again. '
    'The failures come out too low: leave "running" out, or fit the hazard to running time.'
)
_AGES_STAND = (
    'The ages were taken from the log before "on_failure" was changed, and stand. For them to follow it, '
    "override the instance's file, not the loaded instance."
)
_FIT_UNUSED = 'The key "fit" is not used, since every hazard has its own parameters or fit already.'
_AGE_KEYS = ("age", "last_replaced")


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


def _kind_of(data: Mapping[str, Any], place: str) -> type[Instance]:
    version, kind = data.get("format", 1), data.get("kind")
    if version not in FORMATS or isinstance(version, bool):
        raise InputError(f'{place}, key "format": this version of overhaul reads formats 1 and 2, not {version!r}')
    if kind is None:
        raise InputError(f'{place}, key "kind": is missing; {suggestion("", KINDS)}')
    try:
        return kind_named(str(kind)).instance
    except InputError as error:
        raise InputError(f'{place}, key "kind": {error}') from None


class Loader:
    """Gathers faults step by step. `settled` are the keys whose fault is known, where validation would add noise."""

    def __init__(self, data: dict[str, Any], place: str, folder: Path, options: TableOptions, notes: list[str]) -> None:
        self.data, self.place, self.folder, self.options, self.notes = data, place, folder, options, notes
        self.kind = _kind_of(data, place)
        self.lists = list_fields(self.kind)
        self.flat = {key: flat_keys(item_type) for key, item_type in self.lists.items()}
        self.tables: dict[str, ItemTable] = {}
        self.fitted: dict[Keys, FittedHazard] = {}
        self.overridden: dict[Keys, str] = {}
        self.read_from: dict[Keys, str] = {}
        self.settled: set[Keys] = set()
        self.saved_fits: set[str] = set()
        self.unaged = False
        self.faults: list[Fault] = []
        self.messages: list[str] = []
        self.warnings: list[str] = []

    def load(self, overrides: Mapping[str, Any]) -> Instance:
        plain_keys = {key: [*item_type.model_fields, *self.flat[key]] for key, item_type in self.lists.items()}
        first, of_references, last = in_stages(overrides, plain_keys)
        self._override(first)
        self._settle_format(overrides)
        for key in self.lists:
            self._read_list(key)
        self._override(of_references)
        self._read_history()
        self._resolve_hazards()
        self._override(last)
        instance = self._validate()
        self._check_running_share()
        fitted = [replace(each, owner=self._owner_name(keys)) for keys, each in self.fitted.items()]
        return instance.with_origin(list(dict.fromkeys(self.notes)), fitted, self.warnings)

    def _settle_format(self, overrides: Mapping[str, Any]) -> None:
        """Without a `format`, it is the first that has the kind and all its keys. A table's columns have no say."""
        asked = [{parts[0]: {parts[-1]: value}} for path, value in overrides.items() for parts in [path.split(".")]]
        later = self.kind.model_fields["format"].default == 2
        if "format" not in self.data and (
            later or format_1_faults(self.kind, self.data) or format_2_keys(self.kind, asked)
        ):
            self.data["format"] = 2

    def _override(self, overrides: Mapping[str, Any]) -> None:
        for path, value in overrides.items():
            open_group(self.data, path)
            try:
                for keys in expand(self.data, path, self.flat):
                    assign(self.data, keys, plain(value))
                    self.overridden[keys] = path
                    self._forget_fit(keys)
                    if len(keys) == 3 and keys[2] in _AGE_KEYS:  # the one takes the place of the other
                        self.data[str(keys[0])][keys[1]].pop(_AGE_KEYS[keys[2] == "age"], None)
            except InputError as error:
                self.messages += error.faults

    def inherit(self, notes: Sequence[str], fitted: Sequence[FittedHazard], warnings: Sequence[str]) -> None:
        """Take over the origin of the instance that the data came from."""
        self.notes += notes
        self.warnings += warnings
        places = {str(entry.get("name")): keys for key in self.lists for keys, entry in self._entries(key)}
        self.fitted |= {places.get(each.owner, ()): each for each in fitted}

    def _forget_fit(self, keys: Keys) -> None:
        """A fit's uncertainty no longer describes a hazard that was changed by hand, alone or with its list."""
        for group in GROUP_FIELDS:
            if group in keys:
                self.fitted.pop(keys[: keys.index(group)], None)
        for owner in [owner for owner in self.fitted if owner[: len(keys)] == keys]:
            del self.fitted[owner]

    def _owner_name(self, keys: Keys) -> str:
        return str(self.data[str(keys[0])][keys[1]]["name"]) if keys else ""

    def _read_list(self, key: str) -> None:
        given = self.data.get(key)
        if given is None:
            return
        if not isinstance(given, list):
            version = 2 if self.data.get("format") == 2 else 1
            labels = (self.data.get(label) for label in ("time_unit", "currency"))
            time_unit, currency = (None if label is None else str(label) for label in labels)
            units = Units(time_unit, currency, lenient=version == 1)
            try:
                table = read_items(given, key, self.lists[key], self.folder, self.options, self.place, version, units)
                if table.table.frame.empty and self.kind.model_fields[key].is_required():
                    raise InputError(*table.table.header_faults, f"{table.table.place}: has no rows under its header")
            except InputError as error:
                self.messages += error.faults
                self.settled.add((key,))
                self.data[key] = None
                return
            self.tables[key], self.data[key] = table, table.items()
            self.notes += table.table.notes
            self.warnings += table.table.warnings
            self.messages += table.table.faults()
        for position, item in enumerate(self.data[key]):
            if isinstance(item, dict):
                self.data[key][position], faults = nested(item, self.flat[key])
                self.faults += [replace(fault, keys=(key, position, *fault.keys)) for fault in faults]

    def _entries(self, key: str) -> Iterator[tuple[Keys, dict[str, Any]]]:
        entries = self.data.get(key)
        if isinstance(entries, list):
            yield from (((key, at), entry) for at, entry in enumerate(entries) if isinstance(entry, dict))

    def _read_history(self) -> None:
        if self.data.get("format") != 2 or "history" not in self.kind.model_fields:
            return
        if self.data.get("history") is None:
            logged = any("gave the last replacement" in note for note in self.notes)
            self.warnings += [_AGES_STAND] * (logged and any("on_failure" in keys for keys in self.overridden))
            return
        from .history import apply_history, read_log

        try:
            log = read_log(self.data.pop("history"), self.folder, self.options, self.place)
        except InputError as error:
            self.messages += error.faults
            self.unaged = True
            return
        applied = apply_history(log, self.data, dict(self._entries("elements")))
        self.read_from, self.faults = applied.places, [*self.faults, *applied.faults]
        self.unaged = bool(applied.faults)
        self.notes += applied.notes
        self.warnings += applied.warnings

    def _resolve_hazards(self) -> None:
        default_fit, taken = self.data.pop("fit", None), False
        owners: list[tuple[Keys, dict[str, Any], type[BaseModel]]] = [((), self.data, self.kind)]
        owners += [(keys, entry, self.lists[key]) for key in self.lists for keys, entry in self._entries(key)]
        for keys, owner, owner_type in owners:
            hazard = owner.get("hazard", {} if default_fit else None)
            if "hazard" not in owner_type.model_fields or not isinstance(hazard, dict):
                continue
            if default_fit and not hazard.keys() & {"fit", "data", *GROUP_FIELDS["hazard"]}:
                hazard = (default_fit if isinstance(default_fit, dict) else {"fit": default_fit}) | hazard
                taken = True
            if hazard.keys() & {"fit", "data", "component"}:
                self._resolve(keys, owner, hazard, "maintenance" in owner_type.model_fields)
            else:
                hazard.setdefault("family", "weibull")
        self.warnings += [_FIT_UNUSED] * (("fit",) in {keys[:1] for keys in self.overridden} and not taken)

    @cached_property
    def _resolver(self) -> "FitResolver":
        from .fitted import FitResolver

        time_unit = self.data.get("time_unit")
        return FitResolver(self.folder, self.kind, None if time_unit is None else str(time_unit), self.options)

    def _resolve(self, keys: Keys, owner: dict[str, Any], reference: dict[str, Any], maintained: bool) -> None:
        wants_maintenance = maintained and "maintenance" not in owner
        name = str(owner.get("name", "")) if keys else ""
        if isinstance(values := reference.get("given"), dict):  # an overridden covariate takes the place of one given
            fields = (self.lists[str(keys[0])] if keys else self.kind).model_fields
            kept = {key: value for key, value in values.items() if key in fields or (*keys, key) not in self.overridden}
            reference = reference | {"given": kept}
        try:
            if given := [key for key in reference if key in GROUP_FIELDS["hazard"]]:
                raise InputError(f"names a fit and also gives {quoted(given[0])}; keep one of the two")
            if not reference.keys() & {"fit", "data"}:
                raise InputError('names a fitted component but no fit; add fit = "result.json" to the instance')
            resolved = self._resolver.resolve(reference, name, wants_maintenance, partial(self._covariate, keys, owner))
        except InputError as error:
            self.faults += [Fault((*keys, "hazard"), cause) for cause in error.faults]
            self.settled |= {(*keys, "hazard"), *([(*keys, "maintenance")] if wants_maintenance else [])}
            return
        owner["hazard"] = plain(resolved.hazard)
        if wants_maintenance and resolved.maintenance:
            owner["maintenance"] = plain(resolved.maintenance)
        if resolved.fitted:
            self.fitted[keys] = resolved.fitted
        self.notes += resolved.notes
        self.saved_fits |= {reference["fit"]} if reference.get("fit") else set()

    def _check_running_share(self) -> None:
        """Only its notes tell that a fit was to dates, and they do so in the saved fits of every release."""
        if "_resolver" in vars(self) and float(self.data.get("stops", {}).get("running", 1)) < 1:
            from .fitted import read_fit

            saved = (note for name in self.saved_fits for note in read_fit(self.folder / str(name)).notes)
            if any("dates into ages" in note for note in (*self.notes, *saved)):
                self.warnings.append(_RUNNING_AND_DATES)

    def _covariate(self, keys: Keys, owner: dict[str, Any], covariate: Covariate) -> Any:
        """Its value under its own name, as a key of the hazard's owner or a column of the owner's table."""
        name, owner_type = covariate.name, self.lists[str(keys[0])] if keys else self.kind
        if name in owner:
            return owner[name] if name in owner_type.model_fields else owner.pop(name)
        table = self.tables.get(str(keys[0])) if keys else None
        if not table or not (values := table.any_column(name, not covariate.levels)):
            return None
        self.notes.append(f"{table.table.place}: but the column {quoted(name)} is read as a covariate of the fit")
        return values[int(keys[1])]

    def _repeated_names(self) -> dict[Keys, Fault]:
        """Found here, since a model's own check runs only once every field is sound. By list and name."""
        faults = {}
        for key in self.lists:
            seen: dict[str, Any] = {}
            for keys, entry in self._entries(key):
                if "name" in entry and (first := seen.setdefault(name := str(entry["name"]), keys[1])) != keys[1]:
                    table = self.tables.get(key)
                    other = f"row {table.table.frame.index[first]}" if table else f"entry {first + 1}"
                    cause = f"{quoted(name)} is a duplicate of the name in {other}; give each its own"
                    faults[(*keys, name)] = Fault((*keys, "name"), cause)
        return faults

    def _validate(self) -> Instance:
        repeated = self._repeated_names()
        later = format_1_faults(self.kind, self.data) if self.data.get("format", 1) == 1 else []
        # With such faults, the rest is checked as format 2, so that all are told at once.
        instance, faults = check(self.kind, self.data | {"format": 2} if later else self.data)
        refused = {fault.keys for fault in later}
        faults = [*later, *(fault for fault in faults if fault.keys not in refused)]
        names = {f'"{keys[-1]}"' for keys in repeated}
        faults = [
            fault
            for fault in faults
            if not any(fault.keys[:depth] in self.settled for depth in range(1, 4))
            and not (self.unaged and "has no age" in fault.cause)
            and not (len(fault.keys) < 2 and any(name in fault.cause for name in names))
        ]
        described = map(self._describe, [*self.faults, *repeated.values(), *faults])
        # The instance file's own faults come first, so that a long run of bad rows cannot crowd them out.
        messages = [*self.messages, *filter(None, described)]
        refuse(sorted(messages, key=lambda message: not message.startswith(self.place)))
        assert instance is not None
        return instance

    def _describe(self, fault: Fault) -> str | None:
        keys = fault.keys
        for changed, path in self.overridden.items():
            if len(changed) == 1 and changed[0] in self.tables:
                continue  # it only named the table, which knows the row
            of_a_key = "not known here" in fault.cause or fault.cause == NEEDS_FORMAT_2
            if changed == keys[: len(changed)] or (of_a_key and keys == changed[: len(keys)]):
                return f"`overrides` {path}: {fault.cause}"
        if keys in self.read_from:
            return f"{self.read_from[keys]}: {fault.cause}"
        if len(keys) < 2 or keys[0] not in self.lists or not isinstance(keys[1], int):
            return f"{key_place(self.place, keys)}: {fault.cause}"
        key = str(keys[0])
        if key in self.tables:
            return self.tables[key].describe(replace(fault, keys=keys[1:]))
        entry = self.data[key][keys[1]]
        name = f" ({quoted(entry['name'])})" if isinstance(entry, dict) and "name" in entry else ""
        return f"{key_place(f'{self.place}, {key} entry {keys[1] + 1}{name}', keys[2:])}: {fault.cause}"
