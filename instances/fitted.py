"""Hazards that an instance takes from a saved fit, `{ fit = ... }`, or from records, `{ data = ... }`."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

from pydantic import Field, model_validator

from ..core.errors import InputError
from ..core.messages import Keys, Message, Messages, Severity, as_messages, fault, note, routine, warning
from ..core.units import canonical_unit, conversion
from ..core.validation import validate
from ..estimation.data.covariates import Covariate, by_name
from ..estimation.data.records import Records
from ..estimation.fitting.catalogue import EXTENDED_GAMMA, Repair
from ..estimation.fitting.results import Candidate, ComponentFit, Criterion, FitResult
from ..estimation.fitting.rivals import narrow_wins
from ..estimation.fitting.selection import FitOptions, fit_records
from ..estimation.fitting.survival import extrapolations
from ..estimation.hazards import Competing, Family
from ..estimation.maintenance import Maintenance
from ..estimation.uncertainty.draws import Drawer, ModesDrawer
from ..estimation.uncertainty.fitted_hazard import FittedHazard
from ..estimation.uncertainty.gamma_process import GammaOptions
from ..models.base import Instance
from .documents import read_json
from .options import RecordOptions, TableOptions, Texts, as_keys
from .schema import list_fields
from .tables.sheets import beside

T = TypeVar("T")
Lookup = Callable[[Covariate], Any]
"""The value of a covariate that the owner of a hazard has, or None."""
_OTHER_SPELLINGS = {"columns": "column", "events": "event", "file_events": "file_event"}
_FOR_ANY_SOURCE = {"fit", "component", "model", "quantile", "given"}


class Reference(RecordOptions):
    """The keys of a fitted hazard. With `data`, the options for reading and for fitting are keys too."""

    fit: str | None = None
    data: Texts = ()
    component: str | None = None
    model: str | None = None
    quantile: Annotated[float, Field(gt=0, lt=1)] | None = None
    given: Mapping[str, float | str] = Field(default_factory=dict)
    criterion: Criterion = "aic"
    repair: Repair = "minimal"
    seed: Annotated[int, Field(ge=0)] = 0
    gamma: GammaOptions = GammaOptions()

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if bool(self.fit) == bool(self.data):
            raise ValueError("give either fit, a saved fit, or data, records to fit now")
        if self.fit and (unused := sorted(self.model_fields_set - _FOR_ANY_SOURCE)):
            raise ValueError(f'"{unused[0]}" goes with data; a saved fit has been read and fitted already')
        return self


@dataclass(frozen=True)
class Resolved:
    hazard: Family
    maintenance: Maintenance | None
    messages: Messages
    fitted: FittedHazard | None


def read_fit(path: Path) -> FitResult:
    """A fit that `overhaul fit` saved, as a file or as the folder of its `--out`."""
    path = path / "result.json" if path.is_dir() else path
    document = read_json(path)
    if not isinstance(document, dict) or "components" not in document or "points" in document:
        raise InputError(fault(path.name, "is not a saved fit; make one with  overhaul fit RECORDS --out FOLDER"))
    if isinstance(document.get("format"), int) and document["format"] > 1:
        raise InputError(fault(path.name, f"has format {document['format']}, which needs a later release of overhaul"))
    return validate(FitResult, document, path.name)


def _key(keys: Keys) -> str:
    return f'"{".".join(map(str, keys))}"' if keys else "the reference"


class FitResolver:
    """Resolves the references of one instance. Each file is read once, and each component in it fitted once."""

    def __init__(
        self, folder: Path, instance_type: type[Instance], time_unit: str | None, table_options: TableOptions | None
    ) -> None:
        self._folder = folder
        self._kind = instance_type
        self._time_unit = time_unit
        self._table_options = table_options or TableOptions()
        self._done: dict[tuple[str, ...], Any] = {}
        self._said: set[Message] = set()

    def resolve(
        self, reference: Mapping[str, Any], owner: str, wants_maintenance: bool, lookup: Lookup = lambda _: None
    ) -> Resolved:
        given = validate(Reference, {_OTHER_SPELLINGS.get(key, key): value for key, value in reference.items()}, _key)
        source = given.fit or ", ".join(given.data)
        result = self._saved(given.fit) if given.fit else self._fitted_now(given, owner)
        try:
            components = _components(
                result, _named(given, owner, [*result.names, *(each.name for each in result.combined)])
            )
            model = given.model or (EXTENDED_GAMMA if given.quantile and given.fit else None)
            found = [component.candidate(model and model.strip().lower()) for component in components]
            values = _covariate_values(found[0], given, lookup)
            hazards, pms = zip(*(_checked(each, values, given.quantile) for each in found), strict=True)
            factor, unit_notes = self._conversion(result.time_unit, source)
            maintenance = _maintenance(components[0], pms, self._kind) if wants_maintenance else None
        except InputError as error:
            raise InputError(*(as_keys(each).within(source) for each in error.messages)) from None
        messages = [*self._reading(given, result), *unit_notes]
        for component, each in zip(components, found, strict=True):
            remarks = [
                f"took {each.model}{f' at its {given.quantile:g} quantile' if given.quantile else ''}"
                + (f" ({each.describe()})" if each.posterior is None else ""),
                *component.warnings,
                *each.warnings,
                *extrapolations(each, values),
                *self._mismatches(component, each, wants_maintenance),
            ]
            place = f'{source}, "{component.name}"'
            messages += [note(place, remark) for remark in remarks]
            messages += [warning(place, doubt) for doubt in narrow_wins(component.candidates, each)]
        fresh = tuple(each for each in messages if each not in self._said)
        self._said.update(messages)
        drawers = [
            Drawer(candidate, component.log or component.lifetimes, factor, wants_maintenance, values)
            for component, candidate in zip(components, found, strict=True)
        ]
        hazard, drawer = (
            (hazards[0], drawers[0]) if len(drawers) == 1 else (Competing(modes=hazards), ModesDrawer(drawers))
        )
        repair = _repair(components[0], found[0])
        shared = repr([each.point for each in found]) if values else None
        may_be_dated = components[0].trend or components[0].log
        dated = (
            result.dated if result.dated is not None or (may_be_dated and canonical_unit(result.time_unit)) else False
        )
        fitted = FittedHazard(owner, drawer.method, drawer, repair, shared, dated) if drawer.method else None
        return Resolved(hazard.rescaled(factor), maintenance, fresh, fitted)

    def _reading(self, given: Reference, result: FitResult) -> list[Message]:
        """What there is to say of how the records were read. A saved fit has told its notes already."""
        if given.fit:
            return [warning(given.fit, text) for text in result.warnings]
        notes = [each for each in self._records(given).messages if each.severity < Severity.WARNING]
        return [
            *map(as_keys, [note(", ".join(given.data), result.reading), *notes, *as_messages(warnings=result.warnings)])
        ]

    def _once(self, key: tuple[str, ...], work: Callable[[], T]) -> T:
        if key not in self._done:
            try:
                self._done[key] = work()
            except InputError as error:
                self._done[key] = error
        if isinstance(self._done[key], InputError):
            raise self._done[key]
        return self._done[key]

    def _saved(self, name: str) -> FitResult:
        return self._once((name,), lambda: read_fit(beside(self._folder, name)))

    def _records(self, given: Reference) -> Records:
        from .records.reader import read_records

        reading = RecordOptions(**{key: getattr(given, key) for key in RecordOptions.model_fields})
        if "table" not in given.model_fields_set:
            reading = reading.model_copy(update={"table": self._table_options})
        paths = [beside(self._folder, name) for name in given.data]
        try:
            return self._once((*given.data, reading.model_dump_json()), lambda: read_records(paths, reading))
        except InputError as error:
            raise InputError(*map(as_keys, error.messages)) from None

    def _fitted_now(self, given: Reference, owner: str) -> FitResult:
        records = self._records(given)
        name = None if records.modes else _named(given, owner, [*records.components, *records.refused])
        model = given.model or (EXTENDED_GAMMA if given.quantile else None)
        settings = given.model_dump(include={"criterion", "repair", "seed", "gamma"})
        settings |= {"models": [model] if model else [], "confidence": "curvature", "bootstrap": 0}
        options = validate(
            FitOptions, settings | {"folds": None if given.criterion == "lcv" else 0}, lambda _: '"model"'
        )
        return self._once(
            (str(id(records)), str(name), options.model_dump_json()), lambda: _fit_one(records, name, options)
        )

    def _conversion(self, unit: str | None, source: str) -> tuple[float, list[Message]]:
        if unit is None:
            assumed = note(source, f"states no unit of time; took it to be {self._time_unit}")
            return 1.0, [assumed] if self._time_unit else []
        if self._time_unit is None:
            self._time_unit = unit
            return 1.0, [
                note(source, f"is in {unit}, and the instance has no time_unit; took its times to be {unit} too")
            ]
        if (factor := conversion(unit, self._time_unit)) is None:
            raise InputError(f"its times are in {unit}, which cannot be turned into the instance's {self._time_unit}")
        return factor, [routine(source, f"converted from {unit} to {self._time_unit}")] if factor != 1 else []

    def _mismatches(self, component: ComponentFit, candidate: Candidate, took_maintenance: bool) -> Iterator[str]:
        """What the fit found or assumed that this kind of instance does not share."""
        kind = f'the kind "{self._kind.model_fields["kind"].default}"'
        fields = {name for owner in (self._kind, *list_fields(self._kind).values()) for name in owner.model_fields}
        pm = candidate.maintenance
        found = f"a PM has effectiveness {pm.effectiveness:.3g} ({pm.effect.upper()})" if pm else "a PM has no effect"
        if not pm and not component.pms:
            return
        if "maintenance" in fields and not took_maintenance:
            yield f"in the fit {found}; the instance's own maintenance is used instead"
        elif "maintenance" in fields and not pm:
            yield f"in the fit {found}, so its effectiveness is taken as 0"
        elif "quality" in fields:
            yield f"in the fit {found}, but {kind} uses its own quality of PM instead"
        elif took_maintenance and "maintenance" not in fields:
            yield f'in the fit {found}, which the actions marked "fit" take'
        elif "maintenance" not in fields and not (pm and pm.effectiveness == 1):
            yield f"in the fit {found}, but {kind} makes the item as good as new each time"


def _repair(component: ComponentFit, candidate: Candidate) -> Repair | None:
    """None for a lifetime table, and for a constant hazard that was chosen although repairs could renew."""
    if any(each.repair != "minimal" for each in component.candidates):
        return None if candidate.repair == "minimal" else candidate.repair
    return "minimal" if component.log or component.trend else None


def _named(given: Reference, owner: str, names: Collection[str]) -> str | None:
    """The component that is asked for, or else the one that shares its owner's name."""
    return given.component or (owner if owner in names else None)


def _components(result: FitResult, name: str | None) -> list[ComponentFit]:
    """The named component; or the modes of the named item, or of the only one."""
    wholes = {each.name: each for each in result.combined if each.name not in result.names}
    if (whole := result.only_combined() if name is None else wholes.get(name)) is None:
        return [result.component(name)]
    if whole.error:
        raise InputError(f'the modes of "{whole.name}" cannot be added up: {whole.error}')
    return [result.component(mode) for mode in whole.modes]


def _covariate_values(candidate: Candidate, given: Reference, lookup: Lookup) -> dict[str, Any]:
    values = {each.name: lookup(each) for each in candidate.covariates}
    stated = by_name(candidate.covariates, given.given)
    if unknown := [name for name in stated if name not in values]:
        raise InputError(f'"given" has "{unknown[0]}", which is not a covariate of the fit')
    values |= stated
    if missing := [each.column for each in candidate.covariates if values[each.name] is None]:
        raise InputError(f'the fit has the covariate "{missing[0]}"; give its value in a column or key of that name')
    return values


def _fit_one(records: Records, name: str | None, options: FitOptions) -> FitResult:
    """Fit only the component that is wanted. Where its name is wrong, the result lists the names to choose from."""
    if records.modes:
        return fit_records(records, options)
    names = [*records.components, *records.refused]
    name = names[0] if name is None and len(names) == 1 else name
    if name not in names:
        return FitResult(components=tuple(ComponentFit(name=each) for each in names))
    components = {name: records.components[name]} if name in records.components else {}
    refused = {name: records.refused[name]} if name in records.refused else {}
    return fit_records(replace(records, components=components, refused=refused), options)


def _checked(
    candidate: Candidate, values: Mapping[str, Any], quantile: float | None
) -> tuple[Family, Maintenance | None]:
    """At these values of its covariates. A saved fit may have been edited, so its parameters are checked here."""
    form = candidate.form
    if missing := [name for name in (*form.hazard_parameters, *form.effects) if name not in candidate.parameters]:
        raise InputError(f"{candidate.model} lacks the parameter {missing[0]}")
    try:
        candidate = candidate.at(values)
        return candidate.quantile(quantile) if quantile else candidate.hazard, candidate.maintenance
    except InputError:
        raise
    except ValueError:
        raise InputError(f"the parameters of {candidate.model} are out of range; fit the records again") from None


def _maintenance(component: ComponentFit, pms: Sequence[Maintenance | None], kind: type[Instance]) -> Maintenance:
    """`pms` has the effect of a PM on each mode."""
    remedy = 'add maintenance = { effect = "pas", effectiveness = ... } beside the hazard'
    if "actions" in kind.model_fields:
        remedy = 'give its actions an effectiveness from 0 to 1, in place of "fit"'
    if not any(pms) and not component.pms:
        raise InputError(f'the records of "{component.name}" say nothing of what a PM does; {remedy}')
    if len(set(pms)) > 1:
        raise InputError(f"the modes differ in what a PM does to them; make each a component of its own, or {remedy}")
    return pms[0] or Maintenance(effect="par", effectiveness=0)
