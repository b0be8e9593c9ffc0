"""overhaul sweep"""

import re
from decimal import Decimal
from typing import Annotated, Any

from typer import Exit, Option

from ...core.errors import InputError
from ..flags.output import Output, progress
from ..flags.parallel import BatchFlags
from ..flags.reading import TableFlags
from ..flags.solving import InstanceArgument, SeedOption, SolveFlags, SolverOption, key_and_value, typed
from .solve import NO_PLAN

_RANGE = re.compile(":".join([r"(-?\d+(?:\.\d+)?(?:[eE][-+]?\d{1,3})?)"] * 3))


def _values(text: str, most: int) -> list[Any]:
    if found := _RANGE.fullmatch(text):
        first, last, step = map(Decimal, found.groups())
        if step <= 0 or not 0 <= (last - first) / step < most:
            raise InputError(f'--set: "{text}" must rise from FIRST to LAST in under {most:,} steps')
        return [typed(str(first + step * number)) for number in range(int((last - first) / step) + 1)]
    values = typed(f"[{text}]")
    return values if isinstance(values, list) else [typed(value) for value in text.split(",")]


def command(
    source: InstanceArgument,
    settings: Annotated[
        list[str],
        Option(
            "--set", metavar="KEY=V1,V2", help="A dotted key and its values, or FIRST:LAST:STEP. Repeat for a grid."
        ),
    ],
    solver: SolverOption = "auto",
    seed: SeedOption = 0,
    *,
    flags: SolveFlags,
    where: BatchFlags,
    output: Output,
    tables: TableFlags,
) -> None:
    """Solve an instance over a grid of values for any of its keys. With --out it resumes."""
    from ...experiments.sweep import MAX_CASES, sweep
    from ...reports.commands.sweep import sweep_report

    values: dict[str, list[Any]] = {}
    for key, text in (key_and_value("--set", setting) for setting in settings):
        values.setdefault(key, []).extend(_values(text, MAX_CASES))
    with progress() as callback:
        batch = where.batch(output.out, callback)
        result = sweep(source, values, solver, flags.options(seed=seed), batch, tables.options())
    empty = not any(run.points for _, run in result.cases)
    output.emit(sweep_report(result), empty)
    if empty:
        raise Exit(1 if any(run.reason for _, run in result.cases) else NO_PLAN)
