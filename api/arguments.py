"""From a caller's arguments to validated settings, instances and plans."""

import functools
import inspect
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from os import PathLike
from typing import Any, Literal, ParamSpec, Protocol, TypedDict, TypeVar

import numpy as np
from pandas import DataFrame
from pydantic import BaseModel

from ..core.errors import InputError, OverhaulWarning, suggestion
from ..core.validation import validate
from ..instances import loading
from ..instances.loading import Source
from ..instances.options import Layout, RecordOptions, TableOptions
from ..instances.plans import GivenPlan, from_point, read_plan
from ..models.base import Instance, Point
from ..models.kinds import kind_named
from ..solvers.base import Customise, Progress

Settings = TypeVar("Settings", bound=BaseModel)
Returned = TypeVar("Returned")
Parameters = ParamSpec("Parameters")
PointT_co = TypeVar("PointT_co", bound=Point, covariant=True)

File = str | PathLike[str]
Data = File | DataFrame | Sequence[File | DataFrame]
Method = Literal["epsilon", "weighted"]
SolverOptions = Mapping[str, bool | int | float | str]
Texts = str | Sequence[str]


class OfKind(Protocol[PointT_co]):
    """An instance whose kind a type checker knows, and so the type of its points."""

    @property
    def point_type(self) -> type[PointT_co]: ...


class TableReading(TypedDict, total=False):
    """How to read a table, where the file leaves that open."""

    sheet: str | int | None
    encoding: str | None
    delimiter: str | None
    decimal: str | None
    date_order: str | None
    header_row: int | None


class RecordReading(TableReading, total=False):
    """How to read records: the flags of `overhaul fit`, with underscores."""

    column: Mapping[str, Texts]
    event: Mapping[str, Texts]
    file_event: Mapping[str, Texts]
    observed_from: str | float | date | None
    observed_to: str | float | date | None
    new_at: str | date | None
    time_unit: str | None
    duplicates: Literal["keep", "drop"] | None
    skip_bad_rows: bool
    layout: Layout | None
    population: int | None
    blank_earliest: Literal["zero", "exact"] | None
    group_by: Texts
    where: Mapping[str, Texts]


class SolveOptions(TypedDict, total=False):
    """The options of `solve` that `compare` and `sweep` take too."""

    points: int | None
    resolution: float | None
    method: Method
    max_downtime: float | None
    min_reliability: float | None
    budget: float | None
    time_limit: float | None
    gap: float | None
    memory_limit: float
    seed: int
    threads: int | None
    solver_options: SolverOptions | None
    customise: Customise | None
    progress: Progress | None


def known_keywords(function: Callable[Parameters, Returned]) -> Callable[Parameters, Returned]:
    """A misspelt keyword is bad input like any other, with the nearest known one."""
    known = inspect.signature(function).parameters

    @functools.wraps(function)
    def checked(*arguments: Parameters.args, **keywords: Parameters.kwargs) -> Returned:
        if unknown := [name for name in keywords if name not in known]:
            raise InputError(*(f"argument {name}: is not known here; {suggestion(name, known)}" for name in unknown))
        return function(*arguments, **keywords)

    return checked


def settings(model: type[Settings], given: Mapping[str, Any]) -> Settings:
    return validate(model, given, lambda keys: f"argument {keys[0]}" if keys else "the arguments")


def settings_among(model: type[Settings], arguments: Mapping[str, Any]) -> Settings:
    """From those of a call's arguments that are the model's fields. None leaves one at its default."""
    return settings(model, {name: arguments[name] for name in model.model_fields if arguments.get(name) is not None})


def record_options(reading: Mapping[str, Any]) -> RecordOptions:
    table = {name: value for name, value in reading.items() if name in TableOptions.model_fields}
    return settings(RecordOptions, {"table": table} | {name: reading[name] for name in reading.keys() - table.keys()})


def instance_in(source: Source | OfKind[Any]) -> Instance:
    return source.without_additions() if isinstance(source, Instance) else loading.load(source)  # type: ignore[arg-type]


def plan_in(instance: Instance, plan: Any, point: int | None) -> GivenPlan:
    """The plan in the kind's own form, from any form that `evaluate` takes."""
    if isinstance(plan, str | PathLike | DataFrame):
        return read_plan(instance, plan, point)
    if isinstance(plan, Mapping | BaseModel):
        return from_point(instance, dict(plan))
    if isinstance(plan, np.ndarray | list | tuple):
        return GivenPlan(instance, instance.plan_from_array(plan))
    from pyomo.core.base.block import BlockData

    from ..models.variables import values_in
    from ..pareto import FrontPoint

    if isinstance(plan, BlockData | FrontPoint):
        values = plan.values if isinstance(plan, FrontPoint) else values_in(plan)
        return GivenPlan(instance, kind_named(instance.kind).formulations().plan_in(instance, values))
    raise InputError(
        "a plan is a point, a dictionary like one, an array, a table, a plan file, a Pyomo model or a FrontPoint, "
        f"not a {type(plan).__name__}"
    )


def warn_of(sentences: Iterable[str], depth: int = 2) -> None:
    """It names the caller's own line, `depth` calls up: 2 for a public function that has `known_keywords`."""
    for sentence in sentences:
        warnings.warn(sentence, OverhaulWarning, stacklevel=2 + depth)
