"""overhaul solve"""

from typing import Annotated

from typer import Exit, Option

from ...core.interrupts import work_is_over
from ..flags.output import Output, progress
from ..flags.reading import TableFlags
from ..flags.solving import InstanceArgument, PreviousOption, SeedOption, SolveFlags, SolverOption

NO_PLAN = 3


def command(
    source: InstanceArgument,
    solver: SolverOption = "auto",
    choose: Annotated[
        str | None,
        Option(
            metavar="RULE",
            help="The point to show: cheapest, knee, its number, weights=2,1, budget=9000 or downtime=50. By default "
            "the cheapest for a plant in format 3, and else the knee.",
        ),
    ] = None,
    previous: PreviousOption = None,
    seed: SeedOption = 0,
    *,
    flags: SolveFlags,
    output: Output,
    tables: TableFlags,
) -> None:
    """Find the best plan, or the whole trade-off between two objectives."""
    from ...instances.loading import load
    from ...reports.choice import Choice
    from ...reports.commands.changes import Previous
    from ...reports.commands.solution import solution_report
    from ...reports.saved import with_source
    from ...solvers.dispatch import solve

    with progress() as callback:
        options = flags.options(seed=seed, progress=callback)
        instance = load(source, tables.options())
        choice = Choice.for_instance(choose, instance)
        earlier = Previous.of(previous, instance) if previous else None
        result = solve(instance, solver, options, on_solved=work_is_over)
    report = with_source(solution_report(result, choice, earlier), source, tables.options(), output.out)
    output.emit(report, empty=not result.points)
    if not result.points:
        raise Exit(NO_PLAN)
