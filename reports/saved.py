"""A saved result: what it records of its instance, and reading it back without solving."""

import hashlib
import json
import math
import os
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field, FiniteFloat, PositiveInt

from ..core.errors import InputError
from ..core.validation import key_place, validate
from ..core.values import Value
from ..core.wording import listed, number, quoted
from ..instances.documents import read_json
from ..instances.examples import BUNDLED, locate_instance
from ..instances.loading import load
from ..instances.options import TableOptions
from ..models.base import Instance, Point
from ..models.kinds import kind_named, point_of, points_of
from ..models.results import Result, Status
from ..solvers.base import Customise
from ..solvers.customising import READERS, with_additions
from .report import Report

_UNCHECKED = (
    "The result holds no fingerprint of its instance, as in release 0.1. Its plans have the same values under this "
    "instance and keep its limits, but a change that bears only on other plans would go unseen."
)
_ADDITIONS = "customise"
"""The key of the fingerprint for what that has added."""
_UNFITTED = "not fitted"
"""The key of the fingerprint for all but the `_FITTED` keys, where hazards are fitted on loading."""
_FITTED = ("hazard", "effectiveness")
_SAME = 1e-7
_SAME_IF_REFITTED = 1e-5
"""The top of a likelihood is flat, so the last digits of a fit differ between machines and between releases."""
_REFITTED = (
    "The instance's hazards are fitted on loading, and it is not read digit for digit as it was. The plans have the "
    "same values and keep its limits, but a change that bears only on other plans would go unseen."
)
_UNSEEN_ADDITIONS = (
    "The result was solved under `customise`. Without that file, the explanations of its jobs ignore the added limits."
)
_UNCHECKED_ADDITIONS = (
    "The result holds no fingerprint of its additions. Its plans have the same values under these and keep their "
    "limits, but what it claims holds only if they are the same."
)
_MADE_AFRESH = ("name", "time_unit", "currency", "knee", "chosen_gap", "changes", "timetable")
_BEFORE_FORMAT_3 = {"plant": "plant-format-2"}
"""The bundled instances that have since moved to format 3, and what they were."""
_SOLVE_AGAIN = "Solve it again, or give the instance as it was: overhaul report RESULT INSTANCE"

Gap = Annotated[float, Field(ge=0, allow_inf_nan=False)]


class _Source(Value):
    """`path` starts from the result's folder; or for a result that was printed, from where the command ran."""

    path: str | None = None
    bundled: str | None = None
    table_options: TableOptions = TableOptions()


class SavedResult(Value):
    """The keys of a result.json that a report reads. Any others are carried along."""

    model_config = ConfigDict(extra="allow")

    format: Literal[1] = 1
    kind: str
    solver: str
    status: Status
    complete: bool
    seconds: float
    points: list[dict[str, Any]]
    current: dict[str, Any] | None = None
    customised: bool = False
    notes: list[str] = Field(default_factory=list)
    warnings: list[str] = Field(default_factory=list)
    chosen: PositiveInt | None = None
    fingerprint: dict[str, str] | None = None
    instance: _Source | None = None
    gap: FiniteFloat | None = None
    point_gaps: list[Gap | None] | None = None
    no_pm_cost: FiniteFloat | None = None

    @property
    def details(self) -> dict[str, Any]:
        kept = {key: value for key, value in (self.model_extra or {}).items() if key not in _MADE_AFRESH}
        return self.model_dump(include={"gap", "point_gaps", "no_pm_cost"}, exclude_unset=True) | kept


def _canonical(value: Any, without: Collection[str] = ()) -> Any:
    """To nine digits, and `without` some keys at any depth."""
    if isinstance(value, Mapping):
        return {str(key): _canonical(member, without) for key, member in value.items() if key not in without}
    if isinstance(value, list | tuple):
        return [_canonical(member, without) for member in value]
    if isinstance(value, set | frozenset):
        return sorted(map(_canonical, value))
    return f"{value:.9g}" if isinstance(value, int | float) and not isinstance(value, bool) else str(value)


def fingerprint(instance: Instance) -> dict[str, str]:
    """A checksum of each key as it was read, with its tables and fits. Comments and layout do not count."""
    keys = instance.model_dump(exclude_unset=True, exclude_none=True, exclude={"format", "kind", "name"})
    texts = {key: json.dumps(_canonical(value), sort_keys=True) for key, value in keys.items()}
    if instance.origin.fitted:
        texts[_UNFITTED] = json.dumps(_canonical(keys, _FITTED), sort_keys=True)
    checksums = {key: hashlib.sha256(text.encode()).hexdigest()[:12] for key, text in texts.items()}
    return checksums | ({_ADDITIONS: instance.additions_checksum} if instance.additions_checksum else {})


def with_source(report: Report, source: str | Path, options: TableOptions, folder: Path | None) -> Report:
    """The report, with a document that says where its instance is, as seen from the folder that it goes to."""
    path = locate_instance(source)
    if path.parent == BUNDLED:
        found: dict[str, Any] = {"bundled": path.stem}
    else:
        path = path.parent.resolve() / path.name
        try:
            found = {"path": Path(os.path.relpath(path, (folder or Path()).resolve())).as_posix()}
        except ValueError:  # on Windows, another drive
            found = {"path": path.as_posix()}
    if given := options.model_dump(exclude_none=True):
        found["table_options"] = given
    return replace(report, document={**report.document, "instance": found})


def read_saved(path: Path) -> SavedResult:
    document = read_json(path)
    if not isinstance(document, dict) or "points" not in document or "solver" not in document:
        raise InputError(f"{path}: is not a result of overhaul solve")
    saved = validate(SavedResult, document, lambda keys: key_place(str(path), keys))
    if not saved.points:
        raise InputError(f"{path}: holds no plan to report")
    if saved.point_gaps is not None and len(saved.point_gaps) != len(saved.points):
        raise InputError(f'{path}, key "point_gaps": must have one value for each point')
    return saved


def instance_of(
    saved: SavedResult, path: Path, given: str | None, options: TableOptions
) -> tuple[str | Path, TableOptions]:
    """Where the instance is, and how to read its tables: as given, or else as the result records."""
    recorded = saved.instance or _Source()
    options = recorded.table_options.model_copy(update=options.model_dump(exclude_none=True))
    if given is not None:
        return given, options
    remedy = f"Name it after the result: overhaul report {path} INSTANCE"
    name = recorded.bundled or ""
    name = name if "actions" in saved.points[0] else _BEFORE_FORMAT_3.get(name, name)
    if bundled := {file.stem: file for file in BUNDLED.glob("*.toml")}.get(name):
        return bundled, options
    if recorded.path is None:
        raise InputError(f"{path}: does not say which instance it is of. {remedy}")
    places = [path.resolve().parent / recorded.path, Path(recorded.path)]
    if found := next((place for place in places if os.path.isfile(place)), None):  # noqa: PTH113 (it never raises)
        return found, options
    raise InputError(f"{path}: its instance is no longer at {quoted(recorded.path)}. {remedy}")


def _changes(saved: SavedResult, instance: Instance) -> tuple[str | None, bool]:
    """How the instance differs, if it does; and whether that may be only in the last digits of its fits."""
    if saved.kind != instance.kind:
        return f"its kind was {quoted(saved.kind)}, and is {quoted(instance.kind)}", False
    before = saved.fingerprint or {}
    now = fingerprint(instance)
    changed = [key for key in before | now if key not in (_ADDITIONS, _UNFITTED) and before.get(key) != now.get(key)]
    if not before or not changed:
        return None, False
    parts = [instance.model_dump(include={key}) for key in changed]
    hold_fits = all(_canonical(part, _FITTED) != _canonical(part) for part in parts)
    may_be_refitted = _UNFITTED in now and before.get(_UNFITTED) in (None, now[_UNFITTED]) and hold_fits
    change = f"it differs in {listed([*map(quoted, changed)])}, or in a table or fit that is read for that"
    return change, may_be_refitted


def _as_customised(
    saved: SavedResult, path: Path, instance: Instance, customise: Customise | None
) -> tuple[Instance, list[str]]:
    """The instance with the result's additions if they are given, and any warning about them."""
    if customise is None:
        return instance, [_UNSEEN_ADDITIONS] if saved.customised and instance.kind in READERS else []
    if not saved.customised:
        raise InputError(f"{path}: was solved without `customise`, so what it claims would not hold under that")
    instance = with_additions(instance, customise)
    before = (saved.fingerprint or {}).get(_ADDITIONS)
    if before not in (None, instance.additions_checksum):
        raise InputError(f"`customise` adds something else than when {path} was written; solve it again")
    return instance, [] if before else [_UNCHECKED_ADDITIONS]


def _evaluated(instance: Instance, saved: SavedResult, tolerance: float) -> list[Point]:
    """The saved plans evaluated afresh, if they keep the limits and have the values that were saved."""
    plans = [instance.plan_from_point(point) for point in saved.points]
    if broken := kind_named(instance.kind).violations(instance, plans):
        raise InputError(f"a saved plan breaks a limit: {broken[0]}")
    points = points_of(instance, plans)
    for row, (before, now) in enumerate(zip(saved.points, points, strict=True), 1):
        for name in (each.name for each in instance.objectives):
            was = before.get(name)
            value = getattr(now, name)
            if not isinstance(was, int | float):
                raise InputError(f"point {row} has no {name}")
            if not math.isclose(was, value, rel_tol=tolerance):
                raise InputError(f"the {name} of point {row} was {number(was)}, and is now {number(value)}")
    return points


def restored(
    saved: SavedResult,
    path: Path,
    source: str | Path,
    options: TableOptions,
    as_saved: Callable[[str], str] = str,
    customise: Customise | None = None,
) -> Result[Any]:
    """The result as it was solved. `as_saved` gives a note of the instance in the words that a result would hold."""
    instance = load(source, options)
    name = Path(source).name
    change, may_be_refitted = _changes(saved, instance)
    changed = InputError(f"{name} has changed since {path} was written: {change}.", _SOLVE_AGAIN)
    if change and not may_be_refitted:
        raise changed
    instance, unchecked = _as_customised(saved, path, instance, customise)
    may_differ = instance.fitted and (change or saved.fingerprint is None)
    try:
        instance, _ = instance.keeping_starts(saved.points)
        points = _evaluated(instance, saved, _SAME_IF_REFITTED if may_differ else _SAME)
    except InputError as error:
        if change:
            raise changed from None
        if _UNSEEN_ADDITIONS in unchecked:
            raise InputError(
                f"{path}: was solved under `customise`, and without it {error.faults[0]}; give the same file again"
            ) from None
        raise InputError(
            f"{name} or the result has changed since {path} was written: {error.faults[0]}.", _SOLVE_AGAIN
        ) from None
    own = {as_saved(note): note for note in instance.notes}
    outdated = as_saved(_UNSEEN_ADDITIONS)  # that of an earlier report
    if saved.fingerprint is None:
        unchecked.append(_UNCHECKED)
    if change:
        unchecked.append(_REFITTED)
    warnings = [*(own.get(warning, warning) for warning in saved.warnings if warning != outdated), *unchecked]
    current = instance.current_plan()
    findings = kind_named(instance.kind).findings(instance, points)
    return Result(
        instance=instance,
        solver=saved.solver,
        status=saved.status,
        complete=saved.complete,
        seconds=saved.seconds,
        points=tuple(points),
        current=None if current is None else point_of(instance, current),
        customised=saved.customised,
        notes=(*(note for note in saved.notes if note not in {*own, outdated}), *unchecked),
        warnings=tuple(warnings),
        details=saved.details,
        tables={} if saved.customised and findings.presume_optimum else findings.tables,
    )
