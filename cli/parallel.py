"""The flags that spread many runs over processes or machines."""

from dataclasses import dataclass
from typing import Annotated

from typer import Option


@dataclass(frozen=True)
class ParallelFlags:
    jobs: Annotated[int, Option(metavar="N", min=1, max=256, help="The local processes to use.")] = 1
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Send the work to this Dask scheduler instead.")
    ] = None
