"""overhaul export"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..flags.customising import CustomiseFile, CustomiseOption
from ..flags.output import Output
from ..flags.reading import TableFlags
from ..flags.solving import InstanceArgument


def command(
    source: InstanceArgument,
    file: Annotated[Path, Argument(metavar="FILE", help="The file to write: .lp, .mps or .nl.")],
    formulation: Annotated[
        str | None, Option(metavar="NAME", help="milp or minlp; for replacement also levels.")
    ] = None,
    objective: Annotated[str | None, Option(metavar="NAME", help="The objective to write; by default cost.")] = None,
    names: Annotated[
        bool, Option("--names", help="Write the model for editing: indexed by name, and with nothing left out.")
    ] = False,
    customise: CustomiseOption = None,
    *,
    output: Output,
    tables: TableFlags,
) -> None:
    """Write the Pyomo model as a file for another solver."""
    from ...instances.loading import load
    from ...reports.commands.export import export

    instance = load(source, tables.options())
    output.emit(export(instance, file, formulation, objective, names, CustomiseFile.read(customise)))
