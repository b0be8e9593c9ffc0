"""overhaul report"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ...core.spelling import with_flags
from ..flags.customising import CustomiseFile, CustomiseOption
from ..flags.output import Output
from ..flags.reading import TableFlags
from ..flags.solving import PreviousOption


def command(
    result: Annotated[Path, Argument(metavar="RESULT", help="A result.json of solve, or the folder that holds it.")],
    source: Annotated[
        str | None, Argument(metavar="[INSTANCE]", help="Its instance, if that is not where the result says.")
    ] = None,
    choose: Annotated[
        str | None,
        Option(metavar="RULE", help="The point to show, as for solve. By default, the one that was chosen then."),
    ] = None,
    previous: PreviousOption = None,
    customise: CustomiseOption = None,
    *,
    output: Output,
    tables: TableFlags,
) -> None:
    """Show or write another point of a saved result, without solving."""
    from ...reports.choice import Choice
    from ...reports.commands.changes import Previous
    from ...reports.commands.solution import solution_report
    from ...reports.render.folder import RESULT
    from ...reports.saved import instance_of, read_saved, restored, with_source

    path = result / RESULT if result.is_dir() else result
    saved = read_saved(path)
    found, options = instance_of(saved, path, source, tables.options())
    solved = restored(saved, path, found, options, with_flags, CustomiseFile.read(customise))
    choice = Choice.for_instance(choose or saved.chosen, solved.instance)
    earlier = Previous.of(previous, solved.instance) if previous else None
    output.emit(with_source(solution_report(solved, choice, earlier), found, options, output.out))
