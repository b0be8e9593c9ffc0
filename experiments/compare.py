"""Instances x solvers x seeds under one time limit, each run scored against a reference front."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..core.values import Array
from ..models.base import Instance
from ..models.fronts import minimised, non_dominated
from ..models.kinds import checked_points
from ..solvers.base import Options
from ..solvers.registry import check_solver_name
from .batch.runs import Batch, Job, Run, versions
from .indicators import Indicators, as_pairs, indicators, slack

DEFAULT_SECONDS = 60.0
MAX_RUNS = 100_000
_MEASURES = ["seconds", "peak_memory_mb", "points", "hypervolume_ratio", "igd_plus", "epsilon", "share_found"]


@dataclass(frozen=True)
class Scored:
    """A run, with its front as the evaluator finds it."""

    instance: str
    seed: int
    run: Run
    front: Array
    scores: Indicators
    reference: str

    def row(self) -> dict[str, Any]:
        run = self.run
        return {
            "instance": self.instance,
            "solver": run.solver,
            "seed": self.seed,
            "status": run.status,
            "complete": run.complete,
            "seconds": run.seconds,
            "peak_memory_mb": run.peak_memory_mb,
            "points": len(self.front),
            **asdict(self.scores),
            "reference": self.reference,
            "reason": run.reason,
        }


@dataclass(frozen=True)
class Comparison:
    """`references` holds each instance's reference front, and whether it is `exact` or the `union` of the runs."""

    instances: Mapping[str, Instance] = field(repr=False)
    runs: Sequence[Scored] = field(repr=False)
    references: Mapping[str, tuple[str, Array]] = field(repr=False)
    time_limit: float | None
    complete: bool
    notes: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        """One row per run."""
        frame = pd.DataFrame([run.row() for run in self.runs])
        return frame.astype({name: float for name in _MEASURES if name != "points"}) if self.runs else frame

    def summary(self) -> pd.DataFrame:
        """One row per instance and solver: each measure's median over the seeds, and its least and greatest."""
        groups = self.to_frame().groupby(["instance", "solver"], sort=False)
        spread = groups[_MEASURES].agg(["median", "min", "max"])
        spread.columns = [name if statistic == "median" else f"{name}_{statistic}" for name, statistic in spread]
        labels = groups.agg(runs=("seed", "size"), status=("status", _statuses), reference=("reference", "first"))
        return labels.join(spread).reset_index()

    def to_dict(self) -> dict[str, Any]:
        provenance = {"instance_hash", "options", "chosen_solver", "customised"}
        return {
            "format": 1,
            "complete": self.complete,
            "time_limit": self.time_limit,
            "versions": versions(),
            "notes": list(self.notes),
            "references": {
                name: {"source": how, "points": len(front)} for name, (how, front) in self.references.items()
            },
            "runs": [scored.row() | scored.run.model_dump(include=provenance) for scored in self.runs],
        }


def _statuses(statuses: pd.Series) -> str:
    counts = statuses.value_counts()
    return str(counts.index[0]) if len(counts) == 1 else ", ".join(f"{count} {name}" for name, count in counts.items())


def compare(
    instances: Mapping[str, Instance], solvers: Sequence[str], seeds: int, options: Options, batch: Batch
) -> Comparison:
    """Seeds count up from `options.seed`. A solver option named SOLVER.KEY goes to that solver alone."""
    solvers = list(dict.fromkeys(solvers))
    for solver in solvers:
        check_solver_name(solver)
    if not 1 <= len(instances) * len(solvers) * seeds <= MAX_RUNS:
        raise InputError(f"instances x solvers x seeds must come to between 1 and {MAX_RUNS:,} runs")
    fair = {"time_limit": options.time_limit or DEFAULT_SECONDS, "threads": options.threads or 1}
    grid = list(product(instances, solvers, range(options.seed, options.seed + seeds)))
    jobs = [
        Job(
            instances[name],
            solver,
            options.model_copy(update=fair | {"seed": seed, "solver_options": _own_options(options, solver, solvers)}),
        )
        for name, solver, seed in grid
    ]
    runs, notes = batch.run(jobs, fresh=True)
    scored = []
    references = {}
    for name, instance in instances.items():
        own = [
            (seed, *_checked(instance, run))
            for (of, _, seed), run in zip(grid, runs, strict=True)
            if of == name and run
        ]
        how, reference = references[name] = _reference(instance, [(run, front) for _, run, front in own])
        for seed, run, front in own:
            scores = Indicators() if run.reason or not len(reference) else _scores(instance, front, reference)
            scored.append(Scored(name, seed, run, front, scores, how))
            notes += run.warnings
            if run.proved and scores.epsilon is not None and how != "exact":
                notes.append(f"{name}: {run.solver} claims a proof, but another run found a better plan.")
    return Comparison(instances, scored, references, fair["time_limit"], None not in runs, tuple(dict.fromkeys(notes)))


def _own_options(options: Options, solver: str, solvers: Sequence[str]) -> dict[str, Any]:
    others = tuple(f"{other}." for other in solvers if other != solver)
    given = options.solver_options.items()
    return {key.removeprefix(f"{solver}."): value for key, value in given if not key.startswith(others)}


def _checked(instance: Instance, run: Run) -> tuple[Run, Array]:
    """Nothing that a run says of its plans is taken on trust: each is evaluated here, and must be feasible."""
    try:
        points = checked_points(instance, [instance.plan_from_point(point) for point in run.points])
    except InputError as error:
        reason = f"a plan is not valid: {error.faults[0]}"
        failed = {"status": "failed", "reason": reason, "complete": False, "proved": False}
        return run.model_copy(update=failed), np.empty((0, 2))
    values = as_pairs(minimised(points, instance.objectives))
    return run, values[non_dominated(values)]


def _scores(instance: Instance, front: Array, reference: Array) -> Indicators:
    """Where plans cover different lengths of time, a cost below the reference's is as far off as one above it."""
    scored = front if instance.costs_compare else reference + np.abs(front - reference)
    return indicators(scored, reference, instance.objectives)


def _reference(instance: Instance, runs: Sequence[tuple[Run, Array]]) -> tuple[str, Array]:
    """A proved front that no run beats, the fullest if there are several; or else the best of all runs together."""
    union = np.concatenate([np.empty((0, 2)), *(front for _, front in runs)])
    union = union[non_dominated(union)]
    for front in sorted((front for run, front in runs if run.proved and len(front)), key=len, reverse=True):
        eased = front - slack(front, instance.objectives, 1e-6)
        if not instance.costs_compare or indicators(eased, union, instance.objectives).share_found == 1:
            return "exact", front
    return "union", union
