"""Batches of solves. Each run is stored as it ends, so that a batch resumes where it stopped."""

import hashlib
import inspect
import json
import pickle
import platform
import re
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property
from importlib import import_module, metadata
from pathlib import Path
from typing import Any

import cloudpickle
from pydantic import ConfigDict

from ...core.atomic import write_files
from ...core.errors import InputError, SolverError, UnsuitableSolverError
from ...core.values import Value
from ...core.version import VERSION
from ...models.base import Instance
from ...solvers.base import Options, Progress, Solver, silent
from ...solvers.dispatch import run_solver
from ...solvers.registry import find_solver, registered_solver
from .executors import Failure, Guard, open_executor

_LIBRARIES = "numpy scipy numba pyomo highspy cyipopt cyipopt-wheels casadi pyscipopt pymoo moocore"
# A run is stopped this long after its time limit: room to start a process, and to compile on a first run.
_OVERRUN_FACTOR = 1.5
_OVERRUN_SECONDS = 90.0


@cache
def versions() -> dict[str, str]:
    found = {"overhaul": VERSION, "python": platform.python_version()}
    for library in _LIBRARIES.split():
        with suppress(metadata.PackageNotFoundError):
            found[library] = metadata.version(library)
    return found


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()


@dataclass(frozen=True)
class Job:
    instance: Instance
    solver: str
    options: Options

    @cached_property
    def instance_hash(self) -> str:
        """Of the data as validated, so a changed table counts, and a changed comment or label does not."""
        return _digest(self.instance.model_dump(exclude={"name"}))

    @cached_property
    def key(self) -> str:
        own = registered_solver(self.solver, self.instance.kind)
        code = [_fingerprint(each) for each in (own and own.function, self.options.customise)]
        return _digest([self.instance_hash, self.solver, self.options.model_dump(), versions(), code])[:24]


def _fingerprint(function: Callable[..., Any] | None) -> str | None:
    """So that a run is redone when a user's function is edited, or a value that it has captured changes."""
    if function is None:
        return None
    text = ""
    # A function from a module is pickled as a mere name.
    with suppress(OSError, TypeError):
        module = inspect.getmodule(getattr(function, "func", function))
        text = inspect.getsource(module) if module and module.__name__ != "__main__" else ""
    try:
        return hashlib.sha256(text.encode() + cloudpickle.dumps(function)).hexdigest()
    except (TypeError, pickle.PicklingError) as error:
        raise InputError(
            f"{getattr(function, '__name__', function)} cannot be sent to another process: {error}"
        ) from None


class Run(Value):
    """A stored run. `status` is a result's, or else `failed` or `unsuitable` with the `reason`."""

    model_config = ConfigDict(extra="ignore")

    format: int = 1
    instance_hash: str
    solver: str
    options: dict[str, Any]
    versions: dict[str, str]
    status: str
    reason: str | None = None
    chosen_solver: str | None = None
    complete: bool = False
    proved: bool = False
    customised: bool = False
    seconds: float | None = None
    peak_memory_mb: float | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    points: tuple[dict[str, Any], ...] = ()


def _run_of(job: Job, **fields: Any) -> Run:
    settings = job.options.model_dump(exclude_none=True)
    return Run(instance_hash=job.instance_hash, solver=job.solver, options=settings, versions=versions(), **fields)


def _peak_megabytes() -> float | None:
    with suppress(OSError):  # getrusage would count the parent's memory too
        if found := re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text()):
            return int(found[1]) / 1024
    if sys.platform == "darwin":
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return None


def execute(job: Job, own_solver: Solver | None) -> Run:
    """In the worker, which knows a user's solver only as `own_solver`."""
    import_module("scipy.optimize")  # some solvers load it on first use, which takes far longer than their solve
    try:
        solver = own_solver or find_solver(job.solver, job.instance.kind)
        result = run_solver(job.instance, job.solver, solver, job.options)
    except (InputError, SolverError) as error:
        return _run_of(
            job, status="unsuitable" if isinstance(error, UnsuitableSolverError) else "failed", reason=str(error)
        )
    return _run_of(
        job,
        status=result.status,
        chosen_solver=result.solver,
        complete=result.complete,
        proved=result.proved,
        seconds=result.seconds,
        peak_memory_mb=_peak_megabytes(),
        customised=result.customised,
        notes=result.notes,
        warnings=result.warnings,
        points=[point.model_dump(mode="json") for point in result.points],
    )


@dataclass(frozen=True)
class Batch:
    """Where runs are done, and the folder under which they are stored. `retry` redoes the stored ones that failed."""

    folder: Path | None = None
    jobs: int = 1
    scheduler: str | None = None
    retry: bool = False
    progress: Progress = silent

    def _stored(self, job: Job) -> Run | None:
        if self.folder is not None:
            with suppress(OSError, ValueError):  # a damaged file is a missing run
                run = Run.model_validate_json((self.folder / "runs" / f"{job.key}.json").read_bytes())
                return None if self.retry and run.reason else run
        return None

    def run(self, jobs: Sequence[Job], fresh: bool) -> tuple[list[Run | None], list[str]]:
        """The runs, with None for those that Ctrl-C forestalled, and notes. With `fresh`, each has a new process."""
        distinct = {job.key: job for job in jobs}
        runs = {key: self._stored(job) for key, job in distinct.items()}
        missing = [distinct[key] for key, run in runs.items() if run is None]
        notes = [f"{reused} of {len(runs)} runs were stored already."] if (reused := len(runs) - len(missing)) else []
        try:
            if missing:
                self._do(missing, runs, fresh)
        except KeyboardInterrupt:
            resume = "run the command again to go on" if self.folder else "with `store`, a batch can be resumed"
            notes.append(f"Interrupted, with {list(runs.values()).count(None)} runs still to do; {resume}.")
        return [runs[job.key] for job in jobs], notes

    def _do(self, jobs: Sequence[Job], runs: dict[str, Run | None], fresh: bool) -> None:
        limit = jobs[0].options.time_limit
        guard = Guard(limit and limit * _OVERRUN_FACTOR + _OVERRUN_SECONDS, fresh)
        quiet = [replace(job, options=job.options.model_copy(update={"progress": silent})) for job in jobs]
        tasks = [(job, registered_solver(job.solver, job.instance.kind)) for job in quiet]
        self.progress(f"0 of {len(jobs)} runs", 0)
        with open_executor(self.jobs, self.scheduler, guard) as executor:
            for done, (index, run) in enumerate(executor.run(execute, tasks), start=1):
                job = jobs[index]
                run = _run_of(job, status="failed", reason=run.reason) if isinstance(run, Failure) else run
                if self.folder is not None:
                    write_files(self.folder / "runs", {f"{job.key}.json": run.model_dump_json()})
                runs[job.key] = run
                self.progress(f"{done} of {len(jobs)} runs", done / len(jobs))
