"""overhaul solve"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Annotated

from typer import Exit, Option

from ..flags.output import Output, progress
from ..flags.reading import TableFlags
from ..flags.solving import InstanceArgument, PreviousOption, SeedOption, SolveFlags, SolverOption

NO_PLAN = 3


@contextmanager
def _sigterm_as_ctrl_c() -> Iterator[None]:
    """A scheduler ends a job with SIGTERM, and the best plans so far should then be written too."""

    def interrupt(_: int, frame: FrameType | None) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)  # `timeout` sends it twice, and the second would lose the plans
        handler = signal.getsignal(signal.SIGINT)  # a solver may have its own just now; a background job has none
        (handler if callable(handler) else signal.default_int_handler)(signal.SIGINT, frame)

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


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
        with _sigterm_as_ctrl_c():
            result = solve(instance, solver, options)
    report = with_source(solution_report(result, choice, earlier), source, tables.options(), output.out)
    output.emit(report, empty=not result.points)
    if not result.points:
        raise Exit(NO_PLAN)
