"""The public functions that make many solves."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Unpack

from ..experiments import compare as comparing, sweep as sweeping
from ..experiments.batch.runs import Batch
from ..instances.loading import Source, load_all
from ..models.base import Instance
from ..models.kinds import KINDS
from ..solvers.base import Options
from .arguments import (
    File,
    Parameters,
    Returned,
    SolveOptions,
    instance_in,
    known_keywords,
    settings_among,
    warn_of,
)
from .planning import solve
from .results import Comparison, Sweep


def _spelt_out(function: Callable[Parameters, Returned]) -> Callable[Parameters, Returned]:
    """Its signature, and so `help`, shows each option with its default in place of `**options`."""
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    of_solve = inspect.signature(solve).parameters
    shared = [of_solve[name] for name in SolveOptions.__annotations__]
    function.__signature__ = signature.replace(parameters=[*own, *shared])  # type: ignore[attr-defined]
    return function


def _by_name(instances: Any) -> dict[str, Instance]:
    if isinstance(instances, Mapping) and not (isinstance(kind := instances.get("kind"), str) and kind in KINDS):
        return {name: instance_in(source) for name, source in instances.items()}
    return load_all([instances] if isinstance(instances, Instance | Mapping | str | PathLike) else list(instances))


@known_keywords
@_spelt_out
def compare(
    instances: Source | Iterable[Source] | Mapping[str, Source],
    solvers: str | Sequence[str],
    seeds: int = 1,
    *,
    store: File | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    retry: bool = False,
    **options: Unpack[SolveOptions],
) -> Comparison:
    """Run solvers on instances under one time limit, and score their fronts. The other options are those of `solve`.

    Args:
        instances: One instance or several, each in any form that `load` takes; or a dictionary that names them.
        solvers: The solvers' names.
        seeds: The runs of each, with seeds counting up from `seed`.
        store: A folder in which each run is kept, so that the same call resumes.
        jobs: The local processes to use.
        scheduler: The address of a Dask scheduler to use instead.
        retry: Redo the stored runs that gave no result.
        time_limit: The seconds for each run; by default 60.
        solver_options: A key such as "nsga2.population" goes to that solver alone.

    Example:
        >>> overhaul.compare("analyser", ["analytic", "halving"]).to_frame()["status"].tolist()
        ['optimal', 'heuristic']
    """
    settings = settings_among(Options, options)
    batch = Batch(None if store is None else Path(store), jobs, scheduler, retry, settings.progress)
    names = solvers.split(",") if isinstance(solvers, str) else solvers
    comparison = comparing.compare(_by_name(instances), names, seeds, settings, batch)
    warn_of(dict.fromkeys(warning for scored in comparison.runs for warning in scored.run.warnings))
    return Comparison(**vars(comparison))


@known_keywords
@_spelt_out
def sweep(
    instance: Source,
    values: Mapping[str, Iterable[Any]],
    solver: str = "auto",
    *,
    store: File | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    retry: bool = False,
    **options: Unpack[SolveOptions],
) -> Sweep:
    """Solve an instance for every combination of some values. The other options are those of `compare` and `solve`.

    Args:
        instance: An instance, or anything that `load` takes.
        values: The values to try, by dotted key.
        solver: The solver for every case.

    Example:
        >>> overhaul.sweep("model-a", {"quality.high": [1.1, 1.5]}).to_frame()["periods"].tolist()
        [21, 5]
    """
    settings = settings_among(Options, options)
    batch = Batch(None if store is None else Path(store), jobs, scheduler, retry, settings.progress)
    result = sweeping.sweep(instance, values, solver, settings, batch)
    warn_of(dict.fromkeys(warning for _, run in result.cases for warning in run.warnings))
    return Sweep(**vars(result))
