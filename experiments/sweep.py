"""One instance solved over a grid of values for any of its keys."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import pandas as pd

from ..core.errors import InputError
from ..core.wording import refuse
from ..instances.loading import Source, load, plain
from ..instances.options import TableOptions
from ..models.base import Instance
from ..models.kinds import kind_named
from ..solvers.base import Options
from ..solvers.registry import find_solver
from .batch.runs import Batch, Job, Run, versions

MAX_CASES = 10_000


@dataclass(frozen=True)
class SweepResult:
    """`cases` pairs each combination of values with its run. `instance` is the first of them."""

    instance: Instance = field(repr=False)
    keys: tuple[str, ...]
    cases: Sequence[tuple[Mapping[str, Any], Run]] = field(repr=False)
    complete: bool
    notes: tuple[str, ...]
    figures: Sequence[Sequence[Mapping[str, float]]] = field(repr=False)
    """By case and point: what the kind adds to the point's own numbers."""

    def to_frame(self) -> pd.DataFrame:
        """One row per case and point, with the point's numbers; a case with no plan has one row that says why."""
        rows = []
        for (settings, run), figures in zip(self.cases, self.figures, strict=True):
            case = {key: _cell(value) for key, value in settings.items()} | {"status": run.status}
            rows += [
                case | {"point": number} | _numbers({**point, **more}, taken=case)
                for number, (point, more) in enumerate(zip(run.points, figures, strict=True), 1)
            ] or [case | {"reason": run.reason or " ".join(run.notes)}]
        frame = pd.DataFrame(rows)
        return frame.astype({"point": "Int64"}) if "point" in frame else frame

    def to_dict(self) -> dict[str, Any]:
        head = {"format": 1, "kind": self.instance.kind, "keys": list(self.keys), "complete": self.complete}
        left_out = {"format", "versions", "proved", "peak_memory_mb"}
        runs = [
            {"settings": dict(settings), **run.model_dump(mode="json", exclude=left_out)}
            for settings, run in self.cases
        ]
        for run in runs:  # JSON has no infinity, which a limit may be
            run["settings"] = json.loads(json.dumps(run["settings"], default=str), parse_constant=lambda _: "inf")
        return head | {"versions": versions(), "notes": list(self.notes), "runs": runs}


def _cell(value: Any) -> Any:
    return value if isinstance(value, int | float | str) else json.dumps(value, default=str)


def _numbers(point: Mapping[str, Any], taken: Mapping[str, Any]) -> dict[str, Any]:
    """A plan that is a list of numbers gives its length and its first."""
    numbers: dict[str, Any] = {}
    for name, value in point.items():
        if isinstance(value, int | float):
            numbers[f"best_{name}" if name in taken else name] = value
        elif isinstance(value, list) and value and isinstance(value[0], float):
            numbers |= {f"{name}_count": len(value), f"{name}_first": value[0]}
        elif isinstance(value, dict) and len(value) <= 10:
            numbers |= {f"{name}.{key}": item for key, item in value.items()}
    return numbers


def sweep(
    source: Source,
    values: Mapping[str, Iterable[Any]],
    solver: str,
    options: Options,
    batch: Batch,
    table_options: TableOptions | None = None,
) -> SweepResult:
    """`values` maps dotted paths to the values to try. Every case is validated before any is solved."""
    if single := [key for key, given in values.items() if isinstance(given, str) or not isinstance(given, Iterable)]:
        raise InputError(f"`values`: give {single[0]} a list of the values to try")
    lists = {key: plain(list(given)) for key, given in values.items()}
    count = math.prod(map(len, lists.values()))
    if not values or not 1 <= count <= MAX_CASES:
        raise InputError(f"`values`: the grid has {count if values else 0:,} cases; it needs from 1 to {MAX_CASES:,}")
    grid = [dict(zip(values, combination, strict=True)) for combination in product(*lists.values())]
    instances = list[Instance]()
    faults = list[str]()
    for settings in grid:
        batch.progress("reading the cases", len(instances) / count)
        try:
            instances.append(load(source, table_options, settings))
        except InputError as error:
            faults += error.faults
    refuse(faults)
    find_solver(solver, instances[0].kind)
    if batch.jobs > 1 or batch.scheduler:
        options = options.model_copy(update={"threads": options.threads or 1})
    runs, notes = batch.run([Job(instance, solver, options) for instance in instances], fresh=False)
    cases = [(settings, run) for settings, run in zip(grid, runs, strict=True) if run]
    notes += dict.fromkeys(warning for _, run in cases for warning in run.warnings)
    figures = [
        [kind_named(instance.kind).figures(instance, point) for point in run.points]
        for instance, run in zip(instances, runs, strict=True)
        if run
    ]
    return SweepResult(instances[0], tuple(values), cases, len(cases) == count, tuple(notes), figures)
