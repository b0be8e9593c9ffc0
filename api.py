"""The public functions. Each takes the flags of its command as keyword arguments, with underscores for hyphens."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from pydantic import BaseModel

from .instances import loading
from .instances.options import RecordOptions, TableOptions
from .instances.plans import read_plan
from .instances.validation import validate
from .models.base import Instance, Point
from .solvers import dispatch
from .solvers.base import Options

if TYPE_CHECKING:
    from .estimation.fitting.results import FitResult
    from .experiments.assessment import Assessment
    from .experiments.compare import Comparison
    from .experiments.simulate.simulation import Simulation
    from .experiments.sweep import SweepResult
    from .models.results import Result

Source = Instance | str | PathLike[str] | Mapping[str, Any]
Settings = TypeVar("Settings", bound=BaseModel)


def _settings(model: type[Settings], given: Mapping[str, Any]) -> Settings:
    return validate(model, given, lambda keys: f"argument {keys[0]}" if keys else "the arguments")


def _taken(model: type[BaseModel], given: dict[str, Any]) -> dict[str, Any]:
    return {name: given.pop(name) for name in list(given) if name in model.model_fields}


def _instance(source: Source) -> Instance:
    return source if isinstance(source, Instance) else loading.load(source)


def _plan(instance: Instance, plan: Any, point: int | None) -> Any:
    if isinstance(plan, Point | Mapping):
        return instance.plan_from_point(dict(plan))
    return read_plan(instance, plan, point)


def load(source: Source, overrides: Mapping[str, Any] | None = None, **reading: Any) -> Instance:
    """An instance from a file, a bundled name or a mapping. `overrides` maps dotted keys to other values."""
    source = source.model_dump(exclude_none=True) if isinstance(source, Instance) else source
    return loading.load(source, _settings(TableOptions, reading), overrides)


def solve(instance: Source, solver: str = "auto", **options: Any) -> Result:
    """The best plan, or the front. With no feasible plan the result has no points; it does not raise."""
    return dispatch.solve(_instance(instance), solver, _settings(Options, options))


def evaluate(instance: Source, plan: Any, point: int | None = None, *, compare: bool = False) -> Assessment:
    """What a plan costs. It is a point of a result, a mapping like one, a plan table, or the path of a plan file."""
    from .experiments.assessment import assess

    instance = _instance(instance)
    return assess(instance, _plan(instance, plan, point), compare)


def simulate(instance: Source, plan: Any, point: int | None = None, **options: Any) -> Simulation:
    """The spread of a plan's cost. The plan is given as for `evaluate`."""
    from .experiments.simulate import simulation

    instance = _instance(instance)
    return simulation.simulate(instance, _plan(instance, plan, point), _settings(simulation.SimulationOptions, options))


def fit(data: Any, models: str | Sequence[str] = (), **options: Any) -> FitResult:
    """Each component's hazard and PM effect, from a file, a bundled name, a DataFrame, or a list of them."""
    from .estimation.fitting.options import FitOptions
    from .estimation.fitting.selection import fit_records
    from .instances.records.reader import read_records

    table = _taken(TableOptions, options)
    reading = _settings(RecordOptions, {"table": table, **_taken(RecordOptions, options)})
    fitting = _settings(FitOptions, {"models": [models] if isinstance(models, str) else models, **options})
    return fit_records(read_records(data, reading), fitting)


def compare(
    instances: Sequence[str | PathLike[str]] | Mapping[str, Source],
    solvers: Sequence[str],
    seeds: int = 1,
    *,
    store: str | PathLike[str] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    retry: bool = False,
    **options: Any,
) -> Comparison:
    """Score solvers on instances, which a mapping can name. Runs are kept in, and resumed from, `store`."""
    from .experiments import compare as comparison
    from .experiments.batch.runs import Batch

    if isinstance(instances, Mapping):
        loaded = {name: _instance(source) for name, source in instances.items()}
    else:
        loaded = loading.load_all([instances] if isinstance(instances, str | PathLike) else instances)
    settings = _settings(Options, options)
    batch = Batch(None if store is None else Path(store), jobs, scheduler, retry, settings.progress)
    return comparison.compare(
        loaded, solvers.split(",") if isinstance(solvers, str) else solvers, seeds, settings, batch
    )


def sweep(
    instance: Source,
    values: Mapping[str, Sequence[Any]],
    solver: str = "auto",
    *,
    store: str | PathLike[str] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    retry: bool = False,
    **options: Any,
) -> SweepResult:
    """Solve an instance for every combination of `values`, which maps dotted keys to the values to try."""
    from .experiments import sweep as sweeping
    from .experiments.batch.runs import Batch

    source = instance.model_dump(exclude_none=True) if isinstance(instance, Instance) else instance
    settings = _settings(Options, options)
    batch = Batch(None if store is None else Path(store), jobs, scheduler, retry, settings.progress)
    return sweeping.sweep(source, values, solver, settings, batch)
