"""The flags that spread many runs over processes or machines."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

if TYPE_CHECKING:
    from ...experiments.batch.runs import Batch
    from ...solvers.base import Progress


@dataclass(frozen=True)
class ParallelFlags:
    jobs: Annotated[int, Option(metavar="N", min=1, max=256, help="The local processes to use.")] = 1
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Send the work to this Dask scheduler instead.")
    ] = None


@dataclass(frozen=True, kw_only=True)
class BatchFlags:
    parallel: ParallelFlags
    retry: Annotated[bool, Option("--retry", help="Redo the stored runs that gave no result.")] = False

    def batch(self, folder: Path | None, progress: "Progress") -> "Batch":
        from ...experiments.batch.runs import Batch

        return Batch(folder, self.parallel.jobs, self.parallel.scheduler, self.retry, progress)
