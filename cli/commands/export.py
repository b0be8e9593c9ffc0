"""overhaul export"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ...reports.report import Report
from ..flags.output import Output
from ..flags.reading import TableFlags
from ..flags.solving import InstanceArgument


def command(
    source: InstanceArgument,
    file: Annotated[Path, Argument(metavar="FILE", help="The file to write: .lp, .mps or .nl.")],
    formulation: Annotated[str | None, Option(metavar="NAME", help="For replacement: milp, minlp or levels.")] = None,
    objective: Annotated[str | None, Option(metavar="NAME", help="The objective to write; by default cost.")] = None,
    *,
    output: Output,
    tables: TableFlags,
) -> None:
    """Write the Pyomo model as a file for another solver."""
    from ...instances.loading import load
    from ...reports.commands.export import export

    instance = load(source, tables.options())
    written = export(instance, file, formulation, objective)
    summary = "{file}: {formulation}, {variables:,} variables, {constraints:,} constraints, objective {objective}."
    title = f"Export: {instance.name or instance.kind}"
    output.emit(Report(title, {"format": 1, **written}, [summary.format(**written)], instance.notes))
