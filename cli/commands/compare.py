"""overhaul compare"""

from typing import Annotated

from typer import Argument, Exit, Option

from ..flags.output import Output, progress
from ..flags.parallel import BatchFlags
from ..flags.reading import TableFlags
from ..flags.solving import SolveFlags


def command(
    sources: Annotated[
        list[str],
        Argument(metavar="INSTANCE...", help="Instance files, bundled names, or a pattern such as 'suite-r*'."),
    ],
    solvers: Annotated[str, Option(metavar="A,B", help="The solvers to compare.")],
    seeds: Annotated[int, Option(metavar="N", min=1, help="The runs of each, with seeds from 0.")] = 1,
    *,
    flags: SolveFlags,
    where: BatchFlags,
    output: Output,
    tables: TableFlags,
) -> None:
    """Run solvers on instances under one time limit (60 s), and score their fronts. With --out it resumes."""
    from ...experiments.compare import compare
    from ...instances.loading import load_all
    from ...reports.commands.comparison import comparison_report

    names = [name.strip() for name in solvers.split(",") if name.strip()]
    with progress() as callback:
        options = flags.options()
        batch = where.batch(output.out, callback)
        comparison = compare(load_all(sources, tables.options()), names, seeds, options, batch)
    output.emit(comparison_report(comparison), empty=not comparison.runs)
    if not comparison.runs:
        raise Exit(1)
